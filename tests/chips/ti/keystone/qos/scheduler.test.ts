import { describe, expect, it } from "vitest";
import { expectToResume, ids } from "../../../../support/machine.ts";
import { causes, codeOf, descriptor, driven, withQueues } from "../qmss/support.ts";
import { EGRESS, expectRates, traffic } from "./support.ts";

const RAM = 0x2a2_8000;
const mbit = (rate) => ({ bytes: rate * 125_000 });
const ONE_QUEUE = { queues: [{}] };
const settings = (groups, more) => ({ egress: EGRESS, rate: mbit(100), groups, ...more });

async function port(groups, more = {}, { number = 0, seed } = {}) {
  const machine = await traffic({ seed });
  const scheduler = machine.qmss.scheduler();
  scheduler.configurePort(number, settings(groups, more));
  scheduler.enablePort(number);
  return { ...machine, scheduler };
}

describe("the scheduler, from registers", () => {
  it("takes a port from the shadow area, and gives statistics", async () => {
    const nav = (await withQueues()).startPdsp(2);
    const ask = (word) => [nav.write(RAM, word), nav.settle(), nav.read(RAM + 4)][2];
    nav.write(RAM + 0x40, 4010 << 16 | 0x0120, 0, 0, 0, 1 << 19, 1 << 19);
    nav.write(RAM + 0x58, 0, 0, 0, 0, 0, 0x4000_0202, 0, 1 << 24, 0, 1 << 24);
    expect([0x0003_0191, 0x0003_0190, 0x000c_0190, 0x0003_0290, 0x83].map(ask)).toEqual([
      1,
      1,
      3,
      4,
      2,
    ]);
    for (let n = 0; n < 9; n++) nav.push(85, descriptor(n), 100);
    nav.soc.advance(1_000_000);
    ask(0x0103_0292);
    expect([nav.count(4010), nav.words(RAM + 0x300, 6)]).toEqual([5, [500, 0, 0, 0, 5, 0]]);
    ask(0xff03_0092);
    expect(nav.words(RAM + 0x40, 13)).toEqual([2, 0, 0, 0, 0, 0, 0, 500, 0, 0, 0, 0, 0]);
    expect(nav.read(RAM + 0x1ff8)).toBe(0x8010_0000);
  });
});

