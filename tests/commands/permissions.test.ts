// Deno refuses some ordinary paths to any program that lacks a permission. The tests themselves have
// them all, so these run socsh as a process of its own.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ROOT } from "../support/boards.ts";
import { inFolder, SOCSH, socsh } from "../support/shell.ts";

const BOARD = readFileSync(`${ROOT}lib/chips/tegra/boards/tegra186.dts`, "utf8");

describe("with the permissions that users get", () => {
  it("are those of the tests, of both tasks and of the installed package", () => {
    const flags = (line) => line.match(/ -[A-Z]+\b| --(allow|deny)-\S+/g).join("");
    const starts = readFileSync(`${ROOT}deno.json`, "utf8").match(/.*commands\/main\.ts.*/g)
      .filter((line) => /deno (run|install)/.test(line));
    const launcher = readFileSync(`${ROOT}bin/socsh`, "utf8").split("exec ").at(-1);
    expect(starts.length).toBeGreaterThanOrEqual(2);
    for (const line of [...starts, launcher]) expect(flags(line)).toBe(flags(SOCSH.join(" ")));
  });

  it("the standard streams are files, and a board from a pipe survives a reset", () => {
    const line = "reset; mrq ping 1; trace save /dev/stdout --format jsonl";
    const { status, stdout } = socsh(["--board", "/dev/stdin", "-c", line], { input: BOARD });
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^{.*MRQ_PING challenge=0x1/m)]);
    const run = socsh(["run", "/dev/stdin", "--junit", "/dev/stdout"], { input: "time" });
    expect([run.status, run.stdout]).toEqual([
      0,
      expect.stringContaining('tests="1" failures="0"'),
    ]);
  });

  (existsSync("/dev/shm") ? it : it.skip)("files in /dev/shm are read, listed and written", () => {
    const folder = mkdtempSync("/dev/shm/socsh-");
    try {
      writeFileSync(`${folder}/a b.dts`, BOARD);
      const commands = `run 3us; snapshot save ${folder}/s; run 1us; snapshot load ${folder}/s`;
      writeFileSync(`${folder}/a.soc`, commands);
      const args = ["run", folder, "--board", `${folder}/a b.dts`, "--junit", `${folder}/r.xml`];
      expect(socsh(args, { env: { TMPDIR: folder } }).status).toBe(0);
      expect(readFileSync(`${folder}/r.xml`, "utf8")).toContain('time="0.000003000"');
      expect(readdirSync(folder).sort()).toEqual(["a b.dts", "a.soc", "r.xml", "s"]);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it("a path that Deno keeps closed is refused in plain words", () => {
    expect(socsh(["check", "/proc/version"]).stderr).toContain("use a copy or a pipe");
  });
});

describe("with no permission at all", () => {
  it("the library boots a tree and an overlay that are given as bytes", () => {
    const script = `import { boot } from "socsh";
      const bytes = (text) => new TextEncoder().encode(text);
      const overlay = [bytes("/dts-v1/; /plugin/; &{/} { added; };")];
      const soc = await boot(bytes(${JSON.stringify(BOARD)}), { overlay });
      console.log(soc.bpmp.ping(21), soc.tree.root.has("added"));
      console.log(Deno.permissions.querySync({ name: "read" }).state);`;
    return inFolder({ "a.ts": script }, (folder) => {
      const args = ["run", "--no-prompt", "--config", `${ROOT}deno.json`, `${folder}/a.ts`];
      // `spawnSync` would give a Deno that is started without any permission all of them.
      const { stdout, stderr } = new Deno.Command(Deno.execPath(), { args, env: { NO_COLOR: "1" } })
        .outputSync();
      expect([stdout, stderr].map((bytes) => new TextDecoder().decode(bytes))).toEqual([
        "42 true\nprompt\n",
        "",
      ]);
    });
  });
});

describe("socsh leaves nothing behind", () => {
  it("when the reader of its help has gone", () => {
    const { stderr } = spawnSync("sh", ["-c", '"$@" --help | true', "sh", ...SOCSH]);
    expect(String(stderr)).toBe("");
  });

  it("when it is interrupted while it writes a file", () =>
    inFolder({}, async (cwd) => {
      const interrupt = 'js process.getBuiltinModule("node:fs").renameSync = ' +
        '() => { Deno.kill(Deno.pid, "SIGINT"); for (;;); }';
      const args = [
        ...SOCSH.slice(1),
        "--board",
        "tegra186",
        "-c",
        `${interrupt}; snapshot save s`,
      ];
      const child = spawn(SOCSH[0], args, { cwd });
      child.stdout.resume();
      child.stderr.resume();
      expect((await once(child, "close"))[1]).toBe("SIGINT");
      expect(readdirSync(cwd)).toEqual([]);
    }));
});
