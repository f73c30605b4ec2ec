import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { inFolder, shell, socsh } from "../../../support/shell.ts";

const tegra = (settings) => shell({ board: "tegra186", ...settings });
const CHANGES = [
  "mrq ping 5",
  "clk enable uarta",
  "run 7us",
  "doorbell ring bpmp",
  "hsp send 1 0x41",
  "js soc.bpmp.threadedPing(2)",
  "fault delay irq 176 3us",
  "reset",
];

describe("undo", () => {
  it("takes any commands back to exactly the machine before each", async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.constantFrom(...CHANGES), { minLength: 1, maxLength: 8 }),
        async (lines) => {
          const tool = await tegra({ seed: 1 });
          const states = [];
          for (const line of lines) {
            states.push(tool.soc.snapshot().data);
            await tool.run(`${line}; time; regs hsp db.bpmp`);
          }
          for (const line of lines.toReversed()) {
            expect((await tool.json("undo")).undone).toEqual([line]);
            expect(tool.soc.snapshot().data).toEqual(states.pop());
          }
          await expect(tool.run("undo")).rejects.toThrow("nothing to undo");
        },
      ),
      { seed: 1, numRuns: 12 },
    );
  });

  it("works far into a long session, and does not show old findings again", async () => {
    const tool = await tegra();
    await tool.run("read 0x10");
    for (let i = 1; i <= 300; i++) await tool.run(`write 0x80000000 ${i}`);
    expect((await tool.json("undo; undo; read 0x80000000")).value).toBe(298);
    expect(await tool.json("run 5; rewind 0; findings")).toHaveLength(1);
    expect(tool.messages).toBe("");
  });

  it("takes a sourced file back whole, and says which tasks do not come back", () =>
    inFolder({ "a.soc": "run 5; run 6; undo; run 1" }, async (folder) => {
      const { json } = await tegra();
      await json("js void soc.spawn(function* sleeper() { yield 1000; }); run 1");
      expect((await json(`source ${folder}/a.soc`)).now).toBe(7);
      expect(await json("undo")).toMatchObject({
        now: 1,
        lost: [expect.stringContaining("task sleeper")],
      });
    }));
});

describe("rewind", () => {
  it("lands within a command, from where time takes the same course", async () => {
    const { json, run, soc } = await tegra();
    await run("run 1us; mrq threaded-ping 21");
    const end = soc.snapshot();
    expect(await json("mrq ping; rewind 10us")).toMatchObject({
      now: 10_000,
      undone: ["mrq threaded-ping 21", "mrq ping"],
    });
    expect([soc.bus.read32(0x3004e000), soc.bus.read32(0x3004f000)]).toEqual([1, 0]);
    await run("run");
    expect(soc.snapshot()).toEqual(end);
  });

  it("keeps what was done at that very time, and refuses the future", async () => {
    const { json, run } = await tegra();
    await run("run 5; write 0x80000000 1; run 5; write 0x80000000 2");
    expect((await json("rewind 5; read 0x80000000")).value).toBe(1);
    await expect(run("rewind 6")).rejects.toThrow("it is only 5 ns");
  });
});

describe("history save", () => {
  it("writes a file that replays to the same bytes, failures and all", () =>
    inFolder({}, (cwd) => {
      const input =
        "mrq ping 3\nfault drop doorbell bpmp\nmrq ping --timeout 1ms\nbogus\nundo\nrun 2us; trace\nhistory save a.soc";
      const typed = socsh(["--board", "tegra194", "--seed", "9"], { input, cwd });
      expect(readFileSync(`${cwd}/a.soc`, "utf8")).toMatch(
        /^#options --board tegra194 --seed 9\n.*\n.*\ntry mrq ping/,
      );
      const replayed = socsh(["run", "a.soc"], { cwd });
      expect([`${replayed.stdout}a.soc: 6 commands\n`, replayed.status]).toEqual([typed.stdout, 0]);
    }));
});

describe("going back", () => {
  it("does not call a script's handlers again", async () => {
    const { json } = await tegra();
    await json("js { let n = 0; soc.watch(0x80000000, () => soc.bus.write32(0x80000010, ++n)) }");
    const line =
      "write 0x80000000 1; write 0x80000000 2; write 0x80000000 3; undo; read 0x80000010";
    expect((await json(line)).value).toBe(2);
  });

  it("into a sourced file does not set its breakpoints again, and not into a loaded snapshot", () =>
    inFolder({ "a.soc": "break irq 176 --log; run 5us" }, async (folder) => {
      const { json, run } = await tegra();
      expect(await json(`source ${folder}/a.soc; break delete; rewind 1us; break list`)).toEqual(
        [],
      );
      await run(`run 1ms; snapshot save ${folder}/s; reset; snapshot load ${folder}/s`);
      await expect(run("rewind 500us")).rejects.toThrow("only back to 1.001 ms");
    }));
});
