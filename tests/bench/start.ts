// From the command to its first reply, against an empty Deno program.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { ROOT } from "../support/boards.ts";
import { SOCSH } from "../support/shell.ts";
import { compare, durations, mebibytes, milliseconds, samples, times } from "./measure.ts";

const RUNS_IN_A_ROUND = 5;

/** Lays the built package out as npm installs it, with its Deno, and returns its launcher. */
function install(folder) {
  for (const part of ["bin", "dist"]) cpSync(ROOT + part, `${folder}/${part}`, { recursive: true });
  mkdirSync(`${folder}/node_modules/@deno/this`, { recursive: true });
  symlinkSync(Deno.execPath(), `${folder}/node_modules/@deno/this/deno`);
  return `${folder}/bin/socsh`;
}

export async function start(folder, tree) {
  const run = ([program, ...args], cwd = folder) => {
    const { status, stderr } = spawnSync(program, args, { encoding: "utf8", cwd });
    if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
    return stderr;
  };
  writeFileSync(`${folder}/empty.ts`, "");
  run([Deno.execPath(), "run", "-A", "tools/build.ts", "--no-types"], ROOT);
  const empty = [Deno.execPath(), "run", "empty.ts"];
  const ping = ["-c", "mrq ping 1"];
  const task = [Deno.execPath(), "task", "--config", `${ROOT}deno.json`, "socsh"];
  const commands = [
    empty,
    [...task, ...ping],
    [install(`${folder}/socsh`), ...ping],
    [...task, "--board", tree, ...ping],
  ];
  // The first run fills Deno's cache.
  for (const command of commands) run(command);
  const rounds = await durations(...commands.map((it) => times(RUNS_IN_A_ROUND, () => run(it))));
  const [base, clone, installed, tegra] = rounds.map((all) =>
    all.map((it) => it / RUNS_IN_A_ROUND)
  );
  const peakOf = (command) => () => 1024 * Number(run(["time", "-f", "%M", ...command]));
  return [
    compare("Start on `lab`, from a clone", [clone, base], milliseconds, { atMost: 5 }),
    compare("Start on `lab`, installed", [installed, base], milliseconds, { atMost: 4 }),
    compare("Start on a Jetson TX2's tree", [tegra, base], milliseconds),
    compare(
      "Peak memory on `lab`",
      await samples(peakOf([...SOCSH, ...ping]), peakOf(empty)),
      mebibytes,
    ),
  ];
}
