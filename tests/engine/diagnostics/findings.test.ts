import { describe, expect, it } from "vitest";
import { shell } from "../../support/shell.ts";

describe("a finding by an initiator that runs real code", () => {
  it("says where in its program the initiator was", async () => {
    const { soc, transcribe } = await shell({ board: "tegra186" });
    soc.internals.findings.locators.set("host", () => "probe (main.c:41)");
    expect(await transcribe("read 0x1000")).toContain("\n  in probe (main.c:41)\n  fix: ");
    await transcribe("read 0x2000 --as bpmp");
    expect(soc.findings.map(({ where }) => where)).toEqual(["probe (main.c:41)", undefined]);
  });
});
