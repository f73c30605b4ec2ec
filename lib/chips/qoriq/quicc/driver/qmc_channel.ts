import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { formatSize } from "../../../../engine/support/format.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../engine/time/runner.ts";
import { toBytes } from "../bytes.ts";
import { bd, descriptor } from "../layout/descriptor.ts";
import { DIRECTIONS } from "../layout/engine.ts";
import { chamr, channelSlots, qmcChannel, qmcCursors, qmcInterrupt } from "../layout/tdm.ts";
import type { QmcSeeds } from "./processor.ts";
import { HostRing } from "./ring.ts";

const DESCRIPTORS = 8;
/** What a channel's two rings take of the table at MCBASE. */
export const RINGS_SIZE = 2 * DESCRIPTORS * descriptor.size;
/** The longest HDLC frame, and the longest transparent buffer. */
const LONGEST = 1600;
const CRC_SIZE = 2;
export const BUFFER_SIZE = LONGEST + 4;
const TSTATE = 0x3000_0000;
/** How many buffers may wait in the driver, either way. */
const QUEUE_LENGTH = 256;
const DAMAGED = bd.tooLong | bd.notOctets | bd.abort | bd.crc;

/** The calls of a `QmcChannelDriver` that wait, in their non-blocking form. */
export interface QmcOperations {
  send(data: ArrayLike<number> | string, options?: WaitOptions): Pending<void>;
  receive(length?: number, options?: WaitOptions): Pending<Uint8Array>;
  exchange(data: ArrayLike<number> | string, options?: WaitOptions): Pending<Uint8Array>;
}

/** Where a channel is. */
export interface ChannelPlace {
  readonly node: TreeNode;
  readonly id: number;
  /** The address of its parameters. */
  readonly page: number;
  readonly mcbase: number;
  /** The offset of its rings from MCBASE. */
  readonly rings: number;
  readonly seeds: QmcSeeds;
}

