// Offsets, bits and descriptors are from Linux's omap-iommu.h and omap-iopgtable.h.
import { describe, expect, it } from "vitest";
import { boot, OmapIommu, QtestServer } from "socsh";
import { itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { expectToResume, ids } from "../../../../support/machine.ts";

const IPU_MMU = 0x58882000;
const DSP_MMU0 = 0x40d01000;
const DSP_MMU1 = 0x40d02000;
const SYSCONFIG = 0x10;
const IRQSTATUS = 0x18;
const IRQENABLE = 0x1c;
const CNTL = 0x44;
const FAULT_AD = 0x48;
const TTB = 0x4c;
const LOCK = 0x50;
const LD_TLB = 0x54;
const CAM = 0x58;
const RAM = 0x5c;
const GFLUSH = 0x60;
const FLUSH_ENTRY = 0x64;
const READ_CAM = 0x68;
const READ_RAM = 0x6c;
const EMU_FAULT_AD = 0x70;
const GP_REG = 0x88;
const L1 = 0x80004000;
const L2 = 0x80008400;

/** A bare board with one MMU enabled as Linux enables it. */
async function rig({ board = "dra7", base = IPU_MMU, as = "ipu1", errorBack = 1, seed } = {}) {
  const soc = await boot(board, { bare: true, seed });
  const { bus } = soc;
  const set = (offset, value) => bus.write32(base + offset, value);
  const get = (offset) => bus.read32(base + offset);
  set(TTB, L1);
  if (errorBack) set(GP_REG, 1);
  set(IRQENABLE, 0x1e);
  set(CNTL, 6);
  set(LOCK, 0);
  set(GFLUSH, 1);
  const name = soc.devices().find(({ address }) => address === base).name;
  return {
    soc,
    bus,
    set,
    get,
    master: soc.busOf(as),
    model: soc.model(OmapIommu, name),
    line: soc.interrupts.find(({ device }) => device === name),
    fill(at, descriptor, count = 1) {
      for (let i = 0; i < count; i++) bus.write32(at + 4 * i, descriptor);
    },
    load(index, cam, ram) {
      set(LOCK, get(LOCK) & ~0x1f0 | index << 4);
      set(CAM, cam);
      set(RAM, ram);
      set(LD_TLB, 1);
    },
  };
}

describe("the IOMMU's table walker", () => {
  it("translates all four page sizes, and shows them in READ_CAM and READ_RAM", async () => {
    const { soc, bus, master, fill, set, get } = await rig();
    fill(L1 + 4 * 0x100, 0x90040002, 16);
    fill(L1 + 4 * 0x201, 0x91200002);
    fill(L1 + 4 * 0x300, L2 | 1);
    fill(L2 + 4 * 0x10, 0x92340001, 16);
    fill(L2 + 4 * 0x05, 0x93456212);
    const pairs = [
      [0x10abcde0, 0x90abcde0],
      [0x201abcd0, 0x912abcd0],
      [0x3001abc0, 0x9234abc0],
      [0x30005ab0, 0x93456ab0],
    ];
    for (const [address] of pairs) master.write32(address, address + 1);
    expect(pairs.map(([, physical]) => bus.read32(physical))).toEqual(pairs.map(([at]) => at + 1));
    expect(get(LOCK)).toBe(4 << 4);
    const entries = [0, 1, 2, 3].map((i) => {
      set(LOCK, i << 4);
      return [get(READ_CAM), get(READ_RAM)];
    });
    expect(entries).toEqual([
      [0x10000007, 0x90000000],
      [0x20100004, 0x91200000],
      [0x30010005, 0x92340000],
      [0x30005006, 0x93456280],
    ]);
    expect(soc.findings).toEqual([]);
  });

  it("splits a block at a page boundary", async () => {
    const { bus, master, fill } = await rig();
    fill(L1, L2 | 1);
    fill(L2, 0x90005002);
    fill(L2 + 4, 0x90001002);
    master.writeBytes(0xffe, Uint8Array.of(1, 2, 3, 4));
    expect([bus.read16(0x90005ffe), bus.read16(0x90001000)]).toEqual([0x0201, 0x0403]);
  });

  it("lets addresses through while the MMU is off, and after a soft reset", async () => {
    const { soc, bus, master, fill, set, get, model } = await rig();
    fill(L1 + 4 * 0x900, 0x91000002);
    bus.write32(0x90000000, 5);
    expect(master.read32(0x90000000)).toBe(0);
    set(SYSCONFIG, 2);
    expect([get(SYSCONFIG), get(0x14), get(CNTL), get(TTB), get(GP_REG)]).toEqual([0, 1, 0, 0, 0]);
    expect(model.tlb()).toEqual([]);
    expect(master.read32(0x90000000)).toBe(5);
    expect(soc.findings).toEqual([]);
  });

  it("reports a table that is not aligned, and a large page that is not repeated", async () => {
    const { soc, master, fill, set } = await rig();
    set(TTB, L1 + 0x1000);
    fill(L1, L2 | 1);
    fill(L2, 0x90000001, 15);
    master.read32(0);
    expect(ids(soc)).toEqual(["iommu/table-misaligned", "iommu/descriptor-not-repeated"]);
    expect(soc.findings[1].message).toContain("not repeated at 0x8000843c");
  });

  it("is looked at without a side effect", async () => {
    const { soc, master, fill, model } = await rig();
    fill(L1, 0x90000002);
    const before = soc.snapshot();
    expect(model.walk(0x1234).physical).toBe(0x90001234);
    expect(model.mappings()).toEqual([
      { address: 0, physical: 0x90000000, size: 0x100000, pageSize: 0x100000 },
    ]);
    expect([master.isMapped(0, 4), master.isMapped(0x100000, 4)]).toEqual([true, false]);
    expect(soc.snapshot()).toEqual(before);
  });
});

describe("the IOMMU's TLB", () => {
  for (const [how, flush] of [["FLUSH_ENTRY", FLUSH_ENTRY], ["GFLUSH", GFLUSH]]) {
    it(`keeps a stale entry until ${how}`, async () => {
      const { soc, bus, master, fill, set, model } = await rig();
      fill(L1, 0x90000002);
      bus.write32(0x90000010, 1);
      bus.write32(0x91000010, 2);
      expect(master.read32(0x10)).toBe(1);
      fill(L1, 0x91000002);
      expect(model.tlb()[0].stale).toBe(true);
      expect(master.read32(0x10)).toBe(1);
      soc.advance(50_000);
      expect(ids(soc)).toEqual(["iommu/stale-entry"]);
      expect(soc.findings[0].message).not.toContain("too early");
      soc.clearFindings();
      set(CAM, 0x5000);
      set(flush, 1);
      expect(master.read32(0x10)).toBe(2);
      expect(soc.findings).toEqual([]);
    });

    it(`lets an access fall between a change and its ${how}, but not the other way`, async () => {
      for (const flushesFirst of [false, true]) {
        const { soc, master, fill, set } = await rig();
        fill(L1, 0x90000002);
        master.read32(0);
        const steps = [() => fill(L1, 0x91000002), () => [set(CAM, 0), set(flush, 1)]];
        for (const step of flushesFirst ? steps.toReversed() : steps) {
          step();
          master.read32(0);
          soc.advance(2_000);
        }
        soc.advance(1_000_000);
        const told = soc.findings.map(({ message }) => /flush at .* too early/.test(message));
        expect(told).toEqual(flushesFirst ? [true] : []);
      }
    });
  }

  it("is stale after a change of TTB too", async () => {
    const { soc, master, fill, set } = await rig();
    fill(L1, 0x90000002);
    master.read32(0);
    set(TTB, 0x80010000);
    master.read32(0);
    expect(soc.why().causes).toMatchObject([{ id: "iommu/stale-entry" }]);
  });

  it("never replaces a locked entry, and flushes a preserved one only by address", async () => {
    const { soc, master, fill, set, load, model } = await rig();
    load(0, 0xa000000c, 0x90000000);
    load(1, 0xb0000004, 0x91000000);
    set(LOCK, 2 << 10);
    fill(L1, 0x92000002, 100);
    for (let i = 0; i < 100; i++) master.read32(i << 20);
    expect(model.tlb().length).toBe(32);
    expect(model.tlb().slice(0, 3).map(({ address, locked }) => [address, locked]))
      .toEqual([[0xa0000000, true], [0xb0000000, true], [90 << 20, false]]);
    set(GFLUSH, 1);
    expect(model.tlb().map(({ address }) => address)).toEqual([0xa0000000]);
    set(CAM, 0xa0000000);
    set(FLUSH_ENTRY, 1);
    expect(model.tlb()).toEqual([]);
    expect(soc.findings).toEqual([]);
  });

  it("takes Linux's way of flushing a page, which loads the entry again first", async () => {
    const { soc, master, fill, set, get, model } = await rig();
    fill(L1, 0x90000002, 2);
    for (const address of [0, 0x100000]) master.read32(address);
    set(LOCK, 1 << 4);
    const cam = get(READ_CAM);
    const ram = get(READ_RAM);
    set(CAM, cam | 4);
    set(RAM, ram);
    for (const command of [FLUSH_ENTRY, LD_TLB, FLUSH_ENTRY]) set(command, 1);
    expect(model.tlb().map(({ address }) => address)).toEqual([0]);
    expect(soc.findings).toEqual([]);
  });

  it("reports a load over a locked entry, and one with the wrong page size", async () => {
    const { soc, set, load } = await rig();
    load(0, 0xa000000c, 0x90000000);
    set(LOCK, 1 << 10);
    load(0, 0x00003004, 0x90003000);
    expect(ids(soc)).toEqual(["iommu/locked-entry-overwritten", "iommu/entry-misaligned"]);
  });
});

describe("an IOMMU fault", () => {
  const cases = [
    ["a first-level translation fault", 2, () => {}, "L1[0x123] at 0x8000448c is 0x00000000"],
    ["a second-level one", 2, ({ fill }) => fill(L1 + 0x48c, L2 | 1), "L2[0x45] at 0x80008514"],
    ["a table walk fault", 8, ({ fill }) => fill(L1 + 0x48c, 0x70000001), "is not in memory"],
    ["a TLB miss", 1, ({ set }) => {
      set(IRQENABLE, 0x17);
      set(CNTL, 2);
    }, "walker is off"],
    ["a multi-hit", 16, ({ load }) => {
      load(3, 0x12300004, 0x90000000);
      load(7, 0x12345006, 0x90000000);
    }, "entries 3 and 7"],
  ];
  for (const [name, bit, arrange, words] of cases) {
    it(`latches the address and interrupts, for ${name}`, async () => {
      const parts = await rig();
      const { soc, master, get, set, line, model } = parts;
      arrange(parts);
      expect(master.read32(0x12345678)).toBe(0);
      expect([get(IRQSTATUS), get(FAULT_AD)]).toEqual([bit, 0x12345678]);
      expect(line).toMatchObject({ number: 395, raised: true });
      expect(soc.findings).toMatchObject([{ id: "iommu/bus-error", initiator: "ipu1", count: 1 }]);
      expect(soc.findings[0].message).toContain(words);
      set(IRQSTATUS, bit);
      expect([line.raised, model.stalled]).toEqual([false, false]);
    });
  }

  it("of a debugger has its own bit and address, and fills the TLB only if asked", async () => {
    const { soc, fill, get, set, model } = await rig({ errorBack: 0 });
    const debug = soc.busOf("ipu1-debugger");
    fill(L1, 0x90000002);
    debug.read32(0);
    expect(model.tlb()).toEqual([]);
    set(CNTL, 0xe);
    debug.read32(0);
    expect(model.tlb().length).toBe(1);
    debug.read32(0x500000);
    expect([get(IRQSTATUS), get(EMU_FAULT_AD), get(FAULT_AD)]).toEqual([4, 0x500000, 0]);
    expect(model.stalled).toBe(false);
  });

  it("stalls the IPU if bus-error-back was left off, and why gives address and walk", async () => {
    const { soc, bus, master, fill } = await rig({ errorBack: 0 });
    fill(L1, 0x90000002);
    master.write32(0x96000040, 1);
    expect(ids(soc)).toEqual(["iommu/stalled"]);
    const [{ id, message, fix }] = soc.why().causes;
    expect(id).toBe("iommu/stalled");
    expect(message).toMatch(/0x96000040.*L1\[0x960\] at 0x80006580 is 0x00000000.*ipu1 is stalled/);
    expect(fix).toContain("GP_REG at 0x58882088");
    master.write32(0, 7);
    expect(bus.read32(0x90000000)).toBe(0);
    expect(soc.findings[1]).toMatchObject({ id: "iommu/access-while-stalled", count: 1 });
  });

  it("leaves the IPU running with bus-error-back, and gives no finding once mapped", async () => {
    const { soc, bus, master, fill } = await rig();
    fill(L1, 0x90000002);
    master.write32(0, 6);
    expect(soc.findings).toEqual([]);
    master.write32(0x96000040, 1);
    master.write32(0, 7);
    expect(bus.read32(0x90000000)).toBe(7);
    expect(soc.why().causes).toEqual([]);
  });

  it("comes again if it is cleared but not mended, and else lets the write finish", async () => {
    for (const seed of [undefined, 1, 2]) {
      const { soc, bus, master, fill, set, get, model } = await rig({ errorBack: 0, seed });
      fill(L1, 0x90000002);
      master.writeBytes(0xffffe, Uint8Array.of(1, 2, 3, 4));
      set(IRQSTATUS, 2);
      soc.advance(1000);
      expect([get(IRQSTATUS), get(FAULT_AD), model.stalled]).toEqual([2, 0x100000, true]);
      fill(L1 + 4, 0x91000002);
      set(IRQSTATUS, 2);
      soc.advance(1000);
      expect([bus.read16(0x900ffffe), bus.read16(0x91000000)]).toEqual([0x0201, 0x0403]);
      expect([get(IRQSTATUS), model.stalled, soc.nextEvent]).toEqual([0, false, undefined]);
    }
  });

  it("is no finding when a TLB miss asks software for the entry", async () => {
    const { soc, bus, master, set, load, model } = await rig({ errorBack: 0 });
    set(IRQENABLE, 0x17);
    set(CNTL, 2);
    master.write32(0x7004, 9);
    expect(model.stalled).toBe(true);
    load(0, 0x7006, 0x90000000);
    soc.advance(1000);
    expect(bus.read32(0x90000004)).toBe(9);
    expect(soc.findings).toEqual([]);
  });

  it("resumes from a snapshot with its write held", async () => {
    const { soc, master, fill, set } = await rig({ errorBack: 0 });
    const twin = await rig();
    master.write32(0x40, 0xfeed);
    fill(L1, 0x90000002);
    set(IRQSTATUS, 2);
    expectToResume(soc, twin.soc, (machine) => {
      machine.advance(1000);
      expect(machine.bus.read32(0x90000040)).toBe(0xfeed);
    });
  });
});

describe("a DRA7 DSP's MMUs", () => {
  async function bypass(board, dsp) {
    for (const [base, as, bit] of [[DSP_MMU0, dsp, 1], [DSP_MMU1, `${dsp}-edma`, 0x10]]) {
      const { soc, bus, master, fill, get } = await rig({ board, base, as, errorBack: 0 });
      fill(L1 + 4 * 0x900, 0x91000002);
      bus.write32(0x40d00018, bit ^ 0x11);
      master.write32(0x90000000, 1);
      expect(ids(soc)).toEqual(["iommu/bypassed"]);
      bus.write32(0x40d00018, bit);
      master.write32(0x90000000, 2);
      expect([bus.read32(0x90000000), bus.read32(0x91000000), get(0)]).toEqual([1, 2, 0x30]);
      expect(soc.findings).toMatchObject([{ count: 1 }]);
    }
  }

  it("are each bypassed until their bit of DSP_SYS_MMU_CONFIG is set", () =>
    bypass("dra7", "dsp1"));
  itWithRealBoards(
    "are so on the AM57x",
    () => bypass(realBoard("am57xx-beagle-x15"), "dsp1"),
  );

  it("stall on a fault whatever GP_REG says", async () => {
    const { bus, master, model } = await rig({ base: DSP_MMU0, as: "dsp1" });
    bus.write32(0x40d00018, 1);
    master.read32(0);
    expect(model.stalled).toBe(true);
  });
});

describe("the IOMMUs of real trees", () => {
  itWithRealBoards("have the versions that boards print", async () => {
    const { bus } = await boot(realBoard("omap5-uevm"));
    expect([bus.read32(0x4a066000), bus.read32(0x55082000)]).toEqual([0x20, 0x21]);
  });

  itWithRealBoards("translate for qtest's initiator", async () => {
    const board = realBoard("am57xx-beagle-x15");
    const { soc, fill } = await rig({ board, as: "ipu@58820000" });
    fill(L1, 0x90000002);
    const server = new QtestServer(soc);
    const lines = [
      "initiator ipu@58820000",
      "writel 0x10 0x2a",
      "initiator host",
      "readl 0x90000010",
    ];
    const replies = server.feed(lines.map((line) => `${line}\n`).join(""));
    expect(replies.trimEnd().split("\n").at(-1)).toBe("OK 0x000000000000002a");
  });
});
