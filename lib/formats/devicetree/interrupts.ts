import { MAX_DEPTH } from "./limits.ts";
import type { Reference, TreeNode } from "./node.ts";

/** One of a node's interrupts. */
export interface InterruptSpec {
  /** From `interrupt-names`. */
  readonly name: string | undefined;
  readonly controller: TreeNode;
  /** The specifier, in the controller's terms. */
  readonly cells: readonly number[];
  /** The cell that holds the interrupt's number. */
  readonly number: number;
}

/** A node's interrupts, followed through `interrupt-parent` and any `interrupt-map`. */
export function interruptsOf(node: TreeNode): InterruptSpec[] {
  const names = node.strings("interrupt-names");
  return specifiersOf(node).map((specifier, i) => {
    const { node: controller, cells } = throughMaps(node, specifier);
    return { name: names[i], controller, cells, number: numberIn(cells, controller) };
  });
}

function specifiersOf(node: TreeNode): Reference[] {
  if (node.has("interrupts-extended")) {
    return node.references("interrupts-extended", "#interrupt-cells");
  }
  const cells = node.cells("interrupts");
  if (cells.length === 0) return [];
  const parent = interruptParent(node);
  const width = parent.cell("#interrupt-cells") ?? 0;
  if (cells.length % width !== 0) {
    throw node.error(
      `interrupts has ${cells.length} cells, but ${parent.path} takes ${width} each`,
    );
  }
  return Array.from(
    { length: cells.length / width },
    (_, i) => ({ node: parent, cells: cells.slice(i * width, (i + 1) * width) }),
  );
}

function interruptParent(node: TreeNode): TreeNode {
  let at: TreeNode | undefined = node;
  // Bounded, because `interrupt-parent` can form a loop.
  for (let hops = 0; at && hops < 2 * MAX_DEPTH; hops++) {
    at = at.references("interrupt-parent")[0]?.node ?? at.parent;
    if (at?.has("#interrupt-cells")) return at;
  }
  throw node.error("has interrupts, but no interrupt-parent with #interrupt-cells");
}

function throughMaps(node: TreeNode, specifier: Reference): Reference {
  let unit = node.cells("reg");
  for (let hops = 0; hops < MAX_DEPTH; hops++) {
    const { node: nexus, cells } = specifier;
    if (!nexus.has("interrupt-map") || nexus.has("interrupt-controller")) return specifier;
    const unitCells = Math.min(nexus.cell("#address-cells") ?? 2, 4);
    const key = [...Array.from({ length: unitCells }, (_, i) => unit[i] ?? 0), ...cells];
    [specifier, unit] = lookUpInMap(nexus, key, node);
  }
  throw node.error("its interrupt goes round a loop of interrupt-map properties");
}

/** The parent's specifier and unit address for `key`, a child's unit address and specifier. */
function lookUpInMap(nexus: TreeNode, key: number[], user: TreeNode): [Reference, number[]] {
  const map = nexus.cells("interrupt-map");
  const mask = nexus.cells("interrupt-map-mask");
  for (let at = 0; at < map.length;) {
    const take = (count: number): number[] => map.slice(at, at += count);
    const matches = take(key.length).every((cell, i) => ((cell ^ key[i]) & (mask[i] ?? ~0)) === 0);
    const parent = nexus.tree.byPhandle(take(1)[0]);
    if (!parent) throw nexus.error("interrupt-map refers to a phandle that no node has");
    const unit = take(parent.cell("#address-cells") ?? 0);
    const cells = take(parent.cell("#interrupt-cells") ?? 0);
    if (matches) return [{ node: parent, cells }, unit];
  }
  throw user.error(`no entry of the interrupt-map in ${nexus.path} matches its interrupt`);
}

/** A GIC, and whatever stands in front of one, puts the type (SPI or PPI) before the number. */
function numberIn(cells: readonly number[], controller: TreeNode): number {
  const compatible = controller.compatible.join();
  const likeGic = cells.length === 3 ? !compatible.includes("pruss") : compatible.includes("gic");
  return cells[likeGic && cells.length >= 3 && cells[0] <= 3 ? 1 : 0];
}
