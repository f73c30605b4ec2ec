import type { Reference, TreeNode } from "../../formats/devicetree/node.ts";
import { hex } from "../../engine/support/format.ts";
import { referenceIn, unlessMalformed } from "../../formats/devicetree/clients.ts";
import type { DriverContext } from "../../platform/binding.ts";
import { Driver } from "../../platform/driver.ts";
import { MailboxChannel } from "./channel.ts";
import type { MailboxLink } from "./link.ts";
import type { MailboxKind } from "./message.ts";

/** The host's driver for a block that has mailbox channels. A driver of your own can extend it. */
export abstract class MailboxController extends Driver {
  readonly #channels: MailboxChannel[] = [];

  /** All that the hardware offers the host, in use or not. */
  get channels(): readonly MailboxChannel[] {
    return this.#channels;
  }

  /** The channel that the cells of an entry in `mboxes` select. */
  channelAt(cells: readonly number[]): MailboxChannel | undefined {
    return this.#channels.find(({ link }) => link.cells.join() === cells.join());
  }

  /** Offers a channel. Call it from the constructor. */
  protected addChannel<K extends MailboxKind>(link: MailboxLink<K>): MailboxChannel<K> {
    const channel = new MailboxChannel(this.machine, this.name, link);
    this.#channels.push(channel as unknown as MailboxChannel);
    return channel;
  }
}

/** An entry of a node's `mboxes`, by position or by `mbox-names`. */
export function mailboxReference(client: TreeNode, which: number | string = 0): Reference {
  return referenceIn(client, "mboxes", "mbox", which);
}

/**
 * For a driver's constructor: the channel that its node names in `mboxes`, by position or by
 * `mbox-names`. It is not open yet.
 */
export function mailboxOf<K extends MailboxKind>(
  { node: client, driverOf }: DriverContext,
  kind: K,
  which: number | string = 0,
): MailboxChannel<K> {
  const { node, cells } = mailboxReference(client, which);
  const channel = driverOf(node, MailboxController).channelAt(cells);
  if (channel?.format.kind === kind) return channel.carrying(kind);
  const specifier = `<${cells.map((cell) => hex(cell)).join(" ")}> of ${node.path}`;
  throw client.error(
    `mboxes names ${specifier}, which ${channel ? `carries no "${kind}"` : "is no channel"}`,
  );
}

/** An entry of some node's `mboxes`. */
export interface MailboxUse {
  readonly client: TreeNode;
  readonly index: number;
  /** From `mbox-names`. */
  readonly name: string | undefined;
  readonly cells: readonly number[];
}

/** The entries, anywhere in the tree, that refer to a controller. */
export function usesOf(controller: TreeNode): MailboxUse[] {
  return controller.tree.nodes().filter((client) => client.has("mboxes")).flatMap((client) => {
    const names = client.strings("mbox-names");
    const entries = unlessMalformed(() => client.sparseReferences("mboxes", "#mbox-cells")) ?? [];
    return entries.flatMap((entry, index) =>
      entry?.node === controller ? { client, index, name: names[index], cells: entry.cells } : []
    );
  });
}
