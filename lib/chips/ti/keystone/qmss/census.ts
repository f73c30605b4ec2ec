import type { Bus } from "../../../../engine/bus/bus.ts";
import { readChain } from "../pktdma/descriptor.ts";
import { addressIn } from "./layout.ts";
import { EMPTIED, QUEUED } from "./links.ts";
import type { Queues } from "./queues.ts";

/** Descriptors that are in the same place. */
export interface DescriptorPlace {
  /**
   * `chained` ones are further buffers of a packet on the queue. `held` ones were popped from it,
   * `emptied` ones dropped with all its contents, and `lost` ones cut off by a corrupted link.
   */
  readonly status: "queued" | "chained" | "held" | "emptied" | "lost";
  readonly queue: number;
  /** Who has the `held` ones: a bus master, a PDSP or a packet DMA. */
  readonly holder: string | null;
  /** The place in words. */
  readonly text: string;
  readonly descriptors: readonly number[];
}

type Place = Pick<DescriptorPlace, "status" | "queue" | "holder">;

function describe({ status, queue, holder }: Place): string {
  return {
    queued: `on queue ${queue}`,
    chained: `chained to packets on queue ${queue}`,
    held: `with ${holder}, from queue ${queue}`,
    emptied: `dropped when queue ${queue} was emptied`,
    lost: `lost from queue ${queue}`,
  }[status];
}

/** Where every descriptor that was ever pushed is now, by queue. */
export function takeCensus(queues: Queues, bus: Bus): DescriptorPlace[] {
  const { links } = queues;
  const found = new Map<number, Place>();
  const queued = queues.busy().flatMap((queue) =>
    queues.slotsOn(queue).map((slot) => ({ queue, address: addressIn(links.entry(slot)) }))
  );
  for (const { queue, address } of queued) {
    found.set(address, { status: "queued", queue, holder: null });
  }
  for (const { queue, address } of queued) {
    for (const link of readChain(bus, address).addresses) {
      if (!found.has(link)) found.set(link, { status: "chained", queue, holder: null });
    }
  }
  const places = new Map<string, DescriptorPlace & { descriptors: number[] }>();
  for (const slot of links.used()) {
    const address = addressIn(links.entry(slot));
    const status = links.status(slot);
    const place: Place = found.get(address) ?? {
      status: status === QUEUED ? "lost" : status === EMPTIED ? "emptied" : "held",
      queue: links.queue(slot),
      holder: links.holderOf(slot) ?? null,
    };
    const text = describe(place);
    if (!places.has(text)) places.set(text, { ...place, text, descriptors: [] });
    places.get(text)!.descriptors.push(address);
  }
  return [...places.values()].sort((a, b) => a.queue - b.queue);
}

/** The fullest few places, in one line. */
export function summarize(census: readonly DescriptorPlace[]): string {
  const fullest = census.toSorted((a, b) => b.descriptors.length - a.descriptors.length);
  const parts = fullest.slice(0, 4).map(({ descriptors, text }) => `${descriptors.length} ${text}`);
  if (fullest.length > parts.length) parts.push("and others");
  return parts.join("; ") || "none was ever pushed";
}
