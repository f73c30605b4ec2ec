// The options on a command line. This is the only file that knows the argument parser.
import { parseArgs } from "node:util";
import { suggest } from "./library.ts";
import type { ModeOption } from "./modes/mode.ts";
import { UsageError } from "./shell/failure.ts";

export const HELP_HINT = "`socsh --help` lists the options";

/** The parts of an option's `flags`, such as `-I, --include <folder>`. */
export interface Spelling {
  readonly short: string | undefined;
  readonly long: string;
  /** What the word after it is called, if it takes one. */
  readonly value: string | undefined;
}

/** A command line, split into options and operands. */
export interface Flags {
  readonly operands: readonly string[];
  /** Whether an option was given, by its long name. */
  has(long: string): boolean;
  /** Throws if an option was given that was not declared. */
  refuseUnknown(): void;
  /** The values of those of `options` that were given, by their long names in camel case. */
  valuesOf(options: readonly ModeOption[]): Record<string, unknown>;
}

export function spellingOf({ flags }: ModeOption): Spelling {
  const [, short, long, value] = /^(?:-(\w), )?--([\w-]+)(?: <(.*)>)?$/.exec(flags)!;
  return { short, long, value };
}

export function readFlags(args: readonly string[], declared: readonly ModeOption[]): Flags {
  const { given, operands, unknown } = split(args, declared);
  return {
    operands: operands.map((index) => args[index]),
    has: (long) => given.has(long),
    refuseUnknown() {
      if (unknown.length === 0) return;
      const word = args[unknown[0]];
      const names = declared.map((option) => `--${spellingOf(option).long}`);
      const hint = suggest(word.split("=")[0], names) ?? HELP_HINT;
      throw new UsageError(`unknown option '${word}'`, { hint });
    },
    valuesOf: (options) =>
      Object.fromEntries(options.flatMap((option) => {
        const { long } = spellingOf(option);
        const values = given.get(long)?.map((word) => valueOf(option, word));
        return values ? [[camelCase(long), option.repeats ? values : values.at(-1)]] : [];
      })),
  };
}

/** The words that are neither a declared option nor the value of one, in their order. */
export function unclaimedWords(args: readonly string[], declared: readonly ModeOption[]): string[] {
  const { operands, unknown } = split(args, declared);
  return args.filter((_, index) => operands.includes(index) || unknown.includes(index));
}

interface Split {
  /** For each option, by its long name, the word that came with it each time. */
  readonly given: Map<string, (string | undefined)[]>;
  /** Places on the command line. */
  readonly operands: number[];
  readonly unknown: number[];
}

function split(args: readonly string[], declared: readonly ModeOption[]): Split {
  const options = Object.fromEntries(
    declared.map(spellingOf).map(({ short, long, value }) => {
      const type = value ? "string" as const : "boolean" as const;
      return [long, short ? { type, short } : { type }];
    }),
  );
  // Its strict mode would refuse a value that begins with a dash, and has messages of its own.
  const { tokens } = parseArgs({ args: [...args], options, strict: false, tokens: true });
  const { given, operands, unknown }: Split = { given: new Map(), operands: [], unknown: [] };
  for (const token of tokens) {
    if (token.kind === "positional") operands.push(token.index);
    if (token.kind !== "option") continue;
    if (!Object.hasOwn(options, token.name)) unknown.push(token.index);
    else given.set(token.name, [...given.get(token.name) ?? [], token.value]);
  }
  return { given, operands, unknown };
}

function valueOf(option: ModeOption, word: string | undefined): unknown {
  const { flags, parse = String } = option;
  const refusal = (reason: string): UsageError =>
    new UsageError(`option '${flags}' ${reason}`, { hint: HELP_HINT });
  if (!spellingOf(option).value) {
    if (word !== undefined) throw refusal("takes no argument");
    return true;
  }
  if (word === undefined) throw refusal("argument missing");
  try {
    return parse(word);
  } catch (error) {
    throw refusal(`argument '${word}' is invalid. ${(error as Error).message}`);
  }
}

const camelCase = (name: string): string =>
  name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
