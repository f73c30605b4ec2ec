import { writeFileSync } from "node:fs";
import { describe, expect } from "vitest";
import { boot, Component, Device, loadDriver, registers } from "../../../mod.ts";
import { dts, ROOT } from "../../support/boards.ts";
import { bytes, ids, thrown } from "../../support/machine.ts";
import { inFolder } from "../../support/shell.ts";
import { FIXTURE, itWithCc as it, withFixture } from "./support.ts";

const DRAM = 0x8000_0000;
const TX = 0x4007_0000;
const RX = 0x4007_1000;
const CPU_DOORBELL = 0x3c9_0100;
const ACKNOWLEDGE = 0;
const SLOWLY = 1;
const IGNORE = 2;
const CRASH = 3;

async function withHandler(how = ACKNOWLEDGE) {
  const { soc, driver } = await withFixture();
  soc.bus.write32(CPU_DOORBELL + 4, 1 << 19);
  expect(driver.call("attach", 176, how)).toBe(0);
  const ring = () => soc.busOf("bpmp").write32(CPU_DOORBELL, 1);
  const ringIn = (ns) => soc.delay(ns).whenDone(ring);
  return { soc, driver, ring, ringIn, handled: () => driver.call("times_handled") };
}

describe("a native driver", () => {
  it("reads and writes in every width", async () => {
    const { soc, driver } = await withFixture();
    expect(driver.call("peek", 0x3c0_0380, 32)).toBe(0x8a228);
    driver.call("poke_all", DRAM);
    expect(soc.bus.peek(DRAM, 16)).toEqual(bytes("f8f7f6f5f4f3f2f1 e4e3e2e1 d2d1 c1 00"));
    expect([64, 32, 16, 8].map((bits) => driver.call64("peek", DRAM, bits)))
      .toEqual([0xf1f2f3f4f5f6f7f8n, 0xf5f6f7f8n, 0xf7f8n, 0xf8n]);
  });

  it("takes 100 ns for a call of socsh, and as long as it asks for a delay", async () => {
    const { soc, driver } = await withFixture();
    driver.call("peek", DRAM, 32);
    expect(soc.now).toBe(100);
    expect(driver.call64("wait", 5_000_000_000)).toBe(5_000_000_200n);
    expect(soc.nextEvent).toBeUndefined();
  });

  it("is passed integers, strings and arrays, and nothing else", async () => {
    const { driver } = await withFixture();
    expect(driver.call64("sum", 1, 2, 3, 4, 5, 6, 2n ** 63n, -1)).toBe(2n ** 63n + 20n);
    expect(driver.call("divide", -6, 2)).toBe(-3);
    const into = new Uint8Array(8);
    expect(driver.call("copy", into.subarray(2), "µs")).toBe(3);
    expect(into).toEqual(bytes("0000 c2b573 000000"));
    for (const bad of [1.5, null, 2n ** 64n, {}]) {
      expect(() => driver.call("count", bad)).toThrow(/cannot be passed to C/);
    }
    expect(() => driver.call("sum", ...Array(9).fill(0))).toThrow(/at most 8/);
    expect(() => driver.call("strlen")).toThrow("native_fixture.c exports no function called");
    expect(driver.call("count")).toBe(8);
  });

  it("has fresh static data on each load, and calls its own functions before libc's", async () => {
    const first = await withFixture();
    const second = await withFixture();
    const counts = [first, first, second].map(({ driver }) => driver.call("count"));
    expect(counts).toEqual([8, 9, 8]);
    expect(first.driver.call("call_own")).toBe(5);
  });

  it("runs beside tasks, one call after another", async () => {
    const { soc, driver } = await withFixture();
    const word = driver.call64("map", DRAM, 4);
    const calls = [driver.start.call("poll_word", word), driver.start.call64("wait", 0)];
    soc.spawn(function* () {
      yield 950;
      expect(driver.backtrace()).toEqual([expect.stringMatching(/^poll_word \(.*\.c:\d+\)$/)]);
      soc.bus.write32(DRAM, 33);
    });
    expect(calls.map((call) => soc.wait(call))).toEqual([33, 1300n]);
    expect(driver.backtrace()).toEqual([]);
  });

  it("writes to the trace, and ends a call with exit", async () => {
    const { soc, driver } = await withFixture();
    driver.call("note", 4);
    expect(soc.trace.entries().map(({ message }) => message)).toEqual(["note() starts", "value 4"]);
    expect([driver.call("leave", 9), driver.call("count")]).toEqual([9, 8]);
  });

  it("ends only its call with any of libc's exits, even without socsh.h", async () => {
    const source = `#include <stdlib.h>
      #include <unistd.h>
      int a(void) { exit(3); }
      int b(void) { _exit(4); }
      int c(void) { _Exit(5); }
      int d(void) { quick_exit(6); }`;
    await inFolder({ "x.c": source }, async (folder) => {
      const driver = await loadDriver(await boot("tegra186"), `${folder}/x.c`);
      expect([..."abcd"].map((name) => driver.call(name))).toEqual([3, 4, 5, 6]);
    });
  });

  it("is compiled again when a header of its own changes", async () => {
    const files = { "a b/x.c": '#include "x.h"\nint f(void) { return X; }', "a b/x.h": "" };
    await inFolder(files, async (folder) => {
      const load = async () => loadDriver(await boot("tegra186"), `${folder}/a b/x.c`);
      await expect(load()).rejects.toThrow(/x\.c:2:\d+: error/);
      for (const value of [1, 22]) {
        writeFileSync(`${folder}/a b/x.h`, `#define X ${value}`);
        expect((await load()).call("f")).toBe(value);
      }
    });
  });

  it("runs in workers at the same time, each load fresh", async () => {
    const code = `
      import { boot, loadDriver } from "${new URL("../../../mod.ts", import.meta.url)}";
      const results = [];
      for (const name of ["count", "recurse", "count"]) {
        const driver = await loadDriver(await boot("tegra234"), new URL("${FIXTURE}"));
        try { results.push(driver.call(name, 0)); } catch (error) { results.push(error.name); }
      }
      postMessage(results);
      close();`;
    const run = () =>
      new Promise((resolve) => {
        const url = `data:text/javascript,${encodeURIComponent(code)}`;
        new Worker(url, { type: "module" }).onmessage = ({ data }) => resolve(data);
      });
    expect(await Promise.all([run(), run()])).toEqual(Array(2).fill([8, "SocError", 8]));
  });
});

