// QMan's management commands and their responses. From Linux's qman.c, qman_priv.h and qman.h;
// the commands that Linux leaves out from DPDK's fsl_qman.h.
import { fields } from "../../../../engine/registers/fields.ts";
import { type Decoded, struct, wire } from "../../../../engine/registers/wire.ts";
import { BIG_ENDIAN } from "../../dpaa/layout.ts";

const { u8, s8, u16, u32, padding } = wire;

export const verbs = {
  "initialize parked": 0x40,
  "initialize scheduled": 0x41,
  "query queue": 0x44,
  "query queue state": 0x45,
  "query work queues": 0x46,
  "query own work queues": 0x47,
  "schedule": 0x48,
  "force eligible": 0x49,
  "retire": 0x4a,
  "take out of service": 0x4b,
  "XON": 0x4d,
  "XOFF": 0x4e,
  "initialize group": 0x50,
  "modify group": 0x51,
  "test-write group": 0x52,
  "query group": 0x58,
  "query congestion": 0x59,
};

export const results = {
  ok: 0xf0,
  badQueue: 0xf1,
  badState: 0xf2,
  notEmpty: 0xf3,
  badChannel: 0xf4,
  pending: 0xf8,
  badCommand: 0xff,
};

export const states = {
  "out-of-service": 0,
  "retired": 1,
  "tentatively-scheduled": 2,
  "truly-scheduled": 3,
  "parked": 4,
  "active": 5,
};

/** A scheduled queue is tentative while it has nothing to give, and active while in a portal. */
export type FrameQueueState = keyof typeof states;

export const stateByte = fields({
  forced: { bit: 4 },
  retiring: { bit: 3 },
  state: { bits: [2, 0] },
});

export const control = fields({
  congestionGroup: { bit: 10 },
  tailDrop: { bit: 9 },
  orderPoint: { bit: 8 },
  avoidBlocking: { bit: 2 },
  holdActive: { bit: 1 },
});

export const destination = fields({ channel: { bits: [15, 3] }, workQueue: { bits: [2, 0] } });

export const orderControl = fields({
  /** The window holds 32 << this many numbers. */
  window: { bits: [5, 3] },
  autoAdvance: { bit: 2 },
  /** Stand-in for its values: late frames pass never, within 32, within the window, or always. */
  late: { bits: [1, 0] },
});
export const MIN_ORDER_WINDOW = 32;

export const overheadUse = fields({ credit: { bit: 7 }, congestion: { bit: 6 } });

const threshold = fields({ mantissa: { bits: [12, 5] }, exponent: { bits: [4, 0] } });

export function thresholdOf(word: number): number {
  return threshold.mantissa.get(word) * 2 ** threshold.exponent.get(word);
}

/** A number as 8 significant bits, rounded up, and their exponent. */
export function scaled(value: number): [mantissa: number, exponent: number] {
  let exponent = 0;
  while (Math.ceil(value / 2 ** exponent) > 0xff) exponent++;
  return [Math.ceil(value / 2 ** exponent), exponent];
}

export function thresholdWord(value: number): number {
  const [mantissa, exponent] = scaled(value);
  return threshold.mantissa.put(mantissa, exponent);
}

const descriptorMembers = {
  order: u8,
  group: u8,
  control: u16,
  destination: u16,
  credit: u16,
  /** With `overhead` in the write mask, an initialization has the overhead's two bytes here. */
  tailDrop: u16,
  contextB: u32,
  contextAHigh: u32,
  contextALow: u32,
  overheadUse: u8,
  overhead: s8,
};

/** The fields of a frame queue's descriptor that software sets. */
export const descriptor = struct(descriptorMembers, BIG_ENDIAN);
export type Descriptor = Decoded<typeof descriptorMembers>;

/** The bit of an initialization's write mask for each field. */
export const descriptorMask = {
  contextAHigh: 0x001,
  contextALow: 0x001,
  contextB: 0x002,
  tailDrop: 0x004,
  credit: 0x008,
  destination: 0x010,
  control: 0x020,
  group: 0x040,
  order: 0x080,
  overheadUse: 0x100,
  overhead: 0x100,
} satisfies Record<keyof Descriptor, number>;

const head = { verb: u8, result: u8 };

