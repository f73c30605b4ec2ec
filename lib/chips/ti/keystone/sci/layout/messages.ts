// The messages of TI-SCI that every chip has, from Linux's ti_sci.h. All are packed and little-endian.
import { fields } from "../../../../../engine/registers/fields.ts";
import { type Members, type Struct, struct, wire } from "../../../../../engine/registers/wire.ts";

/** The host that Linux is on K2G, unless the tree has `ti,host-id`. */
export const DEFAULT_HOST = 2;

export const header = struct({ type: wire.u16, host: wire.u8, seq: wire.u8, flags: wire.x32 });

export const requestFlags = fields({ ackOnReceived: { bit: 0 }, ackOnProcessed: { bit: 1 } });
export const replyFlags = fields({ ack: { bit: 1 } });
export const deviceFlags = fields({
  wake: { bit: 8 },
  resetIsolation: { bit: 9 },
  exclusive: { bit: 10 },
});
export const clockFlags = fields({
  spreadSpectrum: { bit: 8 },
  allowRateChange: { bit: 9 },
  inputTermination: { bit: 10 },
});

/** What a host can ask of a device; `off` lets it go off once no host needs it. */
export const deviceStates = { off: 0, retention: 1, on: 2 } as const;
export const deviceConditions = { off: 0, on: 1, changing: 2 } as const;
/** What a host can ask of a clock; `auto` has it follow its device. */
export const clockStates = { off: 0, auto: 1, on: 2 } as const;

export type SciDeviceState = keyof typeof deviceStates;
export type SciClockState = keyof typeof clockStates;

/** In a one-byte id, says that the id is in the 32-bit member after it. */
export const WIDE_ID = 255;

export interface Message<Q extends Members = Members, R extends Members = Members> {
  readonly type: number;
  /** What follows the header. */
  readonly request: Struct<Q>;
  readonly reply: Struct<R>;
  readonly members: { readonly request: Members; readonly reply: Members };
}

export function message<Q extends Members, R extends Members>(
  type: number,
  request: Q,
  reply: R,
): Message<Q, R> {
  return { type, request: struct(request), reply: struct(reply), members: { request, reply } };
}

const { u8, u16, u32, u64, x32, named } = wire;
const clock = { device: u32, clock: u8, clock32: u32 };
const range = { device: u32, min: u64, target: u64, max: u64, clock: u8, clock32: u32 };

export const messages = {
  version: message(0x0002, {}, { description: wire.text(32), revision: u16, major: u8, minor: u8 }),
  sysReset: message(0x0005, {}, {}),
  setDeviceState: message(
    0x0200,
    { device: u32, reserved: wire.padding(4), state: named(u8, deviceStates) },
    {},
  ),
  getDeviceState: message(0x0201, { device: u32 }, {
    contextLosses: u32,
    resets: x32,
    programmed: named(u8, deviceStates),
    current: named(u8, deviceConditions),
  }),
  setDeviceResets: message(0x0202, { device: u32, resets: x32 }, {}),
  setClockState: message(
    0x0100,
    { device: u32, clock: u8, state: named(u8, clockStates), clock32: u32 },
    {},
  ),
  getClockState: message(0x0101, clock, { programmed: named(u8, clockStates), ready: u8 }),
  setClockParent: message(
    0x0102,
    { device: u32, clock: u8, parent: u8, clock32: u32, parent32: u32 },
    {},
  ),
  getClockParent: message(0x0103, clock, { parent: u8, parent32: u32 }),
  getNumClockParents: message(0x0104, clock, { count: u8, count32: u32 }),
  setClockFreq: message(0x010c, range, {}),
  queryClockFreq: message(0x010d, range, { rate: u64 }),
  getClockFreq: message(0x010e, clock, { rate: u64 }),
};

export type MessageName = keyof typeof messages;

/** An id from its two members. */
export function widened(narrow: number, wide: number): number {
  return narrow === WIDE_ID ? wide : narrow;
}

/** A header and what follows it. */
export function frame(head: Parameters<typeof header.encode>[0], body: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(header.size + body.length);
  bytes.set(header.encode(head));
  bytes.set(body, header.size);
  return bytes;
}
