import { describe, expect, it } from "vitest";
import { Qmss } from "socsh";
import { dts } from "../../../../support/boards.ts";
import { expectToResume } from "../../../../support/machine.ts";
import { codeOf, driven } from "../qmss/support.ts";

describe("the accumulator's driver", () => {
  it("reads lists of each format, under any seed", async () => {
    for (const [seed, entrySize, counted] of [[1, 4, true], [2, 8, false], [3, 16, true]]) {
      const { soc, qmss } = await driven("k2hk", { seed });
      const acc = qmss.accumulator();
      const pool = qmss.createPool("p", { count: 8 });
      const all = Array.from({ length: 8 }, () => pool.get());
      acc.enable(3, { queue: 704, entries: 4, entrySize, counted });
      for (const descriptor of all) qmss.queue(704).push(descriptor, { packetSize: 60 });
      const lists = [acc.receive(3), acc.receive(3), acc.disable(3)];
      expect(lists.map(({ length }) => length)).toEqual([3, 3, 2]);
      const packetSize = entrySize > 4 ? 60 : null;
      expect(lists.flat()).toMatchObject(
        all.map((descriptor) => ({ descriptor, packetSize, queue: 704 })),
      );
      expect([soc.findings, soc.why().causes]).toEqual([[], []]);
    }
  });

  it("throws the firmware's refusals by TI's names", async () => {
    const { qmss } = await driven();
    const acc = qmss.accumulator();
    expect([
      () => acc.enable(48, { queue: 704 }),
      () => acc.disable(0),
      () => acc.enable(47, { queue: 704 }),
      () => acc.enable(0, { queue: 705, mask: 1 }),
      () => acc.enable(0, { queue: 704, entries: 1 }),
      () => qmss.accumulator(1),
    ].map(codeOf)).toEqual([
      "QMSS_ACC_INVALID_CHANNEL 3",
      "QMSS_ACC_CHANNEL_NOT_ACTIVE 4",
      "QMSS_ACC_CHANNEL_ALREADY_ACTIVE 5",
      "QMSS_ACC_INVALID_QUEUE_NUMBER 6",
      "QMSS_ACC_INVALID_MAXENTRIES 7",
      "QMSS_NOT_INITIALIZED -130",
    ]);
  });

  it("lets tasks' commands take turns, each with its own result", async () => {
    const { soc, qmss } = await driven("k2hk", { seed: 5 });
    const { start } = qmss.accumulator();
    const all = [start.enable(0, { queue: 704 }), start.disable(9), start.setTimer(3500)];
    soc.wait(all[2]);
    expect([all[0].result, codeOf(() => all[1].result)])
      .toEqual([undefined, "QMSS_ACC_CHANNEL_NOT_ACTIVE 4"]);
    expect(soc.findings).toEqual([]);
  });

  it("acknowledges and ends an interrupt by hand", async () => {
    const { soc, qmss } = await driven();
    [0, 1].forEach(() => soc.bus.write32(0x2a0_c200, 1 << 5));
    qmss.accumulator().acknowledge(5);
    qmss.accumulator().endInterrupt(5);
    expect([soc.bus.read32(0x2a0_c314), soc.bus.read32(0x2a0_c010)]).toEqual([1, 7]);
  });

  it("loads any image as the firmware chosen, and restores the tree's channel", async () => {
    const { soc, qmss, model } = await driven();
    const pool = qmss.createPool("p", { count: 1 });
    const queue = qmss.queue(480);
    model.pdsp(0).choose("qos-scheduler");
    qmss.loadFirmware(0, Uint8Array.of(1, 2, 3, 4, 5));
    expect([soc.bus.read32(0x2a1_0000), qmss.scheduler(0).getBase()]).toEqual([0x0102_0304, 0]);
    const descriptor = pool.get();
    queue.push(descriptor);
    qmss.loadFirmware(0, "acc48");
    expect([queue.take(), soc.now > 50_000, soc.findings]).toEqual([descriptor, true, []]);
  });

  it("gives each queue of a single-queue range a channel and an interrupt of its own", async () => {
    const overlay = dts(`/dts-v1/; /plugin/; &{/soc@0/qmss@2a40000/queue-pools/accumulator} {
      high { qrange = <704 2>; accumulator = <0 4 2 0 0>; interrupts = <0 180 1>, <0 181 1>; };
    };`);
    const { soc, qmss } = await driven("k2hk", { overlay: [overlay] });
    const descriptor = qmss.createPool("p", { count: 1 }).get();
    qmss.queue(705).push(descriptor);
    expect(qmss.queue(705).take()).toBe(descriptor);
    expect(soc.interrupts.filter(({ count }) => count > 0))
      .toMatchObject([{ name: "pdsp0.channel5", number: 181 }]);
  });

  it("goes on alike after a snapshot between an interrupt and its handler", async () => {
    const { soc, qmss } = await driven();
    const twin = await driven();
    const pool = qmss.createPool("p", { count: 20 });
    while (pool.count > 0) qmss.queue(481).push(pool.get());
    soc.advance(600);
    expectToResume(soc, twin.soc, (machine) => {
      machine.advance(100_000);
      return machine.driver(qmss.constructor).queue(481).count;
    });
  });
});

describe("a long list", () => {
  it("gets entries of 4 bytes by default, of which the firmware takes 80", async () => {
    const { soc, qmss } = await driven("k2hk");
    const accumulator = qmss.accumulator();
    expect(codeOf(() => accumulator.enable(0, { queue: 704, entries: 81 }))).toBe(
      "QMSS_ACC_INVALID_MAXENTRIES 7",
    );
    accumulator.enable(0, { queue: 704, entries: 80 });
    accumulator.enable(1, { queue: 705, entries: 40 });
    const { channels } = soc.model(Qmss).pdsp(0).inspect().accumulator;
    expect(channels.slice(0, 2).map(({ entrySize }) => entrySize)).toEqual([4, 8]);
  });
});
