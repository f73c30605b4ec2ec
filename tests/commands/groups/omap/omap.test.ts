import { describe, expect, it } from "vitest";
import { shell } from "../../../support/shell.ts";

const failure = (sh, line) => sh.run(line).then(() => ({}), (error) => error);

describe("the timer commands", () => {
  it("show two interrupts in 25 ms of a 10 ms period", async () => {
    const sh = await shell();
    const output = await sh.run("timer set timer3 10ms --periodic; run 25ms");
    expect(output.match(/^\d+\.\d+ µs.*rises$/gm).map(parseFloat)).toEqual([10_000, 20_000]);
    expect(await sh.json("timer show timer3")).toMatchObject([{
      interrupts: 2,
      nextOverflow: 5e6,
    }]);
  });

  it("count a day exactly", async () => {
    const sh = await shell();
    expect(await sh.json("timer start timer12; run 1d; timer stop timer12"))
      .toEqual({ timer: "timer12", count: 32_768 * 86_400 });
  });

  it("explain a wrong timer, edge or device type", async () => {
    const sh = await shell();
    expect((await failure(sh, "timer set hsp 1ms")).message).toBe("hsp is no timer");
    expect((await failure(sh, "timer capture timer4 risng")).hint).toBe("did you mean rising?");
    expect((await failure(sh, "timer security hs; timer start timer12")).message).toMatch(/secure/);
  });
});

describe("the lock commands", () => {
  it("take a lock by its name in the tree, as any core, on a bare machine", async () => {
    const sh = await shell({ board: "atlas7", bare: true });
    await sh.run("lock take rx --as m3");
    expect(await sh.json("lock try 1")).toMatchObject({ taken: false, owner: "m3" });
    expect(await sh.run("lock")).toMatch(/1 +m3 +0 ns +host +\/ns_m3_rproc \(rx\)/);
    expect((await failure(sh, "lock take 1 --timeout 1ms")).message).toMatch(/m3 has held/);
    expect((await failure(sh, "lock take rxx")).hint).toBe("did you mean rx?");
  });

  it("do not take the 0 of a gated bank for a lock", async () => {
    const error = await failure(await shell(), "l3 gate hwspinlock; lock take 0");
    expect(error.message).toContain("did not reach hwspinlock");
  });
});

describe("the l3 commands", () => {
  it("gate a module, and show the error that is logged or handled", async () => {
    for (const [bare, list] of [[true, "logged"], [false, "handled"]]) {
      const sh = await shell({ board: "dra7", bare });
      const errors = await sh.json("l3 gate timer5; read timer5.TCRR; run; l3");
      expect(errors).toMatchObject({ handled: [], logged: [], [list]: [{ target: "L4_PER3_P3" }] });
      expect(await sh.json("l3 ungate timer5; read timer5.TIDR")).toMatchObject({
        value: 0x4fff1301,
      });
      expect((await failure(sh, "l3 gate gic")).message).toContain("not modelled");
    }
  });
});

describe("the pm commands", () => {
  it("sleep, and wake by a source that is played", async () => {
    const sh = await shell({ board: "am335x" });
    expect((await failure(sh, "pm sleep deep")).hint).toBe("did you mean deep-sleep?");
    expect((await failure(sh, "pm wake uart0")).message).toBe("the MPU is not asleep");
    expect(await sh.json("pm sleep deep-sleep")).toMatchObject({ phase: "asleep" });
    expect(await sh.json("pm wake uart0")).toMatchObject({ outcome: "slept", wokenBy: "uart0" });
  });
});
