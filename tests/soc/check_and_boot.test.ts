import { describe, expect, it } from "vitest";
import { boot, checkTree, loadTree } from "socsh";
import { dts } from "../support/boards.ts";

async function verdicts(board, change) {
  const overlay = [dts(`/dts-v1/; /plugin/; ${change}`)];
  const findings = checkTree(await loadTree(board, { overlay })).map(({ id }) => id);
  return [findings, await boot(board, { overlay }).then(() => "boots", () => "is refused")];
}

describe("check and boot agree", () => {
  it("on the size of QMan's registers", async () => {
    const sized = (size) => verdicts("p4080", `&qman { reg = <0x318000 ${size}>; };`);
    expect(await sized(0x1800)).toEqual([["dpaa/reg-too-small"], "is refused"]);
    expect(await sized(0x1000)).toEqual([[], "boots"]);
  });

  it("on the size of the BPMP's shared memory", async () => {
    const sized = (size) => verdicts("tegra186", `&to_bpmp { reg = <0x4e000 ${size}>; };`);
    expect(await sized(0x1000)).toEqual([[], "boots"]);
    expect(await sized(0xe00)).toEqual([["bpmp/shmem-too-small"], "is refused"]);
  });
});
