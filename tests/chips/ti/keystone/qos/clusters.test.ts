import { describe, expect, it } from "vitest";
import { expectToResume, ids } from "../../../../support/machine.ts";
import { causes, codeOf, descriptor, driven, withQueues } from "../qmss/support.ts";
import { EGRESS, expectRates, traffic } from "./support.ts";

const RAM = 0x2a2_4000;
const NEVER = 0xffff_ffff;

/** Cluster 0 with a queue for each credit. 125 bytes a tick are 40 Mbit/s. */
async function cluster(credits, config = {}, { maxCredit = 3000, limit, seed } = {}) {
  const machine = await traffic({ seed });
  const qos = machine.qmss.qos();
  credits.forEach((credit, i) =>
    qos.configureQueue(i, { egress: EGRESS, credit, maxCredit, limit })
  );
  const queues = [...credits.keys()];
  qos.configureCluster(0, { mode: "token-bucket", queues, egress: [EGRESS], ...config });
  qos.enableCluster(0);
  return { ...machine, qos };
}

async function fromRegisters() {
  const nav = (await withQueues()).startPdsp(1);
  nav.ask = (word) => [nav.write(RAM, word), nav.settle(), nav.read(RAM + 4)][2];
  return nav;
}

describe("the QoS firmware, from registers", () => {
  it("signs its RAM, and answers with each return code", async () => {
    const nav = await fromRegisters();
    expect(nav.words(RAM + 0xff8, 2)).toEqual([0x8002_0000, 0x0100_0008]);
    expect([0x0400_0081, 0x99, 0x0008_0183, 0x0283, 0x0401_0081, 0x80].map(nav.ask))
      .toEqual([1, 2, 3, 4, 3, 1]);
    expect(nav.read(RAM)).toBe(0x0400_0000);
  });

  it("shapes by the records in its RAM, and counts there", async () => {
    const nav = await fromRegisters();
    nav.ask(0x0400_0081);
    nav.write(RAM + 0x200 + 24 * 5, 125 << 16 | 4010, 0, 1000, NEVER, 0, 0);
    nav.write(RAM + 0x40 + 56 * 2, 0, 0, 0x0501, 0, 0, 4010 << 16 | 1, 0, 0, 0, 0, 0, NEVER);
    nav.ask(0x0002_0183);
    for (let n = 0; n < 9; n++) nav.push(1029, descriptor(n), 1000);
    nav.soc.advance(1_000_000);
    expect([nav.drain(4010), nav.read(RAM + 0x200 + 24 * 5 + 16)]).toEqual([[0, 1, 2, 3, 4], 5]);
    expect(nav.soc.findings).toEqual([]);
  });
});

describe("token buckets", () => {
  it("give each queue its rate, whatever its packets' size and the seed", async () => {
    for (const seed of [undefined, 7]) {
      const { measure } = await cluster([125, 250, 50], {}, { seed });
      expectRates(measure({ 0: 1000, 1: 1500, 2: 200 }), [40, 80, 16]);
    }
  });

  it("lend what an idle queue leaves, if the cluster may keep credit", async () => {
    expectRates((await cluster([125, 125], { maxCredit: 3000 })).measure({ 1: 1000 }), [80]);
    expectRates((await cluster([125, 125])).measure({ 1: 1000 }), [40]);
  });

  it("make fixed priorities when all credit goes to the first queue", async () => {
    const { measure } = await cluster([313, 0], { maxCredit: 1514 }, { maxCredit: 1514 });
    expectRates(measure({ 1: 1000 }), [100]);
    expectRates(measure({ 0: 1000, 1: 1000 }), [100, 0]);
  });

  it("scale with the egress backlog, but for real-time queues", async () => {
    const bands = [[[NEVER, 0, 0, 0], 64], [[0, 0, NEVER, 0], 16], [[0, 0, 0, NEVER], 8]];
    for (const [thresholds, rate] of bands) {
      const { measure } = await cluster([100, 100], { thresholds, realTime: [1] });
      expectRates(measure({ 0: 400, 1: 400 }), [rate, 32]);
    }
  });

  it("save up no more than a burst, and cost no events while idle", async () => {
    const { soc, offer, drain } = await cluster([125]);
    soc.advance(3_600_000_000_000);
    expect(soc.nextEvent).toBeUndefined();
    offer(0, 10, 1000);
    soc.advance(50_000);
    expect(drain().length).toBe(3);
  });

  it("drop down to the congestion threshold, and everything when disabled", async () => {
    const { soc, qos, pool, offer } = await cluster([1], {}, { limit: 4000 });
    offer(0, 10, 1000);
    soc.advance(50_000);
    expect([qos.statistics(0), pool.count]).toEqual([{ forwarded: 0, dropped: 7 }, 597]);
    qos.resetStatistics(0);
    qos.disableCluster(0);
    expect([qos.statistics(0).dropped, pool.count, soc.findings]).toEqual([0, 600, []]);
  });

  it("go on alike after a snapshot between ticks", async () => {
    const { soc, offer } = await cluster([125, 60]);
    [0, 1].forEach((queue) => offer(queue, 5, 700));
    soc.advance(310_000);
    expectToResume(soc, (await driven()).soc, (machine) => machine.advance(2_000_000));
  });
});

