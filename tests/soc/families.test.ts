import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { boards, boot } from "socsh";
import { builtInBindings, nodeChecks } from "../../lib/platform/registry.ts";
import { families } from "../../lib/soc/families.ts";
import { ROOT } from "../support/boards.ts";
import { socsh } from "../support/shell.ts";

/** Runs code in a process that has loaded nothing yet, and returns the JSON that it prints. */
function inNewProcess(code) {
  const { stdout, stderr } = spawnSync(Deno.execPath(), ["eval", code], {
    cwd: ROOT,
    encoding: "utf8",
  });
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

const IMPORTS = `
  import { builtInBindings, nodeChecks } from "./lib/platform/registry.ts";
  import { families } from "./lib/soc/families.ts";`;

describe("the families", () => {
  it("each claim the compatible strings of the blocks that they load", () => {
    const { loaded, unclaimed } = inNewProcess(`${IMPORTS}
      const seen = new Set();
      const unclaimed = [];
      for (const blocks of families.flatMap(({ blocks }) => blocks)) {
        await blocks.load();
        for (const it of [...builtInBindings, ...nodeChecks].filter((it) => !seen.has(it))) {
          seen.add(it);
          const isClaimed = (id) => blocks.compatible.test(id) || blocks.shared?.includes(id);
          unclaimed.push(...it.compatible.filter((id) => !isClaimed(id)));
        }
      }
      console.log(JSON.stringify({ loaded: seen.size, unclaimed }));`);
    expect(unclaimed).toEqual([]);
    // So mod.ts, which this process has imported, loads no fewer.
    expect(loaded).toBe(builtInBindings.length + nodeChecks.length);
  });

  it("are loaded only for a tree that has their blocks", () => {
    const kinds = inNewProcess(`${IMPORTS}
      import { boot } from "./lib/soc/boot.ts";
      await boot("atlas7");
      console.log(JSON.stringify(builtInBindings.map(({ compatible }) => compatible)));`);
    expect(kinds).toEqual([["sirf,hwspinlock"]]);
  });

  it("load no further block for a command, the greeting, Tab or the overview of help", () => {
    const { atBoot, atEnd } = inNewProcess(`${IMPORTS}
      import { complete } from "./commands/repl/completion.ts";
      import { greeting } from "./commands/repl/greeting.ts";
      import { Output } from "./commands/shell/output.ts";
      import { Session } from "./commands/shell/session.ts";
      const nowhere = { colour: false, write() {} };
      const session = await Session.start(new Output(nowhere, nowhere, false), { board: "p4080" });
      const kinds = () => builtInBindings.map(({ kind }) => kind);
      const atBoot = kinds();
      greeting(session);
      await complete(session, "bman sh");
      await session.runLine("qman show; help");
      console.log(JSON.stringify({ atBoot, atEnd: kinds() }));`);
    expect([atBoot.includes("qman"), atBoot.includes("cpm")]).toEqual([true, false]);
    expect(atEnd).toEqual(atBoot);
  });

  it("give a shell that loads them on demand the devices that the library has", async () => {
    for (const board of boards) {
      const { stdout } = socsh(["--board", board, "--json", "-c", "devices"]);
      const names = (devices) => devices.map(({ name }) => name);
      expect(names(JSON.parse(stdout))).toEqual(names((await boot(board)).devices()));
    }
  });

  it("name a missing device by its kind, though the board did not load it", () => {
    const { stderr } = socsh(["--board", "atlas7", "-c", "try timer set timer3 1ms; mrq ping"]);
    expect(stderr).toContain("the board atlas7 has no bpmp");
    const kinds = {
      "doorbell list": "hsp",
      "qman show": "qman",
      "sci threads": "sproxy",
      "muram": "cpm",
    };
    for (const [line, kind] of Object.entries(kinds)) {
      expect(socsh(["--board", "atlas7", "-c", line]).stderr).toContain(`has no ${kind}\n`);
    }
  });

  it("each have a public entry", () => {
    const { imports } = JSON.parse(readFileSync(`${ROOT}deno.json`, "utf8"));
    const entries = Object.keys(imports).filter((name) => name.startsWith("socsh/"));
    expect(entries.sort()).toEqual(families.map(({ name }) => `socsh/${name}`).sort());
  });
});
