import type { Bus } from "../../../../engine/bus/bus.ts";
import { checkRange, checkWord, SocError } from "../../../../engine/support/errors.ts";
import {
  EPIB_WORDS,
  epibOffset,
  halves,
  HOST,
  info,
  monolithicInfo,
  packetInfo,
  protocolOffset,
  words,
} from "./layout.ts";

/** A packet on the streaming side of a packet DMA: its bytes, and what travels beside them. */
export interface DmaPacket {
  data: Uint8Array;
  /** In loop-back, its low byte picks the receive flow. */
  sourceTag: number;
  destinationTag: number;
  packetType: number;
  protocolFlags: number;
  errorFlags: number;
  /** The extended packet information block: four words, or none. */
  epib: number[];
  protocolWords: number[];
}

/** A whole packet from a user's bytes and fields. It shares nothing with them. */
export function makePacket(data: Uint8Array, fields: Partial<DmaPacket> = {}): DmaPacket {
  if (!(data instanceof Uint8Array)) throw new SocError("a packet's data must be a Uint8Array");
  const { epib = [], protocolWords = [] } = fields;
  checkRange(
    "a packet's length",
    data.length,
    0,
    info.length.mask,
    `a descriptor has ${info.length.width} bits for it`,
  );
  checkRange(
    "the number of protocol words",
    protocolWords.length,
    0,
    63,
    "a descriptor has 6 bits for it",
  );
  if (epib.length !== 0) checkRange("the length of an EPIB", epib.length, EPIB_WORDS, EPIB_WORDS);
  return {
    data: new Uint8Array(data),
    sourceTag: checkRange("a source tag", fields.sourceTag ?? 0, 0, 0xffff, "a tag has 16 bits"),
    destinationTag: checkRange(
      "a destination tag",
      fields.destinationTag ?? 0,
      0,
      0xffff,
      "a tag has 16 bits",
    ),
    packetType: checkRange("a packet type", fields.packetType ?? 0, 0, 31, "it has 5 bits"),
    protocolFlags: checkRange(
      "the protocol flags",
      fields.protocolFlags ?? 0,
      0,
      15,
      "there are 4 flags",
    ),
    errorFlags: checkRange("the error flags", fields.errorFlags ?? 0, 0, 15, "there are 4 flags"),
    epib: epib.map((word) => checkWord("a word of an EPIB", word)),
    protocolWords: protocolWords.map((word) => checkWord("a protocol word", word)),
  };
}

export function tagsOf({ sourceTag, destinationTag }: DmaPacket): number {
  return halves.high.put(sourceTag, destinationTag);
}

/** The word of a descriptor that has the flags, with the return fields of `returns`. */
export function packetWord(
  packet: DmaPacket,
  epib: boolean,
  count: number,
  returns: number,
): number {
  let word = packetInfo.protocolFlags.put(packet.protocolFlags, returns & 0xffff);
  word = packetInfo.errorFlags.put(packet.errorFlags, word);
  return packetInfo.epib.put(Number(epib), packetInfo.protocolWords.put(count, word));
}

export function writeWords(bus: Bus, at: number, values: readonly number[], count: number): void {
  for (let i = 0; i < count; i++) bus.write32(at + 4 * i, values[i] ?? 0);
}

function readWords(bus: Bus, at: number, into: number[], count: number): void {
  if (into.length !== count) into.length = count;
  for (let i = 0; i < count; i++) into[i] = bus.read32(at + 4 * i);
}

/** Gathers packets from memory into one buffer, which the next read overwrites. */
export class PacketReader {
  readonly packet: DmaPacket = makePacket(new Uint8Array(0));
  readonly #bus: Bus;
  #buffer = new Uint8Array(0);

  constructor(bus: Bus) {
    this.#bus = bus;
  }

  /**
   * Reads the packet whose descriptors are the first `count` of `chain`, given the first and third
   * words of its head. Returns how many bytes its buffers fall short by.
   */
  read(chain: readonly number[], count: number, first: number, third: number): number {
    const { packet } = this;
    const bus = this.#bus;
    const head = chain[0];
    const type = info.type.get(first);
    const tags = bus.read32(head + words.tags);
    const hasEpib = packetInfo.epib.get(third) === 1;
    const protocolWords = packetInfo.protocolWords.get(third);
    const inBuffer = type === HOST && info.protocolInBuffer.get(first) === 1;
    packet.sourceTag = halves.high.get(tags);
    packet.destinationTag = halves.low.get(tags);
    packet.packetType = info.packetType.get(first);
    packet.protocolFlags = packetInfo.protocolFlags.get(third);
    packet.errorFlags = packetInfo.errorFlags.get(third);
    readWords(bus, head + epibOffset(type), packet.epib, hasEpib ? EPIB_WORDS : 0);
    const at = inBuffer ? bus.read32(head + words.buffer) : head + protocolOffset(type, hasEpib);
    readWords(bus, at, packet.protocolWords, protocolWords);

    const data = this.#room((type === HOST ? info : monolithicInfo).length.get(first));
    if (type !== HOST) {
      bus.readInto(head + monolithicInfo.offset.get(first), data);
      return 0;
    }
    let done = 0;
    for (let i = 0; i < count && done < data.length; i++) {
      const held = info.length.get(bus.read32(chain[i] + words.bufferLength));
      const size = Math.min(held, data.length - done);
      const skip = i === 0 && inBuffer ? 4 * protocolWords : 0;
      bus.readInto(bus.read32(chain[i] + words.buffer) + skip, part(data, done, size));
      done += size;
    }
    return data.length - done;
  }

  #room(length: number): Uint8Array {
    if (length > this.#buffer.length) this.#buffer = new Uint8Array(length);
    if (length !== this.packet.data.length) this.packet.data = this.#buffer.subarray(0, length);
    return this.packet.data;
  }
}

/** Most packets fit one buffer, and so need no new view. */
export function part(data: Uint8Array, start: number, size: number): Uint8Array {
  return size === data.length ? data : data.subarray(start, start + size);
}