describe("the round-robin cluster", () => {
  async function roundRobin(config) {
    const machine = await traffic();
    const qos = machine.qmss.qos();
    for (let i = 56; i < 64; i++) {
      qos.configureQueue(i, { egress: EGRESS, credit: 0, maxCredit: 0 });
    }
    const settings = { mode: "round-robin", egress: [EGRESS], credit: 300, maxCredit: 3000 };
    qos.configureCluster(7, { ...settings, ...config });
    qos.enableCluster(7);
    return machine;
  }

  it("shares by packets, serves the high queues first, and charges the overhead", async () => {
    const { measure } = await roundRobin({ overhead: 100 });
    expectRates(measure({ 56: 200, 59: 800, 60: 500 }), [16, 64, 0]);
  });

  it("passes over disabled queues, and stops at the greatest backlog", async () => {
    const { soc, offer, drain } = await roundRobin({ disabled: [56], maxBacklog: 250 });
    [56, 60, 61].forEach((queue) => offer(queue, 3, 100));
    soc.advance(1_000_000);
    expect(new Set(causes(soc))).toEqual(new Set(["qos/not-served", "qos/egress-congested"]));
    expect(drain().map(({ queue }) => queue)).toEqual([60, 61, 60]);
  });
});

describe("SRIO tracking", () => {
  it("holds each queue at its threshold, until packets complete or become garbage", async () => {
    const { soc, qmss, pool, offer } = await traffic();
    const transmit = [{ queue: 672, threshold: 2 }, { queue: 673, threshold: 3 }];
    qmss.qos().configureSrio({ base: 1024, transmit, garbage: [900, 901, 902, 903, 904, 905] });
    qmss.qos().enableSrio();
    const counts = (...queues) => {
      soc.advance(50_000);
      return queues.map((it) => qmss.queue(it).count);
    };
    [1030, 1031].forEach((queue) => offer(queue, 4, 64));
    expect(counts(672, 673)).toEqual([2, 1]);
    qmss.queue(1035).push(qmss.queue(672).pop());
    expect(counts(672, 673, 1040)).toEqual([1, 2, 1]);
    const failed = qmss.queue(672).pop();
    soc.bus.write32(failed + 8, 1035);
    [failed, pool.get()].forEach((it) => qmss.queue(1026).push(it));
    expect([counts(672, 673, 902), soc.findings]).toEqual([[0, 3, 2], []]);
    qmss.queue(673).empty();
    soc.advance(100_000);
    expect(soc.why().causes[0]).toMatchObject({
      message: "2 packets wait on queue 1030: " +
        "SRIO tracking of pdsp1 releases no more while it has 3 in flight",
      fix: expect.stringContaining("queue 1035"),
    });
  });
});

describe("a wrong use of clusters", () => {
  it("is refused with TI's codes", async () => {
    const qos = (await driven()).qmss.qos();
    const rr = { mode: "round-robin", egress: [1], credit: 1, maxCredit: 1 };
    expect([
      () => qos.configureQueue(64, { egress: 1, credit: 1, maxCredit: 1 }),
      () => qos.configureCluster(0, rr),
      () => qos.configureCluster(0, { mode: "other" }),
      () => qos.configureCluster(7, { ...rr, high: [0, 1, 2, 3] }),
      () => qos.configureCluster(7, { ...rr, low: [] }),
      () => qos.configureCluster(7, { ...rr, egress: [1, 2] }),
      () => qos.configureSrio({ base: 0, transmit: [], garbage: [] }),
      () => qos.setBase(33),
    ].map((call) => codeOf(call).replace("QMSS_QCMD_INVALID_", ""))).toEqual(
      ["INDEX 3", "INDEX 3", "MODE 100", "RR_HIGH_Q 101", "RR_LOW_Q 102", "RR_EGRESS_Q 103"]
        .concat("SRIO_NUM_Q 104", "INDEX 3"),
    );
  });

  it("is named: no size, a change while enabled, a shared queue, too little credit", async () => {
    const { soc, qos, offer } = await cluster([125], {}, { maxCredit: 500 });
    offer(0, 1, 0);
    offer(0, 1, 1000);
    soc.advance(1_000_000);
    expect([soc.nextEvent, causes(soc)]).toEqual([undefined, ["qos/no-credit"]]);
    soc.bus.write32(RAM + 0x208, 1000);
    qos.configureCluster(1, { mode: "token-bucket", queues: [0], egress: [EGRESS] });
    qos.enableCluster(1);
    expect(ids(soc))
      .toEqual([
        "qos/no-packet-size",
        "qos/no-credit",
        "qos/changed-while-enabled",
        "qos/bad-configuration",
      ]);
  });
});
