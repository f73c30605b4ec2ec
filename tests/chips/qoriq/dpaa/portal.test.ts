import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Bman, boot, Qman } from "../../../../mod.ts";
import { bare, cpuOf, inBothLayouts, line, range, verdict } from "./raw.ts";

async function ready(mode = 2) {
  const cpu = (await bare()).probeBman();
  const count = () => {
    cpu.soc.advance(1000);
    return cpu.soc.model(Bman).buffers(0);
  };
  return { cpu, soc: cpu.soc, bus: cpu.bus, portal: cpu.bportal(0, mode), count };
}

describe("a portal's command ring", () => {
  it("ignores an entry with the valid bit of the last lap", async () => {
    const { soc, portal, count } = await ready();
    for (const i of range(8)) portal.release(0, [i]);
    count();
    portal.hand(portal.ce + 0x1000, [0x2100_0000, 8], 0x80);
    expect(count()).toHaveLength(8);
    expect(verdict(soc)).toEqual(["dpaa/wrong-valid-bit", "dpaa/command-not-handed-over"]);
    expect(soc.findings[0].fix).toContain("must be 0");
  });

  it("notices a verb that is written before the rest", async () => {
    const { soc, bus, portal, count } = await ready();
    bus.write8(portal.ce + 0x1000, 0xa2);
    bus.write32(portal.ce + 0x100c, 7);
    expect(count()).toEqual([7, 0]);
    expect(verdict(soc)).toEqual(["dpaa/verb-before-body"]);
  });

  it("takes a whole line, or its first 64 bits, in one store", async () => {
    const { soc, bus, portal, count } = await ready();
    bus.writeBytes(portal.ce + 0x1000, line(0xa100_0000, 5));
    bus.write64(portal.ce + 0x1040, 0xa100_0000_0000_0006n);
    expect(count()).toEqual([6, 5]);
    expect(verdict(soc)).toEqual([]);
  });

  it("loses an entry that is overwritten before it was taken", async () => {
    const { soc, portal, count } = await ready();
    for (const i of range(9)) {
      portal.hand(portal.ce + 0x1000 + 64 * (i & 7), [0x2100_0000, i], i < 8 ? 0x80 : 0);
    }
    expect(soc.findings.map(({ id }) => id)).toEqual(["dpaa/command-overrun"]);
    expect(count()).not.toContain(0);
  });

  it("waits for the index when CFG was left at its reset value", async () => {
    const { soc, portal, count } = await ready(0);
    portal.release(0, [1]);
    expect(count()).toEqual([]);
    expect(soc.why().causes).toMatchObject([
      { id: "dpaa/command-not-handed-over", fix: expect.stringContaining("RCR_PI_CINH") },
    ]);
    portal.out("cfg", 2);
    expect(count()).toEqual([1]);
    expect(soc.why().causes).toEqual([]);
  });

  it("waits for the slot that was skipped", async () => {
    const { soc, portal, count } = await ready();
    portal.hand(portal.ce + 0x1040, [0x2100_0000, 1], 0x80);
    expect(count()).toEqual([]);
    expect(soc.why().causes[0].fix).toBe(
      "the next command belongs in RCR slot 0, with a valid bit of 1",
    );
  });

  it("ignores an index that its mode does not use", async () => {
    const { soc, bus, portal } = await ready(0);
    bus.write32(portal.ce + 0x3000, 3);
    expect([portal.in("pi"), bus.read32(portal.ce + 0x3000)]).toEqual([8, 8]);
    expect(verdict(soc)).toEqual(["dpaa/wrong-mode"]);
  });

  it("refuses an index that laps the consumer", async () => {
    const { soc, portal } = await ready(0);
    portal.out("pi", 7);
    portal.out("pi", 0);
    expect(portal.in("pi")).toBe(15);
    expect(soc.findings.map(({ id }) => id)).toEqual(["dpaa/command-overrun"]);
  });
});

describe("a portal's command register", () => {
  it("does not answer a command whose valid bit was not flipped", async () => {
    const { soc, portal } = await ready();
    portal.command(0x4000_0000);
    portal.hand(portal.ce, [0x4000_0000], 0x80);
    expect(soc.nextEvent).toBeUndefined();
    expect(soc.findings.map(({ id }) => id)).toEqual(["dpaa/wrong-valid-bit"]);
  });

  it("notices a second command before the first is answered", async () => {
    const { soc, portal } = await ready();
    portal.hand(portal.ce, [0x4000_0000], 0x80);
    portal.hand(portal.ce, [0x4000_0000], 0);
    expect(soc.findings.map(({ id }) => id)).toEqual(["dpaa/command-overrun"]);
  });

  it("drops a write to a response", async () => {
    const { soc, bus, portal } = await ready();
    portal.command(0x4000_0000);
    bus.write8(portal.ce + 0x140, 0);
    expect(bus.read8(portal.ce + 0x140)).toBe(0xc0);
    expect(verdict(soc)).toEqual(["dpaa/hardware-owned"]);
  });
});

