import { describe, expect, it } from "vitest";
import { boot, DmTimer, DmTimerDriver, L3, OmapControl } from "socsh";
import { dts, itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { expectToResume, ids, thrown } from "../../../../support/machine.ts";
import { causes, DAY, MS, SECOND, TICK } from "./support.ts";

describe("a secure timer", () => {
  it("is refused on a high-security device, by the interconnect and by the driver", async () => {
    const soc = await boot("dra7");
    expect(soc.bus.read32(0x4a002134) >> 6).toBe(3);
    soc.model(OmapControl).highSecurity = true;
    expect(thrown(() => soc.driver(DmTimerDriver, "timer12").set(MS)).message).toMatch(/secure/);
    soc.driver(DmTimerDriver, "timer11").set(MS);
    expect(ids(soc)).toEqual([]);
    expect([soc.bus.read32(0x4ae20000), ids(soc)]).toEqual([0, ["timer/secure"]]);
    expect(soc.model(L3).logged()).toMatchObject([{ target: "L4_WKUP" }]);
  });

  it("is refused from the start if the tree says that the device is one", async () => {
    const soc = await boot(dts(`/dts-v1/; / {
      #address-cells = <1>; #size-cells = <1>; socsh,high-security;
      scm@4a002000 { compatible = "ti,dra7-scm-core"; reg = <0x4a002000 0x2000>; };
      timer@4ae20000 {
        compatible = "ti,omap5430-timer"; reg = <0x4ae20000 0x80>; ti,timer-secure;
      };
    };`));
    expect(ids(soc)).toEqual([]);
    expect([soc.bus.read32(0x4ae20000), ids(soc)]).toEqual([0, ["timer/secure"]]);
  });
});

describe("the timer driver", () => {
  async function driven(board, name, options) {
    const soc = await boot(board, options);
    return { soc, timer: soc.driver(DmTimerDriver, name), model: soc.model(DmTimer, name) };
  }

  it("interrupts periodically, in both layouts and under any seed", async () => {
    for (
      const [board, name, seed] of [["dra7", "timer3"], ["dra7", "timer2", 1], [
        "am335x",
        "timer1",
        2,
      ]]
    ) {
      const { soc, timer } = await driven(board, name, { seed });
      const seen = [];
      timer.onInterrupt((events) => seen.push([Math.floor(soc.now / MS), ...events]));
      timer.set(10 * MS, { periodic: true });
      soc.advance(25 * MS);
      timer.stop();
      expect(seen).toEqual([[10, "overflow"], [20, "overflow"]]);
      expect([soc.nextEvent, ids(soc), causes(soc)]).toEqual([undefined, [], []]);
    }
  });

  it("programs the manual's correction for 1 ms from 32 kHz", async () => {
    const { soc, timer, model } = await driven("am335x", "timer1");
    timer.set(MS, { periodic: true, source: "32k" });
    const words = [0x48, 0x4c, 0x2c].map((offset) => soc.bus.read32(0x44e31000 + offset) | 0);
    expect(words).toEqual([232_000, -768_000, -32]);
    soc.advance(SECOND);
    expect(model.inspect()).toMatchObject({ interrupts: 1000, period: MS });
  });

  it("finds the prescaler for a long period, and waits as long as that takes", async () => {
    const { soc, timer } = await driven("dra7", "timer3");
    expect(timer.set(3600 * SECOND).prescaler).toBe(32);
    expect([timer.wait(), soc.now]).toEqual([["overflow"], 3600 * SECOND + 500]);
    expect(thrown(() => timer.wait()).reason).toBe("stall");
  });

  it("refuses what the timer cannot do, and changes nothing", async () => {
    const { soc, timer } = await driven("dra7", "timer12");
    timer.set(MS);
    const before = soc.snapshot().data.state;
    expect(thrown(() => timer.set(1000)).hint).toContain("61.035 µs");
    expect(thrown(() => timer.set(2 * DAY, { prescaler: 1 })).message).toContain("too long");
    expect(thrown(() => timer.set(MS, { source: "sys" })).hint).toBe("choose from 32k");
    expect(thrown(() => timer.set(MS, { prescaler: 3 })).message).toContain("power of two");
    expect(thrown(() => timer.pwm(MS, 2 * MS)).message).toContain("duty");
    expect(soc.snapshot().data.state).toEqual(before);
  });

  it("makes PWM with Linux's load and match values", async () => {
    const { soc, timer, model } = await driven("dra7", "timer13");
    for (const inverted of [false, true]) {
      timer.pwm(10 * TICK, 3 * TICK, { inverted });
      expect([0x40, 0x4c].map((at) => soc.bus.read32(0x48828000 + at) | 0)).toEqual([-10, -8]);
      const wave = Array.from(
        { length: 20 },
        () => (soc.advance(TICK), +(model.output ^ inverted)),
      );
      expect(wave.join("")).toBe("11100000001110000000");
    }
    expect([soc.nextEvent, ids(soc)]).toEqual([undefined, []]);
  });

  it("measures a pulse with a pair of captures", async () => {
    const { soc, timer, model } = await driven("dra7", "timer4");
    timer.capture("both", { pair: true });
    for (const level of [true, false]) {
      soc.advance(MS);
      model.setInput(level);
    }
    expect([timer.wait(), timer.captured]).toEqual([["capture"], [20_000, 40_000]]);
  });

  it("compares while it runs free, and postpones an overflow by a trigger", async () => {
    const { soc, timer } = await driven("am335x", "timer1");
    timer.runFree();
    timer.compare(24_000);
    expect([timer.wait(), timer.count()]).toEqual([["match"], 24_012]);
    timer.set(MS);
    soc.advance(0.9 * MS);
    timer.trigger();
    expect(soc.nextEvent - soc.now).toBe(MS);
  });

  it("leaves alone the interrupt of a timer that it has not started", async () => {
    const soc = await boot("dra7");
    for (const [at, value] of [[0x3c, -10], [0x2c, 2], [0x38, 1]]) {
      soc.bus.write32(0x48034000 + at, value);
    }
    soc.advance(MS);
    expect([soc.bus.read32(0x48034028), ids(soc)]).toEqual([2, []]);
  });

  it("goes on from a snapshot between an overflow and its handler", async () => {
    const { soc, timer, model } = await driven("dra7", "timer2", { seed: 3 });
    timer.set(MS, { periodic: true, source: "32k" });
    soc.advance(soc.nextEvent);
    const before = soc.snapshot();
    [model.inspect(), soc.registers("timer2")];
    expect(soc.snapshot()).toEqual(before);
    expectToResume(soc, await boot("dra7", { seed: 3 }), (machine) => {
      machine.advance(7 * MS);
      return machine.model(DmTimer, "timer2").inspect();
    });
  });

  itWithRealBoards("knows timer3 on the real trees, with labels or without", async () => {
    const boards = { "am57xx-beagle-x15": 34, "omap5-uevm": 39, "am335x-boneblack": 69 };
    for (const [board, number] of Object.entries(boards)) {
      const { soc, timer } = await driven(realBoard(board), "timer3");
      expect(soc.nextEvent).toBeUndefined();
      timer.set(10 * MS, { periodic: true });
      soc.advance(25 * MS);
      expect([soc.interrupts.find((it) => it.number === number).count, ids(soc)]).toEqual([2, []]);
      const { source } = soc.model(DmTimer, "timer1").inspect();
      expect(source).toBe(board === "am335x-boneblack" ? "sys" : "32k");
    }
  });
});
