import { describe, expect, it } from "vitest";
import { boot, DmTimer, DmTimerDriver, Prcm, WakeupM3, WakeupM3Driver } from "socsh";
import { dts, itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { expectToResume, ids, thrown } from "../../../../support/machine.ts";

const MS = 1e6;
const SECOND = 1e9;
const EOI = 0x44e11324;
const MPU_CLKCTRL = 0x44e00604;
const RSTCTRL = 0x44e00d00;
const MAILBOX = 0x480c8000;
const ipc = (n) => EOI + 4 + 4 * n;
const PERIPHERAL_CLKCTRLS = [0x7c, 0x80, 0x84, 0x88, 0xec, 0xf0, 0x10c, 0x110];

/** A bare AM335x, and the steps of Linux's drivers. */
async function bare() {
  const soc = await boot("am335x", { bare: true });
  const { bus } = soc;
  const ring = () => {
    bus.write32(MAILBOX + 0x138, 1);
    bus.write32(MAILBOX + 0x40, 0);
    bus.write32(MAILBOX + 0x13c, 1);
    bus.read32(MAILBOX + 0x40);
    bus.write32(MAILBOX + 0x134, 1);
  };
  const send = (command, changes = {}) => {
    const words = { 0: 0x40300000, 1: command, 2: -1, 3: -1, 4: 3, 5: -1, 6: -1, ...changes };
    for (const [n, word] of Object.entries(words)) if (word !== null) bus.write32(ipc(+n), word);
    ring();
    soc.advance(MS);
  };
  const acknowledge = () => [1, 0].forEach((word) => bus.write32(EOI, word));
  const sleep = (command, changes) => {
    send(command, changes);
    acknowledge();
    bus.write32(MPU_CLKCTRL, 0);
  };
  const txev = soc.interrupts.find(({ number }) => number === 78);
  return { soc, bus, ring, send, acknowledge, sleep, txev, m3: soc.model(WakeupM3) };
}

describe("the Wakeup M3's firmware", () => {
  it("gives its version at the start and on request, the latter without an event", async () => {
    const { soc, bus, send, txev } = await bare();
    expect(bus.read32(ipc(2))).toBe(0xffff0193);
    send(0xf, { 2: 0 });
    expect([bus.read32(ipc(2)), txev.count, ids(soc)]).toEqual([0x193, 0, []]);
  });

  it("starts afresh with an event when Linux's reset driver releases it", async () => {
    const { soc, bus, txev } = await bare();
    bus.write32(0x44d00000, 0x1234);
    bus.write32(ipc(2), 0);
    expect(bus.read32(RSTCTRL + 0xc)).toBe(0);
    bus.write32(RSTCTRL, bus.read32(RSTCTRL) & ~8);
    soc.advance(MS);
    expect([bus.read32(RSTCTRL + 0xc), bus.read32(ipc(2))]).toEqual([0x20, 0xffff0193]);
    expect([txev.raised, bus.read32(0x44d00000), ids(soc)]).toEqual([true, 0x1234, []]);
  });

  it("takes Linux through deep sleep and back without a finding", async () => {
    const { soc, bus, send, acknowledge, txev, m3 } = await bare();
    const peripherals = (mode) =>
      PERIPHERAL_CLKCTRLS.forEach((offset) => bus.write32(0x44e00000 + offset, mode));
    send(0x4);
    expect([bus.read32(ipc(1)), txev.raised]).toEqual([0x20004, true]);
    acknowledge();
    peripherals(0);
    bus.write32(MPU_CLKCTRL, 0);
    soc.advance(SECOND);
    expect([m3.inspect().phase, bus.read32(MPU_CLKCTRL)]).toEqual(["asleep", 0x30000]);
    m3.wake("uart0");
    soc.advance(MS);
    expect([MPU_CLKCTRL, ipc(1), ipc(6)].map((at) => bus.read32(at))).toEqual([2, 4, 0xffffff2d]);
    peripherals(2);
    soc.advance(MS);
    send(0xe);
    expect([bus.read32(ipc(1)), txev.count, ids(soc)]).toEqual([0xe, 2, []]);
  });

  it("reports failure if a peripheral's clock was left on, and names the module", async () => {
    const { soc, bus, sleep, m3 } = await bare();
    sleep(0x4);
    m3.wake("gpio0");
    soc.advance(MS);
    expect([bus.read32(ipc(1)), ids(soc)]).toEqual([0x10004, ["pm/module-still-clocked"]]);
    expect(soc.findings[0].message).toContain("timer2");
  });

  it("enters idle without an event, and leaves it on any interrupt to the host", async () => {
    const { soc, bus, sleep, txev, m3 } = await bare();
    sleep(0x10);
    expect(thrown(() => m3.wake("uart0")).hint).toBe("these can: mpu");
    [0x2c, 0x24].forEach((offset) => bus.write32(0x48040000 + offset, 2));
    soc.advance(MS);
    expect([bus.read32(ipc(6)) & 0xff, txev.count, ids(soc)]).toEqual([48, 0, []]);
  });

  it("does not sleep with the mailbox's not-full interrupt enabled, and names it", async () => {
    const { soc, bus, sleep, m3 } = await bare();
    bus.write32(MAILBOX + 0x108, 2);
    sleep(0x10);
    expect([m3.inspect().phase, bus.read32(MPU_CLKCTRL)]).toEqual(["prepared", 2]);
    expect(soc.findings.find(({ id }) => id === "pm/interrupt-pending").message).toContain(
      "IRQ 77",
    );
  });

  it("takes wake sources from IPC3 when the parameters are not the default", async () => {
    const { sleep, m3 } = await bare();
    sleep(0xc, { 2: 1, 3: 1 << 22 | 3 << 7 });
    expect(m3.inspect().wakeSources).toEqual(["uart0"]);
  });

  it("fails an unknown command without an event", async () => {
    const { soc, bus, send, txev } = await bare();
    send(0xa);
    expect([bus.read32(ipc(1)), txev.count, ids(soc)]).toEqual([0x1000a, 0, [
      "pm/unknown-command",
    ]]);
  });

  const mistakes = {
    "pm/command-not-rung": ({ bus }) => bus.write32(ipc(1), 0xe),
    "pm/stop-without-command": ({ bus }) => bus.write32(MPU_CLKCTRL, 0),
    "pm/command-overwritten"({ bus, ring, send }) {
      bus.write32(ipc(1), 0x10);
      ring();
      send(0xe);
    },
    "pm/not-listening"({ bus, ring }) {
      bus.write32(RSTCTRL, 8);
      ring();
    },
    "pm/event-lost"({ bus, send, txev }) {
      bus.write32(EOI, 1);
      send(0xe);
      expect(txev.count).toBe(0);
    },
    "pm/stale-parameters"({ sleep, m3 }) {
      sleep(0x4, { 2: null });
      m3.wake("mpu");
    },
    "pm/bad-resume-address"({ sleep, m3 }) {
      sleep(0xc, { 0: 0xc0300000 });
      m3.wake("mpu");
    },
    "pm/no-wake-up": ({ sleep }) => sleep(0xc),
  };
  for (const [id, commit] of Object.entries(mistakes)) {
    it(`reports ${id}`, async () => {
      const machine = await bare();
      commit(machine);
      machine.soc.why();
      expect(ids(machine.soc)).toEqual([id]);
    });
  }
});

describe("the Wakeup M3's driver", () => {
  function cycle(soc) {
    const pm = soc.driver(WakeupM3Driver);
    const results = [["deep-sleep", "timer1"], ["standby", "timer1"], ["idle", "timer2"]].map(
      ([state, timer]) => {
        soc.driver(DmTimerDriver, timer).set(SECOND, { source: "32k" });
        pm.sleep(state);
        return pm.resume();
      },
    );
    expect(results.map(({ outcome, wokenBy }) => `${outcome} ${wokenBy}`))
      .toEqual(["slept timer1", "slept timer1", "slept mpu"]);
    expect([Math.floor(soc.now / SECOND), pm.version, pm.restart()]).toEqual([3, 0x193, 0x193]);
    expect(soc.model(Prcm).clocks().filter(({ on }) => !on)).toEqual([]);
    expect([ids(soc), soc.why().causes, soc.nextEvent]).toEqual([[], [], undefined]);
  }

  it("sleeps in each state until a timer ends it, under any seed", async () => {
    for (const seed of [undefined, 1, 2, 3]) cycle(await boot("am335x", { seed }));
  });

  itWithRealBoards("does so on the BeagleBone Black's tree", async () => {
    cycle(await boot(realBoard("am335x-boneblack")));
  });

  it("is never woken from deep sleep by a timer on the main oscillator, and says so", async () => {
    const soc = await boot("am335x");
    const pm = soc.driver(WakeupM3Driver);
    soc.driver(DmTimerDriver, "timer1").set(SECOND);
    pm.sleep("deep-sleep");
    expect(thrown(() => pm.resume()).message).toContain("stops with the main oscillator");
    expect(thrown(() => pm.sleep("idle")).message).toContain("yet to resume");
    soc.model(WakeupM3).wake("rtc");
    expect(pm.resume()).toEqual({ outcome: "slept", wokenBy: "rtc" });
    expect(soc.model(DmTimer, "timer1").inspect().rate).toBe(24e6);
  });

  it("says that a sleep was aborted by a raised interrupt", async () => {
    const soc = await boot("am335x");
    const pm = soc.driver(WakeupM3Driver);
    [0x2c, 0x24].forEach((offset) => soc.bus.write32(0x48040000 + offset, 2));
    pm.sleep("standby");
    expect(pm.resume()).toEqual({ outcome: "aborted", wokenBy: null });
    expect(thrown(() => pm.resume()).message).toBe("the MPU is not asleep");
  });

  it("is woken by nothing known if the firmware restarts during a sleep", async () => {
    const soc = await boot("am335x");
    soc.driver(WakeupM3Driver).sleep("standby");
    soc.model(WakeupM3).restart();
    expect(soc.driver(WakeupM3Driver).resume().wokenBy).toBeNull();
  });

  it("gives up after Linux's 500 ms if the M3 is in reset", async () => {
    const soc = await boot("am335x");
    soc.bus.write32(RSTCTRL, 8);
    expect(thrown(() => soc.driver(WakeupM3Driver).sleep("standby")).reason).toBe("timeout");
    expect([soc.now, ids(soc)[0]]).toEqual([500 * MS, "pm/not-listening"]);
  });

  it("goes on from a snapshot taken in deep sleep", async () => {
    const soc = await boot("am335x", { seed: 4 });
    soc.driver(DmTimerDriver, "timer1").set(SECOND, { source: "32k" });
    soc.driver(WakeupM3Driver).sleep("deep-sleep");
    const twin = await boot("am335x", { seed: 4 });
    expectToResume(soc, twin, (machine) => machine.driver(WakeupM3Driver).resume());
  });

  it("uses AM437x's addresses, and passes on its VTT pin and I/O isolation", async () => {
    const soc = await boot(dts(`/dts-v1/; / {
      #address-cells = <1>; #size-cells = <1>; interrupt-controller; #interrupt-cells = <1>;
      sram@40300000 { compatible = "mmio-sram"; reg = <0x40300000 0x40000>; };
      prcm@44df0000 { compatible = "ti,am4-prcm"; reg = <0x44df0000 0x11000>; };
      prm: prm@44df2000 { reg = <0x44df2000 0x100>; #reset-cells = <1>; };
      box: mailbox@480c8000 {
        compatible = "ti,omap4-mailbox"; reg = <0x480c8000 0x200>; interrupts = <77>;
        #mbox-cells = <1>; ti,mbox-num-users = <4>; ti,mbox-num-fifos = <8>;
        sub: mbox-m3 { ti,mbox-send-noirq; ti,mbox-tx = <0 0 0>; ti,mbox-rx = <0 0 3>; };
      };
      m3: cpu@44d00000 {
        compatible = "ti,am4372-wkup-m3"; resets = <&prm 3>;
        reg = <0x44d00000 0x4000>, <0x44d80000 0x2000>; reg-names = "umem", "dmem";
      };
      ipc@44e11324 {
        compatible = "ti,am4372-wkup-m3-ipc"; reg = <0x44e11324 0x44>; interrupts = <78>;
        ti,rproc = <&m3>; mboxes = <&box &sub>; ti,vtt-gpio-pin = <7>; ti,set-io-isolation;
      };
    };`));
    const pm = soc.driver(WakeupM3Driver);
    pm.restart();
    pm.sleep("deep-sleep");
    const words = [0x44df2014, 0x44df8320, ipc(4)].map((at) => soc.bus.read32(at));
    expect([words, ids(soc)]).toEqual([[0x20, 0x30000, 0x47b], []]);
  });
});

describe("a stalled Wakeup M3", () => {
  it("takes its command, and the MPU down, only when the fault is cleared", async () => {
    const { soc, bus, send, txev, m3 } = await bare();
    soc.faults.stall("wkup_m3");
    send(0x10);
    bus.write32(MPU_CLKCTRL, 0);
    expect([m3.inspect().phase, txev.count, ids(soc)]).toEqual(["ready", 0, []]);
    expect(soc.why().causes.map(({ id }) => id)).toEqual(["pm/stalled"]);
    expectToResume(soc, await boot("am335x", { bare: true }), (machine) => machine.faults.clear());
    expect(m3.inspect()).toMatchObject({ phase: "asleep", state: "idle", stalled: false });
  });

  it("wakes the MPU late", async () => {
    const soc = await boot("am335x");
    const pm = soc.driver(WakeupM3Driver);
    pm.sleep("standby");
    soc.faults.stall("wkup_m3_ipc");
    soc.model(WakeupM3).wake("gpio0");
    expect(thrown(() => pm.resume()).message).toContain("the Wakeup M3 is stalled");
    soc.faults.clear();
    expect(pm.resume()).toEqual({ outcome: "slept", wokenBy: "gpio0" });
  });

  it("forgets at a restart what it had yet to do", async () => {
    const { soc, send, txev, m3 } = await bare();
    soc.faults.stall("wkup_m3");
    send(0x4);
    soc.faults.restart("wkup_m3");
    soc.faults.clear();
    expect([m3.inspect().phase, txev.count]).toEqual(["booting", 0]);
    soc.advance(MS);
    expect([m3.inspect().phase, txev.count, ids(soc)]).toEqual(["ready", 1, []]);
  });
});
