// Capture files: libpcap's format both ways, and pcapng to read.
import { checkRange, InputError } from "../engine/support/errors.ts";
import { hex } from "../engine/support/format.ts";
import { SECOND } from "../engine/support/units.ts";

/** A packet of a capture file. */
export interface PcapPacket {
  /** In nanoseconds. */
  readonly time: number;
  readonly data: Uint8Array;
  /** What it was captured as, in words, unless that is an Ethernet frame. */
  readonly link?: string;
}

const MICROSECONDS = 0xa1b2_c3d4;
const NANOSECONDS = 0xa1b2_3c4d;
const FILE_HEADER = 24;
const RECORD_HEADER = 16;
const ETHERNET = 1;
/** The other link types that `tcpdump` commonly writes. */
const LINKS: Readonly<Record<number, string>> = {
  0: "BSD loopback",
  101: "raw IP",
  113: "Linux cooked",
  276: "Linux cooked",
};
const LONGEST = 0x40_0000;
const SECTION = 0x0a0d_0d0a;
const INTERFACE = 1;
const SIMPLE_PACKET = 3;
const PACKET = 6;
const BYTE_ORDER = 0x1a2b_3c4d;
const RESOLUTION_OPTION = 9;

/** With a time since 1970, which only a bigint holds to the nanosecond. */
interface Stamped {
  readonly time: bigint;
  readonly data: Uint8Array;
  readonly linkType: number;
}

/** A pcap file of Ethernet frames, with times in nanoseconds. */
export function writePcap(packets: readonly PcapPacket[]): Uint8Array {
  const size = packets.reduce((sum, { data }) => sum + RECORD_HEADER + data.length, FILE_HEADER);
  const bytes = new Uint8Array(size);
  const view = new DataView(bytes.buffer);
  let at = 0;
  const put = (...words: number[]): void => {
    for (const word of words) view.setUint32((at += 4) - 4, word, true);
  };
  put(NANOSECONDS, 4 << 16 | 2, 0, 0, LONGEST, ETHERNET);
  for (const { time, data } of packets) {
    checkRange("a packet's time", time, 0, Number.MAX_SAFE_INTEGER);
    put(Math.floor(time / SECOND), time % SECOND, data.length, data.length);
    bytes.set(data, at);
    at += data.length;
  }
  return bytes;
}

/**
 * The packets of a pcap or pcapng file, as far as they were captured. Times count from the first
 * packet, and never go back. `source` names the file in errors.
 */
export function readPcap(bytes: Uint8Array, source = "the capture"): PcapPacket[] {
  const file = new Reader(bytes, source);
  const packets = file.word(0) === SECTION ? readBlocks(file) : readRecords(file);
  let time = 0;
  return packets.map(({ time: stamp, data, linkType }) => {
    time = Math.max(time, Number(stamp - packets[0].time));
    if (!Number.isSafeInteger(time)) throw file.error("spans more than 104 days");
    if (linkType === ETHERNET) return { time, data };
    return { time, data, link: `${LINKS[linkType] ?? "another kind"} (link type ${linkType})` };
  });
}

class Reader {
  readonly bytes: Uint8Array;
  littleEndian = true;
  readonly #view: DataView;
  readonly #source: string;

  constructor(bytes: Uint8Array, source: string) {
    this.bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#source = source;
  }

  word(at: number): number {
    this.#need(at, 4);
    return this.#view.getUint32(at, this.littleEndian);
  }

  half(at: number): number {
    this.#need(at, 2);
    return this.#view.getUint16(at, this.littleEndian);
  }

  copy(at: number, length: number): Uint8Array {
    this.#need(at, length);
    return new Uint8Array(this.bytes.subarray(at, at + length));
  }

  /** Takes the byte order in which the word at `at` is one of `magics`, and gives that. */
  recognize(at: number, magics: readonly number[]): number {
    for (const littleEndian of [true, false]) {
      this.littleEndian = littleEndian;
      if (magics.includes(this.word(at))) return this.word(at);
    }
    throw this.error("is no pcap or pcapng file");
  }

  error(problem: string): InputError {
    return new InputError(`${this.#source}: ${problem}`);
  }

  #need(at: number, length: number): void {
    if (at + length <= this.bytes.length) return;
    throw this.error(`is cut short: ${length} bytes are due at ${hex(at)}`);
  }
}

function readRecords(file: Reader): Stamped[] {
  const unit = file.recognize(0, [MICROSECONDS, NANOSECONDS]) === MICROSECONDS ? 1000n : 1n;
  const packets: Stamped[] = [];
  // The upper half of this word describes the frames' checksums.
  const linkType = file.word(FILE_HEADER - 4) & 0xffff;
  for (let at = FILE_HEADER; at < file.bytes.length;) {
    const time = BigInt(file.word(at)) * BigInt(SECOND) + BigInt(file.word(at + 4)) * unit;
    const data = file.copy(at + RECORD_HEADER, file.word(at + 8));
    packets.push({ time, data, linkType });
    at += RECORD_HEADER + data.length;
  }
  return packets;
}

function readBlocks(file: Reader): Stamped[] {
  const packets: Stamped[] = [];
  let interfaces: { rate: bigint; linkType: number }[] = [];
  for (let at = 0, size; at < file.bytes.length; at += size) {
    if (file.word(at) === SECTION) {
      file.recognize(at + 8, [BYTE_ORDER]);
      interfaces = [];
    }
    const type = file.word(at);
    size = file.word(at + 4);
    const damaged = (): InputError => file.error(`the block at ${hex(at)} is damaged`);
    if (size < 12 || size % 4 !== 0 || file.word(at + size - 4) !== size) throw damaged();
    if (type === INTERFACE) {
      const rate = ticksPerSecond(file, at + 16, at + size - 4);
      interfaces.push({ rate, linkType: file.half(at + 8) });
    }
    if (type === SIMPLE_PACKET) {
      if (size < 16) throw damaged();
      const data = file.copy(at + 12, Math.min(file.word(at + 8), size - 16));
      const linkType = interfaces[0]?.linkType ?? ETHERNET;
      packets.push({ time: packets.at(-1)?.time ?? 0n, data, linkType });
    }
    if (type !== PACKET) continue;
    const { rate, linkType } = interfaces[file.word(at + 8)] ?? {};
    const length = file.word(at + 20);
    if (rate === undefined || length > size - 32) throw damaged();
    const ticks = BigInt(file.word(at + 12)) << 32n | BigInt(file.word(at + 16));
    packets.push({
      time: ticks * BigInt(SECOND) / rate,
      data: file.copy(at + 28, length),
      linkType,
    });
  }
  return packets;
}

/** From an interface's options: a power of ten, or with the top bit one of two. */
function ticksPerSecond(file: Reader, start: number, end: number): bigint {
  for (let at = start; at + 8 <= end; at += 4 + (file.half(at + 2) + 3 & ~3)) {
    if (file.half(at) !== RESOLUTION_OPTION) continue;
    const exponent = file.bytes[at + 4];
    return (exponent & 0x80 ? 2n : 10n) ** BigInt(exponent & 0x7f);
  }
  return 1_000_000n;
}
