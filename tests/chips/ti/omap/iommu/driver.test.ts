import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot, OmapIommu, OmapIommuDriver, readTree } from "socsh";
import { checkIommu } from "../../../../../lib/chips/ti/omap/iommu/check.ts";
import { dts } from "../../../../support/boards.ts";
import { ids, thrown } from "../../../../support/machine.ts";
import { checked, everyTree } from "../../../../interfaces/remoteproc/support.ts";

const KIB = 1024;
const MIB = 1024 * 1024;

async function attached(options, seed) {
  const soc = await boot("lab", { seed });
  const driver = soc.driver(OmapIommuDriver);
  driver.attach(options);
  return { soc, driver, model: soc.model(OmapIommu), ipu: soc.busOf("ipu1") };
}

describe("the IOMMU driver", () => {
  it("maps with the largest pages that fit, in Linux's descriptors", async () => {
    const { soc, driver, model } = await attached();
    driver.map(0x10eef000, 0x90eef000, 17 * MIB + 68 * KIB);
    const last = (address) => model.walk(address).steps.at(-1).descriptor;
    expect([0x10eef000, 0x10eff000, 0x10f00000, 0x11f00000].map(last))
      .toEqual([0x90eef002, 0x90ef0001, 0x90f00002, 0x91040002]);
    expect(driver.toPhysical(0x11234567)).toBe(0x91234567);
    expect(soc.findings).toEqual([]);
  });

  it("refuses a bad range and changes nothing", async () => {
    const { soc, driver } = await attached();
    driver.map(0x100000, 0x90000000, MIB);
    const before = soc.snapshot();
    const refusals = [
      [() => driver.map(0, 0x91000000, 2 * MIB), "0x100000 is mapped already"],
      [() => driver.map(0x800, 0x91000000, 4 * KIB), "multiples of 4 KiB"],
      [() => driver.map(0xfffff000, 0x91000000, 8 * KIB), "past 4 GiB"],
      [() => driver.unmap(0x100000, 4 * KIB), "part of a page of 1 MiB"],
      [() => driver.unmap(0x100000, 2 * MIB), "0x200000 is not mapped"],
      [() => driver.load(0x1000, 0x90000000, MIB), "one page"],
      [() => driver.attach(), "attached already"],
    ];
    for (const [action, words] of refusals) expect(thrown(action).message).toContain(words);
    expect(soc.snapshot()).toEqual(before);
  });

  it("gives all its memory back, and stops translating, on detach", async () => {
    const { soc, driver, ipu } = await attached();
    const root = soc.bus.read32(0x5888204c);
    driver.map(0x1000, 0x90000000, 4 * KIB);
    driver.load(0x90000000, 0x91000000, MIB, { locked: true });
    driver.detach();
    expect(soc.dma.allocate(MIB, { align: 16 * KIB })).toBe(root);
    ipu.write32(0x90000000, 3);
    expect(soc.bus.read32(0x90000000)).toBe(3);
  });

  it("locks all entries but one", async () => {
    const { soc, driver } = await attached();
    const lock = (i) => driver.load(i * MIB, 0x90000000, MIB, { locked: true });
    for (let i = 0; i < 31; i++) expect(lock(i)).toBe(i);
    expect(soc.bus.read32(0x58882050)).toBe(31 << 10 | 31 << 4);
    expect(thrown(() => lock(31)).message).toContain("no entry left");
  });

  it("fills the TLB on demand from its interrupt, under any seed", async () => {
    for (const seed of [1, 2, 3]) {
      const { soc, driver, ipu } = await attached({ walker: false, busErrorBack: false }, seed);
      driver.onFault((address) => {
        driver.load(address & ~0xfff, 0x90000000 + (address & ~0xfff), 4 * KIB);
        return true;
      });
      for (let page = 0; page < 40; page++) {
        ipu.write32(page * 4 * KIB + 8, page);
        soc.advance(10_000);
      }
      expect(soc.bus.read32(0x90027008)).toBe(39);
      expect(soc.findings).toEqual([]);
    }
  });

  it("masks a fault that nobody mends, instead of taking it for ever", async () => {
    const { soc, ipu } = await attached({ busErrorBack: false });
    ipu.read32(0);
    soc.advance(10_000);
    expect([soc.bus.read32(0x5888201c), soc.nextEvent]).toEqual([0, undefined]);
    expect(ids(soc)).toEqual(["iommu/stalled"]);
  });
});

/** Pages in a list, and a cache of them that is too small to overflow the real one. */
class Reference {
  pages = [];
  cached = [];
  static at = (list, address) =>
    list.filter((it) => address >= it.from && address < it.from + it.size);

  map(page) {
    if (this.pages.some((it) => it.from < page.from + page.size && page.from < it.from + it.size)) {
      return false;
    }
    this.pages.push(page);
    this.flush(page.from);
    return true;
  }

  flush(address) {
    const dropped = address === undefined ? this.cached : Reference.at(this.cached, address);
    this.cached = this.cached.filter((it) => !dropped.includes(it));
  }

  /** The physical address, or the bit in IRQSTATUS. */
  access(address) {
    const hits = Reference.at(this.cached, address);
    if (hits.length > 1) return { status: 0x10 };
    const [page] = hits.length > 0 ? hits : Reference.at(this.pages, address);
    if (!page) return { status: 0x02 };
    if (hits.length === 0) this.cached.push(page);
    const now = Reference.at(this.pages, address)[0];
    const physical = page.to + address - page.from;
    return { physical, stale: !now || now.to + address - now.from !== physical };
  }
}

