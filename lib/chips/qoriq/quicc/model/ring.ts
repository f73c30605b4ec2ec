import type { Rule } from "../../../../engine/diagnostics/findings.ts";
import { hex, hexBytes } from "../../../../engine/support/format.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { RingQueue, RingSlot } from "../../../../engine/diagnostics/ring.ts";
import { bd, type Cursor, describeDescriptor, descriptor } from "../layout/descriptor.ts";
import type { Protocol } from "../layout/descriptor.ts";
import type { Direction } from "../layout/engine.ts";
import { rules } from "../rules.ts";
import { type Place, placeInMemory } from "./place.ts";
import type { QuiccProcessor } from "./processor.ts";

const { size: SIZE, offsets: { length: LENGTH, buffer: BUFFER } } = descriptor;
/** Inspection looks no further for a ring's end, in MURAM and in external memory. */
const LONGEST = 1024;
const LONGEST_EXTERNAL = 8192;
/** An FCC has its function code in the top byte of RSTATE and TSTATE. */
const OWN_STATE = 0x00ff_ffff;
const SHOWN_BYTES = 16;

/** Stand-in: what the processor notes in RSTATE and TSTATE. Writing the word resets all three. */
export const marks = { open: 1, stopped: 2, started: 4 };

/** What a ring needs of the controller that walks it. */
export interface RingOwner {
  /** @internal */
  readonly engine: Pick<QuiccProcessor, "memory" | "busError">;
  /** As findings call it. */
  readonly title: string;
  readonly protocol: Protocol;
  /** Whether its rings go by physical addresses, and not by offsets into MURAM. */
  readonly isExternal?: boolean;
  /** The size of its descriptors, if they have more than the usual eight bytes. */
  readonly stride?: number;
  /** The address of the descriptor at an offset, or -1 if there is no memory. */
  locate(offset: number): number;
  report<D>(rule: Rule<D>, details: D, from?: Initiator): void;
}

/** An owner that has its place in both rings in one page of parameters. */
export interface Channel extends RingOwner {
  readonly engine: QuiccProcessor;
  readonly cursors: Readonly<Record<Direction, Cursor>>;
  /** The address of its parameters. */
  page(): number;
}

export function ringOf(channel: Channel, direction: Direction): DescriptorRing {
  const cursor = channel.cursors[direction];
  const place = placeInMemory(channel.engine.memory, (word) => channel.page() + cursor[word]);
  return new DescriptorRing(channel, direction, place);
}

/** The processor's walk round a ring of descriptors. As on silicon, all its state is in a place. */
export class DescriptorRing {
  readonly direction: Direction;
  readonly #channel: RingOwner;
  readonly #place: Place;
  readonly #stride: number;

  constructor(channel: RingOwner, direction: Direction, place: Place) {
    this.#channel = channel;
    this.direction = direction;
    this.#place = place;
    this.#stride = channel.stride ?? SIZE;
  }

  get base(): number {
    return this.#place.read("base");
  }

  get pointer(): number {
    return this.#place.read("pointer");
  }

  /** The bytes received so far, or still to send. */
  get count(): number {
    return this.#place.read("count");
  }

  /** RSTATE or TSTATE. */
  get state(): number {
    return this.#place.read("state");
  }

  /** The status of the current descriptor. */
  get status(): number {
    return this.#statusAt(this.pointer);
  }

  /** The status of the descriptor after it; 0 if that is the same one. */
  get nextStatus(): number {
    const next = this.#next;
    return next === this.pointer ? 0 : this.#statusAt(next);
  }

  get isOpen(): boolean {
    return this.has(marks.open);
  }

  /** Whether the processor may use the current descriptor. */
  get isOwned(): boolean {
    return (this.status & bd.owned) !== 0;
  }

  /** The address of the current descriptor, or -1. */
  get address(): number {
    return this.#channel.locate(this.pointer);
  }

  /** Whether a receive ring has a descriptor with data that the host has not handed back. */
  get holdsData(): boolean {
    const { memory } = this.#channel.engine;
    return this.addresses().some((at) =>
      !(memory.read16(at) & bd.owned) && memory.read16(at + LENGTH) > 0
    );
  }

  has(mark: number): boolean {
    return (this.state & mark) !== 0;
  }

  mark(mark: number, on: boolean): void {
    const state = on ? this.state | mark : this.state & ~mark;
    this.#place.write("state", state);
  }

