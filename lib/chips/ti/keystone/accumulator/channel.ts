// A channel of the accumulator, and the lists that it writes to its two pages in the host's memory.
import { addressIn } from "../qmss/layout.ts";
import type { Processor } from "./firmware.ts";
import type { AccumulatorListFormat, AccumulatorPacing } from "./layout.ts";

export interface Channel extends AccumulatorListFormat {
  readonly channel: number;
  readonly interrupt: number;
  readonly queues: number[];
  readonly list: number;
  readonly entries: number;
  readonly pacing: AccumulatorPacing;
  readonly ticks: number;
  /** The page being filled, 0 for ping and 1 for pong, and the descriptors in it. */
  page: number;
  held: number[];
  /** When the pacing delay began. */
  since: number;
  /** Which of the queues is looked at first. */
  turn: number;
  lists: number;
}

/** One entry of a page is always kept for the count or the terminator. */
export function fillPage(pdsp: Processor, channel: Channel): void {
  const { queues } = pdsp;
  const { held, entries, pacing, queues: watched } = channel;
  for (let idle = 0; idle < watched.length && held.length < entries - 1; idle++) {
    const queue = watched[channel.turn];
    channel.turn = (channel.turn + 1) % watched.length;
    if (queues.count(queue) === 0 || !queues.thresholdMet(queue)) continue;
    if (pacing === "last-packet" || (pacing === "first-packet" && held.length === 0)) {
      channel.since = pdsp.machine.now;
    }
    append(pdsp, channel, queue);
    idle = -1;
  }
}

function append(pdsp: Processor, channel: Channel, queue: number): void {
  const { queues, bus, by } = pdsp;
  const { held, entrySize, counted, multiQueue } = channel;
  const end = entryOf(channel, held.length + Number(counted) + 1);
  const count = queues.count(queue);
  const bytes = queues.bytes(queue);
  const size = queues.frontSize(queue);
  const entry = queues.pop(queue, by.name);
  held.push(addressIn(entry));
  if (entrySize === 16) {
    bus.write32(end - 16, count);
    bus.write32(end - 12, bytes >>> 0);
  }
  if (entrySize >= 8) bus.write32(end - 8, multiQueue ? queue << 16 | size & 0xffff : size);
  bus.write32(end - 4, entry);
}

function entryOf({ list, page, entries, entrySize }: Channel, index: number): number {
  return list + (page * entries + index) * entrySize;
}

/** Ends the list with its count or its terminator, and gives its descriptors to the host. */
export function closePage({ queues, bus }: Processor, channel: Channel): void {
  const { held, counted, entrySize } = channel;
  const mark = entryOf(channel, counted ? 0 : held.length);
  for (let at = 0; at < entrySize; at += 4) bus.write32(mark + at, 0);
  if (counted) bus.write32(mark, held.length);
  for (const descriptor of held) queues.handOver(descriptor, "host");
}
