import { describe, expect, it } from "vitest";
import { boot, BpmpFirmware, Stopped } from "socsh";
import { ids, thrown } from "../../../support/machine.ts";
import { shell, socsh } from "../../../support/shell.ts";

const tegra = () => shell({ board: "tegra186" });

describe("a breakpoint", () => {
  const stops = {
    "break mrq threaded_ping": [500, "the BPMP takes MRQ_THREADED_PING from channel 0"],
    "break irq 176": [20_500, "hsp.doorbell (IRQ 176) rises"],
    "break irq hsp.db.bpmp": [0, "hsp.db.bpmp rises"],
    "watch 0x3004f000": [20_500, "bpmp wrote 0x3004f000: 0x0 -> 0x1"],
    "watch 0x3004f088 --size 8": [
      20_500,
      "bpmp wrote 0x3004f088: 00 00 00 00 00 00 00 00 -> 2a 00",
    ],
    "watch hsp.db.bpmp.TRIGGER": [0, "host wrote hsp.db.bpmp.TRIGGER"],
    "watch db.ccplex.pending.bpmp": [20_500, "changed on an access by bpmp: 0x0 -> 0x1"],
    "watch 0x3004e080 --reads --size 1": [0, "host wrote 0x3004e080"],
  };
  for (const [line, [now, what]] of Object.entries(stops)) {
    it(`set by ${line} stops the request, which then goes on`, async () => {
      const { json, soc } = await tegra();
      expect(await json(`${line}; mrq threaded-ping 21`)).toEqual({
        now,
        stopped: expect.stringContaining(what),
      });
      expect(await json("break delete; run")).toMatchObject({
        now: 21_000,
        idle: true,
        stopped: null,
      });
      expect([soc.bus.read32(0x3004f088), soc.bus.read32(0x3004f040), soc.findings]).toEqual([
        42,
        1,
        [],
      ]);
    });
  }

  it("on a finding stops at the event that caused it", async () => {
    const { json } = await shell({ board: "tegra186", bare: true });
    const stop = await json(
      "break finding bpmp/*; read 0x10; write 0x3004e000 1; doorbell ring bpmp; run 1ms",
    );
    expect(stop).toMatchObject({ now: 500, stopped: "breakpoint 1: the finding bpmp/no-ack-flag" });
  });

  it("with --log only tells, and outlasts a reset", async () => {
    const tool = await tegra();
    expect(await tool.run("break mrq --log; reset; mrq ping")).toContain("reply 0x00000002");
    expect(tool.messages).toBe("500 ns: breakpoint 1: the BPMP takes MRQ_PING from channel 3\n");
    expect(await tool.json("break list")).toEqual([{
      id: 1,
      what: "any MRQ",
      stops: false,
      hits: 1,
    }]);
  });

  it("on nothing is refused with a hint", async () => {
    const { run, json } = await tegra();
    const hint = (line) => run(line).catch((error) => error.hint);
    expect(await hint("watch hsp.db.bpmp.PENDING.cpplex")).toContain("PENDING.ccplex");
    expect(await hint("watch 0x10")).toContain("map");
    expect(await hint("break irq 7")).toContain("irq --all");
    expect(await hint("break finding ivc/bad-stat")).toBe("did you mean ivc/bad-state?");
    expect(await json("break")).toEqual([]);
  });
});

describe("running by parts", () => {
  it("step runs one event at a time", async () => {
    const { json, soc } = await tegra();
    soc.bpmp.start.threadedPing(1);
    const times = [];
    for (let i = 0; i < 4; i++) times.push((await json("step")).now);
    expect(times).toEqual([500, 20_500, 21_000, 21_000]);
  });

  it("run --until ends at its condition, or says why that cannot come", async () => {
    const { json, run, soc } = await tegra();
    soc.bpmp.start.threadedPing(1);
    expect((await json("run --until mrq")).now).toBe(500);
    await expect(run("run 1us --until irq:176")).rejects.toThrow("timed out after 1 µs");
    expect((await json("run --until 0x3004f040=1")).now).toBe(21_000);
    await expect(run("run --until irq")).rejects.toThrow("nothing can make progress");
  });
});

