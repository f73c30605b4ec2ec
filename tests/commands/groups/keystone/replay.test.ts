import { describe, expect, it } from "vitest";
import { writePcap } from "socsh/keystone";
import { inFolder, shell } from "../../../support/shell.ts";

describe("dma replay", () => {
  it("says when a capture is not of Ethernet frames", async () => {
    const ethernet = writePcap([{ time: 0, data: new Uint8Array(60) }]);
    const cooked = ethernet.with(20, 113);
    const sh = await shell({ board: "k2hk" });
    await inFolder({ ethernet, cooked }, async (folder) => {
      await sh.run(`dma flow 0 4010; dma replay ${folder}/ethernet`);
      expect(sh.messages).toBe("");
      await sh.run(`dma replay ${folder}/cooked`);
      expect(sh.messages).toContain("captured as Linux cooked (link type 113), not as Ethernet");
    });
  });
});
