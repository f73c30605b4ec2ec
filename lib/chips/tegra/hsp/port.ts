import type { Bus } from "../../../engine/bus/bus.ts";
import { checkRange, checkWord, SocError } from "../../../engine/support/errors.ts";
import { decodeFields } from "../../../engine/registers/fields.ts";
import { lookUp } from "../../../engine/support/suggest.ts";
import * as layout from "./layout.ts";
import { type Addresses, type Dimensions, message } from "./layout.ts";

/** A shared mailbox's message: 31 bits, or on Tegra234 four words. */
export type MailboxMessage = number | readonly number[];

/**
 * An HSP's primitives as any processor works them: each call is a few register accesses, and none
 * waits. With another master's bus it plays a coprocessor.
 */
export class HspPort {
  /** As read from the DIMENSIONING register. */
  readonly dimensions: Dimensions;
  readonly #bus: Bus;
  readonly #at: Addresses;
  readonly #wide: boolean;
  readonly #doorbells = new Map<string, number>();

  /** `wide` says that the chip has 128-bit mailboxes. */
  constructor(bus: Bus, base: number, { wide = false }: { readonly wide?: boolean } = {}) {
    this.#bus = bus;
    this.#wide = wide;
    const dimensioning = bus.read32(base + layout.common.intDimensioning.offset);
    this.dimensions = decodeFields(layout.dimensions, dimensioning);
    this.#at = layout.addressesOf(base, this.dimensions);
  }

  /** Rings the doorbell of `owner`, such as `bpmp`. */
  ring(owner: string): void {
    this.#bus.write32(this.#doorbell(owner) + layout.doorbell.trigger.offset, 1);
  }

  /** Whether `master` may interrupt `owner`. */
  isEnabled(owner: string, master: string): boolean {
    const enable = this.#bus.read32(this.#doorbell(owner) + layout.doorbell.enable.offset);
    return lookUp("master", master, layout.masters).get(enable) === 1;
  }

  /** Lets `master` interrupt `owner`, or stops it. */
  setEnabled(owner: string, master: string, enabled: boolean): void {
    const bit = lookUp("master", master, layout.masters);
    const address = this.#doorbell(owner) + layout.doorbell.enable.offset;
    this.#bus.write32(address, bit.put(Number(enabled), this.#bus.read32(address)));
  }

  /** Clears a doorbell's pending rings, and returns their masters' bits. */
  acknowledge(owner: string): number {
    const address = this.#doorbell(owner) + layout.doorbell.pending.offset;
    const pending = this.#bus.read32(address);
    this.#bus.write32(address, pending);
    return pending;
  }

  /** Whether a mailbox holds a message of either width. */
  isFull(index: number): boolean {
    return this.#holds(index, "mbox") || this.#holds(index, "tag");
  }

  /** Throws unless `value` is a message that this HSP's mailbox `index` can carry. */
  checkMessage(index: number, value: MailboxMessage): void {
    this.#mailbox(index);
    if (typeof value === "number") {
      checkRange("a message", value, 0, message.data.mask, "a message has 31 bits: bit 31 is FULL");
      return;
    }
    if (!this.#wide) throw new SocError("only Tegra234 has 128-bit mailboxes");
    if (value.length !== 4) {
      throw new SocError(`a 128-bit message has 4 words, not ${value.length}`);
    }
    for (const word of value) checkWord("a message's word", word);
  }

  /** Writes a message, whether or not the mailbox is empty. */
  post(index: number, value: MailboxMessage): void {
    this.checkMessage(index, value);
    if (typeof value === "number") {
      this.#bus.write32(
        this.#mailbox(index) + layout.mailbox.mbox.offset,
        message.full.put(1, value),
      );
    } else this.#writeWide(index, value, message.full.mask);
  }

  /** Takes a mailbox's message and marks it empty. Gives `undefined` if it is empty. */
  take(index: number): MailboxMessage | undefined {
    const base = this.#mailbox(index);
    const word = this.#bus.read32(base + layout.mailbox.mbox.offset);
    if (message.full.get(word)) {
      this.#bus.write32(base + layout.mailbox.mbox.offset, 0);
      return message.data.get(word);
    }
    if (!this.#holds(index, "tag")) return undefined;
    const words = [0, 4, 8, 12].map((at) =>
      this.#bus.read32(base + layout.mailbox.data.offset + at)
    );
    this.#writeWide(index, [0, 0, 0, 0], 0);
    return words;
  }

  /** The bits of a shared semaphore. */
  semaphore(index: number): number {
    return this.#bus.read32(this.#shared(index) + layout.sharedSemaphore.state.offset);
  }

  setSemaphore(index: number, bits: number): void {
    this.#bus.write32(this.#shared(index) + layout.sharedSemaphore.set.offset, bits);
  }

  clearSemaphore(index: number, bits: number): void {
    this.#bus.write32(this.#shared(index) + layout.sharedSemaphore.clear.offset, bits);
  }

  /** Asks for bits of an arbitrated semaphore. */
  request(index: number, bits: number): void {
    this.#bus.write32(this.#arbitrated(index) + layout.arbitratedSemaphore.get.offset, bits);
  }

  /** The bits of an arbitrated semaphore that this master holds. */
  granted(index: number): number {
    return this.#bus.read32(this.#arbitrated(index) + layout.arbitratedSemaphore.granted.offset);
  }

  /** Gives bits of an arbitrated semaphore back, or withdraws the request for them. */
  release(index: number, bits: number): void {
    this.#bus.write32(this.#arbitrated(index) + layout.arbitratedSemaphore.put.offset, bits);
  }

  #holds(index: number, register: "mbox" | "tag"): boolean {
    if (register === "tag" && !this.#wide) return false;
    const word = this.#bus.read32(this.#mailbox(index) + layout.mailbox[register].offset);
    return message.full.get(word) === 1;
  }

  #writeWide(index: number, words: readonly number[], tag: number): void {
    const base = this.#mailbox(index);
    words.forEach((word, i) => this.#bus.write32(base + layout.mailbox.data.offset + 4 * i, word));
    this.#bus.write32(base + layout.mailbox.tag.offset, tag);
  }

  #doorbell(owner: string): number {
    const known = this.#doorbells.get(owner);
    if (known !== undefined) return known;
    const index = lookUp("doorbell", owner, layout.doorbells);
    const address = this.#at.doorbell(checkIndex("doorbell", index, this.dimensions.doorbells));
    this.#doorbells.set(owner, address);
    return address;
  }

  #mailbox(index: number): number {
    return this.#at.mailbox(checkIndex("shared mailbox", index, this.dimensions.mailboxes));
  }

  #shared(index: number): number {
    const count = this.dimensions.sharedSemaphores;
    return this.#at.sharedSemaphore(checkIndex("shared semaphore", index, count));
  }

  #arbitrated(index: number): number {
    const count = this.dimensions.arbitratedSemaphores;
    return this.#at.arbitratedSemaphore(checkIndex("arbitrated semaphore", index, count));
  }
}

function checkIndex(what: string, index: number, count: number): number {
  if (Number.isInteger(index) && index >= 0 && index < count) return index;
  const hint = count > 0 ? `they are numbered 0 to ${count - 1}` : "it has none";
  throw new SocError(`this HSP has no ${what} ${index}`, { hint });
}
