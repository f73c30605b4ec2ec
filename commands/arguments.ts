// The command line. This is the only file that knows the argument parser.
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { boards, suggest } from "./library.ts";
import { loadModesFor, modeNames } from "./modes/index.ts";
import type { Mode, ModeOption } from "./modes/mode.ts";
import { sharedOptions } from "./options.ts";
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
const HELP = "`socsh --help` lists the options";

function addOptions(command: Command, options: readonly ModeOption[] = []): Command {
  for (const { flags, help, parse = String, repeats } of options) {
    const option = new Option(flags, help);
    const read = (word: string, earlier: unknown[] = []): unknown => {
      try {
        return repeats ? [...earlier, parse(word)] : parse(word);
      } catch (error) {
        throw new InvalidArgumentError((error as Error).message);
      }
    };
    command.addOption(option.required ? option.argParser(read as never) : option);
  }
  return command;
}

/** Gives `undefined` if help was asked for, and printed. */
export async function parseArguments(
  args: readonly string[],
  shellMode: Mode,
): Promise<Invocation | undefined> {
  const modes = await loadModesFor(args);
  let invocation: Invocation | undefined;
  let meant: readonly string[] | undefined;
  const program = addOptions(quiet(new Command("socsh")), [...shellMode.options!, ...sharedOptions])
    .description(shellMode.summary)
    .version(VERSION)
    .addHelpText(
      "after",
      "\nWithout a command it is a shell, on a terminal or on piped standard input." +
        "\n`socsh FILE.ts` runs a file, `socsh boards` lists the boards, and `socsh help WORD`" +
        "\nexplains one of the above, or a command of the shell." +
        "\n\nExample:\n  socsh --board tegra186 -c 'mrq ping 0xdeadbeef; ring show bpmp 3; trace'",
    )
    .configureHelp({ showGlobalOptions: true });
  for (const mode of modes) {
    const own = addOptions(program.command(mode.name).description(mode.summary), mode.options);
    if (mode.operands) own.arguments(mode.operands);
    own.action(() => {
      const { command, ...shared } = program.opts();
      if (command) throw new UsageError(`-c does not go with ${mode.name}`, { hint: HELP });
      invocation = { mode, operands: own.args, options: own.opts(), shared };
    });
  }
  // The options after a file's name may be those of `run`, so they are judged only later.
  program.allowExcessArguments().allowUnknownOption(args.some(isRunnable));
  program.action(({ command, ...shared }) => {
    if (program.args.length > 0) meant = spelledOut(args, program.args, command !== undefined);
    invocation = { mode: shellMode, operands: [], options: { command }, shared };
  });

  parse(program, args);
  return meant ? await parseArguments(meant, shellMode) : invocation;
}

const isRunnable = (word: string): boolean => /\.(m?[tj]s|soc)$/i.test(word);

/** The command line that is meant by one whose `operands` begin with no mode. */
function spelledOut(
  args: readonly string[],
  operands: readonly string[],
  hasCommands: boolean,
): readonly string[] {
  const [word, topic] = operands;
  const options = args.filter((arg) => !operands.includes(arg));
  if (operands.some(isRunnable) && (isRunnable(word) || word.startsWith("-"))) {
    return ["run", ...args];
  }
  if (word === "help" && topic === undefined) return ["--help"];
  if (word === "help" && modeNames.includes(topic)) return [topic, "--help"];
  if (!hasCommands && (word === "help" || word === "boards")) {
    return [...options, "-c", operands.map(escapeWord).join(" ")];
  }
  if (word.startsWith("-")) throw new UsageError(`unknown option '${word}'`, { hint: HELP });
  throw new UsageError(`there is no mode "${word}"`, { hint: hintFor(operands) });
}

function hintFor(operands: readonly string[]): string {
  const [word] = operands;
  if (boards.includes(word) || /\.dt[bs]$/.test(word)) return `for a board write --board ${word}`;
  if (firstWords.includes(word)) return `for a command write -c '${operands.join(" ")}'`;
  return suggest(word, modeNames) ?? HELP;
}

/** Words that hold nothing but options which all modes share. */
export function parseSharedOptions(args: readonly string[]): SharedOptions {
  const program = addOptions(quiet(new Command("#options")).helpOption(false), sharedOptions);
  parse(program, args);
  return program.opts();
}

function quiet(program: Command): Command {
  return program.configureOutput({ outputError: () => {} }).exitOverride();
}

function parse(program: Command, args: readonly string[]): void {
  try {
    program.parse(args, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return;
    const [message, suggestion] = error.message.replace(/^error: /, "").split("\n");
    throw new UsageError(message, { hint: suggestion?.slice(1, -1).toLowerCase() ?? HELP });
  }
}
