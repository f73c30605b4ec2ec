// Builds dist/ for the npm package. Deno takes no TypeScript from an npm package, and Node.js none
// at all. The shell and the library share chunks, so that a scenario's `socsh` is the shell's own.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, normalize } from "node:path";
import { fileURLToPath } from "node:url";
import config from "../deno.json" with { type: "json" };
import { buildTypes, typesAt } from "./build_types.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
/** The families' entries in deno.json: `socsh/tegra` becomes dist/family-tegra.js. */
const FAMILIES = Object.entries(config.imports).filter(([entry]) => entry.startsWith("socsh/"))
  .map(([entry, path]) => ({ entry, name: `family-${basename(entry)}`, path: normalize(path) }));
/** The source of each file that is started or imported by name, by that name in dist/. */
const ENTRIES: Readonly<Record<string, string>> = {
  mod: "mod.ts",
  main: "commands/main.ts",
  keyboard_worker: "commands/repl/keyboard_worker.ts",
  worker: "commands/modes/explore/worker.ts",
  ...Object.fromEntries(FAMILIES.map(({ name, path }) => [name, path])),
};
/** What the code finds beside itself. All of dist/ is one folder, so that still holds. */
const ASSETS = [
  "lib/bridge/qemu/plugin",
  "lib/bridge/unicorn/hooks",
  "lib/bridge/native/include",
  "lib/bridge/native/runtime",
];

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

/**
 * The bundler calls a class `_Bus` if it refers to itself, and users would see that name. Its
 * --keep-names would mend this at each start, which takes a twentieth longer then.
 */
function withOwnClassNames(code: string): string {
  const names = [...code.matchAll(/^var (\w+) = class _\1\b/gm)].map(([, name]) => name);
  return names.reduce((text, name) => text.replace(new RegExp(`\\b_${name}\\b`, "g"), name), code);
}

function buildCode(dist: string): void {
  const stubs = join(ROOT, "dist-entries");
  mkdirSync(stubs, { recursive: true });
  try {
    for (const [name, path] of Object.entries(ENTRIES)) {
      writeFileSync(join(stubs, `${name}.ts`), `export * from "../${path}";`);
    }
    const files = Object.keys(ENTRIES).map((name) => join(stubs, `${name}.ts`));
    deno(
      "bundle",
      "-q",
      "--platform=deno",
      "--code-splitting",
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
  rewrite(dist, ".js", withOwnClassNames);
  for (const asset of ASSETS) {
    cpSync(join(ROOT, asset), join(dist, basename(asset)), { recursive: true });
  }
  const families = FAMILIES.map(({ entry, name }) => [entry, `./${name}.js`]);
  const imports = { socsh: "./mod.js", ...Object.fromEntries(families) };
  writeFileSync(join(dist, "imports.json"), JSON.stringify({ imports }));
}

function buildEntryTypes(types: string): void {
  buildTypes(types, ["mod.ts", ...FAMILIES.map(({ path }) => path)]);
  for (const { name, path } of FAMILIES) {
    writeFileSync(join(types, `${name}.d.ts`), `export * from "./${path.replace(/ts$/, "js")}";\n`);
  }
  for (const name of ["mod", ...FAMILIES.map(({ name }) => name)]) {
    const entry = join(types, `../${name}.js`);
    writeFileSync(entry, typesAt(`./types/${name}.d.ts`) + readFileSync(entry, "utf8"));
  }
}

const dist = join(ROOT, "dist");
rmSync(dist, { recursive: true, force: true });
buildCode(dist);
if (!Deno.args.includes("--no-types")) buildEntryTypes(join(dist, "types"));
