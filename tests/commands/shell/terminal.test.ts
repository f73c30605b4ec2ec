import { stripVTControlCharacters } from "node:util";
import { describe, expect, it } from "vitest";
import { breakWords, wrap } from "../../../commands/shell/fit.ts";
import { columns, fitting, styleFor } from "../../../commands/shell/style.ts";
import { shell } from "../../support/shell.ts";

const sortedWords = (text) => text.split(/\s+/).sort();

describe("on a terminal", () => {
  it("a line breaks between words, and a number keeps its unit", () => {
    expect(wrap("  fix: wait for 10 ms and then read", 19)).toBe(
      "  fix: wait for\n    10 ms and then\n    read",
    );
    expect(wrap("an unbreakable word", 6)).toBe("an\n  unbreakable\n  word");
  });

  it("a cell goes on in its own column, or under a row that leaves it no room", () => {
    const rows = [["a", "one two three four five six seven"], ["bcd", "eight"]];
    expect(fitting(24, () => columns(rows)))
      .toEqual(["a    one two three", "     four five six", "     seven", "bcd  eight"]);
    expect(fitting(20, () => columns([["a_very_long_name", "its_value"]])))
      .toEqual(["a_very_long_name", "    its_value"]);
  });

  it("colour takes no room, and ends with each line", () => {
    const lines = breakWords(styleFor(true).warn("one two three"), 7);
    expect(lines.map(stripVTControlCharacters)).toEqual(["one two", "three"]);
    expect(lines).toEqual(["\x1b[33mone two\x1b[22m\x1b[39m", "\x1b[33mthree\x1b[39m"]);
  });

  it("tables, findings and help fit 80 columns, with all the words that a pipe gets", async () => {
    const terminal = await shell({ columns: 80 });
    const pipe = await shell();
    for (
      const line of [
        "regs cm_core",
        "coverage hsp",
        "write 0x3004e500 1; why; findings",
        "mrq threaded-ping; trace chart",
        "help qos port",
        "help queue",
      ]
    ) {
      const fitted = await terminal.transcribe(line);
      const whole = await pipe.transcribe(line);
      expect(fitted.split("\n").filter(({ length }) => length > 80), line).toEqual([]);
      expect(whole.split("\n").some(({ length }) => length > 80), line).toBe(true);
      expect(sortedWords(fitted), line).toEqual(sortedWords(whole));
    }
  });

  it("the everyday tables need no break at all", async () => {
    const terminal = await shell({ columns: 80 });
    const pipe = await shell();
    for (const line of ["help", "devices", "map", "irq", "ring", "doorbell", "timer", "mbox"]) {
      expect(await terminal.run(line), line).toBe(await pipe.run(line));
    }
    expect(await terminal.run("dump 0x500000000 4")).toBe(await pipe.run("dump 0x500000000 4"));
  });
});

describe("a long run", () => {
  it("sums up repeated events", async () => {
    const { run, json } = await shell({ board: "am335x" });
    const lines = (await run("timer set timer3 1ms --periodic; run 100100us")).split("\n");
    expect(lines).toContain("100 times, every 1 ms, first at:");
    expect(lines.length).toBeLessThan(12);
    expect(await json("run 100ms")).toMatchObject({ omitted: 360, repeats: { length: 4 } });
    expect(await run("run 10s")).toContain("the last 4096 of 40000 events");
  });
});
