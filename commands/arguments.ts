// The command line. This is the only file that knows the argument parser.
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { suggest } from "./library.ts";
import { modeNames } from "./modes/index.ts";
import type { Mode, ModeOption } from "./modes/mode.ts";
import { sharedOptions } from "./options.ts";
import { UsageError } from "./shell/failure.ts";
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
export function parseArguments(
  args: readonly string[],
  shellMode: Mode,
  modes: readonly Mode[],
): Invocation | undefined {
  let invocation: Invocation | undefined;
  const program = addOptions(quiet(new Command("socsh")), [...shellMode.options!, ...sharedOptions])
    .description(shellMode.summary)
    .version(VERSION)
    .addHelpText(
      "after",
      "\nWithout a command it is a shell, which reads standard input if that is no terminal." +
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
  program.allowExcessArguments().action(({ command, ...shared }) => {
    const [word] = program.args;
    if (word !== undefined) {
      const hint = suggest(word, modeNames);
      throw new UsageError(`there is no mode "${word}"`, { hint });
    }
    invocation = { mode: shellMode, operands: [], options: { command }, shared };
  });

  parse(program, args);
  return invocation;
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
