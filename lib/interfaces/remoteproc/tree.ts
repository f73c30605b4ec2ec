// What the bindings of all remote processors have in common.
import { windowsOf } from "../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../formats/devicetree/node.ts";

/** Memory as both sides see it: `address` is the core's. */
export interface SharedMemory {
  readonly name: string;
  readonly address: number;
  readonly physical: number;
  readonly size: number;
}

/** Whether `size` bytes at `start` lie in a range. */
export const within = (start: number, size: number, base: number, length: number): boolean =>
  start >= base && start + size <= base + length;

/** The nodes of `memory-region` that have a fixed place, as a core with no MMU sees them. */
export function regionsOf(node: TreeNode): SharedMemory[] {
  return node.references("memory-region").flatMap(({ node: region }) =>
    windowsOf(region).slice(0, 1).map(({ address, size }) => (
      { name: region.baseName, address, physical: address, size }
    ))
  );
}

/** The address that a property such as `ti,bootreg` gives as a system controller and an offset. */
export function sysconRegisterOf(node: TreeNode, property: string): number | undefined {
  const [phandle, offset] = node.cells(property);
  const syscon = node.tree.byPhandle(phandle);
  const window = syscon && windowsOf(syscon)[0];
  return window && offset % 4 === 0 && offset < window.size ? window.address + offset : undefined;
}
