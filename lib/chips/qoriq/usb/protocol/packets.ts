// USB at the level of tokens and packets, as its specification has it for full speed.
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { hexBytes } from "../../../../engine/support/format.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import { struct, wire } from "../../../../engine/registers/wire.ts";
import { toBytes } from "../../quicc/bytes.ts";
import { crcStep } from "../../quicc/layout/engine.ts";
import { TOKENS } from "../layout.ts";

/** The longest packet of a control or a bulk endpoint, and of any endpoint. */
export const PACKET_SIZE = 64;
export const LONGEST_PACKET = 1023;
/** The bytes' worth of bus that a token, a handshake and the gaps between them take. */
const OVERHEAD = 13;
const BYTE_TIME = 8_000 / 12;
const CRC_POLYNOMIAL = 0xa001;
const SHOWN_BYTES = 16;
const HANDSHAKES = ["ack", "nak", "stall", "none"];

/** A token from the host, with the data packet that follows a SETUP or an OUT. */
export interface UsbTransaction {
  readonly token: "setup" | "out" | "in";
  readonly address: number;
  readonly endpoint: number;
  /** Empty by default. */
  readonly data?: ArrayLike<number>;
  /** 0 for DATA0, the default, and 1 for DATA1. */
  readonly toggle?: 0 | 1;
  /** `false` has the host leave the data of an IN without its ACK. */
  readonly acknowledge?: boolean;
}

/** What a device answers. To an IN, `ack` means that it has sent `data`. */
export interface UsbReply {
  readonly handshake: "ack" | "nak" | "stall" | "none";
  readonly data?: Uint8Array;
  readonly toggle?: 0 | 1;
}

/** A transaction with all its defaults filled in. */
export type FullTransaction = Required<UsbTransaction> & { readonly data: Uint8Array };

/** A device that a script plays: it answers each transaction at once, whatever its address. */
export type UsbDevice = (transaction: FullTransaction) => UsbReply;

/** A control request. Bit 7 of `type` says that data go to the host. */
export interface UsbRequest {
  readonly type: number;
  readonly request: number;
  readonly value?: number;
  readonly index?: number;
  /** How many bytes to ask for, or else the bytes to send. */
  readonly length?: number;
  readonly data?: ArrayLike<number>;
}

export const TO_HOST = 0x80;
export const requests = {
  getStatus: 0,
  clearFeature: 1,
  setAddress: 5,
  getDescriptor: 6,
  getConfiguration: 8,
  setConfiguration: 9,
};
export const descriptorTypes = { device: 1, configuration: 2 };

export const setupPacket = struct({
  type: wire.u8,
  request: wire.u8,
  value: wire.u16,
  index: wire.u16,
  length: wire.u16,
});

export const NO_REPLY: UsbReply = { handshake: "none" };

/** How long a transaction with so many bytes of data takes, in nanoseconds. */
export const transactionTime = (bytes: number): number => Math.ceil((OVERHEAD + bytes) * BYTE_TIME);

/** The two bytes that end a data packet. */
export function crcBytes(data: Uint8Array): Uint8Array {
  const crc = ~data.reduce((sum, byte) => crcStep(sum, byte, CRC_POLYNOMIAL), 0xffff);
  return Uint8Array.of(crc & 0xff, crc >> 8 & 0xff);
}

export function checkedTransaction(transaction: UsbTransaction): FullTransaction {
  const { token, address, endpoint, data = [], toggle = 0, acknowledge = true } = transaction;
  if (!TOKENS.includes(token)) throw unknownName("token", String(token), TOKENS);
  if (token === "in" && data.length > 0) throw new SocError("an IN token is followed by no data");
  checkRange("a device's address", address, 0, 127, "a token has 7 bits for it");
  checkRange("an endpoint's number", endpoint, 0, 15, "a token has 4 bits for it");
  checkRange("a toggle", toggle, 0, 1, "it chooses DATA0 or DATA1");
  return { token, address, endpoint, data: toBytes(data, LONGEST_PACKET), toggle, acknowledge };
}

export function checkedReply(reply: UsbReply): Required<UsbReply> {
  if (!HANDSHAKES.includes(reply?.handshake)) {
    throw new SocError("a USB device must answer with a handshake", {
      hint: 'return { handshake: "ack", data, toggle }, or "nak", "stall" or "none"',
    });
  }
  const { handshake, data = [], toggle = 0 } = reply;
  checkRange("a toggle", toggle, 0, 1, "it chooses DATA0 or DATA1");
  return { handshake, data: toBytes(data, LONGEST_PACKET), toggle };
}

/** A transaction and its reply as two numbers and some bytes, which is what the trace keeps. */
export function packForTrace(
  { token, address, endpoint, ...sent }: FullTransaction,
  reply: UsbReply,
): [number, number, Uint8Array | undefined] {
  const { data, toggle = 0 } = token === "in" ? reply : sent;
  const hasData = token !== "in" || reply.handshake === "ack";
  return [
    TOKENS.indexOf(token) << 16 | address << 8 | endpoint,
    HANDSHAKES.indexOf(reply.handshake) << 16 | (hasData ? 1 + toggle : 0) << 12 |
    (data?.length ?? 0),
    data?.subarray(0, SHOWN_BYTES),
  ];
}

export function describeTraced(target: number, outcome: number, bytes?: Uint8Array): string {
  const length = outcome & 0xfff;
  const pid = outcome >> 12 & 3;
  const shown = `${hexBytes(bytes ?? [])}${length > SHOWN_BYTES ? " ..." : ""}`;
  const data = pid === 0 ? "" : ` DATA${pid - 1} [${shown}]`;
  const handshake = HANDSHAKES[outcome >> 16];
  return `${TOKENS[target >> 16].toUpperCase()} ${target >> 8 & 0x7f}.${target & 0xf}${data}: ` +
    (handshake === "none" ? "no handshake" : handshake.toUpperCase());
}
