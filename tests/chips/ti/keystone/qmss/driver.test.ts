import { describe, expect, it } from "vitest";
import { boot, Qmss } from "socsh";
import { itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { thrown } from "../../../../support/machine.ts";
import { codeOf, driven, ramp } from "./support.ts";

describe("opening a queue", () => {
  it("gives the first free one of a type, but none of a range that is by id only", async () => {
    const { qmss } = await driven();
    const types = ["general-purpose", "general-purpose", "accumulator", "starvation-counter"];
    expect(types.map((type) => qmss.open(type).id)).toEqual([4000, 4001, 480, 736]);
    expect(Array.from({ length: 8 }, () => qmss.open("qpend").id).at(-1)).toBe(665);
    expect(codeOf(() => qmss.open("qpend"))).toBe("QMSS_QUEUE_OPEN_ERROR -131");
    expect(qmss.open(8704)).toMatchObject({
      manager: "qmgr1",
      index: 512,
      pushAddress: 0x23aa_200c,
    });
    expect(qmss.openInRange(4000, 4005).id).toBe(4002);
    expect(() => qmss.openInRange(4000, 4002)).toThrow("no queue from 4000 to 4002 is free");
  });

  it("is exclusive unless everybody shares, with Linux's errors", async () => {
    const { qmss } = await driven();
    qmss.open(4000);
    expect(codeOf(() => qmss.open(4000))).toBe("EEXIST -17");
    expect(codeOf(() => qmss.open(4000, { shared: true }))).toBe("EBUSY -16");
    const handles = [0, 1].map(() => qmss.open(4001, { shared: true }));
    expect(handles.map((handle) => handle.close())).toEqual([1, 0]);
    expect(codeOf(() => handles[0].close())).toBe("QMSS_INVALID_PARAM -129");
    expect(codeOf(() => qmss.open(16384))).toBe("QMSS_INVALID_PARAM -129");
    expect(thrown(() => qmss.open("qpnd")).hint).toBe("did you mean qpend?");
  });
});

describe("a queue's handle", () => {
  it("pushes, counts, diverts and pops", async () => {
    const { soc, qmss } = await driven();
    const pool = qmss.createPool("p", { count: 3 });
    const a = pool.get();
    const b = pool.get();
    const c = pool.get();
    const first = qmss.open();
    const second = qmss.open();
    first.push(a, { packetSize: 100 });
    first.push(b, { packetSize: 20, head: true, size: 64 });
    second.push(c);
    expect([first.count, first.byteCount, first.packetSize]).toEqual([2, 120, 20]);
    first.divert(second, { head: true });
    expect(second.popEntry()).toEqual({ descriptor: b, size: 64, packetSize: 20 });
    expect([second.pop(), second.pop(), second.pop()]).toEqual([a, c, undefined]);
    expect(codeOf(() => first.divert(qmss.queue(9000)))).toBe("QMSS_INVALID_PARAM -129");
    expect(codeOf(() => first.push(a + 1))).toBe("QMSS_INVALID_PARAM -129");
    expect(soc.findings).toEqual([]);
  });

  it("sets thresholds, and reads starvation counters", async () => {
    const { soc, qmss } = await driven();
    const queue = qmss.open(8929);
    queue.setThreshold(7, { atLeast: false });
    expect(soc.bus.read32(0x2a6_2e1c)).toBe(0x03);
    expect([queue.threshold, queue.thresholdMet]).toEqual([{ atLeast: false, entries: 7 }, true]);
    [0, 1].forEach(() => queue.pop());
    expect([queue.readStarvation(), queue.readStarvation()]).toEqual([2, 0]);
    expect(codeOf(() => queue.setThreshold(8))).toBe("QMSS_INVALID_PARAM -129");
    expect(codeOf(() => qmss.queue(4000).readStarvation())).toBe("QMSS_INVALID_QUEUE_TYPE -151");
  });

  it("notifies by pend interrupt or accumulator, also of what came while disabled", async () => {
    for (const [type, seed] of [["qpend", 1], ["accumulator", 2], ["accumulator", undefined]]) {
      const { soc, qmss } = await driven("k2hk", { seed });
      const pool = qmss.createPool("p", { count: 40 });
      const queue = qmss.open(type);
      const pushed = [];
      const seen = [];
      queue.setNotifier(() => {
        for (let descriptor; (descriptor = queue.pop());) seen.push(descriptor);
      });
      const burst = (count) => {
        for (let n = 0; n < count; n++) queue.push(pushed[pushed.push(pool.get()) - 1]);
        soc.advance(200_000);
      };
      burst(35);
      queue.disableNotifier();
      burst(2);
      expect([seen.length, queue.count]).toEqual([35, 2]);
      queue.enableNotifier();
      burst(0);
      expect([seen, soc.findings, soc.why().causes]).toEqual([pushed, [], []]);
      expect(codeOf(() => qmss.open().setNotifier(() => {}))).toBe("ENOTSUPP -524");
    }
  });
});

describe("regions and pools", () => {
  it("are set up as Linux does it, on both managers", async () => {
    const { soc, qmss } = await driven();
    const { base } = qmss.regions()[0];
    const words = (at) => [0, 4, 8].map((offset) => soc.bus.read32(at + offset));
    expect([words(0x2a0_30c0), words(0x2a0_50c0)]).toEqual(Array(2).fill([base, 0x4000, 0x7_0008]));
    expect(words(0x2a0_400c).slice(0, 2)).toEqual([0x10_0000, 0x7fff]);
  });

  it("take a new region, or refuse it with TI's codes and change nothing", async () => {
    const { soc, qmss } = await driven();
    const refusal = (options) =>
      codeOf(() => qmss.insertRegion({ count: 32, size: 64, ...options }));
    const before = soc.snapshot().data.state;
    expect([{ count: 48 }, { size: 24 }, { base: 0x8000_0008 }].map(refusal))
      .toEqual([
        "QMSS_INVALID_PARAM -129",
        "QMSS_INVALID_PARAM -129",
        "QMSS_MEMREGION_INVALID_PARAM -134",
      ]);
    expect(codeOf(() => qmss.insertRegion())).toBe("QMSS_INVALID_PARAM -129");
    expect(refusal({ id: 12 })).toBe("QMSS_MEMREGION_ALREADY_INITIALIZED -133");
    expect(refusal({ id: 64 })).toBe("QMSS_MEMREGION_INVALID_INDEX -136");
    expect(refusal({ count: 1 << 17 })).toBe("QMSS_MAX_DESCRIPTORS_CONFIGURED -135");
    expect(refusal({ linkIndex: 0x4020 })).toBe("QMSS_MEMREGION_OVERLAP -137");
    expect(refusal({ base: qmss.regions()[0].base })).toBe("QMSS_MEMREGION_OVERLAP -137");
    expect(soc.snapshot().data.state).toEqual(before);
    expect(qmss.insertRegion({ count: 32768, size: 32 })).toMatchObject({
      id: 0,
      linkIndex: 0x6000,
    });
    expect([qmss.createPool("p", { region: 0, count: 10 }).count, soc.findings]).toEqual([10, []]);
  });

  it("reuse the room of a destroyed pool, which must be whole", async () => {
    const { qmss } = await driven();
    const [first, second] = ["a", "b"].map((name) => qmss.createPool(name, { count: 4 }));
    const descriptor = first.get();
    expect(codeOf(() => first.destroy())).toBe("EBUSY -16");
    expect(codeOf(() => second.put(descriptor))).toBe("EINVAL -22");
    first.put(descriptor);
    first.destroy();
    expect(qmss.createPool("c", { count: 1 }).info).toMatchObject({
      base: descriptor,
      queue: 4000,
    });
    expect(codeOf(() => [0, 1].map(() => qmss.pool("c").get()))).toBe("ENOMEM -12");
    expect(codeOf(() => qmss.createPool("d", { count: 8190 }))).toBe("ENOMEM -12");
    expect(codeOf(() => qmss.createPool("d", { count: 1, region: 3 })))
      .toBe("QMSS_MEMREGION_NOT_INITIALIZED -132");
  });
});

async function loopBack(board, name, seed) {
  const { soc, qmss } = await driven(board, { seed });
  const { dma, number } = name ? { dma: qmss.dma(name), number: 3 } : qmss.dmaOfClient("nettx");
  const pool = qmss.createPool("p", { count: 16, bufferSize: 256 });
  const rx = qmss.open();
  dma.setLoopback(true);
  dma.openFlow(5, { queue: rx.id, freeQueues: [pool.queue.id], epib: true, protocolWords: true });
  const tx = qmss.queue(dma.openChannel(number));
  const fields = { destinationTag: 0x1234, epib: [1, 2, 3, 4], protocolWords: [9], packetType: 7 };
  pool.send(tx, ramp(1000), { ...fields, flow: 5 });
  expect(rx.receive()).toMatchObject({ ...fields, data: ramp(1000), sourceTag: 5 });
  dma.closeFlow(5);
  dma.closeChannel(number);
  expect([pool.count, soc.findings, soc.why().causes]).toEqual([16, [], []]);
  return tx.id;
}

describe("the packet DMA's driver", () => {
  it("loops a chained packet back, through a tree's DMA and the subsystem's own", async () => {
    expect(await loopBack("k2hk", undefined, 1)).toBe(648);
    expect(await loopBack("k2hk", "dma_qm1", 2)).toBe(8995);
    expect(await loopBack("lab", "dma_qm0", 3)).toBe(803);
  });

  itWithRealBoards(
    "does so on each real tree, by the queue that its Ethernet node names",
    async () => {
      for (const [chip, queue] of [["k2hk", 648], ["k2e", 896], ["k2g", 5]]) {
        expect(await loopBack(realBoard(`keystone-${chip}-evm`))).toBe(queue);
      }
    },
  );

  it("writes a flow's eight registers", async () => {
    const { soc, qmss } = await driven();
    qmss.dma().openFlow(1, {
      queue: 8704,
      freeQueues: [10, 11],
      sizes: [{ upTo: 64, freeQueue: 20 }, { upTo: 512, freeQueue: 21 }],
      offset: 2,
      retry: true,
      epib: true,
      tags: { sourceHigh: 0xab, sourceLow: "flow", destinationHigh: "keep" },
    });
    expect(Array.from({ length: 8 }, (_, i) => soc.bus.read32(0x200_5020 + 4 * i))).toEqual(
      [0x5002_2200, 0xab00_0000, 0x1204_0003, 0x14_000b, 0xb_000b, 0x2_0010, 0x15, 0xa_0000],
    );
  });

  it("carries monolithic packets, and shares a channel only in the same way", async () => {
    const { soc, qmss } = await driven("lab");
    const pool = qmss.createPool("p", { count: 2, monolithic: true });
    const dma = qmss.dma();
    dma.openFlow(0, { queue: 4010, freeQueues: [pool.queue.id], monolithic: true });
    const tx = qmss.queue(dma.openChannel(0));
    expect(codeOf(() => dma.openChannel(0, { priority: 1 }))).toBe("EBUSY -16");
    dma.openChannel(0);
    dma.closeChannel(0);
    expect(codeOf(() => pool.send(tx, ramp(117)))).toBe("EINVAL -22");
    pool.send(tx, ramp(116));
    expect([qmss.queue(4010).receive().data, soc.findings]).toEqual([ramp(116), []]);
  });

  it("says why a receive would wait for ever", async () => {
    const { qmss } = await driven();
    qmss.createPool("p", { count: 1, bufferSize: 64 }).send(qmss.queue(648), ramp(1));
    expect(thrown(() => qmss.queue(4010).receive()).message)
      .toContain("transmit channel 8 of dma_gbe is disabled, with 1 packet waiting on queue 648");
  });
});

describe("the model", () => {
  it("refuses queues, PDSPs and DMAs that the board lacks", async () => {
    const model = (await boot("lab", { bare: true })).model(Qmss);
    expect(() => model.queue(8192)).toThrow("has no queue 8192");
    expect(() => model.pdsp(5)).toThrow("has no PDSP 5");
    expect(thrown(() => model.dma("gbe")).hint).toBe("did you mean dma_gbe?");
    expect(() => model.chain(0x10)).toThrow("is not memory");
  });
});
