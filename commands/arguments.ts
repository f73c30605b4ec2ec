// From the command line to a mode, its operands and its options.
import { boards, suggest } from "./library.ts";
import { type Flags, HELP_HINT, readFlags, unclaimedWords } from "./flags.ts";
import { loadModes, modeNames } from "./modes/index.ts";
import type { Mode } from "./modes/mode.ts";
import { shellMode } from "./modes/shell.ts";
import { helpOptions, sharedOptions } from "./options.ts";
import { firstWords } from "./shell/command_table.ts";
import { UsageError } from "./shell/failure.ts";
import { escapeWord } from "./shell/line.ts";
import type { SharedOptions } from "./shell/settings.ts";

/** What a command line asks for. */
export interface Invocation {
  readonly mode: Mode;
  readonly operands: readonly string[];
  readonly options: Record<string, unknown>;
  readonly shared: SharedOptions;
}

/** As in package.json. */
const VERSION = "0.1.0";
/** The options that may stand anywhere, even before a mode's name. */
const globalOptions = [...shellMode.options!, ...sharedOptions, ...helpOptions];

/** Gives the text to print instead, if the help or the version was asked for. */
export async function parseArguments(args: readonly string[]): Promise<Invocation | string> {
  const words = unclaimedWords(args, globalOptions);
  const [mode] = modeNames.includes(words[0]) ? await loadModes([words[0]]) : [shellMode];
  const ownOptions = mode === shellMode ? [] : mode.options ?? [];
  const flags = readFlags(args, [...ownOptions, ...globalOptions]);
  if (flags.has("version")) return `${VERSION}\n`;
  if (flags.has("help")) {
    const { helpOf } = await import("./help.ts");
    return await helpOf(mode, globalOptions);
  }
  if (mode === shellMode && words.length > 0) {
    return await parseArguments(spelledOut(args, words, flags));
  }
  flags.refuseUnknown();
  const shared = flags.valuesOf(sharedOptions);
  const options = flags.valuesOf(mode.options ?? []);
  if (mode === shellMode) return { mode, operands: [], options, shared };
  if (flags.has("command")) throw usageError(`-c does not go with ${mode.name}`);
  const operands = flags.operands.slice(1);
  checkOperands(mode, operands);
  return { mode, operands, options, shared };
}

/** Words that hold nothing but options which all modes share. */
export function parseSharedOptions(args: readonly string[]): SharedOptions {
  const flags = readFlags(args, sharedOptions);
  flags.refuseUnknown();
  if (flags.operands.length > 0) throw usageError(`"${flags.operands[0]}" is no option`);
  return flags.valuesOf(sharedOptions);
}

const usageError = (message: string): UsageError => new UsageError(message, { hint: HELP_HINT });
const isRunnable = (word: string): boolean => /\.(m?[tj]s|soc)$/i.test(word);

/** The command line that is meant by one whose `words` begin with no mode. */
function spelledOut(
  args: readonly string[],
  words: readonly string[],
  flags: Flags,
): readonly string[] {
  const [word, topic] = words;
  // The options before a file's name may be those of `run`.
  if (words.some(isRunnable) && (isRunnable(word) || word.startsWith("-"))) return ["run", ...args];
  if (word === "help" && topic === undefined) return ["--help"];
  if (word === "help" && modeNames.includes(topic)) return [topic, "--help"];
  flags.refuseUnknown();
  if (!flags.has("command") && (word === "help" || word === "boards")) {
    const options = args.filter((arg) => !words.includes(arg));
    return ["-c", words.map(escapeWord).join(" "), ...options];
  }
  throw new UsageError(`there is no mode "${word}"`, { hint: hintFor(words) });
}

function hintFor(words: readonly string[]): string {
  const [word] = words;
  if (boards.includes(word) || /\.dt[bs]$/.test(word)) return `for a board write --board ${word}`;
  if (firstWords.includes(word)) return `for a command write -c '${words.join(" ")}'`;
  return suggest(word, modeNames) ?? HELP_HINT;
}

/** A mode declares a `<required>` operand, an `[optional]` one, or with `...` any number more. */
function checkOperands({ name, operands = "" }: Mode, given: readonly string[]): void {
  const declared = operands.match(/\S+/g) ?? [];
  const hint = `usage: socsh ${name} ${operands}`.trimEnd();
  const next = declared[given.length];
  if (next?.startsWith("<")) {
    throw new UsageError(`missing required argument '${next.replace(/[<.>]/g, "")}'`, { hint });
  }
  if (given.length > declared.length && !operands.includes("...")) {
    throw new UsageError(`too many arguments for '${name}': ${given[declared.length]}`, { hint });
  }
}