describe("random maps, unmaps, flushes and accesses", () => {
  it("do what a list of pages and a cache of it would", async () => {
    const { soc, driver, ipu } = await attached();
    const start = soc.snapshot();
    // Few places, so that pages of different sizes meet.
    const place = fc.tuple(fc.constantFrom(0, 0, 0, 0, 1), fc.nat(1), fc.nat(1), fc.nat(1))
      .map(([a, b, c, d]) => 0xfe000000 + (a << 24 | b << 20 | c << 16 | d << 12));
    const step = fc.record({
      verb: fc.constantFrom(
        ..."map map map unmap leak leak flush all use use use use use use".split(" "),
      ),
      address: place,
      size: fc.constantFrom(4 * KIB, 64 * KIB, MIB, 16 * MIB),
      frame: fc.nat(7),
    });
    const seen = new Set();
    let mark = 0;
    const use = (reference, address) => {
      const { physical, status = 0, stale = false } = reference.access(address);
      soc.clearFindings();
      ipu.write32(address, ++mark);
      if (physical) expect(soc.bus.read32(physical)).toBe(mark);
      expect(soc.bus.read32(0x58882018)).toBe(status);
      soc.advance(50_000);
      expect(ids(soc)).toEqual(status ? ["iommu/bus-error"] : stale ? ["iommu/stale-entry"] : []);
      soc.bus.write32(0x58882018, 0x1f);
      seen.add(status || stale);
    };
    const run = (steps) => {
      soc.restore(start);
      const reference = new Reference();
      for (const { verb, address, size, frame } of steps) {
        const [page] = Reference.at(reference.pages, address);
        if (verb === "use") use(reference, address + 0x24);
        else if (verb === "map") {
          const added = { from: address - address % size, to: 0x90000000 + frame * size, size };
          const map = () => driver.map(added.from, added.to, size);
          if (reference.map(added)) map();
          else expect(thrown(map).message).toContain("mapped already");
        } else if (verb === "flush" || verb === "all") {
          for (const it of [driver, reference]) it.flush(verb === "all" ? undefined : address);
        } else if (page) {
          driver.unmap(page.from, page.size, { flush: verb === "unmap" });
          reference.pages.splice(reference.pages.indexOf(page), 1);
          if (verb === "unmap") reference.flush(page.from);
        }
      }
    };
    const steps = fc.array(step, { minLength: 30, maxLength: 60 });
    fc.assert(fc.property(steps, run), { seed: 5, numRuns: 150 });
    expect(seen).toEqual(new Set([false, true, 0x02, 0x10]));
  });
});

describe("an IOMMU's node", () => {
  const source = (body) =>
    `/dts-v1/; / { #address-cells = <1>; #size-cells = <1>;
    interrupt-parent = <&gic>; gic: gic { interrupt-controller; #interrupt-cells = <1>; };
    sys: sys@40d00000 { compatible = "syscon"; reg = <0x40d00000 0x100>; }; ${body} };`;
  const mmu = (n, kind, more) =>
    `m${n}: mmu@${n}000 { compatible = "ti,${kind}-iommu"; reg = <0x${n}000 0x100>;
      interrupts = <${n}>; #iommu-cells = <0>; ${more} };`;
  const found = (body) => checked(checkIommu, readTree(dts(source(body)), "x.dts"), /-iommu$/);

  it("passes the check on every tree that we have", async () => {
    for (const tree of await everyTree()) {
      expect(checked(checkIommu, tree, /^ti,.*-iommu$/)).toEqual([]);
    }
  });

  it("is checked for its properties, its masters and its instance", () => {
    expect(found(`mmu { compatible = "ti,dra7-dsp-iommu"; ti,#tlb-entries = <16>; };`))
      .toEqual(Array(5).fill("iommu/bad-property"));
    const ipu = (name) => `${name} { compatible = "ti,dra7-ipu"; iommus = <&m1>; };`;
    expect(found(mmu(1, "dra7", "") + ipu("a") + ipu("b")))
      .toEqual(["iommu/several-masters", "iommu/no-bus-error-back"]);
    const dsp = (a, b) =>
      [a, b].map((id, i) => mmu(i + 1, "dra7-dsp", `ti,syscon-mmuconfig = <&sys ${id}>;`)).join(
        "",
      ) +
      `dsp { compatible = "acme,dsp"; iommus = <&m1 &m2>; };`;
    expect(found(dsp(0, 0))).toEqual(["iommu/instance-claimed-twice"]);
    expect(found(dsp(1, 0))).toEqual(["iommu/edma-first"]);
  });

  it("can have a TLB of 8 entries, and no other size", async () => {
    const sized = (n) => boot(dts(source(mmu(1, "omap2", `ti,#tlb-entries = <${n}>;`))));
    const soc = await sized(8);
    soc.bus.write32(0x1050, 8 << 4);
    soc.bus.write32(0x1054, 1);
    expect(ids(soc)).toEqual(["iommu/no-such-entry"]);
    await expect(sized(9)).rejects.toThrow("8 or 32");
  });
});
