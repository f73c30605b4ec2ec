import { describe, expect, it } from "vitest";
import { boot } from "socsh";
import { checkPmicWrapper } from "../../../../lib/chips/mediatek/pwrap/check.ts";
import { boardSource, dts, itWithRealBoards, realBoard } from "../../../support/boards.ts";

const changed = (from, to) => dts(boardSource("mt8135").replace(from, to));

async function problems(board) {
  const { tree } = await boot(board, { bare: true });
  const found = [];
  const node = tree.nodes().find(({ baseName }) => baseName === "pwrap");
  checkPmicWrapper(node, (rule, details) => found.push(rule.message(details)));
  return found;
}

describe("the check of a PMIC wrapper's node", () => {
  it("passes our boards", async () => {
    for (const board of ["mt8135", "mt8173"]) expect(await problems(board)).toEqual([]);
  });

  itWithRealBoards("passes the real ones", async () => {
    for (const name of ["mt8135-evbp1", "mt8173-evb"]) {
      expect(await problems(realBoard(name))).toEqual([]);
    }
  });

  it("finds what is missing", async () => {
    const cases = [
      [", <&pericfg 34>", "", 'resets lacks "pwrap-bridge" as its entry 1'],
      ['"spi", "wrap"', '"spi", "sys"', 'clocks lacks "wrap" as its entry 1'],
      ['reg-names = "pwrap"', 'reg-names = "main"', 'reg lacks "pwrap" as its entry 0'],
      ["interrupts = <0 128 4>;", "", "interrupts has 0 entries"],
      [
        "pmic {",
        "other { }; pmic {",
        "the node's first child is not a PMIC, so Linux's driver does not probe",
      ],
    ];
    for (const [from, to, message] of cases) {
      expect(await problems(changed(from, to))).toEqual([message]);
    }
  });

  it("does not apply to a wrapper with another PMIC, which is not modelled", async () => {
    const soc = await boot(changed("mediatek,mt6397", "mediatek,mt6323"));
    expect(soc.devicesCalled("pwrap")).toMatchObject([{ modelled: false }]);
  });
});
