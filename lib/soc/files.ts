// The file system and other programs, under Deno and Node.js alike.
import { dirname, join } from "node:path";
import { joinBytes } from "../formats/devicetree/bytes.ts";
import { InputError } from "../engine/support/errors.ts";
import { formatSize } from "../engine/support/format.ts";
import { KIB } from "../engine/support/units.ts";

const CHUNK = 64 * KIB;
/** The bits of a file's mode that tell its type, and two of their values. */
const FILE_TYPE = 0o170000;
const KINDS: Readonly<Record<number, "file" | "folder">> = { 0o100000: "file", 0o040000: "folder" };
const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EACCES: "permission denied",
  EISDIR: "a folder, not a file",
  ELOOP: "a loop of symbolic links",
};

/** Loading it takes Deno as long as booting a board, so the usual start gets by without. */
export function nodeFs(): typeof import("node:fs") {
  return process.getBuiltinModule("node:fs");
}

function open(path: string): { readSync(into: Uint8Array): number | null; close(): void } {
  if ("Deno" in globalThis) return Deno.openSync(path);
  const descriptor = nodeFs().openSync(path, "r");
  return {
    readSync: (into) => nodeFs().readSync(descriptor, into, 0, into.length, null),
    close: () => nodeFs().closeSync(descriptor),
  };
}

export function pathOf(file: string | URL): string {
  if (typeof file === "string") return file;
  if (file.protocol === "file:") return decodeURIComponent(file.pathname).replace(/^\/(?=\w:)/, "");
  throw new InputError(`${file}: not a file on this machine`);
}

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    const { code = "", message } = cause as NodeJS.ErrnoException;
    throw new InputError(`${path}: ${REASONS[code] ?? message}`, { cause });
  }
}

/** A file's bytes. It stops at `limit`, so that a huge file or an endless device costs little. */
export function readFileNow(file: string | URL, limit: number): Uint8Array {
  const path = pathOf(file);
  const chunks: Uint8Array[] = [];
  let size = 0;
  const source = attempt(path, () => open(path));
  try {
    for (const chunk = new Uint8Array(CHUNK); size <= limit;) {
      const length = attempt(path, () => source.readSync(chunk));
      if (!length) return joinBytes(chunks);
      chunks.push(chunk.slice(0, length));
      size += length;
    }
  } finally {
    source.close();
  }
  throw new InputError(`${path}: larger than the limit of ${formatSize(limit)}`);
}

/** `readFileNow` as a promise. */
export function readFile(file: string | URL, limit: number): Promise<Uint8Array> {
  return new Promise((resolve) => resolve(readFileNow(file, limit)));
}

/** What is at a path, behind any symbolic link. Pipes and devices are `other`. */
export function kindOf(path: string): "file" | "folder" | "other" | undefined {
  try {
    const { mode } = ("Deno" in globalThis ? Deno : nodeFs()).statSync(path);
    return KINDS[mode! & FILE_TYPE] ?? "other";
  } catch {
    return undefined;
  }
}

/** A path without symbolic links, or the path itself if nothing is there. */
export function realPath(path: string): string {
  return kindOf(path) ? attempt(path, () => nodeFs().realpathSync(path)) : path;
}

/** The folders in a folder, and as `files` all else, by name. Links are not followed. */
export function listFolder(path: string): { files: string[]; folders: string[] } {
  const entries = attempt(path, () => nodeFs().readdirSync(path, { withFileTypes: true }));
  return {
    files: entries.filter((entry) => !entry.isDirectory()).map(({ name }) => name),
    folders: entries.filter((entry) => entry.isDirectory()).map(({ name }) => name),
  };
}

/** Runs `action` on a new folder, and removes it when the action, or its promise, has ended. */
export function withTemporaryFolder<T>(action: (folder: string) => T): T {
  const folder = makeTemporaryFolder();
  const remove = (): void => {
    if ("Deno" in globalThis) Deno.removeSync(folder, { recursive: true });
    else nodeFs().rmSync(folder, { recursive: true });
  };
  let result: T | undefined;
  try {
    result = action(folder);
    return result instanceof Promise ? result.finally(remove) as T : result;
  } finally {
    if (!(result instanceof Promise)) remove();
  }
}

function makeTemporaryFolder(): string {
  const prefix = "socsh-";
  return attempt("the temporary folder", () => {
    if ("Deno" in globalThis) return Deno.makeTempDirSync({ prefix });
    return nodeFs().mkdtempSync(join(process.getBuiltinModule("node:os").tmpdir(), prefix));
  });
}

/** Writes texts, given by their paths in `folder`. */
export function fillFolder(folder: string, files: ReadonlyMap<string, string>): void {
  for (const [path, text] of files) {
    nodeFs().mkdirSync(dirname(join(folder, path)), { recursive: true });
    nodeFs().writeFileSync(join(folder, path), text);
  }
}

/** How a program's run went. */
export interface Run {
  readonly outcome: "ok" | "failed" | "missing" | "too-slow" | "too-much";
  readonly output: Uint8Array;
  readonly messages: string;
}

/** Runs a program on `input`, without a shell, and stops it at either limit. */
export async function runProgram(
  [program, ...args]: readonly string[],
  options: { input: string; folder: string; maxBytes: number; seconds: number },
): Promise<Run> {
  const { execFile } = await import("node:child_process");
  const { input, folder: cwd, maxBytes: maxBuffer, seconds } = options;
  const env = { ...process.env, LC_ALL: "C" };
  const settings = { cwd, env, maxBuffer, timeout: 1000 * seconds, encoding: "buffer" } as const;
  return await new Promise((resolve) => {
    const child = execFile(program, args, settings, (error, output, messages) => {
      const outcome = !error
        ? "ok"
        : error.code === "ENOENT"
        ? "missing"
        : error.code === "ERR_CHILD_PROCESS_STDIO_MAXBUFFER"
        ? "too-much"
        : error.killed
        ? "too-slow"
        : "failed";
      resolve({ outcome, output: new Uint8Array(output), messages: String(messages) });
    });
    // A program that fails early does not read its input.
    child.stdin?.on("error", () => {}).end(input);
  });
}
