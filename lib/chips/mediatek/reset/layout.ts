// From Linux's drivers/clk/mediatek: reset.c, clk-mt8135.c and clk-mt8173-infracfg.c.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { registers } from "../../../engine/registers/layout.ts";

/** Where each controller has its two banks. */
export const bankOffsets: Readonly<Record<string, number>> = {
  "mediatek,mt8135-infracfg": 0x30,
  "mediatek,mt8135-pericfg": 0x0,
  "mediatek,mt8173-infracfg": 0x30,
};

/** A set bit holds a block in reset. */
export const banks = registers({ rst: { offset: 0, count: 2 } });

export interface ResetLine {
  readonly controller: TreeNode;
  readonly bank: number;
  readonly address: number;
  readonly mask: number;
}

/** The entry of `resets` with a name, if it is a line of one of these controllers. */
export function resetLineOf(node: TreeNode, name: string): ResetLine | undefined {
  const index = node.strings("reset-names").indexOf(name);
  const entry = node.sparseReferences("resets", "#reset-cells")[index];
  if (!entry) return undefined;
  const { node: controller, cells: [id] } = entry;
  const known = controller.compatible.find((it) => Object.hasOwn(bankOffsets, it));
  const [window] = windowsOf(controller);
  if (!known || !window || !(id < 32 * banks.rst.count)) return undefined;
  const bank = id >>> 5;
  const address = window.address + bankOffsets[known] + 4 * bank;
  return { controller, bank, address, mask: 2 ** (id % 32) };
}
