import { describe, expect, it } from "vitest";
import { inFolder, socsh } from "../support/shell.ts";

describe("socsh check", () => {
  it("says which nodes of its kinds it did not know", async () => {
    const board = `/dts-v1/; / {
      proxy: a { compatible = "acme,proxy"; #mbox-cells = <1>; };
      b { compatible = "acme,locks"; #hwlock-cells = <1>; };
      c { compatible = "acme,mmu"; #iommu-cells = <1>; };
      core: d { compatible = "acme,x1-r5f"; firmware-name = "r5"; };
      e { compatible = "acme,uart"; }; };`;
    const { status, stderr } = await inFolder(
      { "a.dts": board },
      (cwd) => socsh(["check", "a.dts"], { cwd }),
    );
    expect(status).toBe(0);
    expect(stderr.split("\n").map((line) => line.trim())).toEqual([
      "a.dts: ok",
      "not checked, as socsh does not know them:",
      "mailbox acme,proxy: proxy",
      "lock acme,locks: b",
      "IOMMU acme,mmu: c",
      "remote processor acme,x1-r5f: core",
      "",
    ]);
  });
});
