import { describe, expect, it } from "vitest";
import { boot } from "socsh";
import { expectToResume, thrown } from "../support/machine.ts";

const tegra = () => boot("tegra186");

describe("injected faults", () => {
  it("drop the nth ring of a doorbell, and the diagnosis says so", async () => {
    const soc = await tegra();
    soc.faults.dropDoorbell("bpmp", { nth: 2 });
    expect(soc.bpmp.ping(1)).toBe(2);
    const { faults, causes } = thrown(() => soc.bpmp.ping(1));
    expect(faults).toEqual(["fault 1 struck at 2.5 µs: drop a ring of the bpmp doorbell"]);
    expect([causes, soc.findings]).toEqual([[], []]);
    expect(soc.faults.list()).toMatchObject([{ struck: 1, armed: false }]);
  });

  it("delay a doorbell or an interrupt by just so much", async () => {
    for (
      const inject of [
        (faults) => faults.delayDoorbell("ccplex", 1_000_000),
        (faults) => faults.delayInterrupt(176, 1_000_000),
      ]
    ) {
      const soc = await tegra();
      inject(soc.faults);
      expect([soc.bpmp.threadedPing(1), soc.now, soc.findings]).toEqual([2, 1_021_000, []]);
    }
  });

  it("keep a dropped interrupt from software, though its cause is pending", async () => {
    const soc = await tegra();
    soc.faults.dropInterrupt("hsp.doorbell");
    expect(thrown(() => soc.bpmp.threadedPing(1)).reason).toBe("stall");
    expect([soc.bus.read32(0x3c9010c), soc.interruptsCalled(176)[0].raised]).toEqual([
      1 << 19,
      false,
    ]);
    soc.faults.clear();
    expect(soc.bpmp.threadedPing(2)).toBe(4);
  });

  it("fail every MRQ of a kind until they are cleared, without carrying it out", async () => {
    const soc = await tegra();
    const id = soc.faults.failMrq("clk", { count: Infinity, err: -23 });
    for (let i = 0; i < 3; i++) {
      expect(() => soc.bpmp.clocks.enable("uarta")).toThrow("BPMP_ETIMEDOUT");
    }
    expect(soc.bpmp.ping(1)).toBe(2);
    soc.faults.clear(id);
    expect(soc.bpmp.clocks.isEnabled("uarta")).toBe(false);
  });

  it("stall the firmware with nothing lost, also across a restore", async () => {
    const soc = await tegra();
    soc.bpmp.clocks.start.enable("uarta");
    soc.advance(1_000);
    soc.faults.stall("bpmp");
    soc.bpmp.clocks.start.enable("vic");
    soc.advance(1_000_000);
    expect([soc.bus.read32(0x3004f000), soc.why().faults.length, soc.findings]).toEqual([0, 1, []]);
    expectToResume(soc, await tegra(), (machine) => {
      machine.faults.clear();
      machine.advance(1_000_000);
      expect(["uarta", "vic"].map((clock) => machine.bpmp.clocks.isEnabled(clock))).toEqual([
        true,
        true,
      ]);
    });
  });

  it("restart the firmware", async () => {
    const soc = await tegra();
    soc.bpmp.clocks.enable("uarta");
    soc.faults.restart("bpmp");
    expect(soc.bpmp.clocks.isEnabled("uarta")).toBe(false);
  });

  it("corrupt a word of memory", async () => {
    const soc = await tegra();
    const ping = soc.bpmp.start.ping(1);
    soc.faults.corrupt(0x3004e388, 0x100);
    expect(soc.wait(ping)).toBe(0x202);
  });

  it("are refused where they cannot strike, and leave no trace then", async () => {
    const { faults } = await tegra();
    expect(() => faults.stall("hsp")).toThrow("hsp has nothing to stall");
    expect(() => faults.corrupt(0x3c00380)).toThrow("not in memory");
    expect(() => faults.dropInterrupt(1)).toThrow("no interrupt");
    expect(() => faults.dropDoorbell("bpmp", { nth: 0 })).toThrow("nth");
    expect(() => faults.clear(1)).toThrow("no fault 1");
    expect(faults.list()).toEqual([]);
  });
});
