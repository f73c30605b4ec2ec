import { describe, expect, it } from "vitest";
import { boot, Qmss } from "socsh";
import { itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { expectToResume, ids } from "../../../../support/machine.ts";
import { bare, descriptor, DESCRIPTORS, Navigator, withQueues } from "./support.ts";

const pushAll = (nav, queue, numbers) => numbers.forEach((n) => nav.push(queue, descriptor(n)));

describe("a queue", () => {
  it("is first in, first out, gives the size hint back, and 0 when empty", async () => {
    const nav = await withQueues();
    nav.push(4000, 0x9000_0007);
    nav.push(4000, 0x9000_0083);
    expect([nav.pop(4000), nav.pop(4000), nav.pop(4000)]).toEqual([0x9000_0007, 0x9000_0083, 0]);
    expect(nav.soc.findings).toEqual([]);
  });

  it("takes the packet size and the head bit from register C, for one push only", async () => {
    const nav = await withQueues();
    nav.push(4000, descriptor(1), 100);
    nav.push(4000, descriptor(2), 0x8000_0000 | 30);
    nav.push(4000, descriptor(3));
    expect(nav.words(0x2a4_fa00, 4)).toEqual([3, 130, 30, 0x81]);
    expect(nav.words(0x2a8_fa00, 4)).toEqual([3, 130, 30, descriptor(2)]);
    expect(nav.words(0x2a4_fa00, 3)).toEqual([2, 100, 100]);
    expect(nav.drain(4000)).toEqual([1, 3]);
  });

  it("takes C and D in one 64-bit write, as TI's library pushes", async () => {
    const nav = await withQueues();
    nav.soc.bus.write64(0x23a8_fa08, 0x9000_0087_0000_05dcn);
    expect(nav.words(0x2a8_fa00, 4)).toEqual([1, 1500, 1500, 0x9000_0087]);
  });

  it("is emptied by a push of 0, which frees its descriptors for other queues", async () => {
    const nav = await withQueues();
    pushAll(nav, 4000, [0, 1]);
    nav.push(4000, 0);
    expect(nav.model.census()).toMatchObject([{ status: "emptied", queue: 4000 }]);
    nav.push(4001, descriptor(1));
    expect([nav.count(4000), nav.drain(4001), nav.soc.findings]).toEqual([0, [1], []]);
  });

  it("is diverted to either end of another, by numbers within its manager", async () => {
    const nav = await withQueues();
    [[0, 1], [2], [3, 4]].forEach((numbers, i) => pushAll(nav, 8200 + i, numbers));
    nav.write(0x2a0_4008, 9 << 16 | 8);
    nav.write(0x2a0_4008, 0x8000_0000 | 9 << 16 | 10);
    expect([nav.count(8200), nav.count(8202), nav.drain(8201)]).toEqual([0, 0, [3, 4, 2, 0, 1]]);
    nav.write(0x2a0_4008, 9 << 16 | 8200);
    expect(ids(nav.soc)).toEqual(["qmss/no-such-queue"]);
  });

  it("has a status bit for at least, or fewer than, 2^n - 1 entries", async () => {
    const nav = await withQueues();
    const bits = () => nav.read(0x2a0_6000 + 4 * 125);
    nav.write(0x2a4_fa1c, 0x82);
    nav.write(0x2a4_fa2c, 0x02);
    for (let n = 0; n < 3; n++) pushAll(nav, 4000 + n, [3 * n, 3 * n + 1]);
    expect(bits()).toBe(0b101);
    for (let n = 0; n < 3; n++) pushAll(nav, 4000 + n, [3 * n + 2]);
    expect(bits()).toBe(0b011);
  });

  it("counts empty pops up to 255, four to a register that one read clears", async () => {
    const nav = await withQueues();
    for (let n = 0; n < 300; n++) nav.pop(741);
    [740, 743, 743, 4000].forEach(nav.pop);
    expect(nav.model.queue(741).starvation).toBe(255);
    expect([nav.read(0x2a0_2024), nav.read(0x2a0_2024)]).toEqual([0x0200_ff01, 0]);
  });

  it("holds its pend interrupt high until it is empty", async () => {
    const nav = await withQueues();
    const line = nav.soc.interrupts.find(({ number }) => number === 49);
    pushAll(nav, 8705, [0, 1]);
    const levels = [0, 1, 2].map(() => [line.raised, nav.pop(8705)][0]);
    expect([levels, line.count]).toEqual([[true, true, false], 1]);
  });

  it("is left as it is by inspection", async () => {
    const nav = await withQueues();
    nav.pop(736);
    pushAll(nav, 4000, [5]);
    const before = nav.soc.snapshot();
    expect(nav.model.queue(4000).entries).toEqual([{
      descriptor: descriptor(5),
      size: 16,
      packetSize: 0,
    }]);
    expect([...nav.soc.bus.peek(0x2a8_fa0c, 4)]).toEqual([0x80, 0x02, 0x00, 0x90]);
    nav.soc.bus.peek(0x2a0_2020, 4);
    nav.model.census();
    nav.soc.why();
    expect(nav.soc.snapshot()).toEqual(before);
  });

  it("seems empty while a fault starves it", async () => {
    const nav = await withQueues();
    pushAll(nav, 736, [0]);
    nav.soc.faults.starve("qmss", 736);
    expect([nav.count(736), nav.pop(736), nav.read(0x2a0_2020)]).toEqual([0, 0, 1]);
    nav.soc.faults.clear();
    expect(nav.drain(736)).toEqual([0]);
  });

  it("holds 50,000 descriptors in order, across both linking RAMs", async () => {
    const nav = await withQueues();
    nav.write(0x2a0_3000, 0x8800_0000, 0x6000, 0x0001_000b);
    for (let n = 0; n < 50_000; n++) nav.push(4000, 0x8800_0000 + 32 * n);
    expect(nav.count(4000)).toBe(50_000);
    let inOrder = 0;
    while (nav.pop(4000) === 0x8800_0000 + 32 * inOrder) inOrder++;
    expect([inOrder, nav.soc.findings]).toEqual([50_000, []]);
  });

  it("goes on alike after a snapshot between the writes of C and D", async () => {
    const nav = await withQueues();
    const twin = await bare();
    pushAll(nav, 4000, [0]);
    nav.write(0x23a8_fa08, 0x8000_0040);
    expectToResume(nav.soc, twin.soc, ({ bus }) => {
      bus.write32(0x23a8_fa0c, descriptor(1));
      return [bus.read32(0x2a8_fa08), bus.read32(0x2a8_fa0c)];
    });
  });
});

describe("a wrong push", () => {
  it("to the manager that got no linking RAM is lost, and that manager is named", async () => {
    const nav = await bare();
    nav.linkRam(0x2a0_2000);
    for (const regions of [0x2a0_30c0, 0x2a0_50c0]) {
      nav.write(regions, DESCRIPTORS, 0x4000, 0x7_0008);
    }
    pushAll(nav, 4000, [0]);
    pushAll(nav, 8704, [1]);
    expect([nav.count(4000), nav.count(8704)]).toEqual([1, 0]);
    expect(nav.soc.findings).toMatchObject([{
      id: "qmss/no-linking-ram",
      message: expect.stringContaining("qmgr1 has no linking RAM"),
      fix: expect.stringContaining("0x2a0400c"),
    }]);
    nav.soc.clearFindings();
    nav.linkRam(0x2a0_4000);
    pushAll(nav, 8704, [1]);
    expect([nav.count(8704), nav.soc.findings]).toEqual([1, []]);
  });

  it("of a queued descriptor cuts its old queue short", async () => {
    const nav = await withQueues();
    pushAll(nav, 4000, [0, 1, 2]);
    pushAll(nav, 8704, [1]);
    expect(nav.soc.findings[0].message).toMatch(/0x90000080 .* 8704 while still on queue 4000/);
    expect(nav.model.census().find(({ status }) => status === "lost").descriptors)
      .toEqual([descriptor(2)]);
    expect([nav.drain(4000), nav.drain(8704)]).toEqual([[0, 1], [1]]);
  });

  it("twice on one queue pops twice, and never for ever", async () => {
    const nav = await withQueues();
    pushAll(nav, 4000, [0, 0]);
    expect([nav.drain(4000), ids(nav.soc)]).toEqual([[0, 0], ["qmss/pushed-twice"]]);
  });

  it("outside every region is lost, and one inside a descriptor is rounded down", async () => {
    const nav = await withQueues();
    nav.push(4000, descriptor(8192));
    nav.push(4000, descriptor(3) + 0x40);
    expect([nav.pop(4000), nav.pop(4000)]).toEqual([descriptor(3), 0]);
    expect(ids(nav.soc)).toEqual(["qmss/outside-regions", "qmss/misaligned-descriptor"]);
  });

  it("beyond linking RAM 0 is lost without linking RAM 1", async () => {
    const nav = await withQueues();
    nav.write(0x2a0_2010, 0x4000, 0);
    pushAll(nav, 4000, [0, 1]);
    expect([nav.drain(4000), ids(nav.soc)]).toEqual([[0], ["qmss/beyond-linking-ram"]]);
  });
});

describe("regions", () => {
  it("are told when they share memory or linking RAM", async () => {
    const nav = await withQueues();
    nav.write(0x2a0_3000, DESCRIPTORS - 0x100, 0, 0);
    nav.write(0x2a0_3010, 0x8800_0000, 0x5fe0, 0);
    expect(nav.soc.findings.map(({ message }) => message)).toEqual([
      "regions 12 and 0 of qmgr0 share memory",
      "regions 12 and 1 of qmgr0 share linking RAM",
    ]);
  });

  it("may reuse indices in split mode, where each manager has its own linking RAM", async () => {
    const nav = await withQueues();
    nav.write(0x2a0_400c, 0x12_0000);
    nav.write(0x2a0_50c0, 0x8800_0000);
    nav.push(4000, DESCRIPTORS);
    nav.push(8704, 0x8800_0000);
    expect([nav.pop(4000), nav.pop(8704), nav.soc.findings]).toEqual([
      DESCRIPTORS,
      0x8800_0000,
      [],
    ]);
  });
});

describe("the real trees", () => {
  itWithRealBoards(
    "boot idle and without findings, with their DMAs wired as in silicon",
    async () => {
      const expected = {
        k2hk: ["dma_qm0 800 32/32/64", "dma_qm1 8992 32/32/64", "dma_gbe 640 9/24/32"],
        k2e: ["dma_qm0 800 32/32/64", "dma_gbe 896 21/91/128"],
        k2g: ["dma_gbe 0 21/32/32"],
      };
      for (const [chip, dmas] of Object.entries(expected)) {
        const soc = await boot(realBoard(`keystone-${chip}-evm`));
        const shapes = soc.model(Qmss).dmas.map((dma) => dma.inspect()).map((it) =>
          `${it.name} ${
            it.transmit[0].queue
          } ${it.transmit.length}/${it.receive.length}/${it.flowCount}`
        );
        expect([shapes, soc.findings, soc.nextEvent, soc.now]).toEqual([dmas, [], undefined, 0]);
      }
    },
  );

  it("take the size of linking RAM 0 as a count on K2G, and elsewhere as the last index", async () => {
    const cases = [["66ak2g-navss-qm", 32, 1], ["66ak2g-navss-qm", 31, 0], [
      "keystone-navigator-qmss",
      31,
      1,
    ]];
    for (const [compatible, size, pushed] of cases) {
      const overlay = `/dts-v1/; /plugin/; &qmss { compatible = "ti,${compatible}"; };
        &{/soc@0/qmss@2a40000/qmgrs/qmgr0} {
          reg-names = "peek", "status", "config", "region", "push", "pop"; };
        &{/soc@0/qmss@2a40000/qmgrs/qmgr1} {
          reg-names = "peek", "status", "config", "region", "push", "pop"; };`;
      const soc = await boot("k2hk", { bare: true, overlay: [new TextEncoder().encode(overlay)] });
      const nav = new Navigator(soc);
      nav.write(0x2a0_200c, 0x10_0000, size);
      nav.write(0x2a0_3000, 0x9000_0000, 0, 0x3_0000);
      nav.push(100, 0x9000_07c0);
      expect(nav.count(100)).toBe(pushed);
      expect(soc.findings.map(({ fix }) => /number of entries/.test(fix))).toEqual(
        pushed ? [] : [true],
      );
    }
  });

  itWithRealBoards("give K2G one window for push and pop", async () => {
    const nav = await bare(realBoard("keystone-k2g-evm"));
    nav.write(0x404_000c, 0x402_0000, 0x7ff);
    nav.write(0x408_00c0, DESCRIPTORS, 0x400, 0x7_0005);
    nav.write(0x40c_04dc, descriptor(1022));
    expect(nav.soc.interrupts.find(({ number }) => number === 308).raised).toBe(true);
    expect([nav.read(0x410_04d0), nav.read(0x40c_04dc)]).toEqual([1, descriptor(1022)]);
    expect(nav.soc.findings).toEqual([]);
  });
});
