import type { Dump, Piece } from "../../../formats/dump/dump.ts";
import { checkRange } from "../../../engine/support/errors.ts";
import { hexBytes } from "../../../engine/support/format.ts";
import type { Ring, RingQueue } from "../../../engine/diagnostics/ring.ts";
import { withoutTrailingZeros } from "../../../engine/registers/wire.ts";
import { GEOMETRY } from "../bpmp/layout/channels.ts";
import * as layout from "./layout.ts";
import { frameOffset, header, type IvcGeometry, ivcQueueSize, states } from "./layout.ts";
import { rules as ivcRules } from "./rules.ts";
import { decoder, type Job, type KindOptions } from "../../../platform/decoder.ts";
import { rules } from "../dump_rules.ts";

const SLOTS_SHOWN = 4096;
const BYTES_SHOWN = 128;

/** One direction of a channel, as it was captured. */
export class Queue {
  readonly from: string;
  readonly to: string;
  readonly address: number;
  readonly txCount: number;
  readonly rxCount: number;
  readonly state: number;
  readonly used: number;
  readonly #bytes: Uint8Array;
  readonly #geometry: IvcGeometry;

  constructor(from: string, to: string, { address, bytes }: Piece, geometry: IvcGeometry) {
    ({ txCount: this.txCount, rxCount: this.rxCount, state: this.state } = header.decode(bytes));
    this.from = from;
    this.to = to;
    this.address = address;
    this.used = layout.framesBetween(this.txCount, this.rxCount);
    this.#bytes = bytes;
    this.#geometry = geometry;
  }

  get frames(): number {
    return this.#geometry.frames;
  }

  get waiting(): number {
    return this.used > this.frames ? 0 : this.used;
  }

  /** The offsets of the header's words that are padding, but not zero. */
  get strayWords(): number[] {
    const used: number[] = Object.values(header.offsets);
    return Array.from({ length: header.size / 4 }, (_, i) => 4 * i).filter((at) =>
      (at === header.offsets.txPadding || at === header.offsets.rxPadding || !used.includes(at)) &&
      this.#bytes.subarray(at, at + 4).some(Boolean)
    );
  }

  frame(index: number): Uint8Array {
    const start = frameOffset(this.#geometry, index);
    return this.#bytes.subarray(start, start + Math.min(this.#geometry.frameSize, BYTES_SHOWN));
  }

  /** Each end keeps its position to itself. It follows from the count, which began at 0. */
  view(describe: (frame: Uint8Array) => string): RingQueue {
    const { from, to, address, txCount, rxCount, frames, used, waiting } = this;
    const readIndex = rxCount % frames;
    const slots = Array.from({ length: Math.min(frames, SLOTS_SHOWN) }, (_, index) => {
      const pending = (index - readIndex + frames) % frames < waiting;
      const text = pending || index < txCount ? describe(this.frame(index)) : null;
      return { index, address: address + frameOffset(this.#geometry, index), pending, text };
    });
    const words = { state: layout.stateName(this.state), txCount, rxCount };
    const writeIndex = (readIndex + waiting) % frames;
    return {
      from,
      to,
      address,
      header: words,
      capacity: frames,
      used,
      writeIndex,
      readIndex,
      slots,
    };
  }
}

/** Reports what is wrong with the headers, and returns the channel's status. */
export function judgeHeaders(channel: string, queues: readonly Queue[], { report }: Job): string {
  const garbled = queues.filter(({ state }) => state > states.ACK);
  for (const { address, state: value } of garbled) {
    report(ivcRules.badState, { channel, address: address + header.offsets.state, value });
  }
  if (garbled.length > 0) return "not set up";

  // Nobody clears the padding, so if all of it holds something, that is what the memory held.
  for (const { address: queue, strayWords } of queues) {
    const [offset] = strayWords;
    if (offset < header.offsets.rxCount && strayWords.length < header.size / 8) {
      report(ivcRules.headerPadding, { channel, queue, offset });
    }
  }
  if (queues.some(({ state }) => state !== states.ESTABLISHED)) {
    if (queues.length === 2) judgeHandshake(channel, queues, report);
    return "handshaking";
  }
  const broken = queues.filter(({ used, frames }) => used > frames);
  for (const { address: queue, txCount: tx, rxCount: rx, frames } of broken) {
    report(ivcRules.countersApart, { channel, queue, tx, rx, frames });
  }
  return broken.length > 0 ? "counters apart" : "established";
}

/** Whose step it is, by the table of Linux's ivc.c. */
function judgeHandshake(channel: string, queues: readonly Queue[], report: Job["report"]): void {
  for (const [own, peer] of [queues, queues.toReversed()]) {
    const isDue = peer.state === states.SYNC
      ? own.state !== states.ACK
      : own.state === states.ACK || (own.state === states.SYNC && peer.state === states.ACK);
    if (!isDue) continue;
    report(ivcRules.handshakeStuck, {
      channel,
      receiver: own.from,
      sender: peer.from,
      own: layout.stateName(own.state),
      peer: layout.stateName(peer.state),
      doorbell: "doorbell, which a dump of the HSP's registers would show",
    });
  }
}

/** An IVC channel: its two queues, one after the other or as two dumps. */
export const ivc = decoder({
  cpu: "little",
  takes: ["frames", "frameSize"],
  decode(job): { rings: Ring[] } {
    const { pieces, geometry } = queuesIn(job.dump, job.options);
    const ends = ["local", "remote"];
    const queues = pieces.map((piece, i) => new Queue(ends[i], ends[1 - i], piece, geometry));
    if (queues.length === 1) {
      job.note("this is one queue; with the other, a handshake is judged too");
    }
    const channel = "the channel";
    const status = judgeHeaders(channel, queues, job);
    for (const { to: receiver, waiting: count } of status === "established" ? queues : []) {
      if (count > 0) job.report(rules.frameWaiting, { channel, receiver, count });
    }
    const views = queues.map((queue) =>
      queue.view((it) => `[${hexBytes(withoutTrailingZeros(it))}]`)
    );
    return { rings: [{ name: "channel", index: 0, protocol: "ivc", status, queues: views }] };
  },
});

function queuesIn(dump: Dump, options: KindOptions): { pieces: Piece[]; geometry: IvcGeometry } {
  const [first, second] = dump.pieces;
  const areTwo = dump.pieces.length === 2 && first.bytes.length === second.bytes.length;
  const { address, bytes } = areTwo ? first : dump.whole("an IVC header", header.size);
  const { frames = GEOMETRY.frames, frameSize = GEOMETRY.frameSize } = options;
  const geometry = {
    frames: checkRange("the number of frames", frames, 1, 2 ** 26),
    frameSize: checkRange("the frame size", frameSize, 1, 2 ** 30),
  };
  const size = ivcQueueSize(geometry);
  const isGiven = options.frames !== undefined && options.frameSize !== undefined;
  const fits = bytes.length === size || (!areTwo && bytes.length === 2 * size);
  if (bytes.length < size || !(fits || isGiven)) {
    throw dump.error(
      `has ${bytes.length} bytes${
        areTwo ? " twice" : ""
      }, and a queue of ${frames} x ${frameSize} ` +
        `bytes takes ${size}`,
      "give --frames and --frame-size; for all of a BPMP's channels, the kind is bpmp",
    );
  }
  const next = { address: address + size, bytes: bytes.subarray(size) };
  const others = areTwo ? [second] : next.bytes.length >= size ? [next] : [];
  return { pieces: [{ address, bytes }, ...others], geometry };
}
