import { describe, expect, it } from "vitest";
import { BaudRateGenerators, boot, GpioDriver, GpioPort, QuiccDriver } from "../../../../mod.ts";
import { QuiccProcessor, SiuPic, UartDriver } from "../../../../mod.ts";
import { itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { ids, thrown } from "../../../support/machine.ts";
import { bare, causes, CPCR, cpmCommand, DPRAM, drain, IMMR, line } from "../quicc/support.ts";
import { SMC1, SMC1_PRAM, smcUart, text, transmit } from "../quicc/support.ts";

const CIVR = IMMR + 0x930;
const CICR = IMMR + 0x940;
const CIPR = IMMR + 0x944;
const CIMR = IMMR + 0x948;
const CISR = IMMR + 0x94c;
const SIPEND = IMMR + 0x10;
const SIMASK = IMMR + 0x14;
const SIEL = IMMR + 0x18;
const SIVEC = IMMR + 0x1c;

describe("the CPM's command register", () => {
  it("keeps FLG set until the command has run", async () => {
    const soc = await bare("mpc885");
    soc.bus.write16(SMC1_PRAM, 0x800);
    soc.bus.write16(CPCR, 0x0091);
    expect([soc.bus.read16(CPCR), soc.bus.read16(SMC1_PRAM + 0x10)]).toEqual([0x0091, 0]);
    drain(soc);
    expect([soc.bus.read16(CPCR), soc.bus.read16(SMC1_PRAM + 0x10)]).toEqual([0x0090, 0x800]);
    expect(ids(soc)).toEqual([]);
  });

  it("loses a command that is overwritten, or that lacks FLG", async () => {
    for (
      const [words, id] of [
        [[0x0091, 0x0041], "quicc/command-while-busy"],
        [[0x0090], "quicc/command-without-flag"],
        [[0x0591], "quicc/bad-command"],
        [[0x0051], "quicc/not-modelled"],
      ]
    ) {
      const soc = await bare("mpc885");
      soc.bus.write16(SMC1_PRAM, 0x800);
      for (const word of words) soc.bus.write16(CPCR, word);
      drain(soc);
      expect([soc.bus.read16(SMC1_PRAM + 0x10), ids(soc)]).toEqual([0, [id]]);
    }
  });

  it("stops the controllers at a reset", async () => {
    const soc = await smcUart();
    transmit(soc, 0, "abcd");
    cpmCommand(soc, 0x8000);
    expect([soc.bus.read16(CPCR), soc.bus.read16(SMC1 + 2)]).toEqual([0, 0]);
    expect(soc.nextEvent).toBe(undefined);
  });
});

describe("the baud rate generators", () => {
  it("divide the CPM's clock or a pin's, while enabled and not in reset", async () => {
    const soc = await bare("mpc885");
    soc.model(QuiccProcessor).feedClock("clk2", 1_000_000);
    [0x10046, 0x10047, 0x14006, 0x30046].forEach((it, i) =>
      soc.bus.write32(IMMR + 0x9f0 + 4 * i, it)
    );
    expect(soc.model(BaudRateGenerators).rates()).toEqual([1_843_200, 115_200, 250_000, 0]);
  });

  it("are set with DIV16 only for rates that need it", async () => {
    const soc = await boot("mpc885");
    const cpm = soc.driver(QuiccDriver);
    expect([cpm.setGenerator(3, 19_200), soc.bus.read32(IMMR + 0x9f8)]).toEqual([19_200, 0x11afe]);
    expect([cpm.setGenerator(3, 4_800), soc.bus.read32(IMMR + 0x9f8)]).toEqual([4_800, 0x106bf]);
    expect(thrown(() => cpm.setGenerator(3, 100)).message).toContain("no generator can make");
  });
});

describe("the MURAM allocator", () => {
  it("hands out cleared, aligned blocks of the tree's pool, and merges them again", async () => {
    const soc = await boot("mpc885");
    const { muram } = soc.driver(QuiccDriver);
    const before = muram.blocks();
    soc.bus.write32(DPRAM + 0x1000, 0xdeadbeef);
    const blocks = [muram.allocate(4, { align: 0x1000 }), muram.allocate(16, { at: 0x1bf0 })];
    expect([blocks, soc.bus.read32(DPRAM + 0x1000)]).toEqual([[0x1000, 0x1bf0], 0]);
    blocks.forEach((offset) => muram.free(offset));
    expect(muram.blocks()).toEqual(before);
  });

  it("refuses what does not fit the pool, and a second free", async () => {
    const { muram } = (await boot("mpc885")).driver(QuiccDriver);
    expect(thrown(() => muram.allocate(0x1400)).hint).toContain("the largest free block");
    expect(thrown(() => muram.allocate(16, { at: 0x1bf8 })).message).toContain("no room");
    expect(thrown(() => muram.allocate(8, { align: 3 })).message).toContain("power of two");
    expect(thrown(() => muram.free(0x1000)).message).toBe("no block of MURAM starts at 0x1000");
  });
});

describe("the CPM's interrupt controller", () => {
  /** SMC1 asks, and PC15 can. CICR is what Linux writes for level 2, with IEN. */
  async function asking({ cicr = 0xe45f80, cimr = 0x8000_0012, simask = 0x0400_0000 } = {}) {
    const soc = await smcUart();
    soc.bus.write32(CICR, cicr);
    soc.bus.write32(CIMR, cimr);
    soc.bus.write32(SIMASK, simask);
    transmit(soc, 0, "a");
    drain(soc);
    return soc;
  }
  const acknowledge = ({ bus }) => {
    bus.write16(CIVR, 1);
    return bus.read16(CIVR) >> 11;
  };

  it("passes a source through the SIU, and holds it in service until CISR is written", async () => {
    const soc = await asking();
    expect([soc.bus.read32(CIPR), soc.bus.read32(SIVEC) >>> 26]).toEqual([0x10, 5]);
    expect([acknowledge(soc), soc.bus.read32(CISR)]).toEqual([4, 0x10]);
    expect([line(soc, "cpic", 5).raised, causes(soc)]).toEqual([false, ["cpm/still-in-service"]]);
    soc.bus.write8(SMC1 + 6, 0xff);
    soc.bus.write32(CISR, 0x10);
    expect([soc.bus.read32(CIPR), soc.bus.read32(SIPEND), causes(soc)]).toEqual([0, 0, []]);
  });

  it("lets only a higher source interrupt a handler", async () => {
    const soc = await asking();
    acknowledge(soc);
    soc.model(GpioPort, "portc").drive(4, 0);
    expect(line(soc, "cpic", 5).raised).toBe(false);
    soc.model(GpioPort, "portc").drive(15, 0);
    expect([line(soc, "cpic", 5).raised, acknowledge(soc)]).toEqual([true, 31]);
  });

  it("puts the source in HP first", async () => {
    const soc = await asking({ cicr: 0xe44480 });
    soc.model(GpioPort, "portc").drive(15, 0);
    expect(acknowledge(soc)).toBe(4);
  });

  it("says at which mask a request ends", async () => {
    for (
      const [options, words] of [
        [{ cimr: 0 }, "its bit 0x10 in CIMR is clear"],
        [{ cicr: 0xe45f00 }, "IEN in CICR is clear"],
        [{ simask: 0 }, "its bit 0x4000000 in SIMASK is clear"],
      ]
    ) {
      const soc = await asking(options);
      expect(soc.bus.read32(SIVEC) >>> 26).toBe(15);
      expect(soc.why().causes[0].message).toContain(words);
    }
  });

  it("is told of a level that is not the tree's, and of a vector read without IACK", async () => {
    const astray = await asking({ cicr: 0xe49f80 });
    expect([astray.bus.read32(SIPEND), ids(astray)]).toEqual([0x0040_0000, ["cpm/wrong-level"]]);
    const soc = await asking();
    expect([soc.bus.read16(CIVR), ids(soc)]).toEqual([0, ["cpm/vector-without-acknowledge"]]);
  });
});

describe("the SIU's interrupt controller", () => {
  it("follows a pin's level, or latches its edge if SIEL says so", async () => {
    const soc = await bare("mpc885");
    soc.bus.write32(SIEL, 0x0800_0000);
    for (const pin of [1, 2]) soc.model(SiuPic).drive(pin, 0);
    expect(soc.bus.read32(SIPEND)).toBe(0x2800_0000);
    for (const pin of [1, 2]) soc.model(SiuPic).drive(pin, 1);
    expect(soc.bus.read32(SIPEND)).toBe(0x0800_0000);
    soc.bus.write32(SIPEND, 0x0800_0000);
    expect(soc.bus.read32(SIPEND)).toBe(0);
  });
});

describe("the CPM's ports", () => {
  const PADIR = IMMR + 0x950;
  const PAODR = IMMR + 0x954;
  const PADAT = IMMR + 0x956;

  it("read their pins and not their latch, with pin 0 on top", async () => {
    const soc = await bare("mpc885");
    soc.bus.write16(PADAT, 0);
    soc.bus.write16(PADIR, 0x8000);
    soc.model(GpioPort, "porta").drive(15, 0);
    expect(soc.bus.read16(PADAT)).toBe(0x7ffe);
  });

  it("report an output that fights the board, but not an open drain", async () => {
    for (const [odr, found] of [[0, ["quicc/pin-contention"]], [0x0040, []]]) {
      const soc = await bare("mpc885");
      [[PAODR, odr], [PADAT, 0x0040], [PADIR, 0x0040]].forEach((it) => soc.bus.write16(...it));
      soc.model(GpioPort, "porta").drive(9, 0);
      expect([soc.bus.read16(PADAT), ids(soc)]).toEqual([0xffbf, found]);
    }
  });

  it("call a handler at the edges that it asks for", async () => {
    const soc = await boot("mpc885");
    const edges = [];
    soc.driver(GpioDriver, "portc").onEdge(15, () => edges.push("any"));
    soc.driver(GpioDriver, "portc").onEdge(14, () => edges.push("falling"), "falling");
    for (const level of [0, 1]) {
      for (const pin of [14, 15]) soc.model(GpioPort, "portc").drive(pin, level);
      drain(soc);
    }
    expect([edges, ids(soc)]).toEqual([["any", "falling", "any"], []]);
    expect(thrown(() => soc.driver(GpioDriver, "portc").onEdge(5, () => {})).message)
      .toContain("has no interrupt");
  });

  it("are driven without disturbing an open drain that the board holds low", async () => {
    const soc = await boot("mpc885");
    const gpio = soc.driver(GpioDriver, "porta");
    const board = soc.model(GpioPort, "porta");
    gpio.configure(9, "open-drain");
    board.drive(9, 0);
    gpio.set(3, 0);
    gpio.configure(3, "output");
    board.drive(9, null);
    expect([soc.bus.read16(PADAT), gpio.get(9), gpio.get(3)]).toEqual([0xefff, 1, 0]);
  });
});

describe("the MPC885ADS", () => {
  itWithRealBoards("loops both of its UARTs back", async () => {
    const soc = await boot(realBoard("mpc885ads"));
    expect(soc.nextEvent).toBe(undefined);
    for (const name of ["smc1", "smc2"]) {
      const uart = soc.driver(UartDriver, name);
      uart.configure({ loopback: true });
      uart.write(name);
      expect(text(uart.read(4))).toBe(name);
    }
    expect(ids(soc)).toEqual([]);
  });
});
