// What `socsh run` has to do, and what its two processes say to each other about it.
import { dirname, join, resolve } from "node:path";
import { readFileNow } from "../../../lib/soc/files.ts";
import { decodeText, kindOf, listFolder } from "../../library.ts";
import { exitStatusOf, explain } from "../../shell/failure.ts";
import { isScript, MAX_SCRIPT_BYTES } from "../../shell/scenario.ts";
import type { Outcome } from "../junit.ts";

export interface RunOptions {
  readonly junit: string;
  readonly report: string;
  /** In milliseconds of real time; 0 for none. */
  readonly watchdog: number;
}

export interface Job {
  readonly file: string;
  /** The folder on the command line that it was found in, if any. It may then be only a helper. */
  readonly folder?: string;
  /** Where its page goes if it fails, under --report. */
  readonly page?: string;
}

/** What the child says of each job. */
export interface Answer {
  /** Absent for a file that turned out to be no scenario. */
  readonly outcome?: Outcome;
  /** Set if the file has left something running, so that the next needs a new process. */
  readonly isLast: boolean;
}

/** The descriptors from which the child reads its jobs, and to which it writes its answers. */
export const JOBS = 3;
export const ANSWERS = 4;

const DEFAULT_EXPORT = /\bexport\s*(?:default\b|\{[^}]*\bdefault\b)/;
const DEFAULT_IMPORT = /\bimport\s+(?!type\b)[\w$]+\s*(?:,[^"']*?)?\sfrom\s*["'](\.[^"']*)["']/g;
const ANY_IMPORT = /\b(?:from|import)\s*\(?["'](\.[^"']*)["']/g;
const TEST_FILE = /[._](test|spec|bench)\.m?[tj]s$/;

export function problemOf(error: unknown): Outcome["problem"] {
  return { kind: exitStatusOf(error) === 2 ? "error" : "failure", ...explain(error) };
}

export function jobsFor(operands: readonly string[]): Job[] {
  return operands.flatMap((operand): Job[] => {
    if (kindOf(operand) !== "folder") return [{ file: operand }];
    return withoutHelpers(filesIn(operand)).map((file) => ({ file, folder: operand }));
  });
}

function filesIn(folder: string): string[] {
  const { files, folders } = listFolder(folder);
  const visible = (names: string[]): string[] =>
    names.filter((name) => !name.startsWith(".") && name !== "node_modules").sort().map((name) =>
      join(folder, name)
    );
  const isRunnable = (file: string): boolean =>
    /\.soc$/i.test(file) || (isScript(file) && !/\.(d|config)\.m?[tj]s$/.test(file));
  return [...visible(files).filter(isRunnable), ...visible(folders).flatMap(filesIn)];
}

/**
 * Importing a helper or a test would run its code, so they are known by their text: they export no
 * default, or one that another file imports and that has no use for a machine.
 */
function withoutHelpers(files: readonly string[]): string[] {
  const texts = new Map(files.filter(isScript).map((file) => [file, textOf(file)]));
  const imported = importedBy(texts, DEFAULT_IMPORT);
  return files.filter((file) => {
    const text = texts.get(file);
    if (text === undefined) return true;
    return DEFAULT_EXPORT.test(text) && (!imported.has(resolve(file)) || /\bsoc\b/i.test(text));
  });
}

/** The modules of a folder that speak of a machine, and that neither a test runner nor a file uses. */
export function likelyScenariosIn(folder: string): string[] {
  const texts = new Map(filesIn(folder).filter(isScript).map((file) => [file, textOf(file)]));
  const imported = importedBy(texts, ANY_IMPORT);
  return [...texts.keys()].filter((file) =>
    /\bsoc\b/i.test(texts.get(file) ?? "") && !TEST_FILE.test(file) && !imported.has(resolve(file))
  );
}

function importedBy(texts: ReadonlyMap<string, string | undefined>, form: RegExp): Set<string> {
  return new Set(
    [...texts].flatMap(([file, text = ""]) =>
      [...text.matchAll(form)].map(([, path]) => resolve(dirname(file), path))
    ),
  );
}

/** A file that cannot be read stays a job, and fails when its turn comes. */
function textOf(file: string): string | undefined {
  try {
    return decodeText(readFileNow(file, MAX_SCRIPT_BYTES), file, "a script");
  } catch {
    return undefined;
  }
}
