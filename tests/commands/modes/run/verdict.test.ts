import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { inFolder, SOCSH, socsh } from "../../../support/shell.ts";

const scenario = (body) => `export const board = "tegra186";\nexport default ${body};`;

/** Runs the folder `t`, and gives what the report says of each file: its failure, or "ok". */
function runFolder(files, ...args) {
  const inT = Object.entries(files).map(([name, text]) => [`t/${name}`, text]);
  return inFolder(Object.fromEntries(inT), (cwd) => {
    const { status, stdout, stderr } = socsh(["run", "t", "--junit", "out.xml", ...args], { cwd });
    const cases = readFileSync(`${cwd}/out.xml`, "utf8")
      .matchAll(/<testcase name="t\/(.*?)".*?>(?:<failure message="(.*?)")?/g);
    const results = Object.fromEntries([...cases].map(([, name, why]) => [name, why ?? "ok"]));
    return { status, stdout, stderr, results };
  });
}

describe("the verdict of socsh run", () => {
  it("stands whatever the scenarios do, and every file is run", async () => {
    const { status, results } = await runFolder({
      "a.ts": scenario('() => { throw new Error("first"); }'),
      "b.ts": scenario("() => Deno.exit(0)"),
      "c.ts": scenario('() => { setTimeout(() => { throw new Error("late"); }, 50); }'),
      "d.ts": scenario('(soc) => { soc.delay(5).then(() => { throw new Error("later"); }); }'),
      "e.ts": scenario('() => Deno.kill(Deno.pid, "SIGKILL")'),
      "f.ts": scenario(
        'async (soc) => { soc.faults.stall("bpmp"); await soc.bpmp.start.ping(1); }',
      ),
      "g.ts": scenario(
        '() => { Deno.chdir("/"); addEventListener("unload", () => Deno.exit(0)); }',
      ),
      "h.ts": scenario("(soc) => soc.bpmp.ping(1)"),
    });
    expect(status).toBe(1);
    expect(results).toEqual({
      "a.ts": "t/a.ts:2: first",
      "b.ts": "t/b.ts:2: the script ends the process, with status 0",
      "c.ts": "t/c.ts:2: late",
      "d.ts": "t/d.ts:2: later",
      "e.ts": "t/e.ts: its process ended by SIGKILL",
      "f.ts": expect.stringMatching(/^t\/f.ts:2: nothing can make progress/),
      "g.ts": "ok",
      "h.ts": "ok",
    });
  });

  it("fails a file that never ends", async () => {
    const files = { "a.ts": scenario("() => { for (;;); }") };
    const { status, results } = await runFolder(files, "--watchdog", "500ms");
    expect([status, results]).toEqual([1, {
      "a.ts": "t/a.ts: no result after 0.5 s of real time",
    }]);
  });

  it("names the line of a poll that cannot end", async () => {
    const poll = scenario("(soc) => {\n while (!soc.bus.readBytes(0x8000_0000, 1)[0]); }");
    expect((await runFolder({ "a.ts": poll })).results["a.ts"])
      .toMatch(/^t\/a.ts:3: timed out at .*: the host polls 0x80000000 in vain/);
  });

  it("takes no helper for a scenario", async () => {
    const { status, stdout, results } = await runFolder({
      "a.ts": `import twice from "./twice.ts";\n${scenario("() => console.log(twice(2))")}`,
      "a.test.ts": 'import { it } from "vitest"; it("is no scenario", () => {});',
      "limits.ts": "export default { most: 3 };",
      "ping.ts": "export default (soc, times) => soc.bpmp.ping(times.length);",
      "tool.ts": "Deno.exit(3);",
      "twice.ts": "export default (n) => n.toFixed() * 2;",
    });
    expect([status, stdout, results]).toEqual([0, "4\n", { "a.ts": "ok" }]);
  });

  it("speaks of checks that were never made", async () => {
    const { stderr, results } = await runFolder({
      "a.ts": `import "./used.ts";\n${scenario("() => {}")}`,
      "b.ts": scenario('() => Deno.test("inner", () => {})'),
      "named.ts": "export function main(soc) {}",
      "two.ts": "export default (soc, options) => {};",
      "used.ts": "export const ping = (soc) => soc.bpmp.ping(1);",
    });
    expect(results["b.ts"]).toBe("t/b.ts:2: a test that a scenario declares is never run");
    expect(stderr.match(/\S+(?= was not run)/g)).toEqual(["t/named.ts", "t/two.ts"]);
  });

  it("reads a pipe once", () => {
    const line = '"$@" run <(echo "#options --board tegra186"; echo no-such-command)';
    const { status, stderr } = spawnSync("bash", ["-c", line, "bash", ...SOCSH]);
    expect([status, String(stderr)]).toEqual([
      1,
      expect.stringContaining(":2: there is no command"),
    ]);
  });
});

describe("a script that exits in a batch of commands", () => {
  it("does not hide an earlier failure", () => {
    const input = "no-such-command\njs Deno.exit(0)\n";
    expect(socsh(["--board", "tegra186"], { input }).status).toBe(1);
  });
});