describe("memory shared with a native driver", () => {
  it("is the machine's own, in both directions and through mappings that overlap", async () => {
    const { soc, driver } = await withFixture();
    soc.bus.write32(DRAM + 0x1004, 11);
    const [small, large] = [[DRAM + 0x1004, 4], [DRAM, 0x3000]]
      .map((range) => driver.call64("map", ...range));
    expect(small - large).toBe(0x1004n);
    expect(driver.call("load", small)).toBe(11);
    driver.call("store", large + 0x2000n, 22);
    expect(soc.bus.read32(DRAM + 0x2000)).toBe(22);
    soc.bus.write32(DRAM, 33);
    const other = await loadDriver(soc, FIXTURE);
    expect(other.call("load", other.call64("map", DRAM, 4))).toBe(33);
  });

  it("stays sparse, and is saved and restored in place", async () => {
    const { soc, driver } = await withFixture();
    const base = driver.call64("map", DRAM, 2 ** 24);
    driver.call("store", base + 0x5000n, 1);
    const snapshot = soc.snapshot();
    expect([...snapshot.data.memories.get("dram").keys()]).toEqual([5]);
    for (const offset of [0x5000n, 0x9000n]) driver.call("store", base + offset, 2);
    soc.restore(snapshot);
    expect([0x5000n, 0x9000n].map((offset) => driver.call("load", base + offset))).toEqual([1, 0]);
  });

  it("tells a watcher of each store once, whichever came first, watch or mapping", async () => {
    const { soc, driver } = await withFixture();
    const seen = [];
    const watch = (address) =>
      new (class extends Component {
        stop = this.watch(
          address,
          8,
          (at, size, from) => seen.push([address + at, size, from.name]),
        );
      })(soc, "watcher");
    watch(DRAM);
    const base = driver.call64("map", DRAM, 0x2000);
    watch(DRAM + 0x1000);
    const snapshot = soc.snapshot();
    soc.busOf("bpmp").write16(DRAM, 1);
    for (const offset of [4n, 8n, 0x1000n]) driver.call("store", base + offset, 5);
    soc.restore(snapshot);
    driver.call("count");
    expect(seen).toEqual([[DRAM, 2, "bpmp"], [DRAM + 4, 4, "host"], [DRAM + 0x1000, 4, "host"]]);
  });

  it("gives the findings of IVC for stores through a pointer", async () => {
    const findings = async (action) => {
      const { soc, driver } = await withFixture();
      action(driver, driver.call64("map", TX, 256));
      return ids(soc);
    };
    expect(await findings((c, tx) => c.call("post", tx, 0))).toEqual([]);
    expect(await findings((c, tx) => c.call("post", tx, 1))).toEqual(["ivc/frame-overwritten"]);
    expect(await findings((c, tx) => c.call("store", tx + 8n, 1))).toEqual(["ivc/header-padding"]);
  });

  it("is refused where it is not RAM", async () => {
    const { soc, driver } = await withFixture();
    for (const range of [[0x3c0_0380, 4], [0x4007_f000, 0x2000], [-1, -1]]) {
      expect(driver.call64("map", ...range)).toBe(0n);
    }
    expect(ids(soc)).toEqual(Array(3).fill("native/not-ram"));
    expect(soc.findings[0].message).toContain("that is hsp_top0.INT_DIMENSIONING");
    expect(soc.findings[1].message).toContain("sysram ends at 0x4007ffff");
  });

  it("is allocated for DMA, and freed once", async () => {
    const { soc, driver } = await withFixture();
    const address = Number(driver.call64("allocate", 100, 0x4000));
    expect([address % 0x4000, soc.bus.read32(address)]).toEqual([0, 0x600d]);
    expect(driver.call64("map", DRAM + 2 ** 24, 4) % 2n ** 24n).toBe(0n);
    driver.call("release", address);
    expect(driver.call64("allocate", 2 ** 32, 0)).toBe(0n);
    expect(ids(soc)).toEqual([]);
    driver.call("release", address);
    expect(driver.call64("allocate", 100, 48)).toBe(0n);
    expect(ids(soc)).toEqual(["native/bad-free", "native/bad-allocation"]);
  });
});

