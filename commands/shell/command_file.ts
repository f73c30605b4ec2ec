// A `.soc` file: a command a line, after an optional first line of options for its machine.
import { resolve } from "node:path";
import { boards, decodeText, readFile } from "../library.ts";
import { escapeWord, splitWords } from "./line.ts";
import { MAX_SCRIPT_BYTES } from "./scenario.ts";
import { delaysText, type Settings } from "./settings.ts";

const HEADER = "#options";

export async function readCommandFile(file: string): Promise<string[]> {
  return decodeText(await readFile(file, MAX_SCRIPT_BYTES), file, "a command file").split("\n");
}

/** The words of a file's `#options` line, which may follow comments and blank lines. */
export function optionsIn(lines: readonly string[]): { line: number; words: string[] } | undefined {
  for (const [index, line] of lines.entries()) {
    const [first] = line.trim().split(/\s/, 1);
    if (first === HEADER) return { line: index + 1, words: splitWords(line).slice(1) };
    if (first !== "" && !first.startsWith("#")) break;
  }
  return undefined;
}

/** The command line's words for the machine that `settings` describe. `path` writes a file's. */
export function optionWords(settings: Settings, path: (file: string) => string = String): string[] {
  const { board, include, overlay, deviceFiles, bare, seed, delays, silence } = settings;
  const each = (
    flag: string,
    values: readonly unknown[] = [],
    write: (word: string) => string = String,
  ): string[] => values.flatMap((value) => value === undefined ? [] : [flag, write(String(value))]);
  return [
    ...each("--board", [board], (name) => boards.includes(name) ? name : path(name)),
    ...each("-I", include, path),
    ...each("--overlay", overlay, path),
    ...each("--devices", deviceFiles, path),
    ...bare ? ["--bare"] : [],
    ...each("--seed", [seed]),
    ...each("--delays", [delays && delaysText(delays)]),
    ...each("--silence", silence),
  ];
}

export function commandFileOf(settings: Settings, lines: readonly string[]): string {
  const words = optionWords({ board: "lab", ...settings }, (file) => resolve(file));
  return [[HEADER, ...words.map(escapeWord)].join(" "), ...lines, ""].join("\n");
}
