import { unlessMalformed } from "../../../../formats/devicetree/clients.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";

/**
 * The ids that a node takes from the BPMP in a list such as `clocks`, with `undefined` for other
 * providers' entries. Another node's broken list is not the BPMP's to report.
 */
export function idsUsed(
  user: TreeNode,
  property: string,
  cellsProperty: string,
  bpmp: TreeNode,
): (number | undefined)[] {
  const entries = unlessMalformed(() => user.sparseReferences(property, cellsProperty)) ?? [];
  return entries.map((entry) => entry?.node === bpmp ? entry.cells[0] : undefined);
}
