import { describe, expect, it } from "vitest";
import { boot } from "socsh";
import { checkGsbi } from "../../../../lib/chips/qualcomm/gsbi/check.ts";
import { boardSource, dts, itWithRealBoards, realBoard } from "../../../support/boards.ts";

const source = boardSource("apq8064");

async function problems(board) {
  const { tree } = await boot(board, { bare: true });
  const found = [];
  for (const node of tree.nodes().filter(({ baseName }) => baseName === "gsbi")) {
    checkGsbi(node, ({ id }, details, at = node) => found.push(details?.property ?? [id, at.name]));
  }
  return found;
}

describe("the check of a GSBI's node", () => {
  it("passes our board", async () => expect(await problems("apq8064")).toEqual([]));

  itWithRealBoards("passes the real one", async () => {
    expect(await problems(realBoard("qcom-apq8064-ifc6410"))).toEqual([]);
  });

  it("finds each breach of the binding", async () => {
    const cases = {
      "&gsbi5 { cell-index = <13>; };": "cell-index",
      "&gsbi5 { qcom,mode = <7>; };": "qcom,mode",
      "&gsbi5 { qcom,crci = <2>; };": "qcom,crci",
      "&gsbi5 { /delete-property/ clocks; };": "clocks",
      '&gsbi5 { clock-names = "core"; };': "clock-names",
      "&gsbi5 { syscon-tcsr = <&gic>; };": "syscon-tcsr",
      "&gsbi5 { cell-index = <1>; };": ["gsbi/same-index", "gsbi@1a200000"],
      "&gsbi7 { qcom,mode = <4>; };": ["gsbi/mode-excludes-child", "i2c@16680000"],
      "&gsbi5 { /delete-property/ syscon-tcsr; }; &gsbi5_spi { dmas = <&gic>; };": [
        "gsbi/dma-without-tcsr",
        "spi@1a280000",
      ],
    };
    for (const [change, problem] of Object.entries(cases)) {
      expect(await problems(dts(source + change))).toEqual([problem]);
    }
  });

  it("is backed by the driver, which refuses a mode that is no protocol", async () => {
    await expect(boot(dts(`${source} &gsbi5 { qcom,mode = <7>; };`))).rejects.toThrow("qcom,mode");
  });
});
