import { expect } from "vitest";
import { driven } from "../qmss/support.ts";

export const EGRESS = 4010;

/** A machine with a pool, whose descriptors return to it when they are dropped. */
export async function traffic(options) {
  const machine = await driven("k2hk", options);
  const { soc, qmss } = machine;
  const pool = qmss.createPool("traffic", { count: 600 });
  const egress = qmss.queue(EGRESS);
  const sources = new Map();
  const offer = (queue, count, packetSize) => {
    for (let n = 0; n < count; n++) {
      const descriptor = pool.get();
      sources.set(descriptor, queue);
      qmss.queue(queue).push(descriptor, { packetSize });
    }
  };
  /** Empties the egress queue, and gives each packet's ingress queue and size. */
  const drain = () =>
    Array.from({ length: egress.count }, () => {
      const { descriptor, packetSize } = egress.popEntry();
      pool.queue.push(descriptor);
      return { queue: sources.get(descriptor), packetSize };
    });
  /** Keeps queues backlogged with packets of the given sizes. Gives each one's Mbit/s. */
  const measure = (sizes, milliseconds = 40) => {
    const queues = Object.keys(sizes).map(Number);
    const bytes = Object.fromEntries(queues.map((queue) => [queue, 0]));
    for (let step = -4; step < milliseconds; step++) {
      for (const queue of queues) offer(queue, 60 - qmss.queue(queue).count, sizes[queue]);
      soc.advance(1_000_000);
      for (const { queue, packetSize } of drain()) if (step >= 0) bytes[queue] += packetSize;
    }
    expect(soc.findings).toEqual([]);
    return queues.map((queue) => bytes[queue] * 8 / milliseconds / 1000);
  };
  return { ...machine, pool, offer, drain, measure };
}

/** Checks rates to within 2%. */
export function expectRates(measured, expected) {
  const near = (rate, i) => Math.abs(rate - expected[i]) <= 0.02 * expected[i] ? expected[i] : rate;
  expect(measured.map(near)).toEqual(expected);
}
