import { existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { boot, checkTree, loadTree, RemoteProcessor } from "../../../../mod.ts";
import { ROOT } from "../../../support/boards.ts";
import { found } from "../../../support/check.ts";
import { ids } from "../../../support/machine.ts";
import { R5F, stuck } from "./support.ts";

const REAL = `${ROOT}../shared/more-boards`;
const itWithRealTrees = existsSync(REAL) ? it : it.skip;
const CORE = "/r5fss@78000000/r5f@78000000";

describe("checking a K3 tree", () => {
  it("finds nothing on the built-in boards", async () => {
    for (const board of ["am64", "am62"]) expect(checkTree(await loadTree(board))).toEqual([]);
  });

  const slips = {
    "&dmsc { ti,host-id = <13>; };": "sci/wrong-threads /system-controller@44043000",
    [`&${R5F} { mboxes = <&mailbox0_cluster4 &mbox_main_r5fss1_core1>; };`]:
      `k3-rproc/mailbox-not-wired ${CORE}`,
    "&mbox_main_r5fss0_core0 { ti,mbox-rx = <0 0 0>; ti,mbox-tx = <1 0 0>; };":
      `k3-rproc/host-has-cores-user ${CORE}`,
    "&mcu_m4fss { memory-region = <&r5f0_0_rings>, <&m4f_memory>; };":
      "k3-rproc/shared-pool /m4fss@5000000",
  };
  for (const [overlay, finding] of Object.entries(slips)) {
    it(`finds ${finding}`, async () => {
      expect(await found(overlay, "am64")).toContain(finding);
    });
  }

  it("wants the device and the mode that a core has", async () => {
    for (const node of [`&${R5F} { ti,sci-dev-id = <9>`, "&main_r5fss0 { ti,cluster-mode = <1>"]) {
      expect((await found(`${node}; };`, "am64")).join()).toContain(CORE);
    }
  });

  itWithRealTrees("finds nothing in the real trees, and the EVM's R5F boots", async () => {
    for (const name of ["k3-am642-evm", "k3-am625-sk"]) {
      expect(checkTree(await loadTree(`${REAL}/${name}.dtb`))).toEqual([]);
    }
    const soc = await boot(`${REAL}/k3-am642-evm.dtb`);
    const core = soc.driver(RemoteProcessor, R5F);
    core.boot();
    expect([stuck(soc), ids(soc), core.state]).toEqual([[], [], "running"]);
  });
});