describe("a portal on Arm", () => {
  it("is told of registers that were written in the CPU's byte order", async () => {
    for (
      const [address, word, told] of [
        [0x189_0c10, 23, "FBPR_AR got 0x17000000"],
        [0x188_0c10, 0x8000_0015, "FQD_AR got 0x15000080"],
        [0x5_0c00_3300, 2, "CFG got 0x02000000"],
        [0x5_0400_3500, 0x06f2_00a0, "CFG got 0xa000f206"],
      ]
    ) {
      const { soc } = await bare("ls1046a");
      soc.bus.write32(address, word);
      expect(soc.findings[0].id).toBe("dpaa/byte-swapped");
      expect(soc.findings[0].message).toContain(told);
    }
  });

  it("has nothing at PowerPC's offsets, and says so", async () => {
    const { soc, bus } = await bare("ls1046a");
    bus.write32(0x5_0400_0100, 0x0200_0000);
    expect([bus.read32(0x5_0400_3500), verdict(soc)]).toEqual([0, ["dpaa/wrong-layout"]]);
  });
});

describe("a manager", () => {
  it("is idle except while a portal has work under way", async () => {
    const { cpu, soc, bus, portal } = await ready();
    const qportal = cpu.probeQman().qportal();
    const idle = () => [bus.read32(0xf_fe31_a960), bus.read32(0xf_fe31_8bf4)];
    qportal.init(5, { parked: true });
    portal.release(0, [0x1000]);
    expect(idle()).toEqual([0, 1]);
    soc.advance(1000);
    qportal.enqueue(5, 1);
    expect(idle()).toEqual([1, 0]);
    soc.advance(1000);
    expect([idle(), verdict(soc)]).toEqual([[1, 1], []]);
  });
});

describe("a portal's interrupt", () => {
  inBothLayouts("is kept out of the status by ISDR, and off the line by IIR", (cpu) => {
    const portal = cpu.probeBman().bportal();
    portal.out("isdr", 2);
    portal.out("itr", 1);
    expect(portal.in("isr")).toBe(0);
    portal.out("iir", 1);
    portal.out("isdr", 0);
    expect([portal.in("isr"), portal.line.raised]).toEqual([2, false]);
    expect(verdict(cpu.soc)).toEqual(["dpaa/interrupt-inhibited"]);
    portal.out("iir", 0);
    expect(portal.line.raised).toBe(true);
  });
});

describe("wild writes", () => {
  it("never make a model throw or run for ever", async () => {
    const cpu = cpuOf(await boot("ls1046a", { bare: true, seed: 1 })).probeBman().probeQman(14);
    const b = cpu.bportal();
    const q = cpu.qportal();
    q.init(1, { control: 0x702 });
    q.init(2, { parked: true, control: 0x100 });
    q.init(3, { channel: 0x401 });
    const start = cpu.soc.snapshot();
    const word = fc.oneof(fc.nat(4), fc.nat(0xffff), fc.integer().map((it) => it >>> 0));
    const words = fc.array(word, { minLength: 8, maxLength: 8 });
    const verb = (min, max) =>
      fc.tuple(fc.integer({ min, max }), words)
        .map(([verb, [first, ...rest]]) => [verb << 24 | first & 0xff_ffff, ...rest]);
    const register = (base, offsets) =>
      fc.tuple(fc.constantFrom(...offsets), word)
        .map(([offset, value]) => () => cpu.bus.write32(base + offset, value));
    const later = (portal, it) => () => {
      portal.hand(portal.ce + portal.places.cr, it, portal.vbit);
      portal.vbit ^= 0x80;
    };
    const step = fc.oneof(
      verb(0, 0x1f).map((it) => () => q.put(...it)),
      verb(0x40, 0x59).map((it) => later(q, [it[0], it[1], it[2] & 0x3_ffff, ...it.slice(3)])),
      verb(0x20, 0x38).map((it) => () => b.put(...it)),
      verb(0x10, 0x48).map((it) => later(b, it)),
      register(q.ci, Object.values(q.regs)),
      register(b.ci, Object.values(b.regs)),
      register(q.ce, [0x1000, 0x2000, 0x3000, 0x3140, 0x3340, 0x3900]),
      register(cpu.chip.qman, [0x300, 0x414, 0x600, 0xb00, 0xb08, 0xc10, 0xc30]),
      register(cpu.chip.ram + 0x200_0200, [0, 8, 16]),
    );
    fc.assert(
      fc.property(fc.array(step, { minLength: 30, maxLength: 60 }), (steps) => {
        q.position = 8;
        b.position = 8;
        q.vbit = 0;
        b.vbit = 0x80;
        cpu.soc.restore(start);
        for (const step of steps) {
          step();
          cpu.soc.advance(500);
        }
        cpu.soc.why();
        cpu.soc.rings();
        cpu.soc.model(Qman).inspect();
        cpu.soc.trace.entries();
        cpu.soc.advance(5_000_000);
        expect(cpu.soc.nextEvent).toBeUndefined();
      }),
      { seed: 7, numRuns: 20 },
    );
  });
});
