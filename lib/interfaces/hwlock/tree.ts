// The users of hardware locks, by Linux's generic binding hwlock.txt.
import type { Reference, TreeNode } from "../../formats/devicetree/node.ts";
import { InputError } from "../../engine/support/errors.ts";
import { referenceIn } from "../../formats/devicetree/clients.ts";

/** An entry of some node's `hwlocks`. */
export interface HwlockUse {
  readonly client: TreeNode;
  readonly name: string | undefined;
  readonly index: number;
}

/** An entry of a node's `hwlocks`, by position or by `hwlock-names`. */
export function lockReference(client: TreeNode, which: number | string): Reference {
  return referenceIn(client, "hwlocks", "hwlock", which);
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
