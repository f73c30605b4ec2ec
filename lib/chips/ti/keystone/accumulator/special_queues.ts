// What the accumulator firmware does besides its channels. Queue 0 means that a feature is off.
import { epibOffset, info } from "../pktdma/layout.ts";
import { addressIn, holding } from "../qmss/layout.ts";
import type { Processor } from "./firmware.ts";
import { BARRIER_DESTINATIONS } from "./layout.ts";

/** No write is ever in flight here, so a barrier only passes its descriptors on. */
export function serveBarriers({ queues, bus, by }: Processor, barriers: readonly number[]): void {
  for (let i = 0; i < barriers.length; i++) {
    const queue = barriers[i];
    if (queue === 0) continue;
    queues.drain(queue, () => {
      const word = bus.read32(addressIn(queues.front(queue)) + BARRIER_DESTINATIONS[i % 2]);
      queues.move(queue, word & 0xffff, by);
    });
  }
}

export function serveReclamation({ queues, chains }: Processor, queue: number): void {
  if (queue) queues.drain(queue, () => chains.discard(queue));
}

export function serveDiversions(pdsp: Processor, requests: number, completions: number): void {
  const { queues, bus, by } = pdsp;
  if (!requests) return;
  queues.drain(requests, () => {
    const entry = queues.pop(requests, by.name);
    const descriptor = addressIn(entry);
    const timeStamp = descriptor + epibOffset(info.type.get(bus.read32(descriptor)));
    queues.divert(holding(queues.managers, requests)!, bus.read32(timeStamp), by);
    queues.push(completions, entry, 0, false, by);
  });
}
