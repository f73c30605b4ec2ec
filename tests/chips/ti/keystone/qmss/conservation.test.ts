import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bare, descriptor, driven, LIST, ramp, withQueues } from "./support.ts";

const upTo = (max) => fc.integer({ min: 0, max });
const steps = (...parts) => fc.array(fc.tuple(...parts), { minLength: 20, maxLength: 80 });

describe("no descriptor is lost or doubled", () => {
  it("by pushes, pops and diversions, which do what lists do", async () => {
    const nav = await withQueues();
    const start = nav.soc.snapshot();
    const property = fc.property(steps(upTo(5), upTo(2), upTo(2)), (operations) => {
      nav.soc.restore(start);
      const lists = [[], [], []];
      const free = Array.from({ length: 80 }, (_, n) => n);
      for (const [kind, a, b] of operations) {
        if (kind < 3) {
          const n = free.pop();
          nav.push(100 + a, descriptor(n), kind === 0 ? 0x8000_0000 | n : n);
          lists[a][kind === 0 ? "unshift" : "push"](n);
        } else if (kind === 3) {
          expect(nav.pop(100 + a)).toBe(lists[a].length > 0 ? descriptor(lists[a][0]) : 0);
          free.push(...lists[a].splice(0, 1));
        } else {
          nav.write(0x2a0_2008, (kind - 4) << 31 | (100 + b) << 16 | (100 + a));
          if (a !== b) lists[b][kind === 5 ? "unshift" : "push"](...lists[a].splice(0));
        }
      }
      const bytes = lists.map((_, i) => nav.read(0x2a4_0644 + 16 * i));
      expect(bytes).toEqual(lists.map((list) => list.reduce((a, b) => a + b, 0)));
      expect([lists.map((_, i) => nav.drain(100 + i)), nav.soc.findings]).toEqual([lists, []]);
    });
    fc.assert(property, { seed: 4, numRuns: 30 });
  });

  it("by DMA, accumulator and QoS together, whatever starves, stalls or drops", async () => {
    const property = fc.asyncProperty(
      upTo(999),
      steps(upTo(9), upTo(700)),
      async (seed, operations) => {
        const { soc, qmss, model } = await driven("k2hk", { seed, silence: ["pktdma/starved"] });
        const pools = [24, 8].map((count, i) =>
          qmss.createPool(`p${i}`, { count, bufferSize: 256 })
        );
        const [tx, free] = pools;
        const dma = qmss.dma();
        const qos = qmss.qos();
        const rx = qmss.queue(480);
        dma.setLoopback(true);
        for (const flow of [0, 1]) {
          dma.openFlow(flow, { queue: 480, freeQueues: [free.queue.id], retry: flow === 1 });
        }
        dma.openChannel(8);
        qmss.accumulator().setReclaimQueue(4020);
        qos.configureQueue(0, { egress: 648, credit: 300, maxCredit: 800, limit: 1500 });
        qos.configureCluster(0, { mode: "token-bucket", queues: [0], egress: [648] });
        qos.enableCluster(0);
        const send = (queue, size) =>
          tx.count >= 3 && tx.send(qmss.queue(queue), ramp(size + 1), { flow: size & 1 });
        const actions = [
          ...[648, 648, 0, 0, 4020].map((queue) => (size) => send(queue, size)),
          (n) => soc.advance(100 * n),
          () => [rx.pop()].filter(Boolean).forEach((it) => qmss.free(it)),
          (n) => n & 1 ? dma.pause(8) : dma.resume(8),
          (n) => model.starve(free.queue.id, n % 3 === 0),
          (n) => model.stall(n % 3 === 0),
        ];
        for (const [kind, n] of operations) actions[kind](n);
        const places = model.census();
        expect(new Set(places.flatMap((it) => it.descriptors)).size).toBe(32);
        expect(places.filter(({ status }) => status === "lost")).toEqual([]);

        for (const release of actions.slice(-3)) release(2);
        do {
          for (let it; (it = rx.pop());) qmss.free(it);
          soc.advance(1_000_000);
        } while (rx.count > 0 || soc.nextEvent !== undefined);
        for (const pool of pools) {
          const { base, size, count } = pool.info;
          const popped = Array.from({ length: pool.count }, () => pool.get()).sort();
          expect(popped).toEqual(Array.from({ length: count }, (_, i) => base + i * size));
        }
        expect(soc.findings).toEqual([]);
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 12 });
  });
});

describe("wild writes", () => {
  it("to any register, descriptor or record never make a model throw or run for ever", async () => {
    const nav = (await bare()).setUpQueues().startPdsp(0).startPdsp(1).startPdsp(2).startDma();
    nav.flow(0x6000_0000 | 704).free([4, 5, 6, 7]);
    nav.command(0x8100, 0, LIST, 3 << 16 | 704, 0x2_0001);
    const start = nav.soc.snapshot();
    const places = [
      0x2a0_2008,
      0x2a0_30c0,
      0x2a0_c010,
      0x200_4004,
      0x200_4500,
      0x200_52c0,
      0x2a2_0000,
      0x2a2_4040,
      0x2a2_4200,
      0x2a2_4c00,
      0x2a2_8040,
      0x2a2_8058,
      descriptor(0),
      descriptor(4),
    ];
    const word = fc.oneof(upTo(2 ** 32 - 1), upTo(0x3ff), upTo(7).map(descriptor));
    const property = fc.property(steps(upTo(places.length + 5), upTo(7), word), (operations) => {
      nav.soc.restore(start);
      for (const [kind, n, value] of operations) {
        const special = kind - places.length;
        if (special < 0) nav.write(places[kind] + 4 * n, value);
        else if (special === 0) nav.write(0x2a2_0000, (0x80 + n) << 8 | value & 0x3f);
        else if (special === 1) nav.write(0x2a2_4000, (value & 7) << 16 | 0x100 | 0x81 + (n & 3));
        else if (special === 2) nav.write(0x2a2_8000, (value & 3) << 16 | 0x100 | 0x90 + n % 3);
        else nav.push([648, 704, n][special - 3], descriptor(n) | 7, value & 0x7ff);
        nav.soc.advance(3000);
      }
      nav.soc.advance(300_000);
      expect(() => [nav.soc.why(), nav.model.census()]).not.toThrow();
    });
    fc.assert(property, { seed: 4, numRuns: 25 });
  });
});
