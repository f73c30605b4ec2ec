import { describe, expect, it } from "vitest";
import { boot, HwlockDriver } from "socsh";
import { itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { ids } from "../../../../support/machine.ts";

const SYSCONFIG = 0x4a0f6010;
const SYSSTATUS = 0x4a0f6014;
const LOCKS = 0x4a0f6800;

describe("OMAP's spinlock", () => {
  it("gives Linux's probe, lock and unlock what they expect, and no finding", async () => {
    const soc = await boot("dra7", { bare: true });
    const last = LOCKS + 4 * 255;
    expect(soc.bus.read32(SYSSTATUS) >>> 24).toBe(8);
    expect([soc.bus.read32(last), soc.bus.read32(last)]).toEqual([0, 1]);
    soc.bus.write32(last, 0);
    expect([soc.bus.read32(last), ids(soc)]).toEqual([0, []]);
  });

  it("shows in SYSSTATUS which groups of 32 are in use", async () => {
    const soc = await boot("dra7", { bare: true });
    for (const index of [0, 95]) soc.bus.read32(LOCKS + 4 * index);
    expect(soc.bus.read32(SYSSTATUS)).toBe(0x08000501);
  });

  it("frees all locks on a soft reset, and names those of other cores", async () => {
    const soc = await boot("dra7", { bare: true });
    soc.bus.read32(LOCKS);
    soc.busOf("dsp1").read32(LOCKS + 4);
    soc.bus.write32(SYSCONFIG, 2);
    expect([soc.bus.read32(SYSCONFIG), soc.bus.read32(SYSSTATUS)]).toEqual([0x11, 0x08000001]);
    expect(soc.findings.map(({ message }) => message))
      .toEqual(["the reset freed lock 1, which dsp1 holds"]);
  });

  itWithRealBoards("is found and counted on the real trees", async () => {
    const soc = await boot(realBoard("am57xx-beagle-x15"));
    expect(soc.driver(HwlockDriver).count).toBe(256);
    soc.driver(HwlockDriver).request(9).lock();
    expect(soc.busOf("ipu1").read32(LOCKS + 4 * 9)).toBe(1);
  });
});
