import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot, PmicWrapper } from "socsh";
import { itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { expectToResume, ids } from "../../../support/machine.ts";
import { chips, linux } from "./linux.ts";

const CMD = 0xa0;
const RDATA = 0xa4;
const VLDCLR = 0xa8;
const INT_RAW = 0xb0;
const INT_FLG = 0xb4;
const INT_CLR = 0xb8;
const ARB_EN = 0x54;
const WDT_FLG = 0xe0;
const READ_ID = 0x0080_0000;
const MS = 1_000_000;

async function probed() {
  const soc = await boot("mt8173", { bare: true });
  const host = linux(soc);
  host.probe();
  return { soc, irq: soc.interrupts.find(({ number }) => number === 153), ...host };
}

async function expectLinuxToWork(board, name, seed) {
  const soc = await boot(board, { bare: true, seed });
  const host = linux(soc, name);
  expect(host.probe()).toBe(false);
  host.write(0x226, 0x40);
  expect(host.read(0x100) & 0xff).toBe(0x97);
  host.run("reset");
  expect(host.probe()).toBe(true);
  expect(host.passed).toEqual([true, true, true, false]);
  expect(host.read(0x226)).toBe(0x40);
  soc.advance(10 * MS);
  expect(host.get(chips[name].int + 4)).toBe(0);
  expect(soc.interrupts.map(({ number, count }) => [number, count])).toEqual([[
    chips[name].irq,
    0,
  ]]);
  expect([soc.why().causes, ids(soc), soc.nextEvent]).toEqual([[], [], undefined]);
}

describe("the PMIC wrapper", () => {
  for (const [name, { tree }] of Object.entries(chips)) {
    it(`takes Linux's probe on ${name}, after a boot loader and from reset`, async () => {
      for (const seed of [undefined, 1, 2, 3]) await expectLinuxToWork(name, name, seed);
    });
    itWithRealBoards(`does the same on ${tree}`, () => expectLinuxToWork(realBoard(tree), name));
  }

  it("takes a read through request, wait for data and wait for clear", async () => {
    const { soc, get, set } = await probed();
    set(CMD, 0x5e05_0000);
    const seen = [get(RDATA)];
    while (soc.step()) seen.push(get(RDATA));
    set(VLDCLR, 1);
    expect([...seen, get(RDATA)]).toEqual([0x3a_0000, 0x24_0000, 0x36_5aa5, 0x30_5aa5]);
  });

  it("is idle after a write's grant, but not in sync until the PMIC has the data", async () => {
    const { soc, get, set } = await probed();
    set(CMD, 0x8113_1234);
    const seen = [];
    while (soc.step()) seen.push([get(RDATA), soc.model(PmicWrapper).peek(0x226)]);
    expect(seen).toEqual([[0x20_0000, 0], [0x30_0000, 0x1234]]);
  });

  it("serves its three channels in turn, each with its own data", async () => {
    const { soc, get, set } = await probed();
    set(0x78, 0x8113_0042);
    set(0x8c, 0x0113_0000);
    set(CMD, READ_ID);
    soc.advance(MS);
    expect([0x7c, 0x90, RDATA].map(get)).toEqual([0x30_0000, 0x36_0042, 0x36_0097]);
    expect(ids(soc)).toEqual([]);
  });

  it("drops commands while the valid flag stands, and gives the old data", async () => {
    const { soc, get, set } = await probed();
    set(CMD, READ_ID);
    soc.advance(MS);
    set(CMD, 0x5e05_0000);
    soc.advance(MS);
    expect([get(RDATA), ids(soc)]).toEqual([0x36_0097, ["pwrap/valid-not-cleared"]]);
  });

  it("sticks after a late answer, until Linux's next time-out clears the flag", async () => {
    const { soc, get, read, irq } = await probed();
    soc.faults.stall("pwrap");
    expect(read(0x100)).toBe("ETIMEDOUT");
    expect([irq.raised, get(INT_FLG), get(WDT_FLG)]).toEqual([true, 1, 1 << 18]);
    soc.faults.clear();
    soc.advance(MS);
    expect(soc.why().causes.map(({ id }) => id)).toEqual(["pwrap/valid-not-cleared"]);
    expect([read(0x100), read(0x100)]).toEqual(["ETIMEDOUT", 0x97]);
  });

  it("drops a command that overtakes the last", async () => {
    const { soc, set, read } = await probed();
    set(CMD, 0x8113_0001);
    set(CMD, 0x8113_0002);
    expect([read(0x226), ids(soc)]).toEqual([1, ["pwrap/command-while-busy"]]);
  });

  it("interrupts for a needless clear and for commands to disabled channels", async () => {
    const { soc, get, set, irq } = await probed();
    set(VLDCLR, 1);
    expect([irq.raised, get(INT_FLG)]).toEqual([true, 0x4_0000]);
    set(0x98, 0);
    set(CMD, READ_ID);
    set(0x64, 0x2100);
    set(INT_CLR, 0x4_0000);
    expect([irq.raised, get(INT_FLG)]).toEqual([true, 0x10_0020]);
    set(0xac, 0);
    expect([irq.raised, get(INT_FLG), get(INT_RAW)]).toEqual([false, 0, 0x10_0020]);
    expect(ids(soc))
      .toEqual(["pwrap/unexpected-clear", "pwrap/channel-disabled", "pwrap/channel-disabled"]);
  });

  it("holds a request that the arbiter ignores, and its watchdog fires once", async () => {
    const { soc, get, set, fsm, irq } = await probed();
    set(ARB_EN, 0x2f);
    set(CMD, READ_ID);
    soc.advance(10 * MS);
    expect([fsm(), irq.raised, get(WDT_FLG)]).toEqual([2, true, 1 << 3]);
    expect(soc.why().causes[0].message).toContain("HIPRIO_ARB_EN lacks 0x10");
    set(INT_CLR, 1);
    expect(soc.nextEvent).toBeUndefined();
    set(ARB_EN, 0x10);
    soc.advance(MS);
    expect([get(RDATA), ids(soc)]).toEqual([0x36_0097, ["pwrap/no-path"]]);
  });

  it("sends no frame while manual mode has the pins", async () => {
    const { soc, set, read, fsm } = await probed();
    set(0, 1);
    expect([read(0x100), fsm()]).toEqual(["ETIMEDOUT", 4]);
    expect(soc.why().causes[0].message).toContain("MUX_SEL");
  });

  const READY = ["reset", "resetSlave", "enable"];
  const mistakes = {
    "forgets to reset the PMIC's end": [
      "link-mismatch",
      0xffff,
      ({ run }) => run("reset", "enable"),
    ],
    "sends too short a reset pattern": ["link-mismatch", 0xffff, ({ run, set }) => {
      run("reset");
      [0, 0x60].forEach((at) => set(at, 1));
      for (const word of [0x2100, 0x2800, 0x2000, 0x2800, 0x2800, 0x2800]) set(0x64, word);
      set(0, 0);
      run("enable");
    }],
    "switches to dual I/O without waiting": ["link-mismatch", 0xffff, ({ run, write, set }) => {
      run(...READY);
      write(0xbc02, 1);
      set(8, 1);
    }],
    "picks another key than the PMIC's": ["link-mismatch", 0xffff, ({ set }) => set(0x12c, 2)],
    "encrypts before the cipher is ready": ["link-mismatch", 0xffff, ({ set }) => {
      [1, 0].forEach((value) => set(0x140, value));
    }],
    "keeps the last delay it tried": ["bad-input-delay", 0x12e, ({ set }) => set(0xc, 3)],
    "writes the chip id": ["read-only", 0x97, ({ write }) => write(0x100, 1)],
    "sets INIT_DONE first": ["init-done-too-early", 0x97, ({ run, set }) => {
      run("reset");
      set(0x9c, 1);
      run("resetSlave", "enable");
    }],
    "uses WACS0 before INIT_DONE0": ["before-init-done", 0x97, ({ run, set }) => {
      run(...READY);
      set(0x70, 1);
      set(0x78, 0x8113_0000);
    }],
    "leaves MUX_SEL at 0 for manual mode": ["not-in-manual-mode", 0x97, ({ set }) => {
      set(0x60, 1);
      set(0x64, 0x2100);
    }],
    "reads in manual mode": ["manual-not-modelled", 0x97, ({ set }) => {
      [0, 0x60].forEach((at) => set(at, 1));
      set(0x64, 0x0e00);
      set(0, 0);
    }],
    "leaves the wrapper in reset": ["in-reset", "ETIMEDOUT", ({ soc }) => {
      soc.bus.write32(0x10001030, 0x80);
    }],
  };
  for (const [name, [id, chipId, blunder]] of Object.entries(mistakes)) {
    it(`tells a driver that ${name}`, async () => {
      const host = await probed();
      blunder(host);
      expect([host.read(0x100), ...new Set(ids(host.soc))]).toEqual([chipId, `pwrap/${id}`]);
    });
  }

  it("flags a signature that differs at the next status update", async () => {
    const { soc, get, set, write } = await probed();
    write(0xbc0c, 0xa55a);
    for (const [at, value] of [[0xbc, 0xbc0c], [0xc4, 0xa55a], [0xc0, 1], [0x28, 5], [0x2c, 1]]) {
      set(at, value);
    }
    soc.advance(MS);
    soc.model(PmicWrapper).poke(0xbc0c, 0x1234);
    expect(get(INT_RAW)).toBe(0);
    soc.advance(100_000);
    expect([get(INT_RAW), get(0xc8), ids(soc)]).toEqual([2, 0x1234, ["pwrap/bad-signature"]]);
  });

  it("flags a CRC that one end alone has on", async () => {
    const { soc, get, set } = await probed();
    for (const [at, value] of [[0xcc, 0], [0x28, 5], [0x2c, 1]]) set(at, value);
    soc.advance(MS);
    expect([get(INT_RAW), soc.nextEvent]).toEqual([2, undefined]);
  });

  it("resets MT8135's bridge by a line of its own", async () => {
    const soc = await boot("mt8135", { bare: true });
    soc.bus.write32(0x11017014, 1);
    soc.bus.write32(0x10003004, 4);
    expect([linux(soc, "mt8135").read(0x100), ids(soc)]).toEqual([0x97, []]);
    soc.bus.write32(0x10003004, 0);
    expect(soc.bus.read32(0x11017014)).toBe(0);
  });

  it("resumes from a snapshot with a frame on the wire", async () => {
    const { soc, set } = await probed();
    const twin = await probed();
    set(0x78, 0x8113_0042);
    set(CMD, 0x0113_0000);
    soc.step();
    expectToResume(soc, twin.soc, (machine) => {
      machine.advance(MS);
      return machine.bus.read32(0x1000d0a4);
    });
  });

  it("comes to rest after any writes, and can then be set up again", async () => {
    const host = await probed();
    const start = host.soc.snapshot();
    const value = fc.oneof(
      fc.nat(3),
      fc.integer(),
      fc.nat(0x12).map((n) => (0xde00 + n) << 16 | 1),
    );
    const writes = fc.array(fc.tuple(fc.oneof(fc.nat(0x52), fc.constant(CMD / 4)), value));
    const property = fc.property(writes, (all) => {
      host.soc.restore(start);
      for (const [word, value] of all) {
        host.set(4 * word, value);
        host.soc.step();
      }
      host.soc.advance(10 * MS);
      expect(host.soc.nextEvent).toBeUndefined();
      host.run("reset");
      host.probe();
      expect(host.read(0x100)).toBe(0x97);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
