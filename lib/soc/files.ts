// Reads the file system, under Deno and Node.js alike.
import { joinBytes } from "../formats/devicetree/bytes.ts";
import { InputError } from "../engine/support/errors.ts";
import { formatSize } from "../engine/support/format.ts";
import { KIB } from "../engine/support/units.ts";
import { isSystemPathError, SharedMemoryFile, standardStreamAt } from "./dev_files.ts";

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

/** The paths by which a shell hands over a pipe, and what each has given, as it does only once. */
const INHERITED = /^\/(dev\/stdin|(dev|proc\/self)\/fd\/\d+)$/;
const drained = new Map<string, Uint8Array>();

/** Loading it takes Deno as long as booting a board, so the usual start gets by without. */
export function nodeFs(): typeof import("node:fs") {
  return process.getBuiltinModule("node:fs");
}

function open(path: string): { readSync(into: Uint8Array): number | null; close(): void } {
  if ("Deno" in globalThis) {
    if (standardStreamAt(path) !== 0) return Deno.openSync(path);
    return { readSync: (into) => Deno.stdin.readSync(into), close: () => {} };
  }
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

/** Why a file could not be used, in a few words. */
export function reasonOf(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  if (!isSystemPathError(error)) return REASONS[code] ?? message;
  return "Deno keeps socsh out of /dev, /proc and /sys; use a copy or a pipe";
}

/** Names `path` if `action` fails. `inSharedMemory` does the same work for a path in /dev/shm. */
export function attempt<T>(
  path: string,
  action: () => T,
  inSharedMemory?: (file: SharedMemoryFile) => T,
): T {
  try {
    return action();
  } catch (cause) {
    const shared = inSharedMemory && SharedMemoryFile.behind(path, cause);
    if (shared) return attempt(path, () => inSharedMemory(shared));
    throw new InputError(`${path}: ${reasonOf(cause)}`, { cause });
  }
}

/** A file's bytes. It stops at `limit`, so that a huge file or an endless device costs little. */
export function readFileNow(file: string | URL, limit: number): Uint8Array {
  const path = pathOf(file);
  const tooLarge = (): InputError =>
    new InputError(`${path}: larger than the limit of ${formatSize(limit)}`);
  const size = sizeOf(path);
  if (size > limit) throw tooLarge();
  let bytes = attempt(
    path,
    () => readBeyond(path, limit, size),
    (shared) => shared.read(limit + 1),
  );
  if (INHERITED.test(path)) {
    if (bytes.length > 0) drained.set(path, bytes);
    bytes = drained.get(path) ?? bytes;
  }
  if (bytes.length > limit) throw tooLarge();
  return bytes;
}

/** A plain file's size. For anything else it is 0, and only reading tells. */
function sizeOf(path: string): number {
  try {
    const { mode, size } = statOf(path);
    return KINDS[mode! & FILE_TYPE] === "file" ? size : 0;
  } catch {
    return 0;
  }
}

function statOf(path: string): { mode: number | null; size: number } {
  return ("Deno" in globalThis ? Deno : nodeFs()).statSync(path);
}

/** Reads to the end, or to a little more than `limit`. The `expected` bytes are read in one piece. */
function readBeyond(path: string, limit: number, expected: number): Uint8Array {
  const chunks: Uint8Array[] = [];
  const source = open(path);
  try {
    let size = 0;
    while (size <= limit) {
      const chunk = new Uint8Array(size < expected ? expected - size : CHUNK);
      const length = source.readSync(chunk);
      if (!length) break;
      chunks.push(length === chunk.length ? chunk : chunk.slice(0, length));
      size += length;
    }
    return joinBytes(chunks);
  } finally {
    source.close();
  }
}

/** `readFileNow` as a promise. */
export function readFile(file: string | URL, limit: number): Promise<Uint8Array> {
  return new Promise((resolve) => resolve(readFileNow(file, limit)));
}

/** What is at a path, behind any symbolic link. Pipes and devices are `other`. */
export function kindOf(path: string): "file" | "folder" | "other" | undefined {
  if (standardStreamAt(path) !== undefined) return "other";
  try {
    const { mode } = statOf(path);
    return KINDS[mode! & FILE_TYPE] ?? "other";
  } catch (error) {
    return SharedMemoryFile.behind(path, error)?.kind();
  }
}

/** A path without symbolic links, or the path itself if nothing is there. */
export function realPath(path: string): string {
  const kind = kindOf(path);
  if (kind === undefined || kind === "other") return path;
  return attempt(path, () => nodeFs().realpathSync(path), (shared) => shared.path);
}

/** The folders in a folder, and as `files` all else, by name. Links are not followed. */
export function listFolder(path: string): { files: string[]; folders: string[] } {
  const list = (): ReturnType<typeof listFolder> => {
    const entries = nodeFs().readdirSync(path, { withFileTypes: true });
    return {
      files: entries.filter((entry) => !entry.isDirectory()).map(({ name }) => name),
      folders: entries.filter((entry) => entry.isDirectory()).map(({ name }) => name),
    };
  };
  return attempt(path, list, (shared) => shared.list());
}
