import { ADDRESS_LIMIT } from "../../engine/bus/address_map.ts";
import type { TreeNode } from "./node.ts";

/** A range of the CPU's physical addresses. */
export interface Window {
  readonly address: number;
  readonly size: number;
  /** From `reg-names`. */
  readonly name?: string;
}

/** Where a bus master's addresses from `bus` on land in physical memory. */
export interface DmaWindow {
  readonly bus: number;
  readonly physical: number;
  readonly size: number;
}

const MAX_CELLS = 4;

/** As in Linux, a bus that does not say inherits from above. */
function cellCount(bus: TreeNode, property: "#address-cells" | "#size-cells"): number {
  const count = bus.cell(property);
  if (count === undefined) {
    return bus.parent ? cellCount(bus.parent, property) : property === "#size-cells" ? 1 : 2;
  }
  if (count > MAX_CELLS) {
    throw bus.error(`${property} is ${count}; at most ${MAX_CELLS} can be read`);
  }
  return count;
}

/** A property as rows of numbers that are so many cells wide. */
function rows(node: TreeNode, property: string, widths: number[]): bigint[][] {
  const cells = node.cells(property);
  const width = widths.reduce((a, b) => a + b);
  if (cells.length === 0) return [];
  if (cells.length % width !== 0) {
    throw node.error(`${property} has ${cells.length} cells, but an entry has ${width}`);
  }
  let at = 0;
  const take = (count: number): bigint =>
    cells.slice(at, at += count).reduce((sum, cell) => sum << 32n | BigInt(cell), 0n);
  return Array.from({ length: cells.length / width }, () => widths.map(take));
}

/** By a property's value, since every node below a bus asks for its ranges again. */
const knownRanges = new WeakMap<Uint8Array, { widths: string; ranges: bigint[][] }>();

function rangesOf(bus: TreeNode, property: string): bigint[][] {
  const value = bus.properties.get(property);
  if (!value?.length) return [];
  const widths = [
    cellCount(bus, "#address-cells"),
    cellCount(bus.parent!, "#address-cells"),
    cellCount(bus, "#size-cells"),
  ];
  if (knownRanges.get(value)?.widths !== widths.join()) {
    knownRanges.set(value, { widths: widths.join(), ranges: rows(bus, property, widths) });
  }
  return knownRanges.get(value)!.ranges;
}

/** Carries an address on `bus` up to the root, or gives `undefined` if it does not get there. */
function lift(bus: TreeNode, address: bigint, property: string): bigint | undefined {
  if (!bus.parent) return address;
  // A bus without `ranges` is closed to the CPU, but one without `dma-ranges` is open to DMA.
  if (property === "ranges" && !bus.has(property)) return undefined;
  const ranges = rangesOf(bus, property);
  if (ranges.length === 0) return lift(bus.parent, address, property);
  const range = ranges.find(([child, , size]) => address >= child && address < child + size);
  return range && lift(bus.parent, address - range[0] + range[1], property);
}

/** The entries of a node's `reg` that the CPU can reach, translated through every `ranges`. */
export function windowsOf(node: TreeNode): Window[] {
  const bus = node.parent;
  if (!bus || !node.has("reg") || cellCount(bus, "#size-cells") === 0) return [];
  const names = node.strings("reg-names");
  const widths = [cellCount(bus, "#address-cells"), cellCount(bus, "#size-cells")];
  return rows(node, "reg", widths).flatMap(([local, size], i) => {
    const address = lift(bus, local, "ranges");
    if (address === undefined || address + size > ADDRESS_LIMIT) return [];
    return { address: Number(address), size: Number(size), name: names[i] };
  });
}

/** The windows of the nearest `dma-ranges` above a node that says anything. */
export function dmaWindowsOf(node: TreeNode): DmaWindow[] {
  for (let bus = node.parent; bus?.parent; bus = bus.parent) {
    const ranges = rangesOf(bus, "dma-ranges");
    if (ranges.length === 0) continue;
    return ranges.flatMap(([child, parent, size]) => {
      const physical = lift(bus!.parent!, parent, "dma-ranges");
      if (physical === undefined) return [];
      return { bus: Number(child), physical: Number(physical), size: Number(size) };
    });
  }
  return [];
}
