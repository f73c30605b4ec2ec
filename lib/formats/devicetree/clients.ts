import { type DeviceTree, NodeError, type Reference, type TreeNode } from "./node.ts";

/** What `read` gives, or `undefined` if the tree is malformed there. */
export function unlessMalformed<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof NodeError) return undefined;
    throw error;
  }
}

/** By property, then by provider, so that a tree is searched once however many providers ask. */
const indexes = new WeakMap<DeviceTree, Map<string, Map<TreeNode, Reference[]>>>();

/**
 * The entries that name `provider` in any node's list `property`. Here an entry's `node` is the
 * client. A malformed list is left out: it is its own node's fault.
 */
export function clientsOf(provider: TreeNode, property: string, cells?: string): Reference[] {
  const { tree } = provider;
  const byProperty = indexes.get(tree) ?? new Map<string, Map<TreeNode, Reference[]>>();
  indexes.set(tree, byProperty);
  let index = byProperty.get(property);
  if (!index) {
    byProperty.set(property, index = new Map());
    for (const node of tree.nodes()) {
      for (const entry of unlessMalformed(() => node.references(property, cells)) ?? []) {
        if (!index.has(entry.node)) index.set(entry.node, []);
        index.get(entry.node)!.push({ node, cells: entry.cells });
      }
    }
  }
  return index.get(provider) ?? [];
}
