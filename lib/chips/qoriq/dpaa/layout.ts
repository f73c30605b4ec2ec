// What BMan and QMan have in common. From Linux's drivers/soc/fsl/qbman; the inhibit register of
// the error interrupt is from NXP's bman_config.c.
import { type Fields, fields } from "../../../engine/registers/fields.ts";
import { KIB } from "../../../engine/support/units.ts";

export const BIG_ENDIAN = { byteOrder: "big" } as const;

/** Every command, response and record of private memory fills one cache line. */
export const LINE = 64;
/** In the verb, the first byte of a line: the bit that flips on each lap of a ring. */
export const VALID = 0x80;
export const CACHE_ENABLED_SIZE = 16 * KIB;
export const COMMAND_RING_SIZE = 8;

/** A portal's registers are packed on PowerPC, and have a cache line each on Arm. */
export type Architecture = "powerpc" | "arm";

/** How software tells a manager of new entries in its ring. */
export const producerModes = { inhibitedIndex: 0, cachedIndex: 1, validBit: 2 };

/** Where a ring and the copies of its indices lie in the cache-enabled area. */
export interface RingPlace {
  readonly title: string;
  readonly size: number;
  readonly entries: number;
  readonly producer: number;
  readonly consumer: number;
}

/** Where the command register lies, and the two response registers that take turns. */
export interface CommandPlace {
  readonly command: number;
  readonly responses: number;
}

/**
 * A ring's index with its lap in the next higher bit, as PI registers show it, gives the valid bit
 * that the entry there must have. It starts at `size`: the first lap's valid bit is 1.
 */
export function validBitAt(position: number, size: number): number {
  return position & size ? VALID : 0;
}

/** Status, enable, status disable and inhibit, `stride` bytes apart. */
export function interruptRegisters(offset: number, stride: number, causes: Fields) {
  return {
    isr: { offset, access: "write-1-to-clear", fields: causes },
    ier: { offset: offset + stride, fields: causes },
    isdr: { offset: offset + 2 * stride, fields: causes },
    iir: { offset: offset + 3 * stride, writable: 1 },
  } as const;
}

/** Where a manager's error interrupt registers start. */
export const ERROR_INTERRUPT = 0xe00;

export const revision = fields({
  id: { bits: [31, 16] },
  major: { bits: [15, 8] },
  minor: { bits: [7, 0] },
});

/** As in `3.2`. */
export function revisionName(word: number): string {
  return `${revision.major.get(word)}.${revision.minor.get(word)}`;
}

/** The registers that both managers have at the same offsets. */
export const common = {
  ecsr: { offset: 0xa00, access: "write-1-to-clear" },
  eadr: { offset: 0xa08, access: "not-modelled" },
  ipRev1: { offset: 0xbf8, access: "read-only", fields: revision },
  ipRev2: { offset: 0xbfc, access: "read-only" },
} as const;

/** NXP's SDK looks at this bit before it suspends the chip. */
export const idleRegister = {
  access: "read-only",
  fields: fields({ idle: { bit: 0 } }),
  standIn: "it is idle while no portal has a step or a command under way; other bits are 0",
} as const;

/** Where a manager's registers as a bus master start. */
export const MASTER = 0xd00;

export const masterRegisters = {
  schedCfg: { offset: 0x0, standIn: "it has no effect; only QMan is known to have it" },
  srcidr: { offset: 0x4, access: "not-modelled" },
  liodnr: { offset: 0x8, writable: 0xfff },
} as const;

/** The size of a private memory is 2 to the power of `size` + 1. */
export const attributes = fields({
  enable: { bit: 31 },
  priority: { bit: 30 },
  size: { bits: [5, 0] },
});

/** Bit 29 asks for stashing, which is not modelled. */
export const ATTRIBUTE_BITS = 0xe000_003f;

/** One of the memories that software sets aside for a manager. */
export interface MemoryKind {
  readonly title: string;
  /** Its position in the manager's `memory-region`. */
  readonly index: number;
  readonly compatible: string;
  /** Where its registers start. */
  readonly registers: number;
  readonly maxSize: number;
  /** Whether the memory counts only once `enable` is set. */
  readonly hasEnable: boolean;
}

export const MIN_MEMORY_SIZE = 4 * KIB;

export const memoryRegisters = {
  bare: { offset: 0x00, writable: 0xffff },
  bar: { offset: 0x04 },
  ar: { offset: 0x10, fields: attributes },
} as const;

/** Bit arrays of pools and of congestion groups start at the top of their first byte. */
export function setBit(bytes: Uint8Array, offset: number, bit: number): void {
  bytes[offset + (bit >> 3)] |= 0x80 >> (bit & 7);
}

/** The numbers of the bits that are set in such an array. */
export function bitsIn(bytes: Uint8Array): number[] {
  return Array.from({ length: 8 * bytes.length }, (_, bit) => bit)
    .filter((bit) => bytes[bit >> 3] & (0x80 >> (bit & 7)));
}

/** Bytes that are read and written in place, so that hot paths need not allocate. */
export class Line {
  readonly bytes: Uint8Array;
  readonly view: DataView;

  constructor(bytes: Uint8Array = new Uint8Array(LINE)) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }
}
