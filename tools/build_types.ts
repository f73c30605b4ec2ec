// The package's .d.ts files: what Deno declares, without the members marked `@internal`.
import {
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/**
 * A comment with the tag, and the declaration under it. The compiler indents a declaration's
 * further lines deeper than its first, but for those that begin by closing a bracket.
 */
const INTERNAL = /^( *)\/\*\*(?:(?!\*\/)[^])*@internal\b[^]*?\*\/\n(\1\S.*\n(?:\1[ )\]}>].*\n)*)/gm;

/** Writes the types of `entries`, which are paths from the project's folder, to `folder`. */
export function buildTypes(folder: string, entries: readonly string[]): void {
  const sources = realpathSync(mkdtempSync(join(tmpdir(), "socsh-types-")));
  copySources(sources);
  const { success } = new Deno.Command(Deno.execPath(), {
    args: ["transpile", "-q", "--declaration", `--outdir=${folder}`, ...entries],
    cwd: sources,
    stderr: "inherit",
  }).outputSync();
  rmSync(sources, { recursive: true });
  if (!success) Deno.exit(1);

  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    const file = join(folder, name);
    if (name.endsWith(".js")) rmSync(file);
    if (!name.endsWith(".d.ts")) continue;
    const text = withoutImplements(withoutInternals(readFileSync(file, "utf8")));
    writeFileSync(file, withPackagePaths(text, file, folder, sources));
  }
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    const script = join(folder, name.replace(/d\.ts$/, "js"));
    if (name.endsWith(".d.ts")) writeFileSync(script, typesAt(`./${basename(name)}`));
  }
}

/**
 * The line by which a .js file names its types. `socsh init` reaches the package through an import
 * map, and Deno then reads no package.json and looks for no .d.ts file by itself.
 */
export function typesAt(path: string): string {
  return `// @ts-self-types="${path}"\n`;
}

/** `deno transpile` fails on an import of text, so in the copy each is a plain string. */
function copySources(to: string): void {
  for (const name of ["deno.json", "mod.ts", "lib"]) {
    cpSync(join(ROOT, name), join(to, name), { recursive: true });
  }
  for (const name of readdirSync(to, { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".ts")) continue;
    const code = readFileSync(join(to, name), "utf8")
      .replace(
        /import\("[^"]+", \{ with: \{ type: "text" \} \}\)/g,
        'Promise.resolve({ default: "" })',
      )
      .replace(/import (\w+) from "[^"]+" with \{ type: "text" \}/g, 'const $1: string = ""');
    writeFileSync(join(to, name), code);
  }
}

/** A class keeps what an interface beside it requires, or it would no longer be of that type. */
function withoutInternals(text: string): string {
  const stripped = text.replace(INTERNAL, "");
  const required = [...stripped.matchAll(/^(?:export )?interface (\w+)[^]*?^}/gm)]
    .filter(([, name]) => new RegExp(`\\bimplements ${name}\\b`).test(text))
    .flatMap(([body]) => body.split("\n").map(memberName));
  return text.replace(INTERNAL, (_whole, _indent, declaration: string) => {
    const name = memberName(declaration);
    return name && required.includes(name) ? declaration : "";
  });
}

/** A class that has lost members may no longer fit its `implements`, which no user of it needs. */
function withoutImplements(text: string): string {
  return text.replace(/^((?:export )?declare (?:abstract )?class .*) implements .* \{$/gm, "$1 {");
}

function memberName(declaration: string): string | undefined {
  return /^ {4}(?:readonly |get )?(\w+)[(:<]/.exec(declaration)?.[1];
}

/** Deno names an inferred type's module by its URL on this machine, and the others as `.ts`. */
function withPackagePaths(text: string, file: string, folder: string, sources: string): string {
  const near = (url: string): string =>
    `./${relative(dirname(file), join(folder, relative(sources, fileURLToPath(url))))}`;
  return text.replace(/file:\/\/[^"]*/g, near).replace(/("\.[^"]*)\.ts"/g, '$1.js"');
}
