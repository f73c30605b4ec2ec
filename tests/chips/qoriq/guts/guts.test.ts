import { describe, expect, it } from "vitest";
import {
  BmanDriver,
  boot,
  Guts,
  GutsDriver,
  QmanDriver,
  Scfg,
  SerialController,
  UartDriver,
} from "../../../../mod.ts";
import { itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { ids, thrown } from "../../../support/machine.ts";
import { bare, boardWith, drain, line, QE, text } from "../quicc/support.ts";

const LITTLE = "&dcfg { /delete-property/ big-endian; little-endian; };";

describe("the chip's version", () => {
  it("is in SVR, in the block's byte order whatever the CPU's", async () => {
    expect((await bare("p1021")).bus.read32(0xffee00a4)).toBe(0x80e40110);
    expect((await bare("ls1021a")).bus.read32(0x1ee00a4)).toBe(0x10110087);
    const little = await boot(boardWith("ls1021a", LITTLE));
    expect(little.bus.read32(0x1ee00a4)).toBe(0x87001110);
    expect(little.driver(GutsDriver).version()).toEqual({
      svr: 0x87001110,
      chip: "LS1021A",
      revision: "1.0",
    });
  });

  itWithRealBoards("is that of each real board", async () => {
    for (const [board, svr] of [["fsl-ls1046a-rdb", 0x87070010], ["p4080ds", 0x82000010]]) {
      const soc = await boot(realBoard(board));
      expect([soc.driver(GutsDriver).version().svr, ids(soc)]).toEqual([svr, []]);
    }
  });
});

describe("DEVDISR", () => {
  it("makes a block's registers read as 0 and drop writes, until it is cleared", async () => {
    const soc = await bare("p1021");
    soc.bus.write32(QE + 0x640, 0x10002);
    soc.bus.write32(0xffee0070, 0x800);
    soc.bus.write32(QE + 0x640, 0x10004);
    expect([soc.bus.read32(QE + 0x640), soc.bus.read16(QE + 0x260e)]).toEqual([0, 0]);
    expect(new Set(ids(soc))).toEqual(new Set(["guts/device-disabled"]));
    soc.bus.write32(0xffee0070, 0);
    expect([soc.bus.read32(QE + 0x640), soc.bus.read16(QE + 0x260e)]).toEqual([0x10002, 0x7e7e]);
  });

  it("holds a transfer up in the middle, and lets it finish", async () => {
    const soc = await boot("ls1021a");
    const far = soc.model(SerialController, "ucc3");
    const sent = soc.driver(UartDriver).start.write("abcdef");
    soc.advance(200_000);
    soc.driver(GutsDriver).setEnabled("qe", false);
    drain(soc);
    expect(text(far.takeOutput())).toBe("ab");
    expect(soc.why().causes[0].message).toContain("its block is disabled in DEVDISR");
    soc.driver(GutsDriver).setEnabled("qe", true);
    soc.wait(sent);
    expect(text(far.takeOutput())).toBe("cdef");
  });

  it("holds up the commands and the rings of DPAA's portals, and lets them finish", async () => {
    const soc = await boot("p4080");
    const qman = soc.driver(QmanDriver);
    const bman = soc.driver(BmanDriver);
    soc.bus.write32(0xffe0e0074, 0x0800_0000);
    const waits = [qman.queues.start.initialize(5), bman.portal(1).start.release(3, [0x1000])];
    soc.advance(10_000);
    expect(waits.map(({ done }) => done)).toEqual([false, false]);
    expect(soc.why().causes.map(({ id }) => id)).toEqual(Array(2).fill("dpaa/clock-stopped"));
    soc.bus.write32(0xffe0e0074, 0);
    for (const wait of waits) soc.wait(wait);
    expect([qman.queues.query(5).state, bman.count(3)]).toEqual(["tentatively-scheduled", 1]);
  });

  it("gates QMan and BMan, by the bits of each chassis", async () => {
    for (
      const [board, devdisr, bits, revision] of [
        ["p4080", 0xffe0e0074, 0x0800_0000, 0xffe318bf8],
        ["ls1046a", 0x1ee0078, 0x0008_0000, 0x1880bf8],
        ["ls1046a", 0x1ee0078, 0x0004_0000, 0x1890bf8],
      ]
    ) {
      const soc = await bare(board);
      const bus = soc.bus.inOrder("big");
      expect(bus.read32(revision)).not.toBe(0);
      bus.write32(devdisr, bits);
      expect([bus.read32(revision), ids(soc)]).toEqual([0, ["guts/device-disabled"]]);
    }
  });
});

describe("RSTCR", () => {
  it("asks for a reset, in either byte order", async () => {
    for (const [board, word] of [["ls1021a", 0x0200_0000], [boardWith("ls1021a", LITTLE), 2]]) {
      const soc = await bare(board);
      soc.bus.write32(0x1ee00b0, word);
      expect([soc.model(Guts).resetRequested, ids(soc)]).toEqual([true, []]);
    }
  });

  it("does nothing for a request in the CPU's order, or on a board that is not wired", async () => {
    const unwired = boardWith("p1021", "&guts { /delete-property/ fsl,has-rstcr; };");
    for (
      const [board, at, id] of [
        ["ls1021a", 0x1ee00b0, "guts/byte-swapped"],
        [unwired, 0xffee00b0, "guts/reset-not-wired"],
      ]
    ) {
      const soc = await bare(board);
      soc.bus.write32(at, 2);
      expect([soc.model(Guts).resetRequested, ids(soc)]).toEqual([false, [id]]);
    }
    const guts = (await boot(unwired)).driver(GutsDriver);
    expect(thrown(() => guts.requestReset()).hint).toContain("fsl,has-rstcr");
  });
});

describe("the SCFG", () => {
  it("inverts a pin that INTPCR names, on its way to the GIC", async () => {
    const soc = await boot("ls1021a");
    expect(soc.bus.inOrder("big").read32(0x15701ac)).toBe(0x4000_0000);
    const levels = [0, 1].map((level) => {
      for (const pin of [1, 3]) soc.model(Scfg).drive(pin, level);
      return [164, 167].map((number) => line(soc, "scfg", number).raised);
    });
    expect([levels, ids(soc)]).toEqual([[[true, false], [false, true]], []]);
  });

  it("is told of a polarity that is not the tree's", async () => {
    const soc = await bare("ls1021a");
    soc.model(Scfg).drive(1, 0);
    expect([line(soc, "scfg", 164).raised, ids(soc)]).toEqual([false, ["scfg/wrong-polarity"]]);
  });
});
