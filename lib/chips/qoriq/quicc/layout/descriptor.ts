// Buffer descriptors, and the words of parameter RAM that lead to them. From Linux's soc/fsl/cpm.h
// and qmc.c.
import { describeFields, type Fields, fields } from "../../../../engine/registers/fields.ts";
import { hex } from "../../../../engine/support/format.ts";
import { struct, wire } from "../../../../engine/registers/wire.ts";
import { BIG, type Direction } from "./engine.ts";

export const descriptor = struct({ status: wire.u16, length: wire.u16, buffer: wire.x32 }, BIG);

/** The bits of a descriptor's status. What the low ones mean depends on the protocol. */
export const bd = {
  /** READY when sending, EMPTY when receiving: the descriptor is the processor's. */
  owned: 0x8000,
  wrap: 0x2000,
  interrupt: 0x1000,
  last: 0x0800,
  first: 0x0400,
  appendCrc: 0x0400,
  start: 0x0400,
  continuous: 0x0200,
  preamble: 0x0100,
  idle: 0x0100,
  break: 0x0020,
  tooLong: 0x0020,
  framing: 0x0010,
  notOctets: 0x0010,
  parity: 0x0008,
  abort: 0x0008,
  crc: 0x0004,
  nak: 0x0004,
  underrun: 0x0002,
} as const;

export type Protocol = "uart" | "i2c" | "qmc" | "ethernet" | "usb" | "usb-host";

/** The status bits by name, from bit 15 down; `-` is a reserved one. */
const FLAGS: Readonly<Record<Protocol, Record<Direction, string>>> = {
  uart: {
    tx: "ready - wrap interrupt - - continuous preamble",
    rx: "empty - wrap interrupt - - continuous idle - - break framing parity - overrun",
  },
  i2c: {
    tx: "ready - wrap interrupt last start - - - - - - - nak underrun collision",
    rx: "empty - wrap interrupt last - - - - - - - - - overrun",
  },
  qmc: {
    tx: "ready - wrap interrupt last crc continuous - user",
    rx: "empty - wrap interrupt last first continuous - user - too-long not-octets abort bad-crc",
  },
  ethernet: {
    tx: "ready pad wrap interrupt last crc - - - - - - - - underrun",
    rx: "empty - wrap interrupt last first - miss broadcast multicast too-long - short bad-crc " +
      "overrun",
  },
  usb: {
    tx: "ready - wrap interrupt last crc confirm - pid data1 - - - timeout underrun",
    rx: "empty - wrap interrupt last first - - setup data1 - - - bad-crc overrun",
  },
  "usb-host": {
    tx:
      "ready - wrap interrupt last crc confirm slow pid data1 rx-error nak stall timeout - overflow",
    rx: "empty - wrap",
  },
};

function flagsOf(protocol: Protocol, direction: Direction): Fields {
  const bits = FLAGS[protocol][direction].split(" ").map((name, i) => [name, { bit: 15 - i }]);
  return fields(Object.fromEntries(bits.filter(([name]) => name !== "-")));
}

/** The descriptor at the start of `bytes`, in words. */
export function describeDescriptor(
  bytes: Uint8Array,
  protocol: Protocol,
  direction: Direction,
): string {
  const { status, length, buffer } = descriptor.decode(bytes);
  const flags = describeFields(flagsOf(protocol, direction), status);
  return `length=${length} buffer=${hex(buffer)}${flags && ` (${flags})`}`;
}

/** Where one direction of a channel keeps its place, as offsets into the channel's parameters. */
export interface Cursor {
  /** RBASE or TBASE: the first descriptor. */
  readonly base: number;
  /** RSTATE or TSTATE. */
  readonly state: number;
  /** The address of the next byte. */
  readonly data: number;
  /** RBPTR or TBPTR: the current descriptor. */
  readonly pointer: number;
  /** The bytes received so far, or still to send. */
  readonly count: number;
}

export const serialCursors: Readonly<Record<Direction, Cursor>> = {
  rx: { base: 0x00, state: 0x08, data: 0x0c, pointer: 0x10, count: 0x12 },
  tx: { base: 0x02, state: 0x18, data: 0x1c, pointer: 0x20, count: 0x22 },
};

/** The other parameters that SCCs, SMCs, UCCs and I2C share. */
export const serialParameters = { rfcr: 0x04, tfcr: 0x05, mrblr: 0x06 };

/** For RFCR and TFCR: buffers are big-endian. */
export const BIG_ENDIAN_BUFFERS = 0x10;
