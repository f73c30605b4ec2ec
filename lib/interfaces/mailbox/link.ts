import type { Bus } from "../../engine/bus/bus.ts";
import type { Interrupt } from "../../engine/bus/interrupt.ts";
import type { MailboxFormat, MailboxKind, MailboxMessages } from "./message.ts";

/** How a sender learns that its message has gone, so that the next may follow. */
export type TxDone = "interrupt" | "poll" | "acknowledge";

/** The other processor's end of a channel. Each call is a few register accesses; none waits. */
export interface MailboxPeer<K extends MailboxKind = MailboxKind> {
  /** Sends to the host. Returns false, and writes nothing, if the hardware has no room. */
  send(message: MailboxMessages[K]): boolean;
  /** Takes the host's oldest message, if there is one. */
  receive(): MailboxMessages[K] | undefined;
}

/** What a controller tells a channel from its interrupt handler. */
export interface MailboxEvents<K extends MailboxKind> {
  received(message: MailboxMessages[K]): void;
  /** The last message has gone, or there is room for one that was refused. */
  sent(): void;
}

/** The register work behind one channel: all that a controller's driver has to supply. */
export interface MailboxLink<K extends MailboxKind = MailboxKind> {
  /** Its name within the controller. */
  readonly id: string;
  /** The cells that select it in `mboxes`. */
  readonly cells: readonly number[];
  readonly format: MailboxFormat<K>;
  /** As the host sees it. */
  readonly direction: "tx" | "rx" | "both";
  readonly txDone: TxDone;
  /** The hardware that it uses, in a few words. */
  readonly route: string;
  /** The bus master that usually has the other end. */
  readonly farSide: string;
  /** The line on which `service` runs while the channel is open. */
  readonly interrupt?: Interrupt;
  /** Nanoseconds between calls of `service`, for a link that has to be polled. */
  readonly pollPeriod?: number;
  /** Who uses the hardware past the channel, for inspection to show while nobody has it open. */
  otherUser?(): string | undefined;
  /** It may throw to refuse the client. */
  startup?(): void;
  shutdown?(): void;
  /** Hands a message to the hardware. Returns false if there is no room. */
  trySend(message: MailboxMessages[K]): boolean;
  /** Looks at the hardware, and reports what has happened. */
  service?(events: MailboxEvents<K>): void;
  /** The other end, as the master of `bus` works it. */
  peer(bus: Bus): MailboxPeer<K>;
}
