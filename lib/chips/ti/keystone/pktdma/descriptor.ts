// Descriptors as people read them.
import type { Bus } from "../../../../engine/bus/bus.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { ByteOrder } from "../../../../engine/bus/initiator.ts";
import {
  EPIB_WORDS,
  epibOffset,
  halves,
  headerSize,
  HOST,
  info,
  MONOLITHIC,
  monolithicInfo,
  packetInfo,
  protocolOffset,
  words,
} from "./layout.ts";

/** A packet DMA descriptor, decoded. In all but a chain's first, the packet's fields are unused. */
export interface DmaDescriptor {
  readonly type: "host" | "monolithic" | "reserved";
  readonly packetLength: number;
  readonly packetType: number;
  readonly sourceTag: number;
  readonly destinationTag: number;
  readonly protocolFlags: number;
  readonly errorFlags: number;
  readonly returnQueue: number;
  readonly returnToHead: boolean;
  readonly returnEachBuffer: boolean;
  readonly epib: readonly number[];
  /** Those in the descriptor. With `protocolInBuffer` they come before the data instead. */
  readonly protocolWords: readonly number[];
  readonly protocolInBuffer: boolean;
  /** Where a monolithic descriptor's data starts. */
  readonly dataOffset: number | null;
  /** A host descriptor's buffer, and what the receive side starts from. */
  readonly buffer: {
    readonly address: number;
    readonly length: number;
    readonly originalAddress: number;
    readonly originalLength: number;
  } | null;
  readonly next: number;
}

/** A packet's descriptors, and what is wrong with them. */
export interface DescriptorChain {
  readonly descriptors: readonly (DmaDescriptor & { readonly address: number })[];
  readonly problem: string | null;
}

const LONGEST_HEADER = 0x30 + 4 * 63;

/** Decodes the descriptor at the start of `bytes`. */
export function decodeDescriptor(bytes: Uint8Array, order: ByteOrder = "little"): DmaDescriptor {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const word = (at: number): number => {
    if (at + 4 <= bytes.length) return view.getUint32(at, order === "little");
    throw new SocError(`the descriptor goes on beyond these ${bytes.length} bytes`);
  };
  const run = (at: number, count: number): number[] =>
    Array.from({ length: count }, (_, i) => word(at + 4 * i));
  const [first, tags, third] = run(0, 3);
  const type = info.type.get(first);
  const monolithic = type === MONOLITHIC;
  const hasEpib = packetInfo.epib.get(third) === 1;
  const protocolAt = protocolOffset(type, hasEpib);
  return {
    type: type === HOST ? "host" : monolithic ? "monolithic" : "reserved",
    packetLength: (monolithic ? monolithicInfo : info).length.get(first),
    packetType: info.packetType.get(first),
    sourceTag: halves.high.get(tags),
    destinationTag: halves.low.get(tags),
    protocolFlags: packetInfo.protocolFlags.get(third),
    errorFlags: packetInfo.errorFlags.get(third),
    returnQueue: packetInfo.returnQueue.get(third),
    returnToHead: packetInfo.returnToHead.get(third) === 1,
    returnEachBuffer: !monolithic && packetInfo.returnEachBuffer.get(third) === 1,
    epib: run(epibOffset(type), hasEpib ? EPIB_WORDS : 0),
    protocolWords: run(protocolAt, (headerSize(first, third) - protocolAt) / 4),
    protocolInBuffer: !monolithic && info.protocolInBuffer.get(first) === 1,
    dataOffset: monolithic ? monolithicInfo.offset.get(first) : null,
    buffer: monolithic ? null : {
      address: word(words.buffer),
      length: info.length.get(word(words.bufferLength)),
      originalAddress: word(words.originalBuffer),
      originalLength: info.length.get(word(words.originalLength)),
    },
    next: monolithic ? 0 : word(words.next),
  };
}

/** A descriptor in a few lines. Of a chain's later ones, only the buffer and the return count. */
export function describeDescriptor(descriptor: DmaDescriptor, isFirst = true): string[] {
  const { type, packetLength, buffer, dataOffset, epib, protocolWords, next } = descriptor;
  const list = (values: readonly number[]): string => values.map((it) => hex(it, 8)).join(" ");
  const details = Object.entries({
    "type": descriptor.packetType,
    "source tag": descriptor.sourceTag,
    "destination tag": descriptor.destinationTag,
    "protocol flags": descriptor.protocolFlags,
    "error flags": descriptor.errorFlags,
  }).filter(([, value]) => value !== 0).map(([name, value]) => `, ${name} ${hex(value)}`);
  const whole = !buffer ? "" : descriptor.returnEachBuffer ? " buffer by buffer" : " whole";
  return [
    isFirst ? `${type} packet of ${packetLength} bytes${details.join("")}` : "further buffer",
    buffer
      ? `${buffer.length} bytes at ${hex(buffer.address, 8)}, ` +
        `in a buffer of ${buffer.originalLength} at ${hex(buffer.originalAddress, 8)}`
      : `data at offset ${dataOffset}`,
    isFirst && epib.length > 0 && `EPIB ${list(epib)}`,
    isFirst && protocolWords.length > 0 && `protocol words ${list(protocolWords)}`,
    isFirst && descriptor.protocolInBuffer && "protocol words before the data",
    `returns${isFirst ? whole : ""} to the ${descriptor.returnToHead ? "head" : "tail"} ` +
    `of queue ${descriptor.returnQueue}`,
    next !== 0 && `next ${hex(next, 8)}`,
  ].filter((line) => line !== false);
}

/** Follows a chain without side effects, up to its end or to what is wrong with it. */
export function readChain(bus: Bus, head: number): { addresses: number[]; problem: string | null } {
  const seen = new Set([head]);
  let problem: string | null = null;
  for (let at = head; info.type.get(bus.peek32(head)) === HOST && !problem;) {
    const next = bus.peek32(at + words.next);
    if (next === 0) break;
    if (seen.has(next)) problem = `${hex(at, 8)} leads back to ${hex(next, 8)}`;
    else if (!canBeDescriptor(bus, next)) {
      problem = `${hex(at, 8)} leads to ${hex(next, 8)}, where no descriptor can be`;
    } else seen.add(at = next);
  }
  return { addresses: [...seen], problem };
}

export function canBeDescriptor(bus: Bus, address: number): boolean {
  return address % 16 === 0 && bus.isRam(address, 32);
}

export function inspectChain(bus: Bus, head: number): DescriptorChain {
  const { addresses, problem } = readChain(bus, head);
  const descriptors = addresses.map((address) => ({
    address,
    ...decodeDescriptor(bus.peek(address, LONGEST_HEADER), bus.byteOrder),
  }));
  const { type, packetLength } = descriptors[0];
  const held = descriptors.reduce((sum, { buffer }) => sum + (buffer?.length ?? 0), 0);
  const short = type === "host" && held < packetLength;
  return {
    descriptors,
    problem: problem ?? (short ? `its buffers hold ${held} of its ${packetLength} bytes` : null),
  };
}
