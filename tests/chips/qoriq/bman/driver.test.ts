import { describe, expect, it } from "vitest";
import { Bman, BmanDriver, boot } from "../../../../mod.ts";
import { dts, itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { expectToResume, thrown } from "../../../support/machine.ts";
import { range, verdict } from "../dpaa/raw.ts";

async function start(board = "ls1046a", seed) {
  const soc = await boot(board, { seed });
  const bman = soc.driver(BmanDriver);
  return { soc, bman, model: soc.model(Bman), portal: bman.portal() };
}

const tree = (memory, portal = "reg = <0x2000000 0x4000 0x3000000 0x4000>;") =>
  dts(`/dts-v1/; / { #address-cells = <1>; #size-cells = <1>;
    reserved-memory { #address-cells = <1>; #size-cells = <1>; ranges;
      bman-fbpr { compatible = "fsl,bman-fbpr"; ${memory} }; };
    bman { compatible = "fsl,bman"; reg = <0x1890000 0x1000>; };
    portal { compatible = "fsl,bman-portal"; ${portal} }; };`);

describe("the BMan driver", () => {
  itWithRealBoards("places the memory of both real trees by their size and alignment", async () => {
    for (const board of ["p4080ds", "fsl-ls1046a-rdb"]) {
      const { model, bman } = await start(realBoard(board));
      const { address, size } = model.inspect().memory;
      expect([size, address % 0x100_0000, bman.portals.length]).toEqual([0x100_0000, 0, 10]);
    }
  });

  it("finds its memory by compatible, and keeps other buffers out of it", async () => {
    const { soc, model } = await start(tree("size = <0x10000>; alignment = <0x10000>;"));
    const { address, size } = model.inspect().memory;
    expect([size, soc.dma.allocate(64)]).toEqual([0x1_0000, address + 0x1_0000]);
  });

  it("refuses a tree that it cannot use, by the node", async () => {
    await expect(boot(tree(""))).rejects.toThrow("/bman: has no FBPR memory");
    await expect(boot(tree("size = <0x80000000>;"))).rejects.toThrow("2 GiB cannot be placed");
    await expect(boot(tree("size = <0x1000>;", "reg = <0x2000000 0x4000 0x3000000 0x1000>;")))
      .rejects.toThrow("/portal: reg must give 0x4000 bytes, then 0x4000");
    await expect(boot(tree("size = <0x1000>;", "reg = <0x80000000 0x4000 0x3000000 0x4000>;")))
      .rejects.toThrow("overlaps");
  });

  it("serves tasks that share a portal one at a time, under any seed", async () => {
    for (const seed of [1, 2, 3]) {
      const { soc, bman, portal } = await start("p4080", seed);
      portal.release(3, range(200));
      const tasks = range(25).map(() =>
        soc.spawn(function* () {
          return yield* portal.start.acquire(3, 8);
        })
      );
      expect(tasks.flatMap((task) => soc.wait(task)).sort((a, b) => a - b)).toEqual(range(200));
      expect([bman.count(3), verdict(soc)]).toEqual([0, []]);
    }
  });

  it("tells of depletion when a script drains a pool, and when it is refilled", async () => {
    const { soc, bman, model, portal } = await start("ls1046a", 4);
    const heard = [];
    portal.release(40, range(10));
    bman.setThresholds(40, { entry: 3, exit: 6 });
    const stop = bman.portal(2).onDepletion(40, (it) => heard.push(it));
    const taken = model.drain(40, 2);
    soc.advance(10_000);
    expect([heard, portal.query()]).toEqual([[true], { available: [40], depleted: [40] }]);
    model.release(40, taken);
    soc.advance(10_000);
    stop();
    model.drain(40);
    soc.advance(10_000);
    expect([heard, soc.nextEvent]).toEqual([[true, false], undefined]);
  });

  it("sees a starved pool as empty, and keeps its handler over a restore", async () => {
    const { soc, bman, portal } = await start();
    const heard = [];
    portal.release(2, range(10));
    bman.setThresholds(2, { entry: 3 });
    const before = soc.snapshot();
    portal.onDepletion(2, (it) => heard.push(it));
    soc.restore(before);
    soc.faults.starve("bman", 2);
    portal.release(2, [10]);
    soc.advance(10_000);
    expect([portal.acquire(2), heard]).toEqual([[], [true]]);
    soc.faults.clear();
    soc.advance(10_000);
    expect([bman.count(2), heard]).toEqual([11, [true, false]]);
  });

  it("rounds thresholds outwards, as NXP's driver does", async () => {
    const { soc, bman } = await start("p4080");
    bman.setThresholds(1, { entry: 1001, exit: 1001, hardware: true });
    expect([0x104, 0x304].map((it) => soc.bus.read32(0xf_fe31_a000 + it))).toEqual([0x2fa, 0x2fb]);
  });

  it("refuses bad input", async () => {
    const { bman, portal } = await start();
    expect(thrown(() => portal.release(64, [1])).message).toContain("from 0 to 63");
    expect(thrown(() => portal.release(0, [1, 2 ** 40])).message).toContain("address");
    expect(thrown(() => portal.acquire(0, 9)).message).toContain("from 1 to 8");
    expect(thrown(() => bman.setThresholds(0, { entry: 5, exit: 4 })).message).toContain("below");
    expect(bman.count(0)).toBe(0);
  });

  it("resumes from a snapshot in the middle of a release and an acquire", async () => {
    const { soc, portal } = await start("ls1046a", 6);
    const twin = await start("ls1046a", 6);
    portal.release(0, range(100));
    portal.start.release(0, range(20, 100));
    portal.start.acquire(0, 8);
    // The calls are code and get abandoned; their commands are in the portal, and go on.
    soc.restore(soc.snapshot());
    expectToResume(soc, twin.soc, (machine) => {
      const own = machine.driver(BmanDriver);
      const taken = own.portal().acquire(0, 8);
      expect(own.count(0)).toBe(104);
      return taken;
    });
  });
});
