// Slow steps: each is announced, runs other programs, and is kept in the user's cache.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder } from "../../lib/bridge/cache_folder.ts";
import { SocError } from "../../lib/engine/support/errors.ts";

const LINES_SHOWN = 25;

export function cacheRoot(): string {
  const cache = cacheFolder();
  if (!cache) throw new SocError("set HOME or XDG_CACHE_HOME, so that the kernel can be cached");
  return join(cache, "guests");
}

/** A short name for whatever a result depends on. */
export function digest(...inputs: readonly (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const input of inputs) hash.update(input).update("\0");
  return hash.digest("hex").slice(0, 12);
}

/** The folder `name` of the cache. If it is not there, `make` fills it first, whole or not at all. */
export function cached(name: string, doing: string, make: (folder: string) => void): string {
  const folder = join(cacheRoot(), name);
  if (existsSync(folder)) return folder;
  console.error(`${doing} ...`);
  const start = performance.now();
  mkdirSync(cacheRoot(), { recursive: true });
  const partial = mkdtempSync(`${folder}-partial-`);
  try {
    make(partial);
    // Another run may have been quicker.
    if (!existsSync(folder)) renameSync(partial, folder);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  console.error(`  done in ${Math.round((performance.now() - start) / 1000)} s`);
  return folder;
}

/** Runs a program, and returns its output. If it fails, the error has the end of its messages. */
export function run([program, ...args]: readonly string[], cwd?: string): Uint8Array {
  need(program);
  const options = { args, cwd, env: { LC_ALL: "C" } };
  const { success, stdout, stderr } = new Deno.Command(program, options).outputSync();
  if (success) return stdout;
  const lines = new TextDecoder().decode(stderr).trimEnd().split("\n").slice(-LINES_SHOWN);
  throw new SocError([`${program} failed:`, ...lines].join("\n"));
}

export function textOf(command: readonly string[]): string {
  return new TextDecoder().decode(run(command)).trim();
}

/** Something that this machine lacks. */
export class MissingTool extends SocError {}

/** Throws unless a program is on the PATH. */
export function need(program: string, debianPackage?: string): void {
  const folders = (Deno.env.get("PATH") ?? "").split(":");
  if (folders.some((folder) => existsSync(join(folder, program)))) return;
  const advice = debianPackage ? `: install Debian's ${debianPackage}` : "";
  throw new MissingTool(`there is no \`${program}\` on the PATH${advice}`);
}
