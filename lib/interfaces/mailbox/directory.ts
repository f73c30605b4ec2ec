// How scripts and the shell name channels.
import type { TreeNode } from "../../formats/devicetree/node.ts";
import { SocError } from "../../engine/support/errors.ts";
import type { Machine } from "../../engine/machine.ts";
import { unknownName } from "../../engine/support/suggest.ts";
import { NodeComponent } from "../../platform/node_component.ts";
import type { MailboxChannel, MailboxOpenOptions } from "./channel.ts";
import { MailboxController, usesOf } from "./controller.ts";
import type { MailboxKind } from "./message.ts";

/** A channel, and the nodes whose `mboxes` name it. */
export interface MailboxListing {
  readonly channel: MailboxChannel;
  /** Each as `client`, or `client:name` if the client has several channels. */
  readonly clients: readonly string[];
}

/** Every channel that a host driver offers. */
export function mailboxes(machine: Machine): MailboxListing[] {
  const parts = [...machine.internals.components.values()].filter((it) =>
    it instanceof NodeComponent
  );
  const nameOf = (client: TreeNode): string =>
    parts.find(({ node }) => node === client)?.name ?? client.labels[0] ?? client.name;
  return parts.filter((part) => part instanceof MailboxController).flatMap((controller) => {
    const uses = usesOf(controller.node);
    return controller.channels.map((channel) => ({
      channel,
      clients: uses.filter(({ cells }) => controller.channelAt(cells) === channel).map(
        ({ client, index, name }) => {
          const isOnly = client.sparseReferences("mboxes", "#mbox-cells").length === 1;
          return isOnly && !name ? nameOf(client) : `${nameOf(client)}:${name ?? index}`;
        },
      ),
    }));
  });
}

/**
 * A channel by its own name (`hsp:rx1`), by a client's (`tcu:rx`), or by either half of one where
 * that is enough. Of a client's pair, `direction` picks the one that goes that way.
 */
export function findMailbox(
  machine: Machine,
  name: string,
  direction?: "tx" | "rx",
): MailboxChannel {
  const all = mailboxes(machine);
  const namesOf = ({ channel, clients }: MailboxListing): string[] => [channel.name, ...clients];
  const exact = all.filter((listing) => namesOf(listing).includes(name));
  const partly = (listing: MailboxListing): boolean =>
    namesOf(listing).some((full) => full.split(":").includes(name));
  const named = (exact.length > 0 ? exact : all.filter(partly)).map(({ channel }) => channel);
  const fitting = named.filter(({ link }) => [direction, "both"].includes(link.direction));
  const matches = direction && fitting.length > 0 ? fitting : named;
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) {
    const some = matches.slice(0, 6).map(({ name }) => name).join(", ");
    throw new SocError(`"${name}" could be any of ${matches.length} channels`, {
      hint: `name one: ${some}${matches.length > 6 ? ", ..." : ""}`,
    });
  }
  if (all.length > 0) {
    throw unknownName("channel", name, all.flatMap(namesOf), "`mbox list --all` lists them");
  }
  throw new SocError("no host driver offers a mailbox channel", {
    hint: "the board has no enabled mailbox, or the machine is bare",
  });
}

/** Finds a channel as `findMailbox` does, checks what it carries, and opens it. */
export function openMailbox<K extends MailboxKind>(
  machine: Machine,
  name: string,
  kind: K,
  options?: MailboxOpenOptions,
): MailboxChannel<K> {
  return findMailbox(machine, name).carrying(kind).open("script", options);
}
