import { describe, expect, it } from "vitest";
import { boot, Pamu, PamuDriver, QmanDriver } from "../../../../mod.ts";
import { boardSource, dts, itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { expectToResume, ids, thrown } from "../../../support/machine.ts";
import { bare, line } from "../dpaa/raw.ts";

const PAMU = 0xf_fe02_0000;
const PAACT = 0x10_0000;
const SPAACT = 0x12_0000;
const OMT = 0x14_0000;

/** Sets the first PAMU up as Linux does, with these words in the entry of dma0's LIODN. */
async function ready(...entry) {
  const cpu = await bare();
  const { soc, bus } = cpu;
  const tables = [
    0,
    PAACT,
    0,
    PAACT + 0x1_4000,
    0,
    SPAACT,
    0,
    SPAACT + 0x2_0000,
    0,
    OMT,
    0,
    OMT + 0x800,
  ];
  bus.read32(PAMU + 0xc08);
  tables.forEach((word, i) => bus.write32(PAMU + 4 * i, word));
  bus.write32(PAMU + 0xc1c, 4);
  bus.write32(PAMU + 0xc10, 0x4000_1011);
  bus.write32(0xf_fe0e_0604, 0x07ff_ffff);
  bus.writeBytes(PAACT + 196 * 64, line(...entry));
  return {
    soc,
    bus,
    dma: soc.busOf("dma0"),
    irq: cpu.irq(24),
    logged: () => cpu.words(PAMU + 0x50, 4),
  };
}

describe("a PAMU", () => {
  it("lets everything pass after reset", async () => {
    const { soc } = await bare();
    soc.busOf("dma0").write32(0x1000, 7);
    expect([soc.bus.read32(0x1000), soc.findings]).toEqual([7, []]);
  });

  it("lets a device through the window that Linux gives it", async () => {
    const { soc, dma } = await ready(0, 0x8d9, 0x80);
    dma.write32(0x7fff_fffc, 7);
    expect([soc.bus.read32(0x7fff_fffc), soc.findings]).toEqual([7, []]);
  });

  it("moves a window to its target, and logs an access beyond it until cleared", async () => {
    const { soc, bus, dma, irq, logged } = await ready(1, 0x8000_03d9, 0, 4, 0, 0x20_0000);
    dma.write32(0x1_8000_fffc, 7);
    expect([bus.read32(0x20_fffc), irq.raised]).toEqual([7, false]);
    expect(dma.read32(0x1_8001_0000)).toBe(0);
    dma.read32(0);
    expect([logged(), bus.read32(PAMU + 0xc1c), irq.raised])
      .toEqual([[0x00c4_0081, 0, 1, 0x8001_0000], 0xc, true]);
    expect(soc.findings).toMatchObject([{
      id: "pamu/access-violation",
      initiator: "dma0",
      count: 2,
    }]);
    expect(soc.findings[0].message).toContain(
      "PAACT[196] at 0x103100: 64 KiB at 0x180000000 to 0x200000",
    );

    // As Linux's handler ends.
    bus.write32(PAMU + 0x50, 0x81);
    bus.write32(PAMU + 0xc1c, 0xc);
    expect([bus.read32(PAMU + 0xc1c), irq.raised]).toEqual([4, false]);
    dma.read32(4);
    expect(logged()).toEqual([0x00c4_0081, 0, 0, 4]);
  });

  it("drops a write to a window that is only for reading", async () => {
    const { bus, dma, logged } = await ready(0, 0x8c9);
    bus.write32(0x1000, 5);
    dma.write32(0x1000, 7);
    expect([dma.read32(0x1000), logged()[0] & 0x78]).toEqual([5, 8]);
  });

  it("refuses an invalid LIODN, one beyond the table, and all behind a closed gate", async () => {
    for (
      const [offset, value, field] of [[0, 0, 0x800], [0xc, PAACT + 196 * 64, 0x400], [
        0xc10,
        1 << 31,
        0x2000,
      ]]
    ) {
      const { bus, dma, logged } = await ready(0, 0x8d8);
      bus.write32(PAMU + offset, value);
      dma.read32(0);
      expect(logged()[0]).toBe(0x00c4_0001 + field);
    }
  });

  it("maps each subwindow by its own entry", async () => {
    const { soc, bus } = await ready(0, 0x4f9, 0, 0x14, 0, 0x30_02c0, 10);
    bus.writeBytes(SPAACT + 11 * 64, line(0, 0x00c4_000b, 0, 4, 0, 0x40_0440));
    const goes = (address, verb) => soc.model(Pamu).explain("dma0", address, verb).physical;
    expect([0xfff, 0x1000, 0x4_0000, 0x8_0004, 0xb_ffff].map((it) => goes(it, "read")))
      .toEqual([0x30_0fff, null, null, 0x40_0004, 0x43_ffff]);
    expect([goes(0x8_0000, "write"), soc.findings]).toEqual([null, []]);
  });

  it("allows only the operations that its entry of the operation table maps", async () => {
    const { bus, dma, logged } = await ready(0, 0x8d9, 0, 2, 0, 0, 0, 2);
    bus.write8(OMT + 2 * 128, 0x80);
    dma.read32(0x1000);
    expect(logged()[0]).toBe(0);
    dma.write32(0x1000, 1);
    expect(logged()[0] & 7).toBe(3);
  });

  it("raises its other interrupt for a table that is not in RAM", async () => {
    const { soc, bus, dma } = await ready();
    bus.write32(PAMU, 2);
    bus.write32(PAMU + 8, 2);
    bus.write32(PAMU + 0xc1c, 5);
    dma.read32(0);
    expect([0x40, 0x48, 0x4c, 0xc1c].map((it) => bus.read32(PAMU + it))).toEqual([
      1,
      2,
      0x10_3100,
      7,
    ]);
    expect(soc.interrupts.filter(({ raised }) => raised)).toMatchObject([{
      device: "pamu",
      name: "error",
    }]);
  });

  it("follows BMan's LIODN register", async () => {
    const { soc, bus } = await ready();
    expect(bus.read32(0xf_fe31_ad08)).toBe(32);
    bus.write32(0xf_fe31_ad08, 40);
    expect(soc.model(Pamu).liodnOf("bman")).toBe(40);
  });

  it("checks nothing while the global utilities bypass it, and says so", async () => {
    const { soc, bus, dma } = await ready();
    bus.write32(0xf_fe0e_0604, 0x8000_0000);
    dma.write32(0x1000, 7);
    expect([bus.read32(0x1000), ids(soc)]).toEqual([7, ["pamu/bypassed"]]);
  });

  it("follows a device's LIODN register in the global utilities", async () => {
    const { soc, bus } = await ready();
    bus.write32(0xf_fe0e_0584, 300);
    expect(soc.model(Pamu).inspect().devices.map(({ liodn }) => liodn)).toEqual([196, 300, 31, 32]);
  });
});

describe("the PAMU driver", () => {
  itWithRealBoards("puts the devices of the real tree behind their PAMUs", async () => {
    const soc = await boot(realBoard("p4080ds"));
    const { units, devices } = soc.model(Pamu).inspect();
    expect(units.map(({ mode }) => mode)).toEqual(Array(5).fill("enabled"));
    expect(devices.find(({ name }) => name === "crypto")).toMatchObject({ unit: 1, liodn: 0 });
    soc.busOf("dma@ffe100300").write32(0x1000, 7);
    expect([soc.bus.read32(0x1000), soc.findings]).toEqual([7, []]);
  });

  it("maps subwindows of two devices side by side, and reports violations", async () => {
    const soc = await boot("p4080", { seed: 1 });
    const pamu = soc.driver(PamuDriver);
    const seen = [];
    const part = (target) => ({ size: 0x1000, target });
    pamu.onViolation((violation) => seen.push(violation));
    pamu.map(196, {
      address: 0,
      size: 0x4000,
      subwindows: [null, part(0x5000), null, part(0x6000)],
    });
    pamu.map(197, { address: 0x8000_0000, size: 0x2000, subwindows: [part(0x7000), part(0x8000)] });
    soc.busOf("dma0").write32(0x3004, 1);
    soc.busOf("dma0").write32(0x1004, 2);
    soc.busOf("dma1").write32(0x8000_1004, 3);
    expect([0x6004, 0x5004, 0x8004].map((it) => soc.bus.read32(it))).toEqual([1, 2, 3]);
    for (const address of [0, 0x2000]) {
      soc.busOf("dma0").read32(address);
      soc.advance(5000);
    }
    expect(seen).toMatchObject([{ unit: 0, liodn: 196, address: 0 }, { address: 0x2000 }]);
  });

  it("finds a device's PAMU in a tree without ranges, as the B4 chips have", async () => {
    const p4080 = boardSource("p4080");
    const change = "&pamu { /delete-property/ ranges; }; &dma1 { fsl,iommu-parent = <&pamu3>; };";
    const { devices } = (await boot(dts(p4080 + change))).model(Pamu).inspect();
    expect(devices.map(({ unit }) => unit)).toEqual([0, 3, 0, 0]);
  });

  it("can cut QMan off from its memory", async () => {
    const soc = await boot("p4080");
    soc.driver(PamuDriver).unmap(31);
    soc.driver(QmanDriver).queues.initialize(5);
    expect(soc.findings).toMatchObject([{ id: "pamu/access-violation", initiator: "qman" }]);
  });

  it("refuses a bad window, and keeps the old one", async () => {
    const soc = await boot("p4080");
    const before = soc.model(Pamu).inspect();
    const refusal = (window) => thrown(() => soc.driver(PamuDriver).map(196, window)).message;
    expect(refusal({ address: 0, size: 0x3000 })).toContain("power of two");
    expect(refusal({ address: 0x1000, size: 0x2000 })).toContain("cannot start at 0x1000");
    expect(refusal({ address: 0, size: 0x2000, target: 0x1000 })).toContain("a target");
    expect(refusal({ address: 0, size: 0x2000, access: "all" })).toContain("no access");
    expect(refusal({ address: 0, size: 0x4000, subwindows: [null, null, null] })).toContain(
      "split",
    );
    expect(soc.model(Pamu).inspect()).toEqual(before);
  });

  it("resumes from a snapshot between a violation and its interrupt", async () => {
    const soc = await boot("p4080");
    soc.driver(PamuDriver).unmap(196);
    soc.busOf("dma0").read32(0x10);
    expectToResume(soc, await boot("p4080"), (machine) => {
      machine.advance(5000);
      expect(machine.model(Pamu).inspect().units[0].violation).toBeNull();
    });
  });
});
