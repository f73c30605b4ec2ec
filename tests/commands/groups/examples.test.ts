import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { lazyGroups } from "../../../commands/groups/index.ts";
import { loadGroups } from "../../../commands/shell/command_table.ts";
import { splitCommands } from "../../../commands/shell/line.ts";
import { ROOT } from "../../support/boards.ts";
import { inFolder, shell, socsh } from "../../support/shell.ts";

const groups = await loadGroups();

describe("a group's list of files", () => {
  it("names the first words of each file's commands, by which the file is loaded", async () => {
    const listed = new Map();
    for (const { words, load } of lazyGroups.flatMap(({ files }) => files)) {
      const { commands } = await load();
      listed.set(commands, [...listed.get(commands) ?? [], ...words]);
    }
    for (const [commands, words] of listed) {
      const firsts = commands.map((command) => command.words.split(" ")[0]);
      expect(new Set(firsts)).toEqual(new Set(words));
    }
  });
});

describe("the example in a command's help", () => {
  const declared = groups.flatMap(({ commands }) => commands).filter(({ sameAs }) => !sameAs);
  for (const { words, example, board, show } of declared) {
    it(`runs for ${words}, as text and as JSON`, async () => {
      expect(example).toContain(words.split(" ")[0]);
      // An example that writes a file names it `/tmp/NAME`.
      await inFolder({}, async (folder) => {
        const line = example.replaceAll(" /tmp/", ` ${folder}/`);
        const { run } = await shell({ board });
        for (const step of splitCommands(line)) {
          const shown = await run(step);
          expect(shown).not.toMatch(/undefined|NaN|\[object/);
          if (show && `${step} `.startsWith(`${words} `)) expect(shown, step).not.toBe("");
        }
        expect(await (await shell({ board })).json(line)).not.toBeNull();
      });
    });
  }
});

describe("the example scenarios", () => {
  it("pass under a seed too, but for the races", () => {
    const files = readdirSync(`${ROOT}scripts`).filter((name) => /\.(ts|soc)$/.test(name));
    const { status, stderr } = socsh(["run", "--strict", "--seed", "7", ...files], {
      cwd: `${ROOT}scripts`,
    });
    expect([stderr, status]).toEqual([files.map((file) => `ok: ${file}\n`).join(""), 0]);
  });

  it("all pass a strict run", () => {
    const { status, stderr } = socsh(["run", "--strict", "scripts"]);
    const lines = stderr.trimEnd().split("\n");
    expect(lines.filter((line) => !line.startsWith("ok: "))).toEqual([]);
    expect(lines).toEqual(
      expect.arrayContaining(["ok: scripts/bpmp_ping.soc", "ok: scripts/races/early_flag.ts"]),
    );
    expect(status).toBe(0);
  });
});