describe("a native interrupt handler", () => {
  it("runs between calls, and breaks into a delay without shortening it", async () => {
    const { soc, driver, ring, ringIn, handled } = await withHandler();
    ring();
    soc.advance(2_000);
    expect(soc.bus.read32(CPU_DOORBELL + 0xc)).toBe(0);
    ringIn(1_000);
    const start = soc.now;
    expect(Number(driver.call64("wait", 9_000)) - start).toBe(9_100);
    driver.call("detach", 176);
    ring();
    driver.call("wait", 9_000);
    expect([handled(), ids(soc)]).toEqual([2, []]);
  });

  it("waits while it is masked or held back", async () => {
    const { driver, ring, handled } = await withHandler();
    const ways = [[["mask", 176, 1], ["mask", 176, 0]], [["hold"], ["restore", 0]]];
    for (const [before, [off, on]] of ways.entries()) {
      driver.call(...off);
      ring();
      driver.call("wait", 50_000_000);
      expect(handled()).toBe(before);
      driver.call(...on);
      expect(handled()).toBe(before + 1);
    }
  });

  it("still runs after a restore to before its interrupt", async () => {
    const { soc, driver, ring, handled } = await withHandler();
    const snapshot = soc.snapshot();
    driver.call("mask", 176, 1);
    ring();
    soc.step();
    soc.restore(snapshot);
    driver.call("mask", 176, 0);
    expect(handled()).toBe(0);
    ring();
    soc.advance(100);
    expect(handled()).toBe(0);
    soc.advance(2_000);
    expect([handled(), soc.nextEvent]).toEqual([1, undefined]);
  });

  it("ends a sleep, even one with interrupts held back", async () => {
    const { driver, ringIn, handled } = await withHandler();
    expect(driver.call("doze", 1_000)).toBe(-1);
    ringIn(1_000);
    expect([driver.call("doze", -1), handled()]).toEqual([0, 1]);
    expect([driver.call("hold"), driver.call("hold")]).toEqual([0, 1]);
    ringIn(1_000);
    expect([driver.call("doze", -1), handled()]).toEqual([0, 1]);
  });

  it("is a storm if it does not clear its cause, but not if it is merely slow", async () => {
    for (const [how, findings] of [[SLOWLY, []], [IGNORE, ["irq/storm"]]]) {
      const { soc, ring, handled } = await withHandler(how);
      ring();
      soc.advance(100_000_000);
      expect([handled(), ids(soc)]).toEqual([how === SLOWLY ? 1 : 10_000, findings]);
    }
  });

  it("runs again for an edge that came while it ran", async () => {
    class Pulser extends Device {
      line = this.interrupt();
      regs = this.map(registers({ fire: { offset: 0 } }), { onChange: () => this.line.pulse() });
    }
    const board = dts(`/dts-v1/; / { #address-cells = <1>; #size-cells = <1>;
      pic: pic { interrupt-controller; #interrupt-cells = <1>; };
      p@0 { compatible = "test,p"; reg = <0 4>; interrupts-extended = <&pic 3>; }; };`);
    const devices = [{ kind: "pulser", compatible: ["test,p"], model: Pulser }];
    const { soc, driver } = await withFixture({}, board, { devices });
    driver.call("attach_edge", 3);
    for (const value of [1, 2, 3]) {
      soc.bus.write32(0, value);
      soc.advance(1_000);
    }
    soc.advance(100_000);
    expect(driver.call("times_handled")).toBe(2);
  });

  it("is refused for a wrong number, with the right one", async () => {
    const { soc, driver } = await withHandler();
    expect([208, 176].map((irq) => driver.call("attach", irq, 0))).toEqual([-1, -1]);
    driver.call("detach", 5);
    expect(ids(soc)).toEqual([
      "native/no-such-irq",
      "native/irq-taken",
      "native/irq-not-requested",
    ]);
    expect(soc.findings[0].message).toContain("hsp_top0 doorbell is 176");
  });

  it("is named as the cause when it is missing or held back", async () => {
    const causes = async (prepare) => {
      const { driver, ring } = await withHandler();
      driver.call(...prepare);
      ring();
      return thrown(() => driver.call("doze", -1)).causes.map(({ id }) => id);
    };
    expect(await causes(["detach", 176])).toEqual(["native/irq-unhandled"]);
    expect(await causes(["mask", 176, 1])).toEqual(["native/irq-held-back"]);
  });

  it("can be lost by a careless sleep, under some seeds only", async () => {
    const outcomes = new Set();
    for (let seed = 0; seed < 8; seed++) {
      const { soc, driver } = await withFixture({}, "tegra234", { seed });
      soc.bus.write32(CPU_DOORBELL + 4, 1 << 19);
      driver.call("attach", 176, ACKNOWLEDGE);
      soc.busOf("bpmp").write32(CPU_DOORBELL, 1);
      const call = driver.start.call("sleep_unguarded", 400);
      soc.advance(100_000);
      outcomes.add(call.done);
    }
    expect(outcomes.size).toBe(2);
  });

  it("fails the call that it broke into, or else the run", async () => {
    for (const run of [(c) => c.driver.call("wait", 9_000), (c) => c.soc.advance(9_000)]) {
      const context = await withHandler(CRASH);
      context.ring();
      expect(() => run(context)).toThrow(/^the handler of IRQ 176 crashed: it called abort/);
    }
  });
});

