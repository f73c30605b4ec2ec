// Starts a user's project: writes those of its files that are not there yet.
import { dirname, join } from "node:path";
import { cannotWrite, makeFolder } from "../../../lib/bridge/write_file.ts";
import { nodeFs, realPath } from "../../../lib/soc/files.ts";
import { kindOf } from "../../library.ts";
import { UsageError } from "../../shell/failure.ts";
import { importsFrom } from "./imports.ts";
import { denoConfig, EDITOR_SETTINGS, SCENARIO, TEST } from "./templates.ts";

export interface Project {
  readonly folder: string;
  readonly written: readonly string[];
  /** The files that were there already. */
  readonly kept: readonly string[];
  /** The imports that a configuration which was there already does not mention. */
  readonly missingImports: Readonly<Record<string, string>>;
}

export async function startProject(folder: string): Promise<Project> {
  if ((kindOf(folder) ?? "folder") !== "folder") throw new UsageError(`${folder}: is not a folder`);
  makeFolder(folder);
  const imports = await importsFrom(realPath(folder));
  // A new deno.json would hide a deno.jsonc.
  const hasJsonc = kindOf(join(folder, "deno.jsonc")) && !kindOf(join(folder, "deno.json"));
  const config = hasJsonc ? "deno.jsonc" : "deno.json";
  const files = {
    [config]: denoConfig(imports),
    "scenario.ts": SCENARIO,
    "scenario.test.ts": TEST,
    ".vscode/settings.json": EDITOR_SETTINGS,
  };
  const written: string[] = [];
  const kept: string[] = [];
  for (const [name, text] of Object.entries(files)) {
    const path = join(folder, name);
    (writeIfAbsent(path, text) ? written : kept).push(path);
  }
  return { folder, written, kept, missingImports: notMentioned(imports, join(folder, config)) };
}

export function describeProject({ folder, written, kept, missingImports }: Project): string[] {
  const missing = Object.entries(missingImports)
    .map(([name, path]) => `  "${name}": ${JSON.stringify(path)}`);
  return [
    ...written.map((path) => `wrote ${path}`),
    ...kept.map((path) => `kept ${path}, which was there already`),
    ...missing.length > 0 ? ['add to "imports" in its configuration:', missing.join(",\n")] : [],
    `next${folder === "." ? "" : `, in ${folder}`}: \`socsh run scenario.ts\` and \`deno test\``,
  ];
}

/** Whatever has the name stays, even a link that leads nowhere. */
function writeIfAbsent(path: string, text: string): boolean {
  makeFolder(dirname(path));
  try {
    nodeFs().writeFileSync(path, text, { flag: "wx" });
    return true;
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw cannotWrite(path, cause);
  }
}

function notMentioned(imports: Record<string, string>, config: string): Record<string, string> {
  const text = kindOf(config) === "file" ? nodeFs().readFileSync(config, "utf8") : "";
  return Object.fromEntries(
    Object.entries(imports).filter(([name]) => !text.includes(`"${name}"`)),
  );
}
