import { SocError } from "../engine/support/errors.ts";
import { kindOf, nodeFs, pathOf, realPath } from "../soc/files.ts";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "its folder does not exist",
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "a file stands where a folder should",
  EEXIST: "a file stands where a folder should",
  ENOSPC: "the disk is full",
};

/** Writes a file whole or not at all: what was there stays until the new bytes are on the disk. */
export function writeFile(file: string | URL, content: Uint8Array | string): void {
  const fs = nodeFs();
  const path = pathOf(file);
  const kind = kindOf(path);
  // A pipe or a device, such as /dev/stdout, is written to, not replaced.
  const direct = kind === "other" || kind === "folder";
  const target = direct ? path : realPath(path);
  const temporary = `${target}.${crypto.randomUUID().slice(0, 8)}.tmp`;
  try {
    if (direct) return fs.writeFileSync(path, content);
    const mode = kind ? fs.statSync(target).mode : undefined;
    try {
      fs.writeFileSync(temporary, content, { flag: "wx", flush: true, mode });
      fs.renameSync(temporary, target);
    } finally {
      if (kindOf(temporary)) fs.unlinkSync(temporary);
    }
  } catch (cause) {
    throw cannotWrite(path, cause);
  }
}

/** The error for a file or folder that the system refused to write. */
export function cannotWrite(path: string, cause: unknown): SocError {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  return new SocError(`${path}: cannot be written: ${REASONS[code] ?? message}`, { cause });
}

/** Makes a folder and those above it, unless they are there. */
export function makeFolder(path: string): void {
  try {
    nodeFs().mkdirSync(path, { recursive: true });
  } catch (cause) {
    throw cannotWrite(path, cause);
  }
}
