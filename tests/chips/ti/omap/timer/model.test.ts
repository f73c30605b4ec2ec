import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot } from "socsh";
import { ids } from "../../../../support/machine.ts";
import { bare, causes, DAY, MS, SECOND, SECOND_LAYOUT, TICK } from "./support.ts";

describe("a dual-mode timer's registers", () => {
  it("read as a board's do after the boot ROM", async () => {
    const soc = await boot("am335x", { bare: true });
    const offsets = [0x0, 0x10, 0x24, 0x28, 0x2c, 0x34, 0x38, 0x3c, 0x40, 0x44, 0x48, 0x4c, 0x54];
    const words = offsets.map((offset) => soc.bus.read32(0x48040000 + offset));
    expect(words).toEqual([0x4fff1301, 0, 0, 0, 0, 0, 0, 0, 0, 0xffffffff, 0, 0, 4]);
    expect(ids(soc)).toEqual([]);
  });

  it("have the first layout, with a TIDR below 0x10000, on AM335x's 1 ms timer", async () => {
    const { soc, read, write, line } = await bare("timer1");
    expect(read("tidr") >>> 16).toBe(0);
    write({ tcrr: -24, enable: 2, tclr: 1 });
    soc.advance(1000);
    expect([read("status"), line.raised, line.number]).toEqual([2, true, 67]);
    write({ status: 2 });
    expect([line.raised, ids(soc)]).toEqual([false, []]);
  });

  it("latch a disabled event in the second layout, but not in the first", async () => {
    for (const [name, raised] of [["timer3", true], ["timer1", false]]) {
      const { soc, write, line } = await bare(name);
      write({ tcrr: -2, tclr: 1 });
      soc.advance(MS);
      expect(line.raised).toBe(false);
      write({ enable: 2 });
      expect(line.raised).toBe(raised);
    }
  });

  it("set, mask and clear events separately in the second layout", async () => {
    const { read, write, line } = await bare();
    write({ raw: 5, enable: 1 });
    expect([read("raw"), read("status"), read("disable"), line.raised]).toEqual([5, 1, 1, true]);
    write({ disable: 1, status: 4 });
    expect([read("raw"), read("enable"), line.raised]).toEqual([1, 0, false]);
  });

  it("go back to their reset values on either kind of soft reset", async () => {
    for (const [name, reset] of [["timer3", { cfg: 0xd }], ["timer1", { tsicr: 6 }]]) {
      const { soc, read, write } = await bare(name);
      write({ tldr: 7, enable: 2, tclr: 3, ...reset });
      soc.advance(MS);
      expect(["cfg", "tldr", "enable", "tclr", "tcrr", "tsicr"].map(read)).toEqual([
        0,
        0,
        0,
        0,
        0,
        4,
      ]);
      expect(soc.nextEvent).toBeUndefined();
    }
  });
});

