import { describe, expect, it } from "vitest";
import { expectToResume, ids } from "../../../../support/machine.ts";
import { bare, BUFFERS, causes, descriptor, INTD, ramp, withQueues } from "../qmss/support.ts";

const looped = async (control = 4003, options) =>
  (await withQueues()).startDma().flow(control, options);
const TX8 = 0x200_4500;

describe("a looped-back packet", () => {
  it("is gathered from a chain, and scattered over the flow's four free queues", async () => {
    const nav = await looped(2 << 16 | 4003, { free: [0x000a_000b, 0x000c_000d] });
    nav.free([10], 32, 10).free([11], 16, 11).free([12], 16, 12).free([13, 14], 16, 13);
    nav.fill(1, ramp(50, 40));
    nav.send(0, ramp(40), { length: 90, next: descriptor(1) });
    expect(nav.words(descriptor(10), 6))
      .toEqual([90, 0, 10, 30, BUFFERS + 0xa002, descriptor(11)]);
    expect([10, 11, 12, 13, 14].flatMap((n) => [...nav.payload(n)])).toEqual([...ramp(90)]);
    expect(nav.words(0x2a4_fa30, 2)).toEqual([1, 90]);
    expect(nav.model.census().find(({ status, queue }) => status === "chained" && queue === 4003))
      .toMatchObject({ descriptors: [11, 12, 13, 14].map(descriptor) });
    expect([nav.drain(4003), nav.drain(4002), nav.soc.findings]).toEqual([[10], [0], []]);
  });

  it("moves through dma-ranges, to memory above 4 GiB", async () => {
    const nav = (await looped()).free([1]);
    nav.send(0, ramp(8));
    expect(nav.soc.bus.readBytes(0x8_1100_1000, 8)).toEqual(ramp(8));
  });

  it("returns buffer by buffer, each to its own end of its own queue", async () => {
    const nav = (await looped()).free([5]).free([9], 16, 4002);
    nav.fill(1, ramp(4), { flags: 0x4000 });
    nav.send(0, ramp(4), { length: 8, next: descriptor(1), flags: 0x8000 });
    expect(nav.drain(4002)).toEqual([1, 9, 0]);
  });

  it("takes its first buffer by its size, in units of 32 bytes", async () => {
    const options = { select: 7, free: [0x000a_0000, 0], sizes: [0x2_0004, 0x8_000b, 0xc_000d] };
    const nav = await looped(4003, options);
    for (const n of [10, 11, 12, 13]) nav.free([n, n + 10], 2048, n);
    [64, 65, 128, 129, 256, 257].forEach((size, n) => nav.send(n, ramp(size)));
    expect(nav.drain(4003)).toEqual([10, 11, 21, 12, 22, 13]);
  });

  it("gets each byte of its tags from a constant, the flow, the packet or nowhere", async () => {
    const nav = (await looped(4003, { tags: 0xaabb_ccdd, select: 0x1205_0000 })).free([1]);
    nav.write(descriptor(1) + 4, 0x1111_1111);
    nav.fill(0, ramp(1));
    nav.write(descriptor(0) + 4, 0x0016_7788);
    nav.push(648, descriptor(0) | 7);
    nav.settle();
    expect(nav.read(descriptor(1) + 4)).toBe(0xaa16_1177);
  });

  it("keeps its EPIB, protocol words, type and flags, unless they are filtered", async () => {
    const cases = [
      [0x6000_0000, 0, [0x8235_0fa1, 1, 2, 3, 4, 5, 6]],
      [0x2000_0000, 0, [0x0235_0fa1, 5, 6, 0, 0, 0, 0]],
      [0x6000_0000, 0x6000_0000, [0x8035_0fa1, 0, 0, 0, 0, 0, 0]],
    ];
    for (const [control, filter, words] of cases) {
      const nav = (await looped(control | 4003)).free([1]);
      nav.write(TX8 + 4, filter);
      nav.write(descriptor(0) + 32, 1, 2, 3, 4, 5, 6);
      nav.send(0, ramp(4), { length: 7 << 25 | 4, flags: 0x8235_0000 });
      expect([nav.read(descriptor(1) + 8), ...nav.words(descriptor(1) + 32, 6)]).toEqual(words);
      expect(nav.read(descriptor(1))).toBe(0x0e00_0004);
    }
  });

  it("can have its protocol words before the data, where the lengths leave them out", async () => {
    const nav = (await looped(0x2200_0000 | 4003)).free([1]);
    nav.send(0, ramp(8), { length: 1 << 22 | 4, flags: 1 << 24 });
    expect([nav.read(descriptor(1)), nav.read(descriptor(1) + 12)]).toEqual([0x40_0004, 4]);
    expect(nav.soc.bus.readBytes(BUFFERS + 0x1000, 9)).toEqual(Uint8Array.of(...ramp(8), 0));
  });

  it("goes from one monolithic descriptor to another, and overruns one too small", async () => {
    const nav = (await looped(0x0820_0000 | 4003)).free([4, 6]);
    for (const length of [96, 97]) {
      nav.write(descriptor(0), 0x800c_0000 | length, 22 << 16, 4002);
      nav.soc.bus.writeBytes(descriptor(0) + 12, ramp(length));
      nav.push(648, descriptor(0));
      nav.settle();
      nav.pop(4002);
      expect(ids(nav.soc)).toEqual(length === 96 ? [] : ["pktdma/descriptor-overflow"]);
    }
    expect(nav.read(descriptor(4))).toBe(0x8020_0060);
    expect(nav.soc.bus.readBytes(descriptor(4) + 32, 96)).toEqual(ramp(96));
    expect(nav.soc.bus.read8(descriptor(7))).toBe(96);
  });
});

