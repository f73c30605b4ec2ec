// What a mailbox's node says, by Linux's binding ti,omap-mailbox.yaml.
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { MAX_FIFOS, MAX_USERS } from "./layout.ts";

/** One direction of a sub-mailbox. */
export interface OmapFifoRoute {
  readonly fifo: number;
  /** A position in the mailbox's `interrupts`. */
  readonly interrupt: number;
  readonly user: number;
}

/** A pair of FIFOs between the host and one other processor; `tx` is from the host. */
export interface OmapSubMailbox {
  readonly node: TreeNode;
  readonly tx: OmapFifoRoute;
  readonly rx: OmapFifoRoute;
  /** Whether it has `ti,mbox-send-noirq`. */
  readonly noirq: boolean;
}

export const limits = { "ti,mbox-num-users": MAX_USERS, "ti,mbox-num-fifos": MAX_FIFOS };

export function sizeOf(node: TreeNode): { users: number; fifos: number } {
  const [users, fifos] = Object.entries(limits).map(([property, limit]) => {
    const count = node.cell(property) ?? 0;
    if (count >= 1 && count <= limit) return count;
    throw node.error(`${property} must be from 1 to ${limit}`);
  });
  return { users, fifos };
}

/** A sub-mailbox from its node, which is a child of the mailbox's. */
export function subMailboxOf(node: TreeNode): OmapSubMailbox {
  const { users, fifos } = sizeOf(node.parent ?? node);
  const [tx, rx] = ["ti,mbox-tx", "ti,mbox-rx"].map((property) => {
    const cells = node.cells(property);
    const [fifo, interrupt, user] = cells;
    if (cells.length === 3 && fifo < fifos && user < users) return { fifo, interrupt, user };
    throw node.error(
      `${property} must be <FIFO INTERRUPT USER>`,
      `the mailbox has FIFOs 0 to ${fifos - 1} and users 0 to ${users - 1}`,
    );
  });
  return { node, tx, rx, noirq: node.has("ti,mbox-send-noirq") };
}

/** Those of a mailbox. A disabled one counts only if it is complete. */
export function subMailboxesOf(node: TreeNode): OmapSubMailbox[] {
  return [...node.children.values()]
    .filter((child) => child.enabled || (child.has("ti,mbox-tx") && child.has("ti,mbox-rx")))
    .map(subMailboxOf);
}