describe("a dual-mode timer's counter", () => {
  it("overflows once as a one-shot, on the very nanosecond, and stops at 0", async () => {
    const { soc, read, write, line } = await bare();
    write({ tcrr: 0xffffff9c, enable: 2, tclr: 1 });
    soc.advance(100 * TICK - 1);
    expect([read("tcrr"), line.raised]).toEqual([0xffffffff, false]);
    soc.advance(1);
    expect([read("status"), line.raised, line.number]).toEqual([2, true, 34]);
    soc.advance(MS);
    expect([read("tcrr"), read("tclr"), soc.nextEvent]).toEqual([0, 0, undefined]);
  });

  it("reloads from TLDR on an overflow, and on a write to TTGR", async () => {
    const { soc, read, write } = await bare();
    write({ tldr: 0xffffff00, ttgr: 0, tclr: 3 });
    soc.advance((3 * 256 + 5) * TICK);
    expect(read("tcrr")).toBe(0xffffff05);
    write({ ttgr: 0x1234 });
    expect([read("tcrr"), read("ttgr")]).toEqual([0xffffff00, 0xffffffff]);
  });

  it("divides by two to the power of PTV + 1, if PRE is set", async () => {
    const { soc, read, write } = await bare();
    for (const [tclr, count] of [[0x1d, 2560], [0x21, 1280], [0x3d, 10]]) {
      write({ tcrr: 0, tclr });
      soc.advance(2560 * TICK);
      expect(read("tcrr")).toBe(count);
    }
  });

  it("interrupts on reaching TMAR, in each period", async () => {
    const { soc, read, write, line } = await bare();
    write({ tldr: -100, ttgr: 0, tmar: -70, enable: 1, tclr: 0x43 });
    for (const time of [30 * TICK, 130 * TICK]) {
      soc.wait(soc.until(() => line.raised));
      expect([soc.now, read("status")]).toEqual([time, 1]);
      write({ status: 1 });
    }
  });

  it("is exact after a day of millisecond periods, none of which is an event", async () => {
    const { soc, read, write, model } = await bare("timer12");
    write({ tldr: -33, ttgr: 0, tclr: 3 });
    expect(soc.nextEvent).toBeUndefined();
    soc.advance(DAY);
    // 32768 * 86400 = 33 * 85792581 + 27
    expect([model.inspect().overflows, read("tcrr")]).toEqual([85_792_581, 2 ** 32 - 33 + 27]);
  });

  it("does not drift when it is read and written all day", async () => {
    const { soc, read, write } = await bare("timer12");
    write({ tclr: 3 });
    for (let step = 0; step < 999; step++) {
      soc.advance(86_486_486_486);
      write({ status: 7, tmar: read("tcrr") });
    }
    soc.advance(DAY - soc.now);
    expect(read("tcrr")).toBe(2_831_155_200);
  });

  it("has no events while its interrupt is raised and unanswered", async () => {
    const { soc, write, line } = await bare();
    write({ tldr: -2, ttgr: 0, enable: 2, tclr: 3 });
    soc.advance(DAY);
    expect([line.count, soc.nextEvent]).toEqual([1, undefined]);
  });

  it("counts the source that CLKCTRL selects, but timer12 always 32 kHz", async () => {
    for (
      const [name, clkctrl, counts] of [
        ["timer3", 0x4a009740, [20e6, 32_768, 22_579_200]],
        ["timer12", 0x4ae07848, [32_768, 32_768, 32_768]],
      ]
    ) {
      const { soc, read, write } = await bare(name);
      write({ tclr: 3 });
      const seen = counts.map((_, source) => {
        soc.bus.write32(clkctrl, source << 24 | 2);
        write({ tcrr: 0 });
        soc.advance(SECOND);
        return read("tcrr");
      });
      expect([seen, ids(soc)]).toEqual([counts, []]);
    }
  });

  it("stands still while its module's clock is off", async () => {
    const { soc, read, write } = await bare();
    write({ tclr: 3 });
    for (const mode of [2, 0, 2]) {
      soc.bus.write32(0x4a009740, mode);
      soc.advance(MS);
      expect(causes(soc)).toEqual(mode ? [] : ["timer/no-clock"]);
    }
    expect(read("tcrr")).toBe(40_000);
  });

  it("agrees with a counter that is ticked one by one", async () => {
    const { soc, read, write, model } = await bare("timer2");
    const fresh = soc.snapshot();
    const near = fc.integer({ min: 1, max: 14 }).map((n) => 2 ** 32 - n);
    const correction = fc.constantFrom([0, 0], [232_000, -768_000], [3, -1], [1, -1]);
    const steps = fc.array(fc.nat(70), { maxLength: 8 });
    const mode = fc.record({ ar: fc.nat(1), pt: fc.nat(1), trg: fc.nat(2), towr: fc.nat(3) });
    const property = fc.property(near, near, near, correction, mode, steps, (...drawn) => {
      const [tcrr, tldr, tmar, [tpir, tnir], { ar, pt, trg, towr }, steps] = drawn;
      const ref = { tcrr, running: true, raw: 0, tcvr: 0, tocr: 0, edges: 0, pulse: false };
      const tick = () => {
        const wraps = ref.tcrr === 0xffffffff;
        ref.pulse = wraps ? trg > 0 : trg === 2 && ref.edges > 0 && ref.tcrr === tmar;
        ref.edges += Number(ref.pulse);
        ref.tcrr++;
        if (wraps) {
          ref.raw |= ref.tocr === towr ? 2 : 0;
          ref.tocr = (ref.tocr + 1) % (towr + 1);
          const long = Math.abs(ref.tcvr + tpir) < Math.abs(ref.tcvr + tnir);
          ref.tcvr += ar * (long ? tpir : tnir);
          ref.tcrr = ar * (tldr - Number(long));
          ref.running = ar === 1;
        }
        if (ref.tcrr === tmar) ref.raw |= 1;
      };
      soc.restore(fresh);
      write({ tcrr, tldr, tmar, tpir, tnir, towr, enable: 3 });
      write({ tclr: pt << 12 | trg << 10 | 0x41 | ar << 1 });
      for (const ticks of steps) {
        for (let i = 0; i < ticks; i++) {
          if (ref.running) tick();
          else ref.pulse = false;
        }
        soc.advance(ticks * TICK);
        const raised = soc.interrupts.find(({ device }) => device === "timer2").raised;
        expect([read("tcrr"), read("raw"), read("tcvr") | 0, read("tocr"), model.output, raised])
          .toEqual([
            ...[ref.tcrr, ref.raw, ref.tcvr, ref.tocr],
            ...[pt ? ref.edges % 2 === 1 : ref.pulse, ref.raw !== 0],
          ]);
        write({ status: 3 });
        ref.raw = 0;
      }
    });
    fc.assert(property, { seed: 5, numRuns: 150 });
  });

  it("survives any values in any of its registers", async () => {
    const { soc, read, write, model } = await bare("timer2");
    const register = fc.constantFrom(...Object.keys(SECOND_LAYOUT));
    const value = fc.oneof(fc.integer(), fc.constantFrom(0, 1, 3, 0x43, -1, -2, 2 ** 31));
    const step = fc.tuple(register, value, fc.constantFrom(0, 70, MS, SECOND, 600 * SECOND));
    const property = fc.property(fc.array(step, { minLength: 10 }), (steps) => {
      for (const [register, value, time] of steps) {
        write({ [register]: value });
        soc.advance(time);
        expect(model.inspect().count).toBe(read("tcrr"));
      }
    });
    fc.assert(property, { seed: 5, numRuns: 60 });
  });
});

