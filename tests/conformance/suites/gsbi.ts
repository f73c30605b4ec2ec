import assert from "node:assert/strict";
import { windowsOf } from "../../../mod.ts";
import type { Board, Check } from "../check.ts";
import type { Suite } from "../suite.ts";

interface Qualcomm extends Board {
  /** The TCSR's two registers that route the ports' DMA requests, after the probe. */
  readonly routes: readonly number[];
}

const ADM_CRCI = 0x1a40_0070;

const checks: readonly Check<Qualcomm>[] = [{
  driver: "qcom_gsbi.c",
  shows: "probe, each port's protocol, and its route to the DMA engine",
  boards: [
    { file: "arm/boot/dts/qcom/qcom-apq8064-ifc6410.dts", routes: [0x1800, 0xc0] },
    { file: "arm/boot/dts/qcom/qcom-ipq8064-ap148.dts", routes: [0xc0, 0xc0] },
  ],
  run(kernel, { routes }) {
    const { soc } = kernel;
    kernel.probe("gsbi");
    for (const path of kernel.nodesWith("qcom,mode")) {
      const port = soc.tree.byPath(path)!;
      assert.equal(soc.bus.read32(windowsOf(port)[0].address), port.cell("qcom,mode")! << 4);
    }
    assert.deepEqual([0, 4].map((offset) => soc.bus.read32(ADM_CRCI + offset)), routes);
  },
}];

export default {
  sources: ["drivers/soc/qcom/qcom_gsbi.c"],
  own: [],
  checks,
} satisfies Suite<Qualcomm>;