describe("a port", () => {
  it("keeps to its rate in bytes with the overhead, in packets, or in both", async () => {
    expectRates((await port([ONE_QUEUE], { overhead: 24 }, { seed: 3 })).measure({ 0: 276 }), [92]);
    expectRates((await port([ONE_QUEUE], { rate: { packets: 5000 } })).measure({ 0: 1000 }), [40]);
    const both = await port([ONE_QUEUE], { rate: { ...mbit(20), packets: 5000 } }, { number: 4 });
    expectRates(both.measure({ 88: 1000 }), [20]);
    both.scheduler.disablePort(4);
    both.scheduler.enablePort(4);
    expectRates(both.measure({ 88: 100 }), [4]);
  });

  it("serves strict queues, then weighted ones by their shares, then the rest", async () => {
    const group = { strict: 1, weighted: 2, queues: [{}, { weight: 3000 }, { weight: 1000 }, {}] };
    const { measure } = await port([group]);
    expectRates(measure({ 3: 500 }), [100]);
    expectRates(measure({ 1: 1500, 2: 300, 3: 500 }), [75, 25, 0]);
    expectRates(measure({ 0: 500, 1: 1500, 2: 300, 3: 500 }), [100, 0, 0, 0]);
  });

  it("can weigh packets instead of bytes", async () => {
    const group = { weighted: 2, queues: [{ weight: 1 }, { weight: 3 }] };
    expectRates((await port([group], { weightUnit: "packets" })).measure({ 0: 900, 1: 300 }), [
      50,
      50,
    ]);
  });

  it("gives groups committed rates, shares the rest by weight, and stops at a peak", async () => {
    const { measure } = await port([
      { ...ONE_QUEUE, committed: mbit(30), weight: 1000 },
      { ...ONE_QUEUE, committed: mbit(10), weight: 3000 },
      { ...ONE_QUEUE, committed: mbit(5), peak: mbit(12), weight: 9000 },
    ]);
    expectRates(measure({ 0: 500, 8: 500, 16: 500 }), [42, 46, 12]);
  });

  it("takes a new rate through the shadow area while it runs, and reads it back", async () => {
    const { scheduler, measure } = await port([{ ...ONE_QUEUE, committed: mbit(8) }]);
    measure({ 0: 1000 }, 1);
    const config = scheduler.readPort(0);
    expect(config).toMatchObject({
      egress: EGRESS,
      rate: mbit(100),
      groups: [{ committed: mbit(8) }],
    });
    scheduler.configurePort(0, { ...config, rate: mbit(40) });
    expectRates(measure({ 0: 1000 }), [40]);
  });

  it("counts its rate by the timer that is set", async () => {
    const { qmss, measure } = await traffic();
    qmss.scheduler().setTimer(3333);
    qmss.scheduler().setBase(2048);
    qmss.scheduler().configurePort(2, settings([{ queues: Array(8).fill({}) }], { joint: true }));
    qmss.scheduler().enablePort(2);
    expectRates(measure({ 2135: 1000 }), [100]);
  });

  it("drops from the head of a congested queue, and resets only the counters named", async () => {
    const { soc, scheduler, pool, offer } = await port([{ queues: [{ limit: 4 }] }], {
      limitUnit: "packets",
    });
    offer(0, 10, 100);
    soc.advance(1_000_000);
    const all = { forwardedBytes: 400, forwardedPackets: 4, droppedBytes: 600, droppedPackets: 6 };
    expect(scheduler.statistics(0, 0, 0, ["droppedBytes"])).toEqual(all);
    expect([scheduler.statistics(0, 0, 0), pool.count]).toEqual([{ ...all, droppedBytes: 0 }, 596]);
  });

  it("waits at its throttle, idle, until the egress queue drains", async () => {
    const { soc, offer, drain } = await port([ONE_QUEUE], { throttle: 3, throttleUnit: "packets" });
    offer(0, 5, 100);
    soc.advance(5_000_000);
    expect([soc.nextEvent, causes(soc), drain().length]).toEqual([undefined, [
      "qos/egress-congested",
    ], 3]);
    soc.advance(200_000);
    expect(drain().length).toBe(2);
  });

  it("goes on alike after a snapshot between ticks", async () => {
    const { soc, offer } = await port([{ weighted: 2, queues: [{}, { weight: 500 }] }, ONE_QUEUE]);
    [0, 1, 8].forEach((queue) => offer(queue, 9, 700));
    soc.advance(450_000);
    expectToResume(soc, (await driven()).soc, (machine) => machine.advance(2_000_000));
  });
});

describe("a wrong use of ports", () => {
  it("is refused with TI's codes", async () => {
    const scheduler = (await driven()).qmss.scheduler();
    const refusal = ([number, groups, more]) =>
      codeOf(() => scheduler.configurePort(number, settings(groups, more))).slice(15);
    expect([
      [12, [ONE_QUEUE]],
      [2, [ONE_QUEUE, ONE_QUEUE]],
      [0, [{ ...ONE_QUEUE, strict: 2 }]],
      [0, [ONE_QUEUE], { weightUnit: "bits" }],
      [0, [ONE_QUEUE], { rate: {} }],
      [0, [ONE_QUEUE], { limitUnit: "bits" }],
      [0, [ONE_QUEUE], { rate: mbit(1e6) }],
      [0, [{ ...ONE_QUEUE, weight: 10 }]],
      [3, [ONE_QUEUE], { joint: true }],
    ].map(refusal)).toEqual([
      "INVALID_PORT 100",
      "INVALID_GROUP 101",
      "INVALID_QUEUE 102",
      "INVALID_WRRTYPE 103",
      "INVALID_CIRTYPE 104",
      "INVALID_CONGTYPE 105",
      "OVERFLOW 114",
      "SMALL_WRR_CREDIT 133",
      "ISJOINT_EVEN_ONLY 135",
    ]);
  });

  it("strands packets when a running port loses a queue, until it is disabled", async () => {
    const { soc, scheduler, pool, offer } = await port([{ queues: [{}, {}] }]);
    offer(1, 2, 100);
    scheduler.configurePort(0, settings([ONE_QUEUE]));
    soc.advance(1_000_000);
    expect([ids(soc), causes(soc)]).toEqual([["qos/changed-while-enabled"], ["qos/not-served"]]);
    scheduler.disablePort(0);
    expect(pool.count).toBe(600);
  });
});