describe("the 1 ms timer", () => {
  async function ticking(tnir) {
    const timer = await bare("timer1");
    timer.soc.bus.write32(0x44e00528, 4);
    timer.write({ tpir: 232_000, tnir, tldr: 0xffffffe0, tcrr: 0xffffffe0, tclr: 3 });
    return timer;
  }

  it("mixes periods of 32 and 33 cycles into 86,400,000 a day", async () => {
    const { soc, model } = await ticking(-768_000);
    soc.advance(DAY);
    expect([model.inspect().overflows, ids(soc)]).toEqual([86_400_000, []]);
  });

  it("runs fast, and says why, if TNIR lacks its sign", async () => {
    const { soc, model } = await ticking(768_000);
    soc.advance(SECOND);
    expect([model.inspect().overflows, ids(soc)]).toEqual([1024, ["timer/bad-correction"]]);
  });

  it("masks as many overflows as TOWR says, with one event for them all", async () => {
    const { soc, write } = await bare("timer2");
    write({ tldr: -10, ttgr: 0, towr: 999, enable: 2, tclr: 3 });
    expect(soc.nextEvent).toBe(10_000 * TICK);
  });
});

describe("a timer's pin", () => {
  it("captures the count at the chosen edge, and then no more until acknowledged", async () => {
    const { soc, read, write, model } = await bare();
    write({ tclr: 0x4203 });
    for (const level of [true, false, true, false]) {
      soc.advance(10 * TICK);
      model.setInput(level);
    }
    expect([read("tcar1"), read("raw")]).toEqual([20, 4]);
    write({ status: 4 });
    model.setInput(true);
    model.setInput(false);
    expect(read("tcar1")).toBe(40);
  });

  it("must be an input for capture, and an output for PWM", async () => {
    const { soc, read, write, model } = await bare();
    write({ tclr: 0x0103 });
    model.setInput(true);
    expect(read("raw")).toBe(0);
    write({ tclr: 0x4403 });
    expect(ids(soc)).toEqual(["timer/pin-direction", "timer/pin-direction"]);
  });
});

