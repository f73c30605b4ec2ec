// The users of hardware locks, by Linux's generic binding hwlock.txt.
import type { Reference, TreeNode } from "../../formats/devicetree/node.ts";
import { InputError } from "../../engine/support/errors.ts";

/** An entry of some node's `hwlocks`. */
export interface HwlockUse {
  readonly client: TreeNode;
  readonly name: string | undefined;
  readonly index: number;
}

/** An entry of a node's `hwlocks`, by position or by `hwlock-names`. */
export function lockReference(client: TreeNode, which: number | string): Reference {
  const at = typeof which === "string" ? client.strings("hwlock-names").indexOf(which) : which;
  const reference = client.sparseReferences("hwlocks", "#hwlock-cells")[at];
  if (reference) return reference;
  throw client.error(
    typeof which === "string" && at < 0
      ? `has no "${which}" in hwlock-names`
      : `has no entry ${at} in hwlocks`,
  );
}

/** The entries in the whole tree that refer to a bank. `malformed` hears of broken lists. */
export function usesOf(bank: TreeNode, malformed?: (client: TreeNode) => void): HwlockUse[] {
  return bank.tree.nodes().filter((client) => client.has("hwlocks")).flatMap((client) => {
    try {
      const names = client.strings("hwlock-names");
      return client.sparseReferences("hwlocks", "#hwlock-cells").flatMap((entry, at) =>
        entry?.node === bank ? { client, name: names[at], index: entry.cells[0] } : []
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      malformed?.(client);
      return [];
    }
  });
}
