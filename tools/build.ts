// Builds dist/ for the npm package. Deno takes no TypeScript from an npm package, and Node.js none
// at all. The shell and the library share chunks, so that a scenario's `socsh` is the shell's own.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildTypes } from "./build_types.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const ENTRIES = [
  "mod.ts",
  "commands/main.ts",
  "commands/repl/keyboard_worker.ts",
  "commands/modes/explore/worker.ts",
];
/** What the code finds beside itself. All of dist/ is one folder, so that still holds. */
const ASSETS = ["lib/soc/boards", "lib/bridge/native/include", "lib/bridge/native/runtime.c"];

function deno(...args: string[]): void {
  const { success } = new Deno.Command(Deno.execPath(), { args, cwd: ROOT, stderr: "inherit" })
    .outputSync();
  if (!success) Deno.exit(1);
}

function rewrite(
  folder: string,
  extension: string,
  change: (text: string, file: string) => string,
): void {
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    const file = join(folder, name);
    if (file.endsWith(extension)) writeFileSync(file, change(readFileSync(file, "utf8"), file));
  }
}

function buildCode(dist: string): void {
  const stubs = join(ROOT, "dist-entries");
  mkdirSync(stubs, { recursive: true });
  try {
    for (const entry of ENTRIES) {
      writeFileSync(join(stubs, basename(entry)), `export * from "../${entry}";`);
    }
    const files = ENTRIES.map((entry) => join(stubs, basename(entry)));
    deno(
      "bundle",
      "-q",
      "--platform=deno",
      "--code-splitting",
      "--keep-names",
      `--outdir=${dist}`,
      ...files,
    );
  } finally {
    rmSync(stubs, { recursive: true });
  }
  rewrite(
    dist,
    ".js",
    (text) => text.replaceAll('worker.ts", import.meta.url', 'worker.js", import.meta.url'),
  );
  for (const asset of ASSETS) {
    cpSync(join(ROOT, asset), join(dist, basename(asset)), { recursive: true });
  }
  writeFileSync(join(dist, "imports.json"), JSON.stringify({ imports: { socsh: "./mod.js" } }));
}

const dist = join(ROOT, "dist");
rmSync(dist, { recursive: true, force: true });
buildCode(dist);
if (!Deno.args.includes("--no-types")) buildTypes(join(dist, "types"), ["mod.ts"]);