/** Any command for a frame queue, and the response to "query queue". */
export const queueCommand = struct(
  { ...head, mask: u16, fqid: u32, more: u16, descriptor },
  BIG_ENDIAN,
);

/** The response to the commands that change a queue's state. */
export const changeResponse = struct({ ...head, status: u8 }, BIG_ENDIAN);

export const stateResponse = struct({
  ...head,
  reserved: padding(1),
  state: u8,
  link: padding(4),
  nextSequence: u16,
  expectedSequence: u16,
  pointers: padding(26),
  surplus: u16,
  bytes: u32,
  frames: u32,
}, BIG_ENDIAN);

export const workQueueQuery = struct({
  ...head,
  destination: u16,
  reserved: padding(28),
  lengths: wire.array(u32, 8),
}, BIG_ENDIAN);

const groupMembers = {
  greenCurve: u32,
  yellowCurve: u32,
  redCurve: u32,
  greenEnabled: u8,
  yellowEnabled: u8,
  redEnabled: u8,
  notify: u8,
  targets: u32,
  tailDrop: u8,
  congested: u8,
  threshold: u16,
  countsFrames: u8,
};

/** A congestion group record, as commands set it and as a query shows it. */
export const groupRecord = struct(groupMembers, BIG_ENDIAN);
export type GroupRecord = Decoded<typeof groupMembers>;

/** The bit of the write mask for each field. */
export const groupMask = {
  countsFrames: 0x001,
  threshold: 0x002,
  tailDrop: 0x004,
  targets: 0x008,
  notify: 0x010,
  redEnabled: 0x020,
  yellowEnabled: 0x040,
  greenEnabled: 0x080,
  redCurve: 0x100,
  yellowCurve: 0x200,
  greenCurve: 0x400,
  congested: 0,
} satisfies Record<keyof GroupRecord, number>;

/** Before revision 3, `targets` has a bit for each portal from the top, and then the devices'. */
export const FIRST_DEVICE_TARGET = 10;
/** From revision 3 on, a command sets or clears one target. */
export const targetUpdate = fields({
  set: { bit: 31 },
  device: { bit: 30 },
  portal: { bits: [25, 16] },
});

/** Any command for a group, and the response to "query group". The counts have 40 bits. */
export const groupCommand = struct({
  ...head,
  mask: u16,
  record: groupRecord,
  reserved: padding(2),
  group: u8,
  count: wire.u64,
  average: wire.u64,
  portals: wire.bytes(16),
}, BIG_ENDIAN);

export const testWrite = struct({ ...head, reserved: u8, high: u8, low: u32 }, BIG_ENDIAN);

/** Where the response to "query congestion" has a bit for each group. */
export const CONGESTION_BITS = 32;

/** Above `max` all is dropped. Up to there the chance rises by `slope` to `top`, in 256ths. */
export const curve = fields({
  maxMantissa: { bits: [31, 24] },
  maxExponent: { bits: [23, 19] },
  slopeMantissa: { bits: [18, 12] },
  slopeExponent: { bits: [11, 6] },
  top: { bits: [5, 0] },
});

/** The chance, from 0 to 1, that a WRED curve drops a frame. */
export function dropChance(word: number, average: number): number {
  const max = curve.maxMantissa.get(word) * 2 ** curve.maxExponent.get(word);
  if (average > max) return 1;
  const slope = curve.slopeMantissa.get(word) / 2 ** curve.slopeExponent.get(word);
  return Math.max(0, 4 * (curve.top.get(word) + 1) - slope * (max - average)) / 256;
}

/** Copies the fields that `mask` selects. */
export function copyMasked<T extends object>(
  to: T,
  from: T,
  bits: Readonly<Record<keyof T, number>>,
  mask: number,
): void {
  for (const key of Object.keys(bits) as (keyof T)[]) if (mask & bits[key]) to[key] = from[key];
}

/** The write mask that selects the fields that are there. */
export function maskFor<T extends object>(
  value: Partial<T>,
  bits: Readonly<Record<keyof T, number>>,
): number {
  return (Object.keys(value) as (keyof T)[])
    .reduce((mask, key) => value[key] === undefined ? mask : mask | bits[key], 0);
}
