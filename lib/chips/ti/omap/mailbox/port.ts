import type { Bus } from "../../../../engine/bus/bus.ts";
import { checkRange, checkWord } from "../../../../engine/support/errors.ts";
import * as layout from "./layout.ts";
import { common, newMessage, notFull, type OmapMailboxLayout } from "./layout.ts";

/** What a FIFO can interrupt a user for. */
export type OmapMailboxEvent = "new-message" | "not-full";

/** Which mailbox to work, and as which of its users. */
export interface OmapMailboxPortOptions {
  /** The mailbox's base, as the bus master sees it. */
  readonly address: number;
  readonly layout: OmapMailboxLayout;
  readonly user: number;
}

/**
 * A mailbox as one of its users works it: each call is a few register accesses, and none waits.
 * With another master's bus it plays a remote core.
 */
export class OmapMailboxPort {
  readonly #bus: Bus;
  readonly #base: number;
  readonly #status: number;
  readonly #enable: number;
  /** Only the later layout has a register that disables. */
  readonly #disable: number | undefined;

  constructor(bus: Bus, { address, layout: variant, user }: OmapMailboxPortOptions) {
    checkRange(
      "a mailbox user",
      user,
      0,
      layout.MAX_USERS - 1,
      `no mailbox has more than ${layout.MAX_USERS} users`,
    );
    const at = ({ offset, stride }: { offset: number; stride: number }): number =>
      address + offset + user * stride;
    const { omap2, omap4 } = layout;
    this.#bus = bus;
    this.#base = address;
    this.#status = at(variant === "omap2" ? omap2.irqstatus : omap4.irqstatusClr);
    this.#enable = at(variant === "omap2" ? omap2.irqenable : omap4.irqenableSet);
    this.#disable = variant === "omap2" ? undefined : at(omap4.irqenableClr);
  }

  /** How many messages a FIFO holds. */
  count(fifo: number): number {
    return this.#bus.read32(this.#at(common.msgstatus, fifo));
  }

  isFull(fifo: number): boolean {
    return this.#bus.read32(this.#at(common.fifostatus, fifo)) !== 0;
  }

  /** Appends a message. Returns false, and writes nothing, if the FIFO is full. */
  send(fifo: number, message: number): boolean {
    checkWord("a message", message);
    if (this.isFull(fifo)) return false;
    this.#bus.write32(this.#at(common.message, fifo), message);
    return true;
  }

  /** Takes the oldest message, if there is one. The event stays until it is acknowledged. */
  take(fifo: number): number | undefined {
    return this.count(fifo) > 0 ? this.#bus.read32(this.#at(common.message, fifo)) : undefined;
  }

  /** What a receive handler does: gives `handler` every message, then acknowledges the event. */
  drain(fifo: number, handler: (message: number) => void): void {
    for (let message; (message = this.take(fifo)) !== undefined;) handler(message);
    this.acknowledge(fifo, "new-message");
  }

  /** Lets an event raise this user's line. */
  enable(fifo: number, event: OmapMailboxEvent): void {
    this.#bus.write32(this.#enable, this.#bus.read32(this.#enable) | bitOf(fifo, event));
  }

  disable(fifo: number, event: OmapMailboxEvent): void {
    const bit = bitOf(fifo, event);
    if (this.#disable !== undefined) this.#bus.write32(this.#disable, bit);
    else this.#bus.write32(this.#enable, this.#bus.read32(this.#enable) & ~bit);
  }

  /** Whether an event is both enabled and raised. */
  isPending(fifo: number, event: OmapMailboxEvent): boolean {
    const bit = bitOf(fifo, event);
    return (this.#bus.read32(this.#enable) & this.#bus.read32(this.#status) & bit) !== 0;
  }

  /** Clears one event. It comes back at once if its cause remains. */
  acknowledge(fifo: number, event: OmapMailboxEvent): void {
    this.#bus.write32(this.#status, bitOf(fifo, event));
  }

  #at({ offset }: { offset: number }, fifo: number): number {
    return this.#base + offset + 4 * checkFifo(fifo);
  }
}

function checkFifo(fifo: number): number {
  return checkRange(
    "a FIFO",
    fifo,
    0,
    layout.MAX_FIFOS - 1,
    `no mailbox has more than ${layout.MAX_FIFOS} FIFOs`,
  );
}

function bitOf(fifo: number, event: OmapMailboxEvent): number {
  return (event === "not-full" ? notFull : newMessage)(checkFifo(fifo));
}