describe("transmit channels", () => {
  it("go by priority, and take turns within one", async () => {
    const nav = (await withQueues()).startDma(false);
    const order = [];
    nav.model.dma().tap.listen(({ channel }) => order.push(channel));
    [2, 0, 2, 3].forEach((priority, channel) => {
      nav.write(0x200_4c00 + 4 * channel, priority);
      nav.write(0x200_4400 + 32 * channel, 0x8000_0000);
      for (const n of [2 * channel, 2 * channel + 1]) {
        nav.fill(n, ramp(10));
        nav.push(640 + channel, descriptor(n) | 7);
      }
    });
    nav.settle();
    expect(order).toEqual([1, 1, 2, 0, 2, 0, 3, 3]);
  });

  it("keep their packets while paused or torn down, and `why` says so", async () => {
    const nav = (await looped()).free([5]);
    nav.write(TX8, 0xa000_0000);
    nav.send(0, ramp(1));
    expect(nav.soc.why().causes[0].message).toContain("channel 8 of dma_gbe is paused");
    nav.write(TX8, 0xc000_0000);
    expect(nav.read(TX8)).toBe(0xc000_0000);
    nav.settle();
    expect([nav.read(TX8), nav.count(648)]).toEqual([0x4000_0000, 1]);
    nav.write(TX8, 0x8000_0000);
    nav.settle();
    expect([nav.drain(4003), causes(nav.soc)]).toEqual([[5], []]);
  });

  it("wait in loop-back for the receive channel of their number", async () => {
    const nav = (await looped()).free([5]);
    nav.write(0x200_4900, 0);
    nav.send(0, ramp(1));
    expect(nav.soc.why().causes).toMatchObject([{ fix: "write 0x80000000 to 0x2004900" }]);
  });
});

describe("a free queue that is refilled late", () => {
  it("costs packets, and the finding has the queue, the count and the descriptors", async () => {
    const nav = (await looped()).free([10, 11]);
    for (let n = 0; n < 5; n++) nav.send(n, ramp(60));
    expect(nav.soc.findings).toMatchObject([{ id: "pktdma/starved", count: 3 }]);
    expect(nav.soc.why().causes[0].message).toBe(
      "flow 22 of dma_gbe has dropped 3 packets because free queue 4001 ran empty; " +
        "descriptors: 5 on queue 4002; 2 on queue 4003",
    );
  });

  it("costs none if each descriptor is given back in time", async () => {
    const nav = (await looped()).free([10]);
    for (let n = 0; n < 5; n++) {
      nav.send(n, ramp(60));
      nav.free(nav.drain(4003));
    }
    expect([nav.model.dma().inspect().flows[0].received, nav.soc.findings]).toEqual([5, []]);
  });

  it("keeps the buffers of a packet that ran out half-way", async () => {
    const nav = (await looped()).free([10, 11], 16);
    nav.send(0, ramp(60));
    expect([nav.drain(4001), nav.count(4003)]).toEqual([[10, 11], 0]);
  });

  it("only delays a flow that retries, by the time-out of 17500 cycles", async () => {
    const nav = await looped(0x1000_0000 | 4003);
    [0, 1].forEach((n) => nav.send(n, ramp(8, n)));
    expect([nav.soc.findings, nav.soc.nextEvent, nav.count(648)]).toEqual([[], undefined, 1]);
    expect(causes(nav.soc)).toEqual(["pktdma/waits-for-descriptor"]);
    nav.free([10, 11]).soc.advance(49_000);
    expect(nav.count(4003)).toBe(0);
    expectToResume(nav.soc, (await bare()).soc, (soc) => soc.advance(5_000));
    expect([nav.payload(10), nav.payload(11)]).toEqual([ramp(8), ramp(8, 1)]);
  });

  it("raises the starvation interrupt and counter, for the infrastructure DMA", async () => {
    const nav = await withQueues();
    nav.write(0x2a0_8010, 0x23a8_0000);
    [0x2a0_8400, 0x2a0_8800].forEach((channel) => nav.write(channel, 0x8000_0000));
    nav.write(0x2a0_9000 + 32 * 22, 4003, 0, 0, 736 << 16);
    nav.fill(0, ramp(1));
    nav.push(800, descriptor(0) | 7);
    nav.settle();
    expect([INTD + 0x210, INTD + 0x3c0, 0x2a0_2020].map(nav.read)).toEqual([1, 1, 1]);
  });
});

