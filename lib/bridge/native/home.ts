// A driver's own memory: its image, its stacks and its heap. On a board those have addresses that
// fit 32 bits and that devices can reach, so here too they get a place below 4 GiB.
import type { Machine } from "../../engine/machine.ts";
import { SocError } from "../../engine/support/errors.ts";
import { GIB, MIB } from "../../engine/support/units.ts";
import { Soc } from "../../soc/soc.ts";
import { canRebase, segmentsOf } from "./rebase.ts";
import { runtime } from "./runtime.ts";

const STACK = 8 * MIB;
/** Closed, below each stack. runtime/fiber.c knows its size too. */
const GUARD = MIB;
const HEAP = 32 * MIB;
/** Homes start at multiples of this. */
const GRID = 16 * MIB;
/** Where a free range is looked for, each from the top down. The first fits a signed int. */
const DISTRICTS = [
  { start: 0x1000_0000, end: 0x7f00_0000 },
  { start: 0x8000_0000, end: 0xf000_0000 },
];
/** Pointers below this would be taken for a board's addresses, and V8 has little use for these. */
const HIGH_HOMES = { start: 2 ** 40, end: 2 ** 46 };

/** A part of a home, from its start. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export interface Home {
  /** Where it starts in this process. The low 32 bits are `address`. */
  readonly pointer: bigint;
  /** Where it starts on the board. Without room there, it has none, and the image lies elsewhere. */
  readonly address: number | undefined;
  readonly size: number;
  /** The image comes first. This process has reserved all that follows it. */
  readonly imageSize: number;
  readonly stacks: readonly Range[];
  readonly heap: Range;
}

/**
 * Finds a home, and opens its stacks and its heap. Only a driver that is `alone` in the process can
 * have pointers that equal their addresses, since the next one's board would be in the way.
 */
export function findHome(machine: Machine, image: Uint8Array, alone: boolean): Home {
  const imageSize = Math.ceil((segmentsOf(image).at(-1)?.end ?? 0) / MIB) * MIB;
  const stacks = [1, 2].map((n) => imageSize + n * (GUARD + STACK))
    .map((end) => ({ start: end - STACK, end }));
  const size = stacks[1].end + HEAP;
  const heap = { start: size - HEAP, end: size };
  const free = canRebase(image) ? findFreeRange(machine, size) : undefined;
  const placed = free === undefined ? undefined : reserveMatching(free, size, alone);
  const pointer = placed ?? runtime().reserve(0n, BigInt(size));
  const opens = ({ start, end }: Range): boolean =>
    runtime().openRange(pointer + BigInt(start), BigInt(end - start)) === 0;
  if (pointer === 0n || ![...stacks, heap].every(opens)) {
    throw new SocError("no memory is left for a driver's stack");
  }
  runtime().munmap(pointer, BigInt(imageSize));
  return { pointer, address: placed ? free : undefined, size, imageSize, stacks, heap };
}

/** A range in which the board has neither memory nor a device, modelled or not. */
function findFreeRange(machine: Machine, size: number): number | undefined {
  const devices = machine instanceof Soc ? machine.addressMap({ all: true }) : [];
  const taken = [
    ...machine.internals.addressMap.regions,
    ...devices.map(({ address, size }) => ({ start: address, end: address + size })),
  ];
  for (const { start, end } of DISTRICTS) {
    for (let at = end - Math.ceil(size / GRID) * GRID; at >= start; at -= GRID) {
      if (taken.every((range) => range.end <= at || range.start >= at + size)) return at;
    }
  }
  return undefined;
}

/** Reserves a range of this process that agrees with `address` in its low 32 bits. */
function reserveMatching(address: number, size: number, alone: boolean): bigint | undefined {
  const reserve = (at: number): bigint => runtime().reserve(BigInt(at), BigInt(size));
  let pointer = alone ? reserve(address) : 0n;
  for (let high = HIGH_HOMES.start; pointer === 0n && high < HIGH_HOMES.end; high += 4 * GIB) {
    pointer = reserve(high + address);
  }
  return pointer || undefined;
}
