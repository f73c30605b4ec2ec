import { describe, expect, it } from "vitest";
import { AlarmDriver, boot, Rcpm, RcpmDriver, Scfg, SECOND, UartDriver } from "../../../../mod.ts";
import { itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { expectToResume, ids, thrown } from "../../../support/machine.ts";
import { bare, boardWith, causes, drain, line } from "../quicc/support.ts";

const POWMGTCSR = 0x1ee2130;
const IPPDEXPCR1 = 0x1ee2144;
const FTM = 0x29d0000;
const LITTLE = boardWith(
  "ls1021a",
  "&rcpm { little-endian; }; &alarm { /delete-property/ big-endian; };",
);

/** An alarm in a second as Linux's rtc-fsl-ftm-alarm sets it, and then a request for LPM20. */
async function asleep({ board = "ls1021a", order = "big", wakeups = 0x2000_0000 } = {}) {
  const soc = await bare(board);
  const bus = soc.bus.inOrder(order);
  [[0x4c, 0], [0x08, 249], [0x04, 0], [0x00, 0x57]].forEach(([at, it]) =>
    bus.write32(FTM + at, it)
  );
  bus.write32(IPPDEXPCR1, wakeups);
  bus.write32(POWMGTCSR, 0x0010_0000);
  return { soc, bus };
}

describe("the RCPM", () => {
  it("sleeps until an enabled source interrupts, in either byte order", async () => {
    for (const options of [{}, { board: LITTLE, order: "little" }]) {
      const { soc, bus } = await asleep(options);
      soc.advance(SECOND / 2);
      expect([bus.read32(POWMGTCSR), bus.read32(FTM + 4)]).toEqual([0x0010_0200, 125]);
      drain(soc);
      expect([soc.now, bus.read32(POWMGTCSR), bus.read32(FTM)]).toEqual([
        1_000_010_000,
        0x100,
        0xd7,
      ]);
      expect([soc.model(Rcpm).inspect().wokenBy, ids(soc)]).toEqual(["alarm", []]);
    }
  });

  it("stops an alarm that is no wake-up source, and sleeps for ever", async () => {
    const { soc, bus } = await asleep({ wakeups: 0 });
    soc.advance(2 * SECOND);
    expect([bus.read32(POWMGTCSR), bus.read32(FTM + 4)]).toEqual([0x0010_0200, 0]);
    expect(causes(soc).sort()).toEqual(["rcpm/alarm-stopped", "rcpm/no-wakeup-source"]);
  });

  it("ignores a source that is not enabled, but not an interrupt pin", async () => {
    const { soc } = await asleep();
    expect([soc.model(Rcpm).signal("lpuart0"), ids(soc)]).toEqual([false, [
      "rcpm/wakeup-not-enabled",
    ]]);
    soc.model(Scfg).drive(0, 1);
    soc.advance(10_000);
    expect(soc.model(Rcpm).inspect()).toMatchObject({ asleep: false, wokenBy: "external" });
  });

  it("stays awake for a request in the CPU's byte order", async () => {
    const soc = await bare("ls1021a");
    soc.bus.write32(POWMGTCSR, 0x0010_0000);
    expect([soc.model(Rcpm).inspect().asleep, ids(soc)]).toEqual([false, ["guts/byte-swapped"]]);
  });

  it("of an LS1021A reads IPPDEXPCR1 as 0, so that its driver keeps a copy", async () => {
    const soc = await boot("ls1021a");
    for (const source of ["alarm", "lpuart0"]) soc.driver(RcpmDriver).setWakeup(source, true);
    expect([IPPDEXPCR1, 0x157051c].map((at) => soc.bus.inOrder("big").read32(at))).toEqual([
      0,
      0x6000_0000,
    ]);
    expect(soc.model(Rcpm).inspect().sources.map(({ enabled }) => enabled)).toEqual([true, true]);
  });

  it("stops the QUICC Engine while it sleeps, under any seed", async () => {
    for (const seed of [undefined, 1, 2]) {
      const soc = await boot("ls1021a", { seed });
      const sent = soc.driver(UartDriver).start.write("abc", { timeout: 2 * SECOND });
      soc.driver(RcpmDriver).setWakeup("alarm", true);
      soc.driver(AlarmDriver).set(SECOND);
      expect(Math.round(soc.driver(RcpmDriver).sleep() / 1e6)).toBe(1000);
      const woken = soc.now;
      soc.wait(sent);
      expect([soc.now - woken > 250_000, soc.driver(AlarmDriver).rung, ids(soc)]).toEqual([
        true,
        1,
        [],
      ]);
    }
  });

  it("fails a sleep that nothing can end", async () => {
    const soc = await boot("ls1021a");
    expect(thrown(() => soc.driver(RcpmDriver).sleep()).message).toContain("the chip to wake");
    expect(causes(soc)).toEqual(["rcpm/no-wakeup-source"]);
  });

  it("says so if the tree names no wake-up source at all", async () => {
    const without = ["alarm", "lpuart0"].map((it) =>
      `&${it} { /delete-property/ fsl,rcpm-wakeup; };`
    );
    const soc = await bare(boardWith("ls1021a", without.join("")));
    soc.bus.inOrder("big").write32(POWMGTCSR, 0x0010_0000);
    expect(soc.why().causes[0].message).toContain("its tree names no wake-up source");
  });

  it("of an MPC85xx sleeps by SLP", async () => {
    const soc = await bare("p1021");
    soc.bus.write32(0xffee0080, 0x0002_0000);
    expect([soc.bus.read32(0xffee0080), soc.model(Rcpm).signal("external")]).toEqual([
      0x2_0000,
      true,
    ]);
    drain(soc);
    expect(soc.bus.read32(0xffee0080)).toBe(0);
  });

  it("resumes in mid-sleep from a snapshot", async () => {
    const { soc } = await asleep();
    soc.advance(SECOND / 4);
    expectToResume(soc, await bare("ls1021a"), (it) => {
      drain(it);
      return it.model(Rcpm).inspect();
    });
  });

  itWithRealBoards("of the LS1046ARDB wakes by its FlexTimer", async () => {
    const soc = await boot(realBoard("fsl-ls1046a-rdb"));
    soc.driver(RcpmDriver).setWakeup(soc.model(Rcpm).inspect().sources[0].name, true);
    expect(soc.bus.inOrder("big").read32(0x1ee2140)).toBe(0x0002_0000);
    soc.driver(AlarmDriver).set(SECOND);
    expect([soc.driver(RcpmDriver).sleep(), ids(soc)]).toEqual([1_000_010_000, []]);
  });
});

describe("the alarm timer", () => {
  it("starts over at MOD, and interrupts until TOF is written as 0", async () => {
    const soc = await bare("ls1021a");
    const bus = soc.bus.inOrder("big");
    bus.write32(FTM + 8, 31);
    bus.write32(FTM, 0x50);
    soc.advance(1_500_000);
    expect([bus.read32(FTM + 4), line(soc, "alarm", 118).raised]).toEqual([16, true]);
    bus.write32(FTM, 0x50);
    expect([line(soc, "alarm", 118).raised, soc.nextEvent]).toEqual([false, 2_000_000]);
  });
});