describe("a timer's posted writes", () => {
  it("are pending in TWPS for a few cycles of its clock", async () => {
    const { soc, read, write } = await bare("timer12", { posted: true });
    write({ tldr: 1, tmar: 2 });
    soc.advance(60_000);
    write({ tcrr: 3 });
    expect(soc.bus.peek(0x4ae20048, 1)[0]).toBe(0b10110);
    soc.advance(40_000);
    expect(read("twps")).toBe(0b00010);
  });

  it("lose the earlier of two writes, unless the driver polls between them", async () => {
    const { soc, read, write } = await bare("timer12", { posted: true });
    write({ tldr: 1 });
    while (read("twps") & 4);
    write({ tldr: 2 });
    expect(ids(soc)).toEqual([]);
    write({ tldr: 3 });
    expect([read("tldr"), ids(soc)]).toEqual([3, ["timer/write-pending"]]);
    expect(soc.findings[0].message).toContain("write of 0x2");
  });

  it("give no finding for Linux's system timer, from reset to shutdown", async () => {
    const { soc, read, write, line } = await bare("timer3", { posted: true });
    write({ cfg: 0xc });
    write({ cfg: read("cfg") | 1 });
    expect(read("cfg") & 1).toBe(0);
    write({ cfg: 0xc, tsicr: 4, enable: 2, status: 2 });
    for (
      const [register, bit, value] of [["tldr", 4, -20_000], ["tcrr", 2, -20_000], ["tclr", 1, 3]]
    ) {
      while (read("twps") & bit);
      write({ [register]: value });
    }
    line.handle(() => write({ status: 2 }));
    soc.advance(5.5 * MS);
    write({ tclr: read("tclr") & ~1 });
    expect([line.count, ids(soc), causes(soc)]).toEqual([5, [], []]);
  });
});

describe("mistakes with a timer", () => {
  const cases = [
    ["timer/reload-all-ones", "a reload value of all ones", { tldr: -1, ttgr: 0, tclr: 3 }],
    ["timer/not-loaded", "a start without a trigger", { tldr: -200, enable: 2, tclr: 3 }],
    ["timer/match-out-of-range", "a length in TMAR", { tldr: -200, ttgr: 0, tmar: 50, tclr: 0x43 }],
    ["timer/interrupt-not-enabled", "a one-shot that nobody hears", { tcrr: -200, tclr: 1 }],
    ["timer/wrong-layout", "TLDR at its offset in the first layout", { enable: 0xffffff00 }],
  ];
  for (const [id, what, writes] of cases) {
    it(`name ${what}`, async () => {
      const { soc, write, line } = await bare();
      write(writes);
      soc.advance(MS);
      soc.why();
      expect([line.raised, ids(soc)]).toEqual([false, [id]]);
    });
  }

  it("do not include a one-shot that is polled", async () => {
    const { soc, read, write } = await bare();
    write({ tcrr: -200, tclr: 1 });
    soc.advance(MS);
    expect([read("raw"), causes(soc)]).toEqual([2, []]);
  });
});
