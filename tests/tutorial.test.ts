// Follows docs/tutorial.md from top to bottom, in one folder and one shell, as its reader does.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ROOT } from "./support/boards.ts";
import { inFolder, shell, SOCSH } from "./support/shell.ts";
import { exchangesIn, expectAsShown, SHELL_PROMPT } from "./support/transcript.ts";

const PAGE = readFileSync(`${ROOT}docs/tutorial.md`, "utf8");
const BLOCKS = [...PAGE.matchAll(/^```(\w+)\n([^]*?)^```/gm)];
/** A block that the reader saves begins with a comment that names the file. */
const FILE_NAME = /^(?:#|\/\/) ([\w.]+)\n/;
const PROGRAMS = {
  socsh: `exec ${SOCSH.map((word) => `"${word}"`).join(" ")} "$@"`,
  // Checking the whole library's types again would take longer than all the rest.
  deno: `exec "${Deno.execPath()}" "$@" --no-check`,
};

/** The reader's files are in `cwd`, which is not the folder of this process. */
async function typeInShell({ transcribe }, transcript, cwd) {
  for (const { line, shown } of exchangesIn(transcript, SHELL_PROMPT)) {
    const printed = await transcribe(line.replace(/ save (\S+)/, ` save "${cwd}/$1"`));
    expectAsShown(printed.replaceAll(`${cwd}/`, ""), shown);
  }
}

function typeInTerminal(transcript, cwd, bin) {
  const PATH = `${bin}:${Deno.env.get("PATH")}`;
  const env = { ...Deno.env.toObject(), PATH, NO_COLOR: "1" };
  for (const { line, shown } of exchangesIn(transcript, /^\$ /m)) {
    const { status, stdout } = spawnSync("sh", ["-c", `exec 2>&1; ${line}`], {
      cwd,
      env,
      encoding: "utf8",
    });
    expectAsShown(stdout, shown);
    expect(status, `${line}\n${stdout}`).toBe(0);
  }
}

describe("the tutorial", () => {
  it("runs as printed", () =>
    inFolder({}, async (folder) => {
      const cwd = `${folder}/first`;
      mkdirSync(cwd);
      for (const [name, script] of Object.entries(PROGRAMS)) {
        writeFileSync(`${folder}/${name}`, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
      }
      const session = await shell();
      // The first block only makes `socsh`, `deno` and the folder, as the lines above have done.
      for (const [, language, text] of BLOCKS.slice(1)) {
        if (language === "console") await typeInShell(session, text, cwd);
        else if (text.startsWith("$ ")) typeInTerminal(text, cwd, folder);
        else writeFileSync(`${cwd}/${FILE_NAME.exec(text)[1]}`, text);
      }
      const report = readFileSync(`${cwd}/report.xml`, "utf8");
      for (const file of ["check.soc", "jobs.ts"]) expect(report).toContain(file);
    }));
});
