import assert from "node:assert/strict";
import type { Check } from "../check.ts";
import type { Suite } from "../suite.ts";

const LIODN = 196;
const BUFFER = 0x10_0000;
const READ_ONLY = 1;
const NONE = -1;

const checks: readonly Check[] = [{
  driver: "fsl_pamu.c",
  shows: "probe, a device's window, a read-only one, a violation and its interrupt",
  boards: [{
    file: "powerpc/boot/dts/fsl/p4080ds.dts",
    // The boot loader numbers the devices.
    addition: `&soc { dma@100300 { fsl,liodn = <${LIODN}>; }; };`,
  }],
  run(kernel) {
    const { soc } = kernel;
    const dma = soc.busOf(kernel.nodesWith("fsl,liodn")[0]);
    dma.write32(BUFFER, 7);
    assert.equal(soc.bus.read32(BUFFER), 7);

    kernel.do("pamu_config_ppaace", LIODN, NONE, NONE, READ_ONLY);
    assert.equal(dma.read32(BUFFER), 7);
    kernel.claimFindings();
    dma.write32(BUFFER, 8);
    soc.advance(100_000);
    assert.equal(soc.bus.read32(BUFFER), 7);
    kernel.claimFindings("pamu/access-violation");
    kernel.claimLine(/AVS1=00c4/);
    kernel.claimLine(/AVA=0000000000100000$/);
    kernel.claimLine(/Disabling liodn c4$/);
    kernel.claimLines(/^error: pamu_av_isr: /);
    assert.ok(soc.interrupts.every(({ raised }) => !raised));
  },
}];

export default {
  sources: ["drivers/iommu/fsl_pamu.c"],
  own: ["clients/pamu.h", "clients/pamu.c"],
  realHeaders: ["linux/fsl/guts.h", "asm/fsl_pamu_stash.h", "asm/mpc85xx.h"],
  checks,
} satisfies Suite;
