// The queue manager's registers, from TI's Multicore Navigator guide (SPRUGR9H), its chip support
// headers (cslr_qm_*.h, csl_qm_queue.h) and Linux's knav_qmss.h.
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";

export const MAX_QUEUES = 16384;
/** The range of a queue's number, and the reason for it. */
export const QUEUE_RANGE = [0, MAX_QUEUES - 1, "a queue's number has 14 bits"] as const;
export const MAX_REGIONS = 64;
export const MIN_REGION = 32;
/** Start indices and linking RAM sizes have 19 bits. */
export const MAX_LINKS = 2 ** 19;
/** The distance between two queues, and between two regions, in their windows. */
export const STRIDE = 16;
/** Stand-in: the subsystem's clock on the usual boards, in hertz. */
export const CLOCK = 350_000_000;

/** Queues that Keystone II sets aside in each manager, counted from its first. */
export const queueBlocks = {
  "low-priority": { first: 0, count: 512 },
  "high-priority": { first: 704, count: 32 },
  "starvation-counter": { first: 736, count: 64 },
  "infrastructure": { first: 800, count: 32 },
  "traffic-shaping": { first: 832, count: 32 },
} as const;

export const diversion = fields({
  source: { bits: [13, 0] },
  destination: { bits: [29, 16] },
  head: { bit: 31 },
});

export const config = registers({
  revision: {
    offset: 0x00,
    access: "read-only",
    reset: 0x4e53_0800,
    standIn: "the value is Keystone I's",
  },
  divert: { offset: 0x08, access: "write-only", fields: diversion },
  linkRam0Base: { offset: 0x0c },
  /** The last index in linking RAM 0, or on K2G its number of entries. The rest are in RAM 1. */
  linkRam0Size: { offset: 0x10, writable: MAX_LINKS - 1 },
  linkRam1Base: { offset: 0x14 },
  /** U-Boot clears these, as a size for linking RAM 1 and a base for a third. */
  reserved: { offset: 0x18, writable: 0, count: 2 },
  /** Four counters of 8 bits each. A read clears all four. */
  starvation: { offset: 0x20, access: "read-only", count: 16 },
});

/** A region holds 32 << count descriptors of 16 * (size + 1) bytes. */
export const regionSetup = fields({ count: { bits: [3, 0] }, size: { bits: [28, 16] } });

export function regionRegisters(count: number) {
  const each = { count, stride: STRIDE };
  return registers({
    base: { offset: 0x0, ...each },
    startIndex: { offset: 0x4, writable: MAX_LINKS - 1, ...each },
    setup: { offset: 0x8, fields: regionSetup, writable: 0x1fff_000f, ...each },
  });
}

export const packetSize = fields({ size: { bits: [16, 0] }, head: { bit: 31 } });

/** The status bit is set at 2^level - 1 entries or more, or without `atLeast` below that. */
export const threshold = fields({ level: { bits: [3, 0] }, atLeast: { bit: 7 } });
export const NOT_EMPTY = 0x81;

export function thresholdEntries(word: number): number {
  return (1 << Math.min(threshold.level.get(word), 10)) - 1;
}

/** Where a queue's registers are within its 16 bytes. TI calls them A to D. */
export const queueOffsets = { entries: 0x0, bytes: 0x4, size: 0x8, descriptor: 0xc } as const;

/** The push and pop windows, which are two ways to the same registers, and the others. */
export function queueRegisters(count: number) {
  const each = { count, stride: STRIDE, stored: false } as const;
  const counts = {
    entries: { offset: queueOffsets.entries, access: "read-only", ...each },
    bytes: { offset: queueOffsets.bytes, access: "read-only", ...each },
  } as const;
  return {
    management: registers({
      ...counts,
      size: { offset: queueOffsets.size, fields: packetSize, ...each },
      descriptor: { offset: queueOffsets.descriptor, ...each },
    }, { sizes: [4, 8] }),
    proxy: registers({
      size: { offset: queueOffsets.size, access: "write-only", fields: packetSize, ...each },
      descriptor: { offset: queueOffsets.descriptor, access: "write-only", ...each },
    }, { sizes: [4, 8] }),
    peek: registers({
      ...counts,
      size: { offset: queueOffsets.size, access: "read-only", ...each },
      threshold: { offset: queueOffsets.descriptor, fields: threshold, ...each },
    }, { sizes: [4, 8] }),
    status: registers({
      word: { offset: 0, access: "read-only", count: Math.ceil(count / 32) },
    }),
  };
}

/** A descriptor on a queue. */
export interface QmssEntry {
  readonly descriptor: number;
  /** The hint of the descriptor's size, from 16 to 256 bytes. */
  readonly size: number;
  /** The packet size that was pushed with it, or 0. */
  readonly packetSize: number;
}

/** The address in a queue entry, whose low four bits are a hint of the descriptor's size. */
export function addressIn(entry: number): number {
  return (entry & ~0xf) >>> 0;
}

export function hintIn(entry: number): number {
  return 16 * ((entry & 0xf) + 1);
}

export function entryFor(address: number, size: number): number {
  return (address | (Math.min(size + 15 >> 4, 16) - 1)) >>> 0;
}

/** Descriptors of one size, side by side, and their place in the linking RAM. */
export interface QmssRegion {
  readonly id: number;
  readonly base: number;
  /** Of one descriptor, in bytes. */
  readonly size: number;
  readonly count: number;
  /** The linking RAM index of the first descriptor. */
  readonly linkIndex: number;
}

/** The hardware rounds a region's count up to a power of two. */
export function roundedUp(count: number): number {
  return 2 ** Math.ceil(Math.log2(count));
}

/** The region, or pool, that holds an address. */
export function regionAt<R extends Pick<QmssRegion, "base" | "size" | "count">>(
  all: readonly R[],
  address: number,
): R | undefined {
  for (const region of all) {
    if (address >= region.base && address < region.base + region.size * region.count) return region;
  }
  return undefined;
}

/** Whether two runs, each given by its start and length, have anything in common. */
export function overlap(a: number, aLength: number, b: number, bLength: number): boolean {
  return a < b + bLength && b < a + aLength;
}

/** What two regions share, if anything. */
export function clashOf(a: QmssRegion, b: QmssRegion): "memory" | "linking RAM" | undefined {
  if (overlap(a.base, a.size * a.count, b.base, b.size * b.count)) return "memory";
  return overlap(a.linkIndex, a.count, b.linkIndex, b.count) ? "linking RAM" : undefined;
}

/** The entry of `all` whose queues include `queue`. */
export function holding<T extends { readonly first: number; readonly count: number }>(
  all: readonly T[],
  queue: number,
): T | undefined {
  for (const it of all) if (queue >= it.first && queue < it.first + it.count) return it;
  return undefined;
}
