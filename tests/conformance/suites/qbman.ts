import assert from "node:assert/strict";
import type { Board, Check, Kernel } from "../check.ts";
import type { Suite } from "../suite.ts";

/** A driver that has no name of its own is called after its file. */
function probeManager(kernel: Kernel, manager: string): void {
  kernel.probe(`${manager}_ccsr.c`, `${manager}_portal.c`);
  kernel.claimLine(/Portal initialised, cpu 0$/);
}

const checksOn = (boards: Board[]): Check[] => [{
  driver: "bman_test_api.c",
  shows: "probe, a portal, 93 buffers released and acquired three times",
  boards,
  run(kernel) {
    probeManager(kernel, "bman");
    kernel.call("bman_test_api");
    kernel.claimLine(/bman_test_api\(\): Finished$/);
  },
}, {
  driver: "qman_test_api.c",
  shows: "probe, a portal, volatile and scheduled dequeues, a retirement",
  boards,
  run(kernel) {
    probeManager(kernel, "qman");
    assert.equal(kernel.call("qman_test_api"), 0);
    kernel.claimLine(/Retirement message received$/);
    // QMan's own message about the retirement is read by a work queue.
    kernel.call("msleep", 1);
  },
}];

/** The portals' layout is chosen when the drivers are compiled. */
const buildFor = (architecture: string, file: string): Suite => ({
  sources:
    "dpaa_sys bman bman_ccsr bman_portal bman_test_api qman qman_ccsr qman_portal qman_test_api"
      .split(" ").map((name) => `drivers/soc/fsl/qbman/${name}.c`),
  own: ["clients/qbman.h", "clients/qbman.c"],
  options: ["FSL_DPAA_CHECKING", architecture],
  checks: checksOn([{ file }]),
});

export default [
  buildFor("PPC", "powerpc/boot/dts/fsl/p4080ds.dts"),
  buildFor("ARM64", "arm64/boot/dts/freescale/fsl-ls1046a-rdb.dts"),
];
