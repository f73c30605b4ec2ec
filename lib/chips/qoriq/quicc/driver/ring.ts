import type { Bus } from "../../../../engine/bus/bus.ts";
import { bd, BIG_ENDIAN_BUFFERS, descriptor } from "../layout/descriptor.ts";
import { serialCursors, serialParameters } from "../layout/descriptor.ts";
import type { MuramAllocator } from "./muram.ts";

const { size: SIZE, offsets: { length: LENGTH, buffer: BUFFER } } = descriptor;

/** The host's view of a ring of descriptors. An index may count on for ever. */
export class HostRing {
  readonly #io: Bus;
  readonly #address: number;
  readonly #count: number;
  readonly #stride: number;

  constructor(io: Bus, address: number, count: number, stride: number = SIZE) {
    this.#io = io;
    this.#address = address;
    this.#count = count;
    this.#stride = stride;
  }

  status(index: number): number {
    return this.#io.read16(this.addressOf(index));
  }

  isOwned(index: number): boolean {
    return (this.status(index) & bd.owned) !== 0;
  }

  length(index: number): number {
    return this.#io.read16(this.addressOf(index) + LENGTH);
  }

  /** The bytes that a descriptor has received. */
  data(index: number, limit: number): Uint8Array {
    const buffer = this.#io.read32(this.addressOf(index) + BUFFER);
    return this.#io.readBytes(buffer, Math.min(this.length(index), limit));
  }

  /** Fills a descriptor in. The status goes last, since it may give the descriptor away. */
  set(index: number, buffer: number, length: number, flags: number): void {
    const at = this.addressOf(index);
    this.#io.write32(at + BUFFER, buffer);
    this.#io.write16(at + LENGTH, length);
    this.#io.write16(at, flags | (index % this.#count === this.#count - 1 ? bd.wrap : 0));
  }

  /** Takes all descriptors back. */
  clear(): void {
    for (let index = 0; index < this.#count; index++) this.set(index, 0, 0, 0);
  }

  addressOf(index: number): number {
    return this.#address + index % this.#count * this.#stride;
  }
}

/** The two rings of a channel, in MURAM. */
export class RingPair {
  readonly rx: HostRing;
  readonly tx: HostRing;
  readonly #io: Bus;
  readonly #offsets: readonly [number, number];

  constructor(io: Bus, muram: MuramAllocator, owner: string, count: number) {
    const offset = muram.allocate(2 * count * SIZE, { owner: `${owner} descriptors` });
    this.#io = io;
    this.#offsets = [offset, offset + count * SIZE];
    this.rx = new HostRing(io, muram.addressOf(this.#offsets[0]), count);
    this.tx = new HostRing(io, muram.addressOf(this.#offsets[1]), count);
  }

  /** Enters the rings in the parameters at `page`. */
  install(page: number, bufferSize: number): void {
    this.#io.write16(page + serialCursors.rx.base, this.#offsets[0]);
    this.#io.write16(page + serialCursors.tx.base, this.#offsets[1]);
    this.#io.write8(page + serialParameters.rfcr, BIG_ENDIAN_BUFFERS);
    this.#io.write8(page + serialParameters.tfcr, BIG_ENDIAN_BUFFERS);
    this.#io.write16(page + serialParameters.mrblr, bufferSize);
    this.rewind(page);
  }

  /** Empties the rings of an idle channel, and points it at their first descriptors. */
  rewind(page: number): void {
    this.rx.clear();
    this.tx.clear();
    this.#io.write16(page + serialCursors.rx.pointer, this.#offsets[0]);
    this.#io.write16(page + serialCursors.tx.pointer, this.#offsets[1]);
  }
}
