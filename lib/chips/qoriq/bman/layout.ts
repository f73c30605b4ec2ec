// The Buffer Manager. From Linux's bman.c and bman_ccsr.c; thresholds, the query and the error
// capture from DPDK's fsl_bman.h and NXP's bman_config.c and NetCommSw bm.h.
import { checkRange } from "../../../engine/support/errors.ts";
import { fields } from "../../../engine/registers/fields.ts";
import { hex } from "../../../engine/support/format.ts";
import { groupBy } from "../../../engine/support/group_by.ts";
import { registers } from "../../../engine/registers/layout.ts";
import { GIB } from "../../../engine/support/units.ts";
import {
  type Architecture,
  BIG_ENDIAN,
  COMMAND_RING_SIZE,
  type CommandPlace,
  idleRegister,
  interruptRegisters,
  LINE,
  Line,
  type MemoryKind,
  type RingPlace,
} from "../dpaa/layout.ts";
import type { Generation } from "../dpaa/tree.ts";

export const MAX_POOLS = 64;
/** Stand-in: buffers that are released to this pool are dropped. */
export const DISCARD_POOL = 0xff;
export const BUFFERS_PER_COMMAND = 8;
export const REGISTERS_SIZE = 0x1000;

/** What differs between revisions. */
export interface Variant {
  readonly revision: number;
  readonly pools: number;
  /** How many bits of a buffer's address are kept. */
  readonly addressBits: number;
}

export const variants: Readonly<Record<Generation, Variant>> = {
  p4080: { revision: 0x0a02_0100, pools: 64, addressBits: 48 },
  p1023: { revision: 0x0a02_0200, pools: 8, addressBits: 40 },
  t4240: { revision: 0x0a02_0201, pools: 64, addressBits: 40 },
  ls1046a: { revision: 0x0a02_0201, pools: 64, addressBits: 40 },
};

export const fbpr: MemoryKind = {
  title: "FBPR",
  index: 0,
  compatible: "fsl,bman-fbpr",
  registers: 0xc00,
  maxSize: 16 * GIB,
  hasEnable: false,
};

export const errors = fields({
  poolStateChange: { bit: 0 },
  singleBitEcc: { bit: 1 },
  multiBitEcc: { bit: 2 },
  lowWatermark: { bit: 3 },
  invalidVerb: { bit: 4 },
  corruptMemory: { bit: 5 },
});

export const capture = fields({
  portal: { bits: [27, 24] },
  count: { bits: [11, 8] },
  pool: { bits: [5, 0] },
});

const threshold = fields({ exponent: { bits: [11, 8] }, coefficient: { bits: [7, 0] } });

export const MAX_THRESHOLD = 0xff * 2 ** 15;

export function thresholdOf(word: number): number {
  return threshold.coefficient.get(word) * 2 ** threshold.exponent.get(word);
}

/** The nearest threshold that `round` allows. */
export function thresholdWord(count: number, round: (value: number) => number): number {
  let exponent = 0;
  while (round(count / 2 ** exponent) > 0xff) exponent++;
  return threshold.exponent.put(exponent, round(count / 2 ** exponent));
}

const eachPool = { count: MAX_POOLS, writable: 0xfff, fields: threshold };
const counter = { count: MAX_POOLS, access: "read-only" } as const;

/** SW is for software portals and HW for devices; DET enters depletion and DXT leaves it. */
export const configuration = {
  poolSwdet: { offset: 0x000, ...eachPool },
  poolHwdet: { offset: 0x100, ...eachPool },
  poolSwdxt: { offset: 0x200, ...eachPool },
  poolHwdxt: { offset: 0x300, ...eachPool },
  poolSdcnt: { offset: 0x400, ...counter, standIn: "a read does not clear it" },
  poolHdcnt: { offset: 0x500, ...counter, standIn: "a read does not clear it" },
  poolContent: { offset: 0x600, ...counter },
  fbprFpc: { offset: 0x800, access: "read-only" },
  fbprFpLwit: { offset: 0x804 },
  stateIdle: { offset: 0x960, ...idleRegister },
  ecir: { offset: 0xa04, access: "read-only", fields: capture },
} as const;

