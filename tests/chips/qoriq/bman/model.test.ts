import { describe, expect, it } from "vitest";
import { Bman } from "../../../../mod.ts";
import { bare, inBothLayouts, line, onAllTrees, range, verdict } from "../dpaa/raw.ts";

describe("BMan", () => {
  onAllTrees("passes the sequence of Linux's self-test", (cpu) => {
    const portal = cpu.probeBman().bportal();
    const kept = cpu.soc.bus.byteOrder === "big" ? 48 : 40;
    const given = range(93).map((i) => Number(BigInt.asUintN(48, 0xfedc01234567n * BigInt(i))));
    for (let round = 0; round < 3; round++) {
      for (let i = 0; i < 93; i += 8) portal.release(0, given.slice(i, i + 8));
      const taken = [];
      while (taken.length < 93) {
        const count = Math.min(8, 93 - taken.length);
        const batch = portal.acquire(0, count);
        expect(batch).toHaveLength(count);
        taken.push(...batch);
      }
      expect(portal.acquire(0, 1)).toEqual([]);
      expect(taken.sort()).toEqual(given.map((it) => it % 2 ** kept).sort());
    }
    expect(verdict(cpu.soc)).toEqual([]);
    expect(cpu.bus.read32(cpu.chip.bman + 0xe00)).toBe(0);
  });

  it("has the revision that Linux prints on Layerscape, and 1.0 on the P4080", async () => {
    expect((await bare("ls1046a")).bus.read32(0x189_0bf8)).toBe(0x0a02_0201);
    expect((await bare("ls1046a")).soc.bus.read32(0x189_0bf8)).toBe(0x0102_020a);
    expect((await bare("p4080")).bus.read32(0xf_fe31_abf8)).toBe(0x0a02_0100);
  });

  inBothLayouts(
    "answers in the response register of the valid bit, and clears the other",
    (cpu) => {
      const portal = cpu.probeBman().bportal();
      portal.release(9, [0xab_1234_5678]);
      portal.acquire(9, 1);
      expect(cpu.words(portal.ce + 0x140, 2)).toEqual([0x9109_00ab, 0x1234_5678]);
      portal.acquire(9, 1);
      expect(cpu.bus.read32(portal.ce + 0x100)).toBe(0x1009_0000);
      expect(cpu.bus.read8(portal.ce + 0x140)).toBe(0);
    },
  );

  it("gives all the buffers asked for, or none", async () => {
    const cpu = (await bare()).probeBman();
    const portal = cpu.bportal();
    portal.release(1, [1, 2, 3]);
    expect(portal.acquire(1, 4)).toEqual([]);
    expect(cpu.bus.read32(0xf_fe31_a604)).toBe(3);
  });

  it("releases to a pool for each buffer, and drops what goes to pool 255", async () => {
    const cpu = (await bare()).probeBman();
    const portal = cpu.bportal();
    portal.put(0x3302_0000, 0x100, 0x0005_0000, 0x200, 0x00ff_0000, 0x300);
    expect([portal.acquire(2, 1), portal.acquire(5, 1)]).toEqual([[0x100], [0x200]]);
    expect(cpu.soc.model(Bman).inspect().pools).toEqual([]);
    expect(verdict(cpu.soc)).toEqual([]);
  });

  for (const [mode, how] of [[0, "the cache-inhibited index"], [1, "the cache-enabled index"]]) {
    inBothLayouts(`takes releases by ${how}, for several laps`, (cpu) => {
      const portal = cpu.probeBman().bportal(1, mode);
      for (const i of range(20)) {
        portal.release(0, [i]);
        cpu.soc.advance(1000);
        expect(portal.in("ci")).toBe(i & 7);
        if (mode === 0) portal.out("pi", (i + 1) & 7);
        else cpu.bus.write32(portal.ce + 0x3000, (i + 1) & 7);
        cpu.soc.advance(1000);
      }
      expect([portal.in("pi"), cpu.bus.read32(portal.ce + 0x3100)]).toEqual([0xc, 4]);
      expect(portal.acquire(0, 8)).toEqual(range(8, 12).reverse());
      expect(verdict(cpu.soc)).toEqual([]);
    });
  }

  inBothLayouts("interrupts on entering and leaving depletion, with hysteresis", (cpu) => {
    const portal = cpu.probeBman().bportal(0);
    const deaf = cpu.bportal(1);
    portal.release(33, range(8));
    cpu.soc.advance(1000);
    cpu.bus.write32(cpu.chip.bman + 0x200 + 4 * 33, 0x103);
    cpu.bus.write32(cpu.chip.bman + 4 * 33, 4);
    portal.out("scn1", 0x4000_0000);
    for (const it of [portal, deaf]) it.out("ier", 1);
    const after = (change) => {
      change();
      cpu.soc.advance(1000);
      const { raised } = portal.line;
      portal.out("isr", 1);
      const words = portal.command(0x4000_0000);
      return [raised, words[15], words[11]];
    };
    expect(after(() => portal.acquire(33, 4))).toEqual([false, 0, 0x4000_0000]);
    expect(after(() => portal.acquire(33, 1))).toEqual([true, 0x4000_0000, 0x4000_0000]);
    expect(after(() => portal.acquire(33, 3))).toEqual([false, 0x4000_0000, 0]);
    expect(after(() => portal.release(33, range(6)))).toEqual([false, 0x4000_0000, 0x4000_0000]);
    expect(after(() => portal.release(33, [6]))).toEqual([true, 0, 0x4000_0000]);
    expect([deaf.line.count, cpu.bus.read32(cpu.chip.bman + 0x400 + 4 * 33)]).toEqual([0, 1]);
  });

  it("keeps the depletion that devices see apart", async () => {
    const cpu = (await bare()).probeBman();
    cpu.bus.write32(0xf_fe31_a108, 2);
    expect(cpu.soc.model(Bman).pool(2)).toMatchObject({
      software: { depleted: false },
      hardware: { entry: 2, depleted: true, count: 1 },
    });
  });

  inBothLayouts("interrupts while its ring is below the threshold", (cpu) => {
    const portal = cpu.probeBman().bportal();
    for (const i of range(3)) portal.release(0, [i]);
    portal.out("itr", 2);
    expect(portal.line.raised).toBe(false);
    cpu.soc.advance(1000);
    portal.out("isr", 2);
    expect(portal.line.raised).toBe(true);
    portal.out("itr", 0);
    portal.out("isr", 2);
    expect(portal.line.raised).toBe(false);
  });

  it("reports a pool's first and last buffer, unless that is disabled", async () => {
    const cpu = (await bare()).probeBman();
    cpu.bus.write32(0xf_fe31_ae08, 0);
    cpu.soc.model(Bman).release(0, [1]);
    expect(cpu.bus.read32(0xf_fe31_ae00)).toBe(1);
  });

  it("stops releases when its memory is full, and goes on after an acquire", async () => {
    const cpu = (await bare()).probeBman(11);
    cpu.bus.write32(0xf_fe31_a804, 4);
    const portal = cpu.bportal();
    for (const i of range(8 + 64 + 1)) portal.release(0, range(8, 8 * i));
    cpu.soc.advance(1000);
    expect(cpu.words(0xf_fe31_a800, 1)).toEqual([0]);
    expect(cpu.bus.read32(0xf_fe31_ae00)).toBe(8);
    expect(verdict(cpu.soc)).toEqual(["dpaa/private-memory-full"]);
    portal.acquire(0, 8);
    cpu.soc.advance(1000);
    expect(portal.acquire(0, 1)).toEqual([583]);
  });
});