/** One channel of a multichannel controller, as the host drives it. */
export class QmcChannelDriver extends Component {
  readonly id: number;
  readonly mode: "hdlc" | "transparent";
  /** The calls that wait, in their non-blocking form. */
  readonly start: QmcOperations = {
    send: (...args) => this.#send(...args),
    receive: (...args) => this.#receive(...args),
    exchange: (data, options) => {
      const bytes = this.#checked(data);
      const received = this.#receive(bytes.length, options);
      this.#queue(bytes);
      return received;
    },
  };
  readonly #place: ChannelPlace;
  readonly #io: Bus;
  readonly #tx: HostRing;
  readonly #rx: HostRing;
  /** The numbers count buffers, but `buffers` is their address once they are needed. */
  readonly #state = this.keep({
    outbox: [] as Uint8Array[],
    inbox: [] as Uint8Array[],
    buffers: 0,
    given: 0,
    sent: 0,
    offered: 0,
    taken: 0,
    dropped: 0,
  });

  /** @internal */
  constructor(machine: Machine, name: string, place: ChannelPlace) {
    super(machine, name, `${name}/driver/${place.id}`);
    this.#place = place;
    this.id = place.id;
    this.mode = place.node.strings("fsl,operational-mode")[0] === "hdlc" ? "hdlc" : "transparent";
    this.#io = machine.bus.inOrder("big");
    this.#tx = new HostRing(this.#io, place.mcbase + place.rings, DESCRIPTORS);
    this.#rx = new HostRing(this.#io, place.mcbase + place.rings + RINGS_SIZE / 2, DESCRIPTORS);
  }

  /** Its slots, counted among those that are routed to its controller. */
  get slots(): { readonly tx: readonly number[]; readonly rx: readonly number[] } {
    return { tx: channelSlots(this.#place.node, "tx"), rx: channelSlots(this.#place.node, "rx") };
  }

  /** How many HDLC frames were damaged, or found no room. */
  get dropped(): number {
    return this.#state.dropped;
  }

  /** Sends an HDLC frame or a transparent buffer, up to 1600 bytes, and waits until it is out. */
  send(data: ArrayLike<number> | string, options?: WaitOptions): void {
    this.machine.block(() => this.start.send(data, options));
  }

  /** Waits for an HDLC frame, or for the next `length` octets of a transparent channel. */
  receive(length?: number, options?: WaitOptions): Uint8Array {
    return this.machine.block(() => this.start.receive(length, options));
  }

  /** Sends and receives from the same frame on. On a loop, that gives the data back. */
  exchange(data: ArrayLike<number> | string, options?: WaitOptions): Uint8Array {
    return this.machine.block(() => this.start.exchange(data, options));
  }

  /** @internal */
  initialise(): void {
    const { page, rings, seeds, node } = this.#place;
    const io = this.#io;
    DIRECTIONS.forEach((direction, i) => {
      io.write16(page + qmcCursors[direction].base, rings + i * RINGS_SIZE / 2);
      io.write16(page + qmcCursors[direction].pointer, rings + i * RINGS_SIZE / 2);
    });
    this.#tx.clear();
    this.#rx.clear();
    io.write32(page + qmcCursors.tx.state, TSTATE);
    io.write32(page + qmcChannel.zistate, seeds.zistate);
    const own = this.mode === "hdlc"
      ? chamr.hdlc.mask
      : chamr.reverse.put(Number(node.has("fsl,reverse-data")));
    io.write16(page + qmcChannel.chamr, own | chamr.idlm.mask | chamr.ent.mask);
    const { txb, rxb, bsy } = qmcInterrupt;
    io.write16(page + qmcChannel.intmsk, txb.mask | rxb.mask | bsy.mask);
    if (this.mode !== "hdlc") return;
    while (this.#state.offered < DESCRIPTORS) this.#offer();
    this.#startReceiver(LONGEST + CRC_SIZE);
  }

  /** @internal Handles an entry of the interrupt table. */
  serve(events: number): void {
    const state = this.#state;
    while (state.taken < state.offered && !this.#rx.isOwned(state.taken)) {
      this.#collect(state.taken++);
    }
    while (this.mode === "hdlc" && state.offered - state.taken < DESCRIPTORS) this.#offer();
    if (this.mode === "hdlc" && qmcInterrupt.bsy.get(events)) {
      state.dropped++;
      this.#startReceiver(LONGEST + CRC_SIZE);
    }
    this.#pump();
  }

  #checked(data: ArrayLike<number> | string): Uint8Array {
    const bytes = toBytes(data, LONGEST);
    if (bytes.length === 0) throw new SocError("a channel cannot send nothing");
    if (this.#state.outbox.length < QUEUE_LENGTH) return bytes;
    throw new SocError(`${QUEUE_LENGTH} buffers wait for ${this.#title} already`);
  }

  #send(data: ArrayLike<number> | string, options?: WaitOptions): Pending<void> {
    const bytes = this.#checked(data);
    const state = this.#state;
    const place = state.given + state.outbox.length;
    const what = `${this.#title} to send ${formatSize(bytes.length)}`;
    const sent = this.machine.until(() => state.sent > place, {
      ...options,
      what,
      about: this.name,
    });
    this.#queue(bytes);
    return sent.map(() => {});
  }

  #queue(bytes: Uint8Array): void {
    this.#state.outbox.push(bytes);
    this.#pump();
  }

  #receive(length: number | undefined, options?: WaitOptions): Pending<Uint8Array> {
    const state = this.#state;
    const take = (what: string): Pending<Uint8Array> =>
      this.machine.until(() => state.inbox.shift(), { ...options, what, about: this.name });
    if (this.mode === "hdlc") return take(`a frame on ${this.#title}`);
    if (length === undefined) throw new SocError(`${this.#title} is transparent: give a length`);
    checkRange("a length", length, 1, LONGEST, `the driver's buffers hold ${LONGEST} bytes`);
    if (state.offered > state.taken) throw new SocError(`${this.#title} is receiving already`);
    state.inbox.length = 0;
    const received = take(`${length} octets on ${this.#title}`);
    this.#offer();
    // The processor stores whole words.
    this.#startReceiver(4 * Math.ceil(length / 4));
    return received.map((bytes) => bytes.slice(0, length));
  }

  #collect(index: number): void {
    const state = this.#state;
    const bytes = this.#rx.data(index, BUFFER_SIZE);
    const isLost = this.#rx.status(index) & DAMAGED || state.inbox.length >= QUEUE_LENGTH;
    if (isLost) state.dropped++;
    else state.inbox.push(this.mode === "hdlc" ? bytes.slice(0, -CRC_SIZE) : bytes);
    this.#rx.set(index, 0, 0, 0);
  }

  #offer(): void {
    const index = this.#state.offered++;
    this.#rx.set(index, this.#bufferFor(index % DESCRIPTORS), 0, bd.owned | bd.interrupt);
  }

  #startReceiver(limit: number): void {
    const { page, seeds } = this.#place;
    this.#io.write16(page + qmcChannel.limit, limit);
    this.#io.write32(page + qmcChannel.rpack, seeds.rpack);
    this.#io.write32(page + qmcChannel.zdstate, seeds.zdstate[this.mode]);
    this.#io.write32(page + qmcCursors.rx.state, seeds.rstate);
  }

  #pump(): void {
    const state = this.#state;
    const mode = this.#place.page + qmcChannel.chamr;
    const flags = bd.owned | bd.interrupt | bd.last | (this.mode === "hdlc" ? bd.appendCrc : 0);
    while (state.sent < state.given && !this.#tx.isOwned(state.sent)) state.sent++;
    while (state.outbox.length > 0 && state.given - state.sent < DESCRIPTORS) {
      const bytes = state.outbox.shift()!;
      const buffer = this.#bufferFor(DESCRIPTORS + state.given % DESCRIPTORS);
      this.#io.writeBytes(buffer, bytes);
      this.#tx.set(state.given++, buffer, bytes.length, flags);
      this.#io.write16(mode, this.#io.read16(mode) | chamr.pol.mask);
    }
  }

  #bufferFor(slot: number): number {
    this.#state.buffers ||= this.machine.dma.allocate(2 * DESCRIPTORS * BUFFER_SIZE);
    return this.#state.buffers + slot * BUFFER_SIZE;
  }

  get #title(): string {
    return `channel ${this.id} of ${this.name}`;
  }
}