describe("a wrong descriptor", () => {
  const outcomes = [
    ["pktdma/broken-chain", { length: 9 }],
    ["pktdma/broken-chain", { length: 9, next: 0x1230 }],
    ["pktdma/circular-chain", { next: descriptor(0) }],
    ["pktdma/circular-chain", { next: descriptor(1) }],
    ["pktdma/bad-descriptor-type", { length: 0x4000_0008 }],
  ];

  it("is named, its packet dropped, and it is returned", async () => {
    for (const [id, options] of outcomes) {
      const nav = (await looped()).free([9]);
      [2, 3, 2].forEach((next, n) => nav.fill(n + 1, ramp(0), { next: descriptor(next) }));
      nav.send(0, ramp(8), options);
      expect([ids(nav.soc), nav.count(4003), nav.drain(4002)]).toEqual([[id], 0, [0]]);
    }
  });

  it("is named when it is chained while queued, or pushed with too small a hint", async () => {
    const nav = (await looped()).free([8, 9]);
    nav.fill(0, ramp(8), { next: descriptor(9) });
    nav.push(648, descriptor(0));
    nav.settle();
    expect(ids(nav.soc)).toEqual(["pktdma/chained-while-queued", "pktdma/hint-too-small"]);
  });

  it("is named when it is filled in after its push, but not when it is taken back", async () => {
    const nav = (await looped()).free([7, 8, 9]);
    nav.fill(2, ramp(8));
    [0, 2].forEach((n) => nav.push(648, descriptor(n) | 7));
    nav.pop(648);
    nav.fill(0, ramp(8));
    nav.push(648, descriptor(0) | 7, 0x8000_0000);
    nav.settle();
    expect(nav.soc.findings).toEqual([]);
    nav.push(648, descriptor(1) | 7);
    nav.fill(1, ramp(8));
    nav.settle();
    expect([nav.drain(4003), ids(nav.soc)]).toEqual([[7, 8, 9], ["pktdma/changed-after-push"]]);
  });

  it("on a free queue is named when it has no buffer", async () => {
    const nav = await looped();
    nav.push(4001, descriptor(9));
    nav.send(0, ramp(8));
    expect([ids(nav.soc), nav.drain(4001)]).toEqual([["pktdma/no-buffer"], [9]]);
  });
});

describe("a DMA that is not fully set up", () => {
  it("names the flow, or the base address, that is missing", async () => {
    const nav = (await withQueues()).startDma();
    nav.send(0, ramp(8));
    nav.flow(8704).free([9]).write(0x200_4018, 0);
    nav.send(1, ramp(8));
    expect(ids(nav.soc)).toEqual(["pktdma/flow-not-set-up", "pktdma/no-queue-manager"]);
  });

  it("blames the queue, not the base address, for a queue beyond the last", async () => {
    const nav = (await withQueues()).startDma().flow(4000);
    nav.write(0x200_4010, 0x23ab_f000);
    nav.model.dma().feed(ramp(8), { flow: 22 });
    nav.settle();
    expect(nav.soc.findings).toMatchObject([{
      message: "dma_gbe needs queue 20128, which does not exist",
      fix: "use one of the queues 0 to 8191 and 8192 to 16383",
    }]);
  });
});

describe("the streaming side", () => {
  it("takes what a script feeds, and shows it what is sent", async () => {
    const nav = (await withQueues()).startDma(false).flow(4003).free([9]);
    const dma = nav.model.dma();
    expect(() => dma.tap.captured()).toThrow("not capturing");
    expect(() => dma.feed(ramp(1), { flow: 32 })).toThrow("from 0 to 31");
    dma.tap.start();
    dma.feed(ramp(20), { flow: 22 });
    [0, 1].forEach((n) => nav.send(n, ramp(4, n)));
    expect([nav.drain(4003), nav.payload(9)]).toEqual([[9], ramp(20)]);
    expect(dma.tap.captured().packets)
      .toMatchObject([{ channel: 8, time: 200, data: ramp(4) }, { data: ramp(4, 1) }]);
  });
});