  /** Goes back to the first descriptor, as the INIT commands do. */
  init(): void {
    this.#place.write("pointer", this.base);
    this.mark(OWN_STATE, false);
  }

  /** Starts on the current descriptor, which is owned. `room` is a receive buffer's size. */
  open(room = 0): boolean {
    const { engine } = this.#channel;
    const at = this.address;
    const length = this.direction === "tx" ? engine.memory.read16(at + LENGTH) : 0;
    const buffer = engine.memory.read32(at + BUFFER);
    if (!this.#checkBuffer(buffer, length + room)) {
      engine.busError(buffer);
      return false;
    }
    this.#place.write("data", buffer);
    this.#place.write("count", length);
    this.mark(marks.open, true);
    return true;
  }

  take(): number {
    return this.#channel.engine.memory.read8(this.#step(-1));
  }

  put(byte: number): void {
    this.#channel.engine.memory.write8(this.#step(1), byte);
  }

  /** All that is left to send of the open buffer. */
  takeAll(): Uint8Array {
    const { count } = this;
    return this.#channel.engine.memory.readBytes(this.#step(-count), count);
  }

  /**
   * The buffers from the current descriptor up to one with LAST, as far as they are READY, and the
   * status of the last of them. It is for a transmitter that may have to send them again.
   */
  peekFrame(): { parts: Uint8Array[]; last: number } {
    const { memory } = this.#channel.engine;
    const parts: Uint8Array[] = [];
    let last = 0;
    let offset = this.pointer;
    while (this.#statusAt(offset) & bd.owned && !(last & bd.last)) {
      const { status, length, buffer } = descriptor.decode(
        memory.peek(this.#channel.locate(offset), SIZE),
      );
      parts.push(memory.peek(buffer, length));
      last = status;
      offset = status & bd.wrap ? this.base : offset + this.#stride;
      if (offset === this.pointer || parts.length === LONGEST) break;
    }
    return { parts, last };
  }

  putAll(bytes: Uint8Array): void {
    this.#channel.engine.memory.writeBytes(this.#step(bytes.length), bytes);
  }

  /**
   * Gives the descriptor back with `flags` set, and moves on. An error ends continuous mode.
   * Returns whether the descriptor asks for an event.
   */
  close(flags = 0, failed = false, length: number = this.count): boolean {
    const keeps = (this.status & bd.continuous) !== 0 && !failed;
    return this.release(keeps ? 0 : bd.owned, flags, this.direction === "rx" ? length : undefined);
  }

  /** Like `close`, for a protocol that says which bits of the status to clear and to set. */
  release(cleared: number, flags: number, length?: number): boolean {
    const { memory } = this.#channel.engine;
    const { address: at, status } = this;
    this.#place.write("pointer", this.#next);
    if (at >= 0 && length !== undefined) memory.write16(at + LENGTH, length & 0xffff);
    if (at >= 0) memory.write16(at, (status & ~cleared) | flags);
    this.mark(marks.open, false);
    return (status & bd.interrupt) !== 0;
  }

  /** The addresses of the descriptors up to the one with WRAP. */
  addresses(): number[] {
    const all: number[] = [];
    const longest = this.#channel.isExternal ? LONGEST_EXTERNAL : LONGEST;
    for (let offset = this.base; all.length < longest; offset += this.#stride) {
      const at = this.#channel.locate(offset);
      if (at < 0) break;
      all.push(at);
      if (this.#statusAt(offset) & bd.wrap) break;
    }
    return all;
  }

  /** Reports what is wrong with the ring's shape. `others` are the rings in use. */
  verify(others: readonly DescriptorRing[] = []): boolean {
    const { base, pointer } = this;
    const { title: channel, isExternal } = this.#channel;
    const side = { channel, direction: this.direction, base, isExternal };
    const all = this.addresses();
    const wraps = all.length > 0 && this.#channel.engine.memory.read16(all.at(-1)!) & bd.wrap;
    const other = others.find((it) => it !== this && all.includes(it.#channel.locate(it.base)));
    if (base % SIZE !== 0 || all.length === 0) {
      const reason = all.length === 0 ? "is outside memory" : "is not aligned to 8 bytes";
      this.#channel.report(rules.badRing, { ...side, reason });
    } else if (other) {
      const name = `the ${other.direction === "tx" ? "T" : "R"}xBD ring of ${other.#channel.title}`;
      this.#channel.report(rules.ringsOverlap, { ...side, other: name });
    } else if (!wraps) {
      this.#channel.report(rules.badRing, { ...side, reason: "has no descriptor with WRAP" });
    } else if (!all.includes(this.#channel.locate(pointer))) {
      this.#channel.report(rules.notInitialised, { ...side, pointer });
    } else return true;
    return false;
  }

  /** Reports why the processor does not get at a descriptor that the host has handed over. */
  diagnose(others: readonly DescriptorRing[] = []): void {
    if (this.isOpen || !this.verify(others)) return;
    const { memory } = this.#channel.engine;
    const all = this.addresses();
    const at = this.address;
    const waiting = all.findIndex((address) => memory.read16(address) & bd.owned);
    if (this.isOwned) {
      const length = this.direction === "tx" ? memory.read16(at + LENGTH) : 1;
      this.#checkBuffer(memory.read32(at + BUFFER), length);
    } else if (waiting >= 0 && this.direction === "tx") {
      const side = { channel: this.#channel.title, direction: this.direction };
      this.#channel.report(rules.outOfOrder, { ...side, current: all.indexOf(at), waiting });
    }
  }

  /**
   * Reports a write into a descriptor that is the processor's. One that takes in the status is how
   * a descriptor is handed over, unless the processor is in the middle of it.
   */
  checkWrite(address: number, size: number, from: Initiator): void {
    const first = this.#channel.locate(this.base);
    if (first < 0 || address + size <= first) return;
    const index = Math.max(0, Math.floor((address - first) / this.#stride));
    const at = first + index * this.#stride;
    const offset = this.base + index * this.#stride;
    const isCurrent = this.isOpen && at === this.address;
    if (!isCurrent && (address < at + LENGTH || !(this.#statusAt(offset) & bd.owned))) return;
    if (index >= this.addresses().length) return;
    const side = { channel: this.#channel.title, direction: this.direction };
    this.#channel.report(rules.notOwned, { ...side, index }, from);
  }

  /** The ring as `ring show` draws it. `owner` is the channel's name there. */
  inspect(owner: string): RingQueue {
    const sends = this.direction === "tx";
    const all = this.addresses();
    const slots = all.map((address, index) => this.#slot(address, index));
    const current = Math.max(0, all.indexOf(this.address));
    const used = slots.filter(({ pending }) => pending).length;
    // The host's place is not in the hardware: it is where the run of pending slots ends.
    const host = slots.length && (current + (sends ? used : slots.length - used)) % slots.length;
    const prefix = sends ? "t" : "r";
    return {
      from: sends ? "host" : owner,
      to: sends ? owner : "host",
      address: all[0] ?? 0,
      header: { [`${prefix}base`]: hex(this.base), [`${prefix}bptr`]: hex(this.pointer) },
      capacity: slots.length,
      used,
      writeIndex: sends ? host : current,
      readIndex: sends ? current : host,
      slots,
    };
  }

  get #next(): number {
    return this.status & bd.wrap ? this.base : this.pointer + this.#stride;
  }

  #slot(address: number, index: number): RingSlot {
    const { engine: { memory }, protocol } = this.#channel;
    const bytes = memory.peek(address, SIZE);
    const { status, length, buffer } = descriptor.decode(bytes);
    const owned = (status & bd.owned) !== 0;
    const pending = this.direction === "tx" ? owned : !owned && length > 0;
    const data = memory.peek(buffer, Math.min(length, SHOWN_BYTES));
    const text = describeDescriptor(bytes, protocol, this.direction) +
      ` [${hexBytes(data)}${length > SHOWN_BYTES ? " ..." : ""}]`;
    return { index, address, pending, text: pending || length > 0 ? text : null };
  }

  #checkBuffer(buffer: number, length: number): boolean {
    if (this.#channel.engine.memory.isRam(buffer, length)) return true;
    const side = { channel: this.#channel.title, direction: this.direction };
    this.#channel.report(rules.badBuffer, { ...side, buffer, length });
    return false;
  }

  /** The address of the next bytes, which are counted as done. */
  #step(change: number): number {
    const address = this.#place.read("data");
    this.#place.write("data", address + Math.abs(change));
    this.#place.write("count", this.count + change);
    return address;
  }

  #statusAt(offset: number): number {
    const at = this.#channel.locate(offset);
    return at < 0 ? 0 : this.#channel.engine.memory.read16(at);
  }
}
