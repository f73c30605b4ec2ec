// Small changes to a tree, as a boot loader makes them.
import { joinBytes, stringBytes } from "./bytes.ts";
import { type DeviceTree, TreeNode } from "./node.ts";

/** The first node with a `compatible` string that matches. */
export function nodeLike(tree: DeviceTree, pattern: RegExp): TreeNode | undefined {
  return tree.nodes().find(({ compatible }) => compatible.some((id) => pattern.test(id)));
}

/** A node's child, which is added if it is missing. */
export function childOf(parent: TreeNode, name: string): TreeNode {
  return parent.children.get(name) ?? new TreeNode(parent.tree, parent, name);
}

export function setStrings(node: TreeNode, property: string, ...strings: string[]): void {
  node.properties.set(property, joinBytes(strings.map(stringBytes)));
}

export function drop(node: TreeNode, ...properties: string[]): void {
  for (const property of properties) node.properties.delete(property);
}
