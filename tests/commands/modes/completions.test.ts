import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ROOT } from "../../support/boards.ts";
import { socsh } from "../../support/shell.ts";

const itWith = (shell) => spawnSync(shell, ["-c", "true"]).status === 0 ? it : it.skip;
const inShell = (shell, code) =>
  spawnSync(shell, ["-c", `${socsh(["completions", shell]).stdout}\n${code}`], {
    encoding: "utf8",
  });

describe("socsh completions", () => {
  itWith("bash")("offers modes, their options and boards in bash", () => {
    const ask = (...words) =>
      `COMP_WORDS=(socsh ${
        words.join(" ")
      }); COMP_CWORD=${words.length}; _socsh; echo \${COMPREPLY[*]}`;
    const asked = [
      ask("ex"),
      ask("explore", "a.ts", "--sh"),
      ask("run", "--sh"),
      ask("--board", "tegra1"),
    ];
    expect(inShell("bash", asked.join("\n")).stdout).toBe(
      "explore\n--shard\n\ntegra186 tegra194\n",
    );
  });

  itWith("fish")("does so in fish", () => {
    const { stdout } = inShell(
      "fish",
      "complete -C 'socsh ex'; complete -C 'socsh explore --sha'; complete -C 'socsh --board tegra2'",
    );
    expect(stdout.match(/^[^\t\n]+/gm)).toEqual(["explore", "--shard", "tegra234"]);
  });

  itWith("zsh")("hands zsh a mode's options", () => {
    const { stdout } = inShell(
      "zsh",
      '_arguments() { print -l -- "$@" }; words=(socsh explore -); CURRENT=3; _socsh',
    );
    expect(stdout).toMatch(/^\*--board\[.*tegra234.*\n[^]*^\*--shard\[/m);
  });

  it("refuses another shell", () => {
    expect(socsh(["completions", "bsah"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("did you mean bash?"),
    });
  });
});

describe("socsh --version", () => {
  it("prints the package's", () => {
    expect(socsh(["--version"]).stdout).toBe(
      `${JSON.parse(readFileSync(`${ROOT}package.json`, "utf8")).version}\n`,
    );
  });
});
