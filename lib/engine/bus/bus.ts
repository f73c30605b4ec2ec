import type { Region } from "./address_map.ts";
import type { Internals } from "../internals.ts";
import { checkRange, SocError } from "../support/errors.ts";
import type { ByteOrder, Initiator } from "./initiator.ts";
import { type Page, PAGE_SIZE } from "./page.ts";
import { PageCache } from "./page_cache.ts";
import { Ram } from "./ram.ts";
import { Ranges } from "./ranges.ts";
import type { Access } from "./rules.ts";
import { PRINT, printed } from "../support/printed.ts";
import { GIB } from "../support/units.ts";

/** In place of a physical address: the initiator's translation has faulted. */
const REFUSED = -2;
/** To a polling loop, a block or a read that makes a finding counts as this many reads. */
const SLOW_READ_COST = 32;
const WORD = new Uint8Array(4);
const WORD_VIEW = new DataView(WORD.buffer);
const NOWHERE: Region = { start: 0, end: 0, origin: 0, target: new Ram("nowhere", 0) };

/**
 * The address space as one initiator sees it. Accesses take no virtual time, except the reads of a
 * loop that polls. One that faults or hits nothing does not throw: a read gives 0, a write is
 * dropped, and a finding says why.
 */
export class Bus {
  readonly initiator: Initiator;
  /** How values wider than a byte are laid out. */
  readonly byteOrder: ByteOrder;
  readonly #internals: Internals;
  readonly #littleEndian: boolean;
  readonly #pages: PageCache;
  readonly #ranges: Ranges;
  readonly #polling: Internals["polling"];
  #swapped: Bus | undefined;
  readonly #listeners: Internals["accessListeners"];
  #last = NOWHERE;

  /** @internal */
  constructor(internals: Internals, initiator: Initiator, byteOrder: ByteOrder) {
    this.#internals = internals;
    this.#listeners = internals.accessListeners;
    this.#polling = internals.polling;
    this.initiator = initiator;
    this.byteOrder = byteOrder;
    this.#pages = new PageCache(initiator);
    this.#ranges = new Ranges(internals, initiator, this.#pages);
    this.#littleEndian = byteOrder === "little";
  }

  /** @internal */
  [PRINT](): string {
    return printed(this, {
      initiator: this.initiator.name,
      byteOrder: this.byteOrder,
      see: "read32(address), write32(address, value)",
    });
  }

  /** The same initiator with a fixed byte order, as `ioread32be` is to `ioread32`. */
  inOrder(byteOrder: ByteOrder): Bus {
    if (byteOrder === this.byteOrder) return this;
    return this.#swapped ??= new Bus(this.#internals, this.initiator, byteOrder);
  }

  read8(address: number): number {
    return this.#read(address, 1);
  }

  read16(address: number): number {
    return this.#read(address, 2);
  }

