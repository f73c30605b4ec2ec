// Ethernet frames and their descriptors. From Linux's soc/fsl/cpm.h and fs_enet's mac-fec.c.
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { hexBytes } from "../../../../engine/support/format.ts";
import { joined } from "../../../../engine/support/joined.ts";
import { toBytes } from "../../quicc/bytes.ts";
import { CRC32, crcStep } from "../../quicc/layout/engine.ts";

export const ADDRESS_SIZE = 6;
export const HEADER_SIZE = 14;
export const FCS_SIZE = 4;
/** The lengths of a frame with its FCS. */
export const SHORTEST_FRAME = 64;
export const LONGEST_FRAME = 1518;
/** What a descriptor's length can count, less the FCS. */
export const LONGEST_DATA = 0xffff - FCS_SIZE;
/** The bytes' worth of line that go before and after each frame. */
export const PREAMBLE = 8;
export const GAP = 12;
export const CRC_PRESET = 0xffff_ffff;

/** The bits of a descriptor's status that only Ethernet has. */
export const enetBd = {
  pad: 0x4000,
  miss: 0x0100,
  broadcast: 0x0080,
  multicast: 0x0040,
  tooLong: 0x0020,
  short: 0x0008,
  badCrc: 0x0004,
  overrun: 0x0002,
  errors: 0x003f,
  /** What the controller writes when it closes a descriptor. */
  rxStatus: 0x0dff,
  txStatus: 0x03ff,
} as const;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => crcStep(0, byte, CRC32));

/** The CRC of some bytes, before it is inverted. */
export function crcOf(bytes: Uint8Array, preset = CRC_PRESET): number {
  let crc = preset;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[i]) & 0xff];
  return crc >>> 0;
}

/** A frame with its frame check sequence behind it. */
export function withFcs(frame: Uint8Array, preset = CRC_PRESET): Uint8Array {
  const whole = new Uint8Array(frame.length + FCS_SIZE);
  whole.set(frame);
  new DataView(whole.buffer).setUint32(frame.length, ~crcOf(frame, preset), true);
  return whole;
}

/** A frame without its FCS, filled up to the shortest length. */
export function padded(frame: Uint8Array, filler = 0): Uint8Array {
  if (frame.length >= SHORTEST_FRAME - FCS_SIZE) return frame;
  const longer = new Uint8Array(SHORTEST_FRAME - FCS_SIZE).fill(filler);
  longer.set(frame);
  return longer;
}

/** Two big-endian registers, as the bytes that they would be in memory. */
export function bytesOfWords(first: number, second: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(8));
  view.setUint32(0, first);
  view.setUint32(4, second);
  return new Uint8Array(view.buffer);
}

/** The reverse, for up to eight bytes. */
export function wordsOfBytes(bytes: Uint8Array): [number, number] {
  const view = new DataView(new ArrayBuffer(8));
  new Uint8Array(view.buffer).set(bytes);
  return [view.getUint32(0), view.getUint32(4)];
}

export const isGroup = (address: Uint8Array): boolean => (address[0] & 1) === 1;

/** An address's byte and bit in a hash table of eight bytes, whose high word comes first. */
export function hashOf(address: Uint8Array): [number, number] {
  const index = crcOf(address) >>> 26;
  return [7 - (index >> 3), 1 << (index & 7)];
}

export const formatAddress = (bytes: Uint8Array): string => hexBytes(bytes, ":");
export const BROADCAST = "ff:ff:ff:ff:ff:ff";

export function parseAddress(text: string): Uint8Array {
  if (typeof text === "string" && /^[\da-f]{2}([:-][\da-f]{2}){5}$/i.test(text)) {
    return Uint8Array.from(text.split(/[:-]/), (pair) => parseInt(pair, 16));
  }
  throw new SocError(`"${text}" is no Ethernet address`, { hint: "write it as 02:00:00:00:00:01" });
}

/** What goes before a frame's payload. */
export interface EthernetHeader {
  /** Everybody, by default. */
  readonly to?: string;
  /** 02:00:00:00:00:fe by default. */
  readonly from?: string;
  /** The EtherType; by default 0x88b5, which is for experiments. */
  readonly type?: number;
}

/**
 * A frame of a header and a payload, without padding or FCS.
 *
 * ```ts
 * import { ethernetFrame } from "socsh/qoriq";
 * ethernetFrame("hello", { to: "02:00:00:00:00:01" }).length; // 19
 * ```
 */
export function ethernetFrame(
  payload: ArrayLike<number> | string,
  { to = BROADCAST, from = "02:00:00:00:00:fe", type = 0x88b5 }: EthernetHeader = {},
): Uint8Array {
  checkRange("an EtherType", type, 0, 0xffff, "it has 16 bits");
  const header = [parseAddress(to), parseAddress(from), Uint8Array.of(type >> 8, type & 0xff)];
  return joined([...header, checkedFrame(payload, LONGEST_DATA - HEADER_SIZE)]);
}

/** A copy of a user's frame, which may have up to `limit` bytes. */
export function checkedFrame(frame: ArrayLike<number> | string, limit: number): Uint8Array {
  const bytes = toBytes(frame, Infinity);
  if (bytes.length <= limit) return bytes;
  throw new SocError(`${bytes.length} bytes are too many for a frame: there is room for ${limit}`);
}

/** Whether it asks the other end to pause: its EtherType is 0x8808, and its opcode 1. */
export function isPause(frame: Uint8Array): boolean {
  return [0x88, 0x08, 0x00, 0x01].every((byte, i) => frame[2 * ADDRESS_SIZE + i] === byte);
}

/** A frame for the trace: its length, and its header if it has one. */
export function describeFrame(length: number, header: Uint8Array | undefined): string {
  if (!header || header.length < HEADER_SIZE) return `${length} bytes`;
  const to = formatAddress(header.subarray(0, ADDRESS_SIZE));
  const from = formatAddress(header.subarray(ADDRESS_SIZE, 2 * ADDRESS_SIZE));
  return `${length} bytes, ${from} to ${to}`;
}
