import { dirname, isAbsolute, join } from "node:path";
import { boards, kindOf, SocError } from "../library.ts";

const MAX_NESTING = 16;

export type FileUse = "read" | "write";

/** The command files that are being run, and where the paths in their commands lead. */
export class FileStack {
  /** The innermost is last. */
  readonly #running: string[] = [];
  #use: FileUse | undefined;

  /** A path in a command file is looked for beside that file first, unless it is to be written. */
  locate(path: string, use: FileUse = "read"): string {
    this.#use = use;
    return use === "read" ? besideFile(this.#running.at(-1), path) : path;
  }

  /** What the last path located is for, and `undefined` if there was none since the last call. */
  takeUse(): FileUse | undefined {
    const use = this.#use;
    this.#use = undefined;
    return use;
  }

  /** Runs `action` as the commands of `file`. */
  async within(file: string, action: () => Promise<void>): Promise<void> {
    if (this.#running.length === MAX_NESTING) {
      throw new SocError(`command files source each other more than ${MAX_NESTING} deep`);
    }
    this.#running.push(file);
    try {
      await action();
    } finally {
      this.#running.pop();
    }
  }
}

/** `path` as seen from `file`, if something is there, and else as seen from the working folder. */
export function besideFile(file: string | undefined, path: string): string {
  if (file === undefined || isAbsolute(path) || boards.includes(path)) return path;
  const beside = join(dirname(file), path);
  return kindOf(beside) ? beside : path;
}
