import assert from "node:assert/strict";
import { PmicWrapper } from "../../../mod.ts";
import type { Board, Check } from "../check.ts";
import type { Suite } from "../suite.ts";

interface Start extends Board {
  /** Whether the wrapper is reset first, so that the driver has to bring the link up. */
  readonly cold: boolean;
}

const boards = ["arm/boot/dts/mediatek/mt8135-evbp1.dts", "arm64/boot/dts/mediatek/mt8173-evb.dts"]
  .flatMap((file): Start[] => [{ file, cold: false }, { file, cold: true }]);

/** The MT6397's. */
const CHIP_ID = 0x100;
const INT_CON0 = 0x178;

const checks: readonly Check<Start>[] = [{
  driver: "mtk-pmic-wrap.c",
  shows: "probe, after a boot loader and from reset; the PMIC's registers",
  boards,
  run(kernel, { cold }) {
    const { soc, call } = kernel;
    const wrapper = soc.model(PmicWrapper);
    if (cold) kernel.do("wrapper_reset", wrapper.node.path);
    kernel.probe("mt-pmic-pwrap");
    assert.equal(call("pmic_read", CHIP_ID) & 0xff, 0x97);
    wrapper.poke(INT_CON0, 0x1234);
    kernel.do("pmic_update", INT_CON0, 0x00f0, 0x00a0);
    assert.deepEqual([call("pmic_read", INT_CON0), wrapper.peek(INT_CON0)], [0x12a4, 0x12a4]);
  },
}];

export default {
  sources: ["drivers/soc/mediatek/mtk-pmic-wrap.c"],
  own: ["clients/pwrap.h", "clients/pwrap.c"],
  checks,
} satisfies Suite<Start>;
