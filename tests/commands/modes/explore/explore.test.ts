import { readFileSync } from "node:fs";
import { SaxesParser } from "saxes";
import { describe, expect, it } from "vitest";
import { reduce } from "../../../../commands/modes/explore/reduce.ts";
import { splitWords } from "../../../../commands/shell/line.ts";
import { inFolder, socsh } from "../../../support/shell.ts";

function explore(args, options) {
  const { status, stdout } = socsh(["explore", "--json", ...args], options);
  return { status, ...JSON.parse(stdout) };
}

describe("socsh explore", () => {
  for (
    const [race, symptom] of [["lost_wakeup", "waits for its wake-up"], [
      "early_flag",
      "the command was not there",
    ]]
  ) {
    it(`catches ${race} within 200 seeds, with few delays and a replay that fails`, () => {
      const { status, passed, failure } = explore([`scripts/races/${race}.ts`, "--seeds", "200"]);
      expect([status, passed, failure.message]).toEqual([
        1,
        failure.seed - 1,
        expect.stringContaining(symptom),
      ]);
      expect([1, 2, 3]).toContain(failure.delays.length);
      const replay = socsh(splitWords(failure.replay).slice(1));
      expect([replay.status, replay.stderr]).toEqual([1, expect.stringContaining(symptom)]);
    });

    it(`passes its fixed twin under 2,000`, () => {
      expect(explore([`scripts/races/${race}_fixed.ts`, "--seeds", "2000", "--strict"]))
        .toMatchObject({ status: 0, passed: 2000 });
    });
  }

  it("gives each shard its own seeds", () =>
    inFolder({ "a.soc": "#options --board tegra186\nmrq ping --timeout 1us" }, (cwd) => {
      expect(explore(["a.soc", "--shard", "3/4"], { cwd }).failure).toMatchObject({
        seed: 3,
        delays: [],
      });
      expect(
        explore(["scripts/bpmp_ping.soc", "--board", "tegra186", "--seeds", "10", "--shard", "3/4"])
          .passed,
      ).toBe(2);
    }));

  it("exits with 2 for a file that it cannot read, or a shard that is none", () => {
    expect([
      socsh(["explore", "gone.ts"]).status,
      socsh(["explore", "a.ts", "--shard", "0/2"]).status,
    ]).toEqual([2, 2]);
  });

  it("reduces to the items that matter", async () => {
    const items = Array.from({ length: 500 }, (_, i) => i);
    expect(
      await reduce(items, (subset) => Promise.resolve([7, 311].every((i) => subset.includes(i)))),
    ).toEqual([7, 311]);
  });
});

describe("socsh run on a folder", () => {
  it("runs each scenario, passes over plain modules, and writes JUnit XML", () =>
    inFolder({
      "t/a.soc": "#options --board tegra186 --bare\nrun 1.5us; read 0x10",
      "t/helper.ts": "export const x = 1;",
      't/sub/b<&"é.ts':
        'export const board = "tegra186"; export default () => { throw new Error("]]>\\x00<"); };',
      "t/sub/c.soc": "#options --bogus",
    }, (cwd) => {
      expect(socsh(["run", "t", "--junit", "out.xml"], { cwd }).status).toBe(2);
      const tags = [];
      const parser = new SaxesParser();
      parser.on("opentag", ({ name, attributes }) => tags.push([name, attributes]));
      parser.write(readFileSync(`${cwd}/out.xml`, "utf8")).close();
      expect(tags.slice(1)).toMatchObject([
        ["testsuite", { tests: "3", failures: "1", errors: "1" }],
        ["testcase", { name: "t/a.soc", time: "0.000001500" }],
        ["system-err", {}],
        ["testcase", { name: 't/sub/b<&"é.ts' }],
        ["failure", { message: expect.stringContaining("]]>\\u0000<") }],
        ["testcase", { name: "t/sub/c.soc" }],
        ["error", { message: "t/sub/c.soc:1: unknown option '--bogus'" }],
      ]);
    }));
});

describe("a scenario's stray promises", () => {
  const files = {
    "stray.ts":
      'export const board = "tegra186"; export default () => { Promise.reject(new Error("stray")); };',
    "never.ts": 'export const board = "tegra186"; export default () => new Promise(() => {});',
    "good.soc": "#options --board tegra186",
  };

  it("fail that scenario, and the others still run", async () => {
    const { status, stderr } = await inFolder(
      files,
      (cwd) => socsh(["run", ...Object.keys(files)], { cwd }),
    );
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(
        /^error: stray.ts:1: stray\nerror: never.ts: .*settle\n.*\nok: good.soc\n$/,
      ),
    ]);
  });

  it("fail their seed", () =>
    inFolder(files, (cwd) => {
      expect(explore(["stray.ts", "--seeds", "1"], { cwd }).failure).toMatchObject({
        seed: 1,
        message: "stray.ts:1: stray",
      });
      expect(explore(["never.ts", "--seeds", "1", "--watchdog", "200ms"], { cwd }).failure.message)
        .toContain("no result after 0.2 s");
    }));
});
