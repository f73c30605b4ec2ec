// What TI's C model of the scheduler, and its library, do where the specification is silent.
import { describe, expect, it } from "vitest";
import { ids } from "../../../../support/machine.ts";
import { descriptor, withQueues } from "../qmss/support.ts";
import { EGRESS, traffic } from "./support.ts";

const TICK = 100_000;
const RAM = 0x2a2_8000;
const mbit = (rate) => ({ bytes: rate * 125_000 });
const queues = [{}];

/** Port 0, enabled just after a tick. */
async function port(settings) {
  const machine = await traffic();
  const scheduler = machine.qmss.scheduler();
  scheduler.setTimer(17500);
  scheduler.configurePort(0, { egress: EGRESS, rate: mbit(800), ...settings });
  scheduler.enablePort(0);
  /** Runs so many ticks, emptying the egress queue after each. Gives the packets' queues. */
  const run = (ticks) =>
    Array.from({ length: ticks }).flatMap(() => {
      machine.soc.advance(TICK);
      return machine.drain().map(({ queue }) => queue);
    });
  return { ...machine, scheduler, run };
}

describe("enabling a port", () => {
  it("clears the credit that it had saved", async () => {
    const { scheduler, offer, run } = await port({ rate: mbit(8), groups: [{ queues }] });
    run(50);
    scheduler.enablePort(0);
    offer(0, 20, 1000);
    expect(run(1)).toEqual([0]);
  });

  it("keeps a queue's weight credit, which only disabling clears", async () => {
    for (const [disable, order] of [[false, [1, 1, 0, 1]], [true, [0, 1, 0, 1]]]) {
      const group = { weighted: 2, queues: [{ weight: 500 }, { weight: 500 }] };
      const { scheduler, offer, run } = await port({ groups: [group] });
      offer(0, 1, 1000);
      run(1);
      if (disable) scheduler.disablePort(0);
      scheduler.enablePort(0);
      for (const queue of [0, 1]) offer(queue, 4, 500);
      expect(run(1).slice(0, 4)).toEqual(order);
    }
  });
});

describe("a group's peak rate", () => {
  it("allows one packet more after the committed rate has spent its credit", async () => {
    const { offer, run } = await port({ groups: [{ committed: mbit(1), peak: mbit(8), queues }] });
    offer(0, 20, 1000);
    expect(run(1)).toEqual([0, 0]);
  });

  it("is judged by its bytes alone at the start of a tick", async () => {
    const peak = { ...mbit(800), packets: 1000 };
    const { offer, run } = await port({ groups: [{ peak, queues }] });
    offer(0, 20, 100);
    expect(run(10)).toHaveLength(10);
  });
});

describe("the weighted turns of groups", () => {
  it("are handed out until an empty group is out of debt, and is found empty", async () => {
    const group = { weight: 500, queues };
    const { offer, run } = await port({ groups: [group, group] });
    offer(8, 1, 1000);
    run(1);
    for (const queue of [0, 8]) offer(queue, 3, 500);
    expect(run(1)).toEqual([0, 8, 0, 8, 0, 8]);
  });

  it("stay with the group that the throttle has stopped", async () => {
    const group = { weight: 2, queues };
    const units = { weightUnit: "packets", throttleUnit: "packets" };
    const { offer, run } = await port({ ...units, throttle: 1, groups: [group, group] });
    for (const queue of [0, 8]) offer(queue, 4, 100);
    expect(run(8)).toEqual([0, 0, 8, 8, 8, 8, 0, 0]);
  });

  it("go round in an idle hour at no cost", async () => {
    const { soc, offer, run } = await port({ groups: [{ peak: mbit(8), queues }, { queues }] });
    soc.advance(3600e9);
    offer(0, 20, 1000);
    expect(run(1)).toEqual([0, 0, 0, 0]);
  });
});

describe("a joint port", () => {
  /** Port 2 with five queues, in the words that TI's library writes. Queue 4 has a limit of 2. */
  async function joint({ odd }) {
    const nav = (await withQueues()).startPdsp(2);
    const ask = (word) => [nav.write(RAM, word), nav.settle()];
    nav.write(RAM + 0x40, 4010 << 16 | 0x0130, 0, 0, 0, 0, 0);
    nav.write(RAM + 0x58, 0, 0, 0, 0, 0, 0x4000_0505);
    ask(0x0002_0191);
    nav.write(RAM + 0x6c, 0x0001_0101);
    nav.write(RAM + 0x80, 0, 2);
    if (odd) [0x0003_0090, 0x0003_0191].forEach(ask);
    ask(0x0002_0190);
    return { nav, ask };
  }

  it("takes its queues 4 to 7 from the odd port's queues 0 to 3", async () => {
    const { nav } = await joint({ odd: true });
    for (const queue of [80, 84]) {
      for (let n = 0; n < 5; n++) {
        nav.write(descriptor(queue + 8 * n), 0, 0, 4020);
        nav.push(queue, descriptor(queue + 8 * n), 100);
      }
    }
    nav.settle();
    expect([nav.count(80), nav.count(84), nav.soc.findings]).toEqual([5, 2, []]);
  });

  it("is told of an odd port that has no record, or is enabled", async () => {
    expect((await joint({ odd: false })).nav.soc.findings[0].message).toMatch(/from port 3/);
    const { nav, ask } = await joint({ odd: true });
    ask(0x0003_0190);
    expect(ids(nav.soc)).toEqual(["qos/bad-configuration"]);
  });

  it("is sent so by the driver, and read back whole", async () => {
    const { soc, qmss } = await traffic();
    const scheduler = qmss.scheduler();
    const six = [1, 2, 3, 4, 5, 6].map((limit) => ({ weight: 100, limit }));
    const groups = [{ strict: 5, weighted: 1, queues: six }];
    scheduler.configurePort(2, { egress: EGRESS, rate: mbit(8), joint: true, groups });
    expect(scheduler.readPort(3).groups[0].queues).toEqual(six.slice(4));
    expect([scheduler.readPort(2).groups[0].queues, soc.findings]).toEqual([six, []]);
  });
});