export const causes = fields({ depletionChange: { bit: 0 }, ringBelowThreshold: { bit: 1 } });
/** A pool's bit in its SCN register. */
export const poolBit = (pool: number): number => 0x8000_0000 >>> (pool & 31);
export const modes = fields({ rpm: { bits: [1, 0] } });
/** The bits of CFG that Linux sets or clears. */
export const MODE_BITS = 0x1f;

function portalRegisters(
  pi: number,
  ci: number,
  itr: number,
  cfg: number,
  scn: number,
  irq: number,
) {
  const stride = pi === 0 ? 4 : LINE;
  return registers({
    rcrPiCinh: { offset: pi },
    rcrCiCinh: { offset: ci, access: "read-only" },
    rcrItr: { offset: itr, writable: 0x7 },
    cfg: { offset: cfg, fields: modes },
    scn: { offset: scn, count: 2, stride },
    ...interruptRegisters(irq, stride, causes),
  }, BIG_ENDIAN);
}

export type PortalRegisters = ReturnType<typeof portalRegisters>;

export const portal: Readonly<Record<Architecture, PortalRegisters>> = {
  powerpc: portalRegisters(0x0000, 0x0004, 0x0008, 0x0100, 0x0200, 0x0e00),
  arm: portalRegisters(0x3000, 0x3100, 0x3200, 0x3300, 0x3400, 0x3e00),
};

export const commandPlace: CommandPlace = { command: 0x0000, responses: 0x0100 };

export const releaseRing: RingPlace = {
  title: "RCR",
  size: COMMAND_RING_SIZE,
  entries: 0x1000,
  producer: 0x3000,
  consumer: 0x3100,
};

export const verb = fields({ command: { bits: [6, 4] }, count: { bits: [3, 0] } });
export const commands = { acquire: 1, release: 2, releaseToMany: 3, query: 4, invalid: 6 };

/** Where a query's response has a bit for each pool that has buffers, and for each depleted one. */
export const query = { available: 40, depleted: 56, size: 8 };

/** A line holds eight buffers: a spare byte (the first is the verb), a pool, 48 bits of address. */
export const buffer = { size: 8, pool: 1, address: 2, addressSize: 6 };

export function addressIn({ view }: Line, index: number): number {
  const at = index * buffer.size + buffer.address;
  return view.getUint16(at) * 2 ** 32 + view.getUint32(at + 2);
}

export function putBuffer({ view }: Line, index: number, pool: number, address: number): void {
  const at = index * buffer.size;
  view.setUint8(at + buffer.pool, pool);
  view.setUint16(at + buffer.address, address / 2 ** 32);
  view.setUint32(at + buffer.address + 2, address % 2 ** 32);
}

/** The pool that a release command gives one of its buffers to. */
export function poolIn({ bytes }: Line, index: number): number {
  const toMany = verb.command.get(bytes[0]) === commands.releaseToMany;
  return bytes[(toMany ? index * buffer.size : 0) + buffer.pool];
}

export function isRelease(word: number): boolean {
  const command = verb.command.get(word);
  const count = verb.count.get(word);
  const known = command === commands.release || command === commands.releaseToMany;
  return known && count >= 1 && count <= BUFFERS_PER_COMMAND;
}

export function checkPool(pool: number, { pools }: Variant): number {
  return checkRange("a pool", pool, 0, pools - 1, `this BMan has ${pools} pools`);
}

export function checkBuffers(addresses: readonly number[], { addressBits }: Variant): void {
  for (const address of addresses) {
    checkRange(
      "a buffer's address",
      address,
      0,
      2 ** addressBits - 1,
      `BMan keeps ${addressBits} bits of it`,
    );
  }
}

/** An entry of the release ring in words. */
export function describeRelease(entry: Uint8Array): string {
  if (!isRelease(entry[0])) return `invalid verb ${hex(entry[0], 2)}`;
  const line = new Line(entry);
  const all = Array.from({ length: verb.count.get(entry[0]) }, (_, index) => index);
  const parts = [...groupBy(all, (index) => poolIn(line, index))].map(([pool, indices]) =>
    `to pool ${pool}: ${indices.map((index) => hex(addressIn(line, index))).join(" ")}`
  );
  return `release ${parts.join(", ")}`;
}