describe("a mistake with BMan", () => {
  const mistake = (name, id, commit) =>
    it(`${name} gives ${id}`, async () => {
      const cpu = (await bare()).probeBman();
      commit(cpu.bportal(2), cpu);
      cpu.soc.advance(1000);
      expect(verdict(cpu.soc)).toEqual([id]);
    });

  mistake("an unknown verb in the ring", "bman/invalid-verb", (portal, cpu) => {
    portal.put(0x1307_0000);
    cpu.soc.advance(1000);
    expect(cpu.words(0xf_fe31_aa00, 2)).toEqual([0x10, 0x0200_0307]);
    expect(cpu.soc.interrupts.find(({ device }) => device === "bman").raised).toBe(true);
  });
  mistake("an acquire of nine", "bman/invalid-verb", (portal) => {
    expect(portal.command(0x1900_0000)[0] >>> 24).toBe(0xe0);
  });
  mistake("a pool beyond 63", "bman/no-such-pool", (portal) => {
    portal.release(64, [1]);
    expect(portal.acquire(64, 1)).toEqual([]);
  });
  mistake("a double release", "bman/released-twice", (portal) => {
    portal.release(0, [0x800, 0x800]);
    expect(portal.acquire(0, 2)).toEqual([0x800, 0x800]);
  });
  mistake("leaving a device without buffers", "bman/pool-starved", (_, { soc }) => {
    expect(soc.model(Bman).acquire(4)).toEqual([]);
  });
  mistake(
    "using the FBPR memory for something else",
    "dpaa/private-memory-overwritten",
    (portal, cpu) => {
      for (const i of range(9)) portal.release(0, range(8, 0x1000 + 8 * i));
      cpu.soc.advance(1000);
      cpu.bus.writeBytes(0x1000_0000, line());
      expect(portal.acquire(0, 1)).toEqual([0]);
      expect(cpu.bus.read32(0xf_fe31_ae00)).toBe(0x20);
    },
  );
  mistake("a new base address", "dpaa/private-memory-moved", (_, cpu) => {
    cpu.bus.write32(0xf_fe31_ac04, 0x2000_0000);
    expect(cpu.bus.read32(0xf_fe31_ac04)).toBe(0x1000_0000);
  });

  for (
    const [name, bar, ar, size] of [
      ["misaligned", 0x1000_1000, 15, 0x1_0000],
      ["too small", 0x1000_0000, 10, 0],
      ["beyond RAM", 0x8000_0000, 15, 0],
    ]
  ) {
    it(`memory that is ${name} is named`, async () => {
      const { bus, soc } = await bare();
      bus.write32(0xf_fe31_ac04, bar);
      bus.write32(0xf_fe31_ac10, ar);
      expect(verdict(soc)).toEqual(["dpaa/bad-private-memory"]);
      expect(soc.model(Bman).inspect().memory).toMatchObject({ size, freeRecords: size / 64 });
    });
  }

  it("a release before the memory is set up is named", async () => {
    const cpu = await bare();
    cpu.bportal().release(0, [1]);
    cpu.soc.advance(1000);
    expect(verdict(cpu.soc)).toEqual(["dpaa/no-private-memory"]);
  });
});
