// From the command to its first reply, against an empty Deno program.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { ROOT } from "../support/boards.ts";
import { SOCSH } from "../support/shell.ts";
import { compare, durations, mebibytes, milliseconds, samples, times } from "./measure.ts";

const RUNS_IN_A_ROUND = 5;
/** What bin/socsh adds for the built package. */
const BUILT = ["--no-config", "--no-lock", "--unstable-lazy-dynamic-imports", "--import-map"];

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
  const dist = [`${ROOT}dist/imports.json`, `${ROOT}dist/main.js`];
  const commands = [
    empty,
    [...SOCSH, ...ping],
    [...SOCSH.slice(0, -1), ...BUILT, ...dist, ...ping],
    [...SOCSH, "--board", tree, ...ping],
    [Deno.execPath(), "task", "--config", `${ROOT}deno.json`, "socsh", ...ping],
  ];
  // The first run fills Deno's cache.
  for (const command of commands) run(command);
  const rounds = await durations(...commands.map((it) => times(RUNS_IN_A_ROUND, () => run(it))));
  const [base, clone, installed, tegra, task] = rounds.map((all) =>
    all.map((it) => it / RUNS_IN_A_ROUND)
  );
  const peakOf = (command) => () => 1024 * Number(run(["time", "-f", "%M", ...command]));
  return [
    compare("Start on `lab`, from a clone", [clone, base], milliseconds, { atMost: 5 }),
    compare("Start on `lab`, installed", [installed, base], milliseconds, { atMost: 4 }),
    compare("Start on `lab`, by `deno task socsh`", [task, base], milliseconds),
    compare("Start on a Jetson TX2's tree", [tegra, base], milliseconds),
    compare("Peak memory on `lab`", await samples(peakOf(commands[1]), peakOf(empty)), mebibytes),
  ];
}
