import { SocError } from "../engine/support/errors.ts";
import { SharedMemoryFile, standardStreamAt } from "../soc/dev_files.ts";
import { kindOf, nodeFs, pathOf, realPath, reasonOf } from "../soc/files.ts";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "its folder does not exist",
  EISDIR: "it is a folder",
  ENOTDIR: "a file stands where a folder should",
  EEXIST: "a file stands where a folder should",
  ENOSPC: "the disk is full",
};

/** Writes a file whole or not at all: what was there stays until the new bytes are on the disk. */
export function writeFile(file: string | URL, content: Uint8Array | string): void {
  const path = pathOf(file);
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  try {
    write(path, bytes);
  } catch (cause) {
    throw cannotWrite(path, cause);
  }
}

/** The error for a file or folder that the system refused to write. */
export function cannotWrite(path: string, cause: unknown): SocError {
  const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ""] ?? reasonOf(cause);
  return new SocError(`${path}: cannot be written: ${reason}`, { cause });
}

/** Makes a folder and those above it, unless they are there. */
export function makeFolder(path: string): void {
  try {
    nodeFs().mkdirSync(path, { recursive: true });
  } catch (cause) {
    const shared = SharedMemoryFile.behind(path, cause);
    if (!shared?.makeFolder()) throw cannotWrite(path, cause);
  }
}

function write(path: string, bytes: Uint8Array): void {
  const stream = standardStreamAt(path);
  if (stream !== undefined) return writeStream(stream, bytes);
  const kind = kindOf(path);
  try {
    // A pipe or a device is written to, not replaced.
    if (kind === "other" || kind === "folder") nodeFs().writeFileSync(path, bytes);
    else replace(realPath(path), bytes, kind !== undefined);
  } catch (error) {
    const shared = SharedMemoryFile.behind(path, error);
    if (!shared) throw error;
    shared.write(bytes);
  }
}

function writeStream(descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) {
    try {
      at += nodeFs().writeSync(descriptor, bytes, at, bytes.length - at);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
    }
  }
}

function replace(path: string, bytes: Uint8Array, exists: boolean): void {
  const fs = nodeFs();
  const mode = exists ? fs.statSync(path).mode : undefined;
  const temporary = `${path}.${crypto.randomUUID().slice(0, 8)}.tmp`;
  const dismiss = removeIfKilled(temporary);
  try {
    fs.writeFileSync(temporary, bytes, { flag: "wx", flush: true, mode });
    fs.renameSync(temporary, path);
  } finally {
    if (kindOf(temporary)) fs.unlinkSync(temporary);
    dismiss();
  }
}

/**
 * No handler of a signal can run during a write. So a small program waits for its input to close, as
 * that does however this process ends, and then removes the file. Returns a function that closes it.
 */
function removeIfKilled(path: string): () => void {
  const mayRun = !("Deno" in globalThis) ||
    Deno.permissions.querySync({ name: "run" }).state === "granted";
  if (!mayRun) return () => {};
  const { spawn } = process.getBuiltinModule("node:child_process");
  const args = ["-c", 'read -r _; rm -f -- "$1"', "sh", path];
  const remover = spawn("sh", args, { stdio: ["pipe", "ignore", "inherit"], detached: true });
  remover.on("error", () => {}).unref();
  return () => remover.stdin?.destroy();
}
