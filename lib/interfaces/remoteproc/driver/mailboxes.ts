import { SocError } from "../../../engine/support/errors.ts";
import type { MailboxChannel, MailboxOpenOptions } from "../../mailbox/channel.ts";
import type { MailboxKind, MailboxMessages } from "../../mailbox/message.ts";

interface Mailbox {
  readonly channel: Pick<MailboxChannel, "name" | "owner" | "close"> & {
    open(owner: string, options: MailboxOpenOptions): unknown;
  };
  listen(): (() => void) | undefined;
  stop?: () => void;
}

/** The host's mailbox channels to a core. They are open for as long as the core is booted. */
export class CoreMailboxes {
  readonly #owner: string;
  readonly #mailboxes: Mailbox[] = [];

  /** `owner` is the name in which the channels are opened. */
  constructor(owner: string) {
    this.#owner = owner;
  }

  get isEmpty(): boolean {
    return this.#mailboxes.length === 0;
  }

  add<K extends MailboxKind>(
    channel: MailboxChannel<K>,
    handler?: (message: MailboxMessages[K]) => void,
  ): void {
    this.#mailboxes.push({ channel, listen: () => handler && channel.onMessage(handler) });
  }

  /** Throws if one of the channels is open. */
  checkFree(): void {
    const busy = this.#mailboxes.find(({ channel }) => channel.owner !== null)?.channel;
    if (busy) throw new SocError(`${busy.owner} has ${busy.name} open`, { hint: "close it first" });
  }

  open(): void {
    for (const { channel } of this.#mailboxes) channel.open(this.#owner, { knowsTxDone: true });
    this.listen();
  }

  close(): void {
    for (const { channel } of this.#mailboxes) if (channel.owner === this.#owner) channel.close();
    this.listen();
  }

  /** Attaches the handlers only to channels that it has open: otherwise they are anybody's. */
  listen(): void {
    for (const mailbox of this.#mailboxes) {
      mailbox.stop?.();
      mailbox.stop = mailbox.channel.owner === this.#owner ? mailbox.listen() : undefined;
    }
  }
}
