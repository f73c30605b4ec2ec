// Measures each piece of work beside its baseline, in one run. docs/performance.md has the method.
// The command line may name the parts to run, and a Tegra186 tree.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { realBoard } from "../support/boards.ts";
import { inFolder } from "../support/shell.ts";
import { firmware } from "./firmware.ts";
import { guests } from "./guest.ts";
import { HEADINGS } from "./measure.ts";
import { memory } from "./memory.ts";
import { native } from "./native.ts";
import { navigator } from "./navigator.ts";
import { pictures } from "./pictures.ts";
import { qtest } from "./qtest.ts";
import { snapshots } from "./snapshots.ts";
import { start } from "./start.ts";
import { trees } from "./trees.ts";

/** Each is given a scratch folder and the tree, and returns its rows. */
const parts = {
  start,
  qtest,
  navigator,
  native,
  firmware,
  guests,
  snapshots,
  pictures,
  trees,
  memory,
};

const IS_PART = "SOCSH_BENCH_PART";

const chosen = Deno.args.filter((word) => word in parts);
const tree = resolve(
  Deno.args.find((word) => !(word in parts)) ?? realBoard("tegra186-p2771-0000"),
);

for (const tool of ["qemu-system-arm", "time"]) {
  if (!spawnSync(tool, ["--version"]).error) continue;
  console.error(`the benchmark needs ${tool}, from the Debian package of that name`);
  Deno.exit(2);
}
if (!existsSync(tree)) {
  console.error(`${tree}: no such file, and no part of the benchmark`);
  console.error(`usage: deno task bench [TEGRA186_TREE] [${Object.keys(parts).join(" | ")}]...`);
  Deno.exit(2);
}

const print = (cells) => console.log(`| ${cells.join(" | ")} |`);
if (Deno.env.has(IS_PART)) {
  const rows = await inFolder({}, (folder) => parts[chosen[0]](folder, tree));
  rows.forEach(print);
  Deno.exit();
}

print(HEADINGS);
print(HEADINGS.map(() => "---"));
// Each part has a process of its own, so that none pays for the garbage of another.
for (const name of chosen.length > 0 ? chosen : Object.keys(parts)) {
  const args = ["run", "-A", "--v8-flags=--expose-gc", import.meta.filename, name, tree];
  const part = new Deno.Command(Deno.execPath(), { args, env: { [IS_PART]: "1" } });
  const { success } = await part.spawn().status;
  if (!success) Deno.exitCode = 1;
}
