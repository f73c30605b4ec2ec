import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { builtInBindings } from "../../../../lib/platform/registry.ts";
import { boot, readTree } from "../../../../mod.ts";
import { boardSource, dts, itWithRealBoards, realBoard } from "../../../support/boards.ts";

const bindings = builtInBindings.filter(({ kind }) => /^([bq]man|pamu)/.test(kind));

function problemsOf(tree) {
  const found = [];
  for (const node of tree.nodes()) {
    const binding = bindings.find(({ compatible }) => node.compatible.includes(compatible[0]));
    binding?.check(node, (rule, details, at = node) => {
      expect(rule.message(details) + (rule.fix.call?.(null, details) ?? "")).not.toMatch(
        /undefined|NaN/,
      );
      found.push(`${at.name} ${rule.id}`);
    });
  }
  return found;
}

const p4080 = boardSource("p4080");

describe("the checks of DPAA's nodes", () => {
  it("find nothing in the built-in boards", async () => {
    for (const board of ["p4080", "ls1046a", "lab"]) {
      expect(problemsOf((await boot(board, { bare: true })).tree)).toEqual([]);
    }
  });

  itWithRealBoards("find nothing in the real trees", () => {
    for (const board of ["p4080ds", "fsl-ls1046a-rdb"]) {
      expect(problemsOf(readTree(readFileSync(realBoard(board)), board))).toEqual([]);
    }
  });

  for (
    const [change, ...expected] of [
      ["&qman_fqd { size = <0 0x300000>; };", "qman-fqd dpaa/memory-size"],
      ["&qman_fqd { size = <0 0x800>; };", "qman-fqd dpaa/memory-size"],
      ["&qman_pfdr { size = <0 0x80000000>; };", "qman-pfdr dpaa/memory-size"],
      ["&bman_fbpr { size = <4 0>; alignment = <4 0>; };"],
      ["&bman_fbpr { size = <8 0>; alignment = <8 0>; };", "bman-fbpr dpaa/memory-size"],
      ["&bman_fbpr { alignment = <0 0x1000>; };", "bman-fbpr dpaa/memory-alignment"],
      ["&bman_fbpr { /delete-property/ alignment; };", "bman-fbpr dpaa/memory-alignment"],
      ["&bman_fbpr { reg = <0 0x1000 0 0x2000>; };", "bman-fbpr dpaa/memory-alignment"],
      ["&bman_fbpr { /delete-property/ size; };", "bman-fbpr dpaa/missing-property"],
      [
        "&bman_fbpr { alloc-ranges = <0 0x1000 0 0x1000000>; };",
        "bman-fbpr dpaa/memory-does-not-fit",
      ],
      [
        "&bman_fbpr { reg = <0 0 0 0x2000>; }; &qman_fqd { reg = <0 0x1000 0 0x1000>; };",
        "qman-fqd dpaa/claimed-twice",
        "bman-fbpr dpaa/claimed-twice",
      ],
      [
        "&qman { memory-region = <&qman_pfdr &qman_fqd>; };",
        "qman@318000 dpaa/wrong-reference",
        "qman@318000 dpaa/wrong-reference",
      ],
      ["&qman { /delete-property/ memory-region; };"],
      ["&qman { memory-region = <&qman_fqd &qman_fqd>; };", "qman@318000 dpaa/claimed-twice"],
      [
        '&bman { /delete-property/ memory-region; }; &bman_fbpr { compatible = "other"; };',
        "bman@31a000 dpaa/missing-property",
      ],
      ["&bman { /delete-property/ interrupts; };", "bman@31a000 dpaa/missing-property"],
      ["&bman { reg = <0x31a000 0x100>; };", "bman@31a000 dpaa/reg-too-small"],
      ["&bman { fsl,bman-portals = <&qportals>; };", "bman@31a000 dpaa/wrong-reference"],
      [
        "&bportal1 { reg = <0x101000 0x1000 0x4000 0x4000>; };",
        "bman-portal@4000 dpaa/reg-too-small",
      ],
      [
        "&bportal1 { reg = <0x4000 0x4000 0x100000 0x1000>; };",
        "bman-portal@4000 dpaa/claimed-twice",
      ],
      ["&qportal0 { interrupts = <105 2 0 0>; };", "qman-portal@0 dpaa/claimed-twice"],
      ["&qportal1 { cell-index = <0>; };", "qman-portal@4000 dpaa/claimed-twice"],
      ["&qportal1 { cell-index = <0x21>; };", "qman-portal@4000 qman/portal-number"],
      ["&qportal1 { /delete-property/ cell-index; };", "qman-portal@4000 dpaa/missing-property"],
      ["&qportal1 { /delete-property/ cell-index; fsl,qman-channel-id = <1>; };"],
      ["&qportal1 { fman0 { fsl,liodn = <0x21>; }; };", "fman0 dpaa/missing-property"],
      ["&dma0 { fsl,qman-channel-range = <0x40 0xc>; };"],
      ["&dma0 { fsl,qman-channel-range = <0x800 0x10>; };", "dma@100300 qman/channel-range"],
      ["&dma0 { fsl,qman = <&qman 2>; fsl,bman = <&bman 2>; };"],
      ["&dma0 { fsl,qman = <&bman 2>; };", "dma@100300 dpaa/bad-direct-link"],
      ["&dma0 { fsl,bman = <&bman>; };", "dma@100300 dpaa/bad-direct-link"],
      ["&pamu { /delete-property/ interrupts; };", "iommu@20000 dpaa/missing-property"],
      ["&pamu1 { reg = <0x1800 0x1000>; };", "pamu@1000 pamu/unit-misplaced"],
      ["&pamu1 { fsl,primary-cache-geometry = <32>; };", "pamu@1000 pamu/malformed-property"],
      ["&dma0 { fsl,iommu-parent = <&pamu>; };", "dma@100300 dpaa/wrong-reference"],
      ["&dma0 { fsl,liodn = <0x500>; };", "dma@100300 pamu/liodn-too-large"],
      ["&dma0 { fsl,liodn-reg = <&guts 0xe00>; };", "dma@100300 pamu/malformed-property"],
      ["&dma1 { fsl,liodn-reg = <&guts 0x580>; };", "dma@101300 dpaa/claimed-twice"],
    ]
  ) {
    it(`find ${expected[0]?.split(" ")[1] ?? "nothing"} after ${change}`, () => {
      expect(problemsOf(readTree(dts(p4080 + change), "changed.dts"))).toEqual(expected);
    });
  }
});