describe("a script's hooks", () => {
  it("see reads and writes through an alias, and no monitor's looks", async () => {
    const soc = await boot("tegra186");
    const seen = [];
    const stop = soc.watch(
      0x3004e388,
      ({ cause, initiator, after }) => seen.push([cause, initiator, after]),
      { reads: true },
    );
    soc.bpmp.ping(7);
    stop();
    soc.bpmp.ping(8);
    expect(seen).toEqual([["write", "host", 7], ["read", "bpmp", 7]]);

    soc.addRam("extra", 0x1000, 0x1000, [{ address: 0x5000, size: 0x1000 }]);
    soc.watch(0x5010, ({ after }) => seen.push(after));
    soc.bus.write8(0x1011, 1);
    expect(seen.at(-1)).toBe(0x100);
  });

  it("stop a blocking call, whose operation lives on", async () => {
    const soc = await boot("tegra186");
    soc.model(BpmpFirmware).onMrq(() => soc.stop("here"));
    const ping = soc.bpmp.start.ping(1);
    expect(thrown(() => soc.wait(ping))).toBeInstanceOf(Stopped);
    expect([soc.now, soc.wait(ping)]).toEqual([500, 2]);
  });
});

describe("why", () => {
  it("says that nothing is stuck, or what is, and records that", async () => {
    const { run, soc } = await tegra();
    expect(await run("mrq ping; why")).toMatch(/nothing is stuck\n$/);
    expect(await run("write 0x3004e500 1; why; why")).toMatch(
      /channel 5.*0x3c90300.*\n {2}next: write 1/,
    );
    expect(soc.findings).toMatchObject([{ id: "ivc/frame-without-doorbell", count: 1 }]);
  });

  it("points at an earlier finding, as a wait that fails does", async () => {
    const soc = await boot("tegra186", { bare: true });
    soc.bus.write8(0x3c90300, 1);
    expect(() => soc.wait(soc.until(() => false))).toThrow(
      /earlier, .*8 bits wide.*\[bus\/bad-size\]/,
    );
  });

  it("is asked at the end of a strict run", async () => {
    const { run, session } = await shell({ board: "tegra186", strict: true });
    await run("write 0x3004e500 1");
    await expect(session.finish()).rejects.toThrow("1 finding in a strict run");
  });
});

describe("a silenced finding", () => {
  it("is not recorded, by id or by block, until it is unsilenced", async () => {
    const tool = await shell({ board: "tegra186", silence: ["hsp/*"] });
    await tool.run(
      "findings silence bus/unmapped; reset; read 0x10; doorbell ring spe; write 0x3c00380 1",
    );
    expect(ids(tool.soc)).toEqual(["bus/read-only"]);
    await tool.run("findings unsilence bus/unmapped; read 0x10");
    expect(ids(tool.soc)).toEqual(["bus/read-only", "bus/unmapped"]);
  });
});

describe("a stop", () => {
  it("within a script fails it, since the rest is not run", async () => {
    const { run } = await tegra();
    const error = await run("break mrq; js soc.bpmp.ping(1)").catch((error) => error);
    expect([error.message, error.hint]).toEqual([
      expect.stringMatching(/^stopped at 500 ns/),
      expect.stringContaining("not run"),
    ]);
  });

  it("for a value comes at once if the place holds it, and a device is a place", async () => {
    const { json } = await tegra();
    expect((await json("write sysram 5; run --until sysram=5")).stopped).toBe(
      "0x30000000 is 0x5 already",
    );
  });
});

describe("an operation that nobody waits for", () => {
  it("does not fail unseen, unless its result was taken", () => {
    const notes = (line) => socsh(["--board", "tegra186", "-c", `fault mrq clk; ${line}`]).stderr;
    expect(notes("break mrq; clk enable uarta; run")).toMatch(/nobody waited for .*MRQ_CLK/);
    expect(notes("try clk enable uarta; run")).not.toContain("nobody");
  });
});

describe("--silence", () => {
  it("with an unknown id is wrong usage", () => {
    const { status, stderr } = socsh(["--silence", "nope", "-c", "time"]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('no finding is called "nope"')]);
  });
});
