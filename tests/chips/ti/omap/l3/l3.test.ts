import { describe, expect, it } from "vitest";
import { boot, HwlockDriver, L3, L3Driver, Prcm } from "socsh";
import { dts, itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { expectToResume, ids, thrown } from "../../../../support/machine.ts";

const TIMER3 = 0x48034000;
const TIMER3_CLKCTRL = 0x4a009740;
const REGERR = 0x4480360c;
const MASK = 0x44803608;
const L4_PER1_P3 = 0x44002100;

const application = (soc) => soc.interrupts.find(({ name }) => name === "application");

/** As much of OMAP4 or OMAP5 as an error needs. */
const omap = (chip, manager) =>
  dts(`/dts-v1/; / {
    #address-cells = <1>; #size-cells = <1>;
    interrupt-controller; #interrupt-cells = <1>;
    l3@44000000 {
      compatible = "ti,${chip}-l3-noc";
      reg = <0x44000000 0x2000>, <0x44800000 0x3000>, <0x45000000 0x4000>;
      interrupts = <9>, <10>;
    };
    cm@4a009000 {
      compatible = "${manager}"; ranges;
      per: clock@4a009020 { compatible = "ti,clkctrl"; reg = <0x4a009020 0x40>; };
    };
    timer@48036000 {
      compatible = "ti,omap4430-timer"; reg = <0x48036000 0x80>; clocks = <&per 0x28 0>;
    };
    m3: ipu@55020000 { compatible = "ti,some-ipu"; reg = <0x55020000 0x10000>; };
  };`);

describe("a module whose clock is off", () => {
  it("gives an L3 error without an address, and a finding with module and address", async () => {
    const soc = await boot("dra7");
    soc.bus.write32(TIMER3_CLKCTRL, 0);
    expect([soc.bus.read32(TIMER3_CLKCTRL), soc.bus.read32(TIMER3 + 0x3c)]).toEqual([0x30000, 0]);
    soc.advance(1000);
    expect(soc.driver(L3Driver).errors).toMatchObject([{
      address: null,
      message: "L3 Custom Error: MASTER MPU TARGET L4_PER1_P3 (Read): " +
        "Data Access in User mode during Functional access",
    }]);
    expect(soc.findings).toMatchObject([{ id: "prcm/clock-off", initiator: "host" }]);
    expect(soc.findings[0].message).toContain("0x4803403c is for timer3");
    expect(soc.findings[0].fix).toContain("0x4a009740");
    expect(application(soc).raised).toBe(false);
  });

  it("answers again once its clock is on and IDLEST has been polled", async () => {
    const soc = await boot("dra7");
    soc.bus.write32(TIMER3_CLKCTRL, 0);
    soc.bus.write32(TIMER3_CLKCTRL, 2);
    expect([soc.bus.read32(TIMER3_CLKCTRL), soc.bus.read32(TIMER3_CLKCTRL)]).toEqual([0x10002, 2]);
    expect([soc.bus.read32(TIMER3), ids(soc)]).toEqual([0x4fff1301, []]);
  });

  it("is still refused by a driver that does not wait, or writes the wrong mode", async () => {
    for (
      const [mode, found] of [[2, ["prcm/not-ready"]], [1, ["prcm/wrong-mode", "prcm/clock-off"]]]
    ) {
      const soc = await boot("dra7", { bare: true });
      soc.bus.write32(TIMER3_CLKCTRL, 0);
      soc.bus.write32(TIMER3_CLKCTRL, mode);
      expect([soc.bus.read32(TIMER3), ids(soc)]).toEqual([0, found]);
    }
  });

  it("drops writes, and keeps its registers", async () => {
    const soc = await boot("dra7", { bare: true });
    const prcm = soc.model(Prcm, "cm_core");
    soc.bus.write32(TIMER3 + 0x40, 5);
    prcm.setClock("timer3", false);
    soc.bus.write32(TIMER3 + 0x40, 6);
    prcm.setClock("timer3", true);
    expect(soc.bus.read32(TIMER3 + 0x40)).toBe(5);
    expect(soc.model(L3).logged()).toMatchObject([{ operation: "Write" }]);
  });

  it("seems to grant every lock if it is the spinlock, also on a chip with no L3 log", async () => {
    const soc = await boot("am335x");
    soc.bus.write32(0x44e0010c, 0);
    expect([soc.bus.read32(0x480ca800), soc.bus.read32(0x480ca800)]).toEqual([0, 0]);
    expect(soc.findings[0].message).toContain("0x480ca800 is for hwspinlock");
    const lock = soc.driver(HwlockDriver).request(0);
    expect([lock.tryLock(), lock.tryLock()]).toEqual([true, false]);
  });

  it("is off only with its domain if MODULEMODE is read-only, as for DRA7's spinlock", async () => {
    const soc = await boot("dra7");
    soc.bus.write32(0x4a008d28, 0);
    expect([soc.bus.read32(0x4a008d28), soc.bus.read32(0x4a0f6000)]).toEqual([1, 0x50020000]);
    soc.model(Prcm, "cm_core").setClock("hwspinlock", false);
    expect([soc.bus.read32(0x4a008d28), soc.bus.read32(0x4a0f6000)]).toEqual([0x30001, 0]);
    expect(soc.model(L3).logged()).toMatchObject([{ target: "L4_CFG" }]);
    expect(thrown(() => soc.driver(HwlockDriver).request()).message).toContain("does not come on");
  });

  itWithRealBoards("has its CLKCTRL found through the ti,sysc wrapper of a real tree", async () => {
    const soc = await boot(realBoard("am57xx-beagle-x15"));
    soc.bus.write32(TIMER3_CLKCTRL, 0);
    for (const master of ["host", "ipu2", "dsp2"]) {
      soc.busOf(master).read32(TIMER3);
      soc.advance(1000);
    }
    const masters = soc.driver(L3Driver).errors.map(({ master }) => master);
    expect(masters).toEqual(["MPU", "IPU2", "DSP2_MDMA"]);
  });
});

describe("the L3 interconnect", () => {
  async function failing(options) {
    const soc = await boot("dra7", options);
    soc.bus.write32(TIMER3_CLKCTRL, 0);
    soc.busOf("ipu1").read32(TIMER3);
    return soc;
  }

  it("latches the first error where Linux looks, until bit 31 clears it", async () => {
    const soc = await failing({ bare: true });
    soc.bus.write32(TIMER3, 0);
    const log = [0x48, 0x68, 0x6c].map((offset) => soc.bus.read32(L4_PER1_P3 + offset));
    expect([soc.bus.read32(REGERR), log[0] & 2, log[1], log[2]]).toEqual([1 << 6, 2, 0x18 << 2, 2]);
    expect(application(soc)).toMatchObject({ raised: true, number: 10 });
    soc.bus.write32(L4_PER1_P3 + 0x48, log[0]);
    expect(soc.why().causes[0].message).toMatch(/1 more went unlogged.*MASTER IPU1/);
    soc.bus.write32(L4_PER1_P3 + 0x48, log[0] | 1 << 31);
    expect([soc.bus.read32(REGERR), application(soc).raised]).toEqual([0, false]);
    expect(soc.why().causes).toEqual([]);
  });

  it("does not interrupt for a masked target", async () => {
    const soc = await failing({ bare: true });
    soc.bus.write32(MASK, soc.bus.read32(MASK) & ~(1 << 6));
    expect([application(soc).raised, soc.model(L3).logged().length]).toEqual([false, 1]);
  });

  it("logs a hole in an L4 as that L4's error, and any other with its address", async () => {
    for (const seed of [undefined, 1, 2]) {
      const soc = await boot("dra7", { seed });
      const seen = [];
      soc.driver(L3Driver).onError(({ message }) => seen.push(message));
      soc.bus.write32(0x4a0ff000, 1);
      soc.bus.read32(0x7000abc0);
      soc.advance(100_000);
      expect(seen[0]).toMatch(/^L3 Standard Error: .* \(Read\): At Address: 0x7000ABC0 : Data/);
      expect(seen[1]).toMatch(/^L3 Custom Error: MASTER MPU TARGET L4_CFG \(Write\): Data/);
      expect(ids(soc)).toEqual(["bus/unmapped", "bus/unmapped"]);
    }
  });

  it("takes no notice of what is merely not modelled, or not on its bus", async () => {
    const soc = await boot("lab", { bare: true });
    soc.bus.read32(0x4a008000);
    soc.bus.read32(0x1000);
    expect([ids(soc), soc.model(L3).logged()]).toEqual([["bus/not-modelled", "bus/unmapped"], []]);
  });

  it("puts the master three bits higher on OMAP5 than on OMAP4, as boards do", async () => {
    const chips = [["omap4", "ti,omap4-cm2", 0x44], ["omap5", "ti,omap5-cm-core", 0x220]];
    for (const [chip, manager, mstaddr] of chips) {
      const soc = await boot(omap(chip, manager));
      soc.bus.write32(0x4a009048, 0);
      soc.busOf("m3").read32(0x48036000);
      expect([soc.bus.read32(0x4480100c), soc.bus.read32(0x44800c68)]).toEqual([0x8000, mstaddr]);
      soc.advance(1000);
      expect(soc.driver(L3Driver).errors).toMatchObject([{ master: "DucatiM3", target: "L4PER3" }]);
    }
  });

  itWithRealBoards("logs the DSP at a gated timer5 as an OMAP5 board does", async () => {
    const soc = await boot(realBoard("omap5-uevm"));
    soc.bus.write32(0x4a004568, 0);
    soc.busOf("dsp").read32(0x40138000);
    expect([soc.bus.read32(0x4400050c), soc.bus.read32(0x44000368)]).toEqual([0x4, 0x100]);
    soc.advance(1000);
    expect(soc.driver(L3Driver).errors[0].message).toMatch(/MASTER DSP TARGET ABE .* Supervisor/);
  });

  it("goes on from a snapshot between an error and its handler", async () => {
    expectToResume(await failing(), await boot("dra7"), (machine) => {
      machine.advance(1000);
      return machine.driver(L3Driver).errors;
    });
  });
});

describe("a clock domain", () => {
  it("is woken and polled for activity without a finding", async () => {
    for (const [board, clkstctrl] of [["lab", 0x4a005500], ["am335x", 0x44e00000]]) {
      const soc = await boot(board, { bare: true });
      const seen = [1, 2].map((mode) => {
        soc.bus.write32(clkstctrl, soc.bus.read32(clkstctrl) & ~3 | mode);
        return soc.bus.read32(clkstctrl) & 0x103;
      });
      expect([seen, ids(soc)]).toEqual([[0x001, 0x102], []]);
    }
  });
});
