// What a device tree says about DPAA, by Linux's bindings in soc/fsl.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import type { DeviceTree, TreeNode } from "../../../formats/devicetree/node.ts";
import type { Architecture, MemoryKind } from "./layout.ts";

export type Block = "bman" | "qman";

/** The chips that share revisions of BMan and QMan, each named after one of them. */
export type Generation = "p4080" | "p1023" | "t4240" | "ls1046a";

export function nodesLike(tree: DeviceTree, compatible: string): TreeNode[] {
  return tree.nodes().filter((node) => node.compatible.includes(compatible));
}

export function architectureOf({ root }: DeviceTree): Architecture {
  const cpus = [...root.children.get("cpus")?.children.keys() ?? []];
  return cpus.some((name) => name.startsWith("PowerPC,")) ? "powerpc" : "arm";
}

/** No property gives the revision, but QMan 3 has a second page of registers. */
export function generationOf(tree: DeviceTree): Generation {
  if (architectureOf(tree) === "arm") return "ls1046a";
  if (tree.root.compatible.some((id) => /p1023/i.test(id))) return "p1023";
  const [qman] = nodesLike(tree, "fsl,qman");
  return qman && windowsOf(qman)[0]?.size > 0x1000 ? "t4240" : "p4080";
}

const managers = new WeakMap<DeviceTree, Partial<Record<Block, TreeNode>>>();

/** A chip has one manager of each kind, and Linux gives it every portal. */
export function findManager(tree: DeviceTree, block: Block): TreeNode | undefined {
  const known = managers.get(tree) ?? {};
  managers.set(tree, known);
  return known[block] ??= nodesLike(tree, `fsl,${block}`)[0];
}

export function managerOf(portal: TreeNode, block: Block): TreeNode {
  const manager = findManager(portal.tree, block);
  if (manager) return manager;
  throw portal.error(`is a portal, but no node is compatible with fsl,${block}`);
}

/** The number that a portal's node states, in today's spelling or in the first binding's. */
export function statedIndexOf(portal: TreeNode): number | undefined {
  return portal.cell("cell-index") ?? portal.cell("fsl,qman-channel-id");
}

/** BMan's portals state no number: they count by their place. */
export function indexOf(portal: TreeNode, block: Block): number {
  return statedIndexOf(portal) ?? [...portal.parent!.children.values()]
    .filter(({ compatible }) => compatible.includes(`fsl,${block}-portal`)).indexOf(portal);
}

/** How much of its cache-inhibited area a portal's registers need. */
export function inhibitedSizeOf(architecture: Architecture): number {
  return architecture === "arm" ? 0x4000 : 0x1000;
}

/** A node of `/reserved-memory`. Without `reg` it is for the kernel to place. */
export interface Reservation {
  readonly node: TreeNode;
  readonly address: number | undefined;
  readonly size: number | undefined;
  readonly alignment: number | undefined;
  /** Where it may be placed; anywhere if there are none. */
  readonly ranges: readonly { address: number; size: number }[];
}

/** As in Linux, the `compatible` of the memory's node serves where `memory-region` is missing. */
export function reservationOf(manager: TreeNode, kind: MemoryKind): Reservation | undefined {
  const node = manager.references("memory-region")[kind.index]?.node ??
    nodesLike(manager.tree, kind.compatible)[0];
  if (!node) return undefined;
  const join = (cells: number[]): number => cells.reduce((sum, cell) => sum * 2 ** 32 + cell, 0);
  const number = (name: string) => node.has(name) ? join(node.cells(name)) : undefined;
  const addressCells = node.parent?.cell("#address-cells") || 2;
  const width = addressCells + (node.parent?.cell("#size-cells") ?? 1);
  const pairs = (name: string) => {
    const cells = node.cells(name);
    return Array.from({ length: Math.floor(cells.length / width) }, (_, i) => ({
      address: join(cells.slice(i * width, i * width + addressCells)),
      size: join(cells.slice(i * width + addressCells, (i + 1) * width)),
    }));
  };
  const [fixed] = pairs("reg");
  return {
    node,
    address: fixed?.address,
    size: fixed?.size ?? number("size"),
    alignment: number("alignment"),
    ranges: pairs("alloc-ranges"),
  };
}

export function isPowerOfTwo(value: number): boolean {
  return value > 0 && 2 ** Math.round(Math.log2(value)) === value;
}
