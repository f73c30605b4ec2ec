import { windowsOf } from "../formats/devicetree/addresses.ts";
import { unlessMalformed } from "../formats/devicetree/clients.ts";
import type { DeviceTree, TreeNode } from "../formats/devicetree/node.ts";

/** What a line of a kernel's log means. */
export interface Explanation {
  readonly meaning: string;
  /** The modules that may be involved, the likeliest first. */
  readonly modules: readonly string[];
  readonly fix: string;
}

/** One kind of message that a kernel prints about a family's hardware. */
export interface LogPattern {
  /** The block that it is about, such as `l3`. */
  readonly block: string;
  readonly pattern: RegExp;
  /** `groups` are the pattern's named ones. `tree` is the board's, if the user has named it. */
  explain(groups: Readonly<Record<string, string>>, tree: DeviceTree | undefined): Explanation;
}

/** A node by its label, or else by its name. */
export function moduleName({ labels, name }: TreeNode): string {
  return labels[0] ?? name;
}

/** Where a node's registers are. A malformed node, which `check` would report, has none. */
export function registersOf(node: TreeNode): { address: number; size: number }[] {
  return unlessMalformed(() => windowsOf(node)) ?? [];
}