describe("a native driver that goes wrong", () => {
  it("is stopped at its time limit, with its place and the cause", async () => {
    const { soc, driver } = await withFixture({ timeout: 50_000 });
    driver.call("post", driver.call64("map", TX, 256), 0);
    const error = thrown(() => driver.call("poll_register", CPU_DOORBELL + 0xc));
    expect(error.message).toMatch(
      /^timed out after 50 µs: .*0x3c9010c \(hsp_top0.db.ccplex.PENDING\)\n +in poll_register \(/,
    );
    expect(error.causes.map(({ id }) => id)).toEqual(["ivc/frame-without-doorbell"]);
    expect([soc.now, soc.nextEvent]).toEqual([50_100, undefined]);
    expect(() => driver.call("count")).toThrow("cannot be called any more: poll_register()");
  });

  const crashes = [
    ["it followed a null pointer (to 0x10)", "load", 16],
    ["it followed a null pointer", "jump", 0],
    ["it followed a wild pointer", "load", 0xdead_beef_dead_beefn],
    ["it used the physical address 0x3c00380 (hsp_top0.INT_DIMENSIONING)", "jump", 0x3c0_0380],
    ["its stack overflowed", "recurse", 0],
  ];
  for (const [cause, name, argument] of crashes) {
    it(`is told that ${cause}, and leaves the machine whole`, async () => {
      const { soc, driver } = await withFixture();
      const { message } = thrown(() => driver.call(name, argument));
      expect(message).toContain(`${name}() crashed: ${cause}`);
      expect(message).toContain(`\n    in ${name} (native_fixture.c:`);
      expect((await loadDriver(soc, FIXTURE)).call("peek", 0x3c0_0380, 32)).toBe(0x8a228);
    });
  }

  it("is told which RAM it touched beyond its mapping", async () => {
    const { driver } = await withFixture();
    const pointer = driver.call64("map", TX, 0x1000);
    expect(() => driver.call("store", pointer + BigInt(RX - TX), 1))
      .toThrow("it touched 0x40071000, in sysram, which it has not mapped");
  });

  it("is told of an address that was sign-extended", async () => {
    const { driver } = await withFixture();
    expect(() => driver.call("poke", -0x7fff_fffc, 1)).toThrow(/0xffffffff80000004 is outside/);
  });

  it("is stopped when it spins or blocks without calling socsh", async () => {
    for (const name of ["spin", "block"]) {
      const { driver } = await withFixture({ watchdog: 100 });
      expect(() => driver.call(name)).toThrow(
        `${name}() hangs: it ran for 0.1 s of real time without calling socsh\n    in ${name} (`,
      );
    }
  });

  it("does not follow its machine through a restore in mid-call", async () => {
    const { soc, driver } = await withFixture();
    const call = driver.start.call("wait", 9_000);
    soc.advance(1_000);
    const snapshot = soc.snapshot();
    expect(snapshot.unsaved).toEqual([expect.stringContaining("wait()")]);
    soc.restore(snapshot);
    expect(() => call.result).toThrow(/abandoned/);
    expect(() => driver.call("count")).toThrow(/wait\(\) never returned/);
  });
});

describe("the example client", () => {
  it("pings the BPMP under any seed, with no finding", async () => {
    for (let seed = 0; seed < 20; seed++) {
      const soc = await boot("tegra186", { bare: true, seed });
      const client = await loadDriver(soc, `${ROOT}scripts/native/bpmp.c`);
      expect(client.call("bpmp_open", 0x3004_e000, 0x3004_f000)).toBe(0);
      expect(client.call("bpmp_ping", 0xdeadbeef) >>> 0).toBe(0xbd5b7dde);
      expect(client.call64("bpmp_set_rate", 55, 102_000_000)).toBe(102_000_000n);
      expect([soc.why().causes, soc.findings]).toEqual([[], []]);
    }
  });
});
