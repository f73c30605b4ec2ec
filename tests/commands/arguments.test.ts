import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { parseArguments, parseSharedOptions } from "../../commands/arguments.ts";
import { ROOT } from "../support/boards.ts";

async function parsed(line) {
  const { mode, ...rest } = await parseArguments(line.split(" "));
  return { mode: mode.name, ...rest };
}

async function refusal(line) {
  const { message, hint } = await parseArguments(line.split(" ")).catch((error) => error);
  return [message, hint];
}

describe("the command line", () => {
  it("takes an option's value as the next word, after = or joined to its letter", async () => {
    expect(await parsed("--board k2g --seed=0x10 -Ia -I b -ctime --command why")).toEqual({
      mode: "socsh",
      operands: [],
      options: { command: ["time", "why"] },
      shared: { board: "k2g", seed: 16, include: ["a", "b"] },
    });
  });

  it("takes shared options before and after a mode's name and its operands", async () => {
    expect(await parsed("--json decode ivc --frame-size 64 dump --strict --counted")).toEqual({
      mode: "decode",
      operands: ["ivc", "dump"],
      options: { frameSize: 64, counted: true },
      shared: { json: true, strict: true },
    });
  });

  it("keeps the last value of an option that does not repeat", async () => {
    expect((await parsed("--board k2g --board dra7")).shared).toEqual({ board: "dra7" });
  });

  it("takes a value that looks like an option or a mode", async () => {
    expect((await parsed("boot Image --append --help")).options).toEqual({ append: "--help" });
    expect(await parsed("-c run")).toMatchObject({ mode: "socsh", options: { command: ["run"] } });
  });

  it("takes every word after -- as an operand", async () => {
    expect((await parsed("check -- --json -h")).operands).toEqual(["--json", "-h"]);
  });

  it("runs a file that is named without a mode, with the options of run", async () => {
    expect(await parsed("--junit out.xml a.ts b.soc")).toMatchObject({
      mode: "run",
      operands: ["a.ts", "b.soc"],
      options: { junit: "out.xml" },
    });
  });

  it("names the nearest option for an unknown one", async () => {
    expect(await refusal("--bord k2g")).toEqual([
      "unknown option '--bord'",
      "did you mean --board?",
    ]);
    expect(await refusal("run a.ts --junti=x"))
      .toEqual(["unknown option '--junti=x'", "did you mean --junit?"]);
    expect((await refusal("--constructor"))[0]).toBe("unknown option '--constructor'");
  });

  it("refuses one mode's option in another", async () => {
    expect((await refusal("qtest --junit x"))[0]).toBe("unknown option '--junit'");
    expect((await refusal("qtest -c time"))[0]).toBe("-c does not go with qtest");
  });

  it("refuses a value that is missing, wrong or not wanted", async () => {
    expect((await refusal("--board"))[0]).toBe("option '--board <name|file>' argument missing");
    expect((await refusal("--seed 0x100000000"))[0])
      .toBe("option '--seed <n>' argument '0x100000000' is invalid. a seed is below 2^32");
    expect((await refusal("--json=no"))[0]).toBe("option '--json' takes no argument");
  });

  it("refuses too few or too many operands, and shows the usage", async () => {
    expect(await refusal("decode ivc"))
      .toEqual(["missing required argument 'file'", "usage: socsh decode <kind> <file...>"]);
    expect(await refusal("init a b"))
      .toEqual(["too many arguments for 'init': b", "usage: socsh init [folder]"]);
  });

  it("gives the package's version", async () => {
    const { version } = JSON.parse(readFileSync(`${ROOT}package.json`, "utf8"));
    expect(await parseArguments(["-V"])).toBe(`${version}\n`);
  });

  it("gives help that fits 80 columns, even if operands are missing", async () => {
    const general = await parseArguments(["--help"]);
    const decode = await parseArguments(["decode", "-h"]);
    expect(general).toMatch(/^ {2}decode \[options\] <kind> <file\.\.\.> +explain memory/m);
    expect(decode).toMatch(/^Usage: socsh decode [^]*--frame-size <bytes>[^]*--board <name\|file>/);
    expect((general + decode).split("\n").filter(({ length }) => length > 80)).toEqual([]);
  });
});

describe("the options in a command file's header", () => {
  it("are the shared ones alone", () => {
    expect(parseSharedOptions(["--board", "k2g", "--bare"])).toEqual({ board: "k2g", bare: true });
    expect(() => parseSharedOptions(["--help"])).toThrow("unknown option '--help'");
    expect(() => parseSharedOptions(["k2g"])).toThrow('"k2g" is no option');
  });
});
