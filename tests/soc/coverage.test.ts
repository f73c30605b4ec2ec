import { describe, expect, it } from "vitest";
import { boards, boot } from "socsh";
import { shell } from "../support/shell.ts";

describe("coverage", () => {
  it("tells modelled registers from stand-ins and absent ones", async () => {
    const [{ registers }] = await (await shell({ board: "tegra186" })).json("coverage hsp");
    const status = (name) => registers.find((it) => it.name === name).status;
    expect(["INT_IE", "INT_DIMENSIONING", "INT_IV"].map(status)).toEqual([
      "modelled",
      "stand-in",
      "absent",
    ]);
  });

  for (const board of boards) {
    it(`is true on ${board}: what it calls absent, and nothing else, is reported as not modelled`, async () => {
      const soc = await boot(board, { bare: true });
      for (
        const { name, address, status } of soc.coverage().flatMap(({ registers }) => registers)
      ) {
        soc.clearFindings();
        soc.bus[`read${8 * soc.registerAt(address).size}`](address);
        expect([name, soc.findings.some(({ id }) => id === "bus/not-modelled")]).toEqual([
          name,
          status === "absent",
        ]);
      }
    });
  }
});
