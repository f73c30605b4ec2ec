// Tells an overlay from a board's tree.
import type { DeviceTree, TreeNode } from "./node.ts";

export function fragmentsOf({ root }: DeviceTree): TreeNode[] {
  return [...root.children.values()].filter(({ children }) => children.has("__overlay__"));
}

export function isOverlay(tree: DeviceTree): boolean {
  return fragmentsOf(tree).length > 0 && !tree.root.has("#address-cells");
}
