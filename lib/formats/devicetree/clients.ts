import { type DeviceTree, NodeError, type Reference, type TreeNode } from "./node.ts";

/** A property that lists phandles. */
interface List {
  /** The property in which a provider says how many cells follow its phandle. */
  readonly cells?: string;
  /** The client's property that names the entries. */
  readonly names?: string;
}

/** The lists in which a client names the devices that it depends on. */
export const PROVIDER_LISTS: Readonly<Record<string, List>> = {
  "mboxes": { cells: "#mbox-cells", names: "mbox-names" },
  "hwlocks": { cells: "#hwlock-cells", names: "hwlock-names" },
  "iommus": { cells: "#iommu-cells" },
  "clocks": { cells: "#clock-cells", names: "clock-names" },
  "resets": { cells: "#reset-cells", names: "reset-names" },
  "power-domains": { cells: "#power-domain-cells", names: "power-domain-names" },
  "dmas": { cells: "#dma-cells", names: "dma-names" },
};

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

/** An entry of a list such as `mboxes`, by position or by its name in `STEM-names`. */
export function referenceIn(
  client: TreeNode,
  property: string,
  stem: string,
  which: number | string,
): Reference {
  const at = typeof which === "string" ? client.strings(`${stem}-names`).indexOf(which) : which;
  const reference = client.sparseReferences(property, `#${stem}-cells`)[at];
  if (reference) return reference;
  throw client.error(
    typeof which === "string" && at < 0
      ? `has no "${which}" in ${stem}-names`
      : `has no entry ${at} in ${property}`,
  );
}