  read32(address: number): number {
    const page = this.#cached(address, 4);
    if (!page) return this.#read(address, 4);
    this.#internals.runner.countAccess();
    const value = page.view.getUint32(address & (PAGE_SIZE - 1), this.#littleEndian);
    this.#polling.read(this.initiator, address, value);
    return value;
  }

  read64(address: number): bigint {
    if (!this.#ranges.admitsWide("read", address)) return 0n;
    const first = BigInt(this.#read(address, 4));
    const second = BigInt(this.#read(address + 4, 4));
    return this.#littleEndian ? second << 32n | first : first << 32n | second;
  }

  write8(address: number, value: number): void {
    this.#write(address, 1, checkRange("an 8-bit value", value, -0x80, 0xff) & 0xff);
  }

  write16(address: number, value: number): void {
    this.#write(address, 2, checkRange("a 16-bit value", value, -0x8000, 0xffff) & 0xffff);
  }

  write32(address: number, value: number): void {
    const word = checkRange("a 32-bit value", value, -0x8000_0000, 0xffff_ffff) >>> 0;
    const page = this.#cached(address, 4);
    if (!page) return this.#write(address, 4, word);
    this.#internals.runner.countAccess();
    page.willChange();
    page.view.setUint32(address & (PAGE_SIZE - 1), word, this.#littleEndian);
    this.#polling.write(address, word);
    this.#written(page, address, 4);
  }

  write64(address: number, value: bigint): void {
    if (typeof value !== "bigint" || value < -(2n ** 63n) || value >= 2n ** 64n) {
      throw new SocError(`a 64-bit value must be a bigint that fits 64 bits, not ${value}`);
    }
    if (!this.#ranges.admitsWide("write", address)) return;
    const low = Number(BigInt.asUintN(32, value));
    const high = Number(BigInt.asUintN(32, value >> 32n));
    this.#write(address, 4, this.#littleEndian ? low : high);
    this.#write(address + 4, 4, this.#littleEndian ? high : low);
  }

  /** Reads a block. Registers in it are read a word at a time. */
  readBytes(address: number, length: number): Uint8Array {
    const bytes = new Uint8Array(checkRange("a length", length, 0, GIB));
    this.readInto(address, bytes);
    return bytes;
  }

  /** Fills `bytes` from memory. Returns whether all of it was there, so that a DMA can fail. */
  readInto(address: number, bytes: Uint8Array): boolean {
    const page = this.#cached(address, bytes.length);
    page?.copyOut(address & (PAGE_SIZE - 1), bytes, 0, bytes.length);
    const isWhole = page !== undefined || this.#ranges.read(address, bytes);
    this.#polling.read(this.initiator, address, digestOf(bytes), SLOW_READ_COST);
    return isWhole;
  }

  /** Writes a block. Returns whether all of it arrived. */
  writeBytes(address: number, bytes: Uint8Array): boolean {
    if (!(bytes instanceof Uint8Array)) throw new SocError("writeBytes takes a Uint8Array");
    const page = this.#cached(address, bytes.length);
    this.#polling.write(address, digestOf(bytes));
    if (page) {
      page.willChange();
      page.bytes.set(bytes, address & (PAGE_SIZE - 1));
      this.#written(page, address, bytes.length);
    }
    return page !== undefined || this.#ranges.write(address, bytes);
  }

  /** Looks at memory or registers with no side effect and no finding. Gaps show as zeros. */
  peek(address: number, length: number): Uint8Array {
    const bytes = new Uint8Array(checkRange("a length", length, 0, GIB));
    this.peekInto(address, bytes);
    return bytes;
  }

  /** `peek` for one word. */
  peek32(address: number): number {
    const page = this.#pages.find(address, 4);
    if (page) return page.view.getUint32(address & (PAGE_SIZE - 1), this.#littleEndian);
    this.peekInto(address, WORD);
    return WORD_VIEW.getUint32(0, this.#littleEndian);
  }

  /** `peek` without allocating. */
  peekInto(address: number, bytes: Uint8Array): void {
    const { length } = bytes;
    const page = this.#pages.find(address, length);
    if (page) return page.copyOut(address & (PAGE_SIZE - 1), bytes, 0, length);
    this.#ranges.peek(address, bytes);
  }

  /** Whether memory or a bank of registers answers throughout a range. */
  isMapped(address: number, length: number): boolean {
    return this.#ranges.isMapped(address, length);
  }

  /** Whether a whole range is memory, as a pointer from a driver must be. */
  isRam(address: number, length: number): boolean {
    return this.#ranges.isRam(address, length);
  }

  #read(address: number, size: number): number {
    const polling = this.#polling;
    const reported = this.#internals.findings.reported;
    let value: number;
    polling.depth++;
    try {
      value = this.#load(address, size);
    } finally {
      polling.depth--;
    }
    const cost = this.#internals.findings.reported === reported ? 1 : SLOW_READ_COST;
    polling.read(this.initiator, address, value, cost);
    return value;
  }

  #write(address: number, size: number, value: number): void {
    const polling = this.#polling;
    polling.write(address, value);
    polling.depth++;
    try {
      this.#store(address, size, value);
    } finally {
      polling.depth--;
    }
  }

  #written(page: Page, address: number, size: number): void {
    this.#polling.depth++;
    try {
      page.written(address & (PAGE_SIZE - 1), size, this.initiator);
    } finally {
      this.#polling.depth--;
    }
  }

  #load(address: number, size: number): number {
    const physical = this.#route("read", address, size);
    if (physical >= 0) {
      const { target, origin } = this.#last;
      const value = target.read(physical - origin, size, this.#littleEndian, this.initiator);
      if (target instanceof Ram) this.#pages.remember(address, physical, this.#last);
      this.#announce("read", physical, size);
      return value;
    }
    if (physical === REFUSED) return 0;
    const bytes = this.readBytes(address, size);
    return (this.#littleEndian ? bytes.reverse() : bytes).reduce((sum, byte) => sum * 256 + byte);
  }

  #store(address: number, size: number, value: number): void {
    const physical = this.#route("write", address, size);
    if (physical >= 0) {
      const region = this.#last;
      const { target, origin } = region;
      target.write(physical - origin, size, this.#littleEndian, this.initiator, value);
      if (target instanceof Ram) this.#pages.remember(address, physical, region);
      return this.#announce("write", physical, size);
    }
    const bytes = Uint8Array.from({ length: size }, (_, i) => value >>> (8 * i));
    if (!this.#littleEndian) bytes.reverse();
    if (physical === REFUSED) this.initiator.onRefusedWrite?.(bytes);
    else this.writeBytes(address, bytes);
  }

  #announce(verb: Access["verb"], physical: number, size: number): void {
    if (this.#listeners.any) this.#listeners.call(verb, physical, size, this.initiator);
  }

  /**
   * The fast path: the physical address of an access that one region takes whole, that region being
   * left in `#last`. Anything else but a refusal gives -1, and goes the way of block accesses.
   */
  #route(verb: Access["verb"], address: number, size: number): number {
    this.#internals.runner.countAccess();
    if (!Number.isInteger(address) || address < 0) return -1;
    const { translate } = this.initiator;
    const physical = translate ? translate(address, "peek") ?? -1 : address;
    if (physical < this.#last.start || physical + size > this.#last.end) {
      const region = this.#internals.addressMap.find(physical);
      if (!region || (physical + size > region.end && region.target instanceof Ram)) return -1;
      this.#last = region;
    }
    if (!translate) return physical;
    return address % PAGE_SIZE + size > PAGE_SIZE ? -1 : translate(address, verb) ?? REFUSED;
  }

  /** The fastest path: a page of RAM that was reached before, while nobody listens to accesses. */
  #cached(address: number, size: number): Page | undefined {
    return this.#listeners.any ? undefined : this.#pages.find(address, size);
  }
}

/** Stands for a block in the search for polling loops: its first word, and its last byte. */
function digestOf(bytes: Uint8Array): number {
  const last = bytes.length > 4 ? bytes[bytes.length - 1] : 0;
  return ((bytes[0] | bytes[1] << 8 | bytes[2] << 16 | bytes[3] << 24) ^ last) >>> 0;
}
