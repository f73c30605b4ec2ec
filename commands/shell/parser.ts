import { loadEveryFamily, SocError, suggest } from "../library.ts";
import { type Command, usageOf } from "./command.ts";
import { appliesTo, firstWords, loadCommands, loadGroups } from "./command_table.ts";
import { splitWords } from "./line.ts";
import type { Session } from "./session.ts";

/** The command that some words begin with, and how many of them name it. */
export function matchCommand(
  commands: readonly Command[],
  [first, second]: readonly string[],
): { command: Command; length: number } | undefined {
  const named = (words: string) => commands.find((command) => command.words === words);
  const pair = named(`${first} ${second}`);
  if (pair) return { command: pair, length: 2 };
  const own = named(first);
  const byDefault = familyOf(commands, first).find(({ isDefault }) => isDefault);
  const command = second === undefined
    ? byDefault ?? own
    : own ?? (second.startsWith("--") ? byDefault : undefined);
  return command && { command, length: 1 };
}

/** The commands of two words that share a first one. */
export function familyOf(commands: readonly Command[], first: string): Command[] {
  return commands.filter(({ words }) => words.startsWith(`${first} `));
}

export async function unknownCommand(
  commands: readonly Command[],
  words: readonly string[],
): Promise<SocError> {
  const [first = "", second] = words;
  const seconds = familyOf(commands, first).map(({ words }) => words.split(" ")[1]);
  if (seconds.length === 0) {
    const { pointerFor } = await import("./habits.ts");
    const hint = pointerFor(words) ?? await groupsWith(first) ?? suggest(first, firstWords) ??
      "`help` lists the commands, and `help WORD` searches them";
    return new SocError(`there is no command "${first}"`, { hint });
  }
  const all = `choose from ${seconds.join(", ")}`;
  if (second === undefined) return new SocError(`${first} needs a second word`, { hint: all });
  const near = suggest(second, seconds);
  const show = seconds.includes("show") ? `, as in \`${first} show ${second}\`` : "";
  const hint = near?.startsWith("did you mean") ? near : all + show;
  return new SocError(`there is no command "${first} ${second}"`, { hint });
}

/** A hint for a second word that was typed without its first, as in `ping`. */
async function groupsWith(second: string): Promise<string | undefined> {
  const meant = (await loadGroups()).flatMap(({ commands }) => commands)
    .filter(({ words }) => words.endsWith(` ${second}`)).map(({ words }) => `\`${words}\``);
  return meant.length > 0 ? `did you mean ${meant.slice(0, 4).join(" or ")}?` : undefined;
}

/** A command, and the values of its arguments and options. */
export interface Parsed {
  readonly command: Command;
  readonly values: Record<string, unknown>;
}

/** The command of a text, if it takes the rest as it was typed and deals with variables itself. */
export async function verbatimCommand(text: string): Promise<Command | undefined> {
  const [first] = text.split(/\s/, 1);
  return (await loadCommands(first)).find(({ words, args = {} }) =>
    words === first && Object.values(args)[0]?.takes === "text"
  );
}

/** Reads a command whole, so that a mistake anywhere in it is found before anything is done. */
export async function parseCommand(session: Session, text: string): Promise<Parsed> {
  const [first] = text.split(/\s/, 1);
  const verbatim = await verbatimCommand(text);
  if (verbatim) {
    const [[name, { mayBeEmpty, shape = name.toUpperCase() }]] = Object.entries(verbatim.args!);
    const value = text.slice(first.length).trim();
    if (value === "--help") return await parseCommand(session, `help ${first}`);
    if (value !== "" || mayBeEmpty) return { command: verbatim, values: { [name]: value } };
    throw misuse(
      verbatim,
      `${first} needs ${shape}`,
      `for example: ${verbatim.example}`,
    );
  }
  const words = splitWords(text);
  const commands = await loadCommands(words[0] ?? "");
  const match = matchCommand(commands, words);
  if (words.length > 1 && words.at(-1) === "--help") {
    return await parseCommand(session, `help ${match?.length === 2 ? match.command.words : first}`);
  }
  if (!match) throw await unknownCommand(commands, words);
  const { command, length } = match;
  // It will fail, and the error can name the missing kind of device only if its binding is loaded.
  if (!appliesTo(session.soc)(command)) await loadEveryFamily();
  const { values, positional } = await readOptions(session, command, words.slice(length));
  for (const [name, { type, takes }] of Object.entries(command.args ?? {})) {
    const taken = positional.splice(0, takes === "many" ? Infinity : 1);
    if (takes === "one" && taken.length === 0) {
      throw lacking(session, command, name);
    }
    const parsed = [];
    for (const word of taken) parsed.push(await type.parse(word, session));
    values[name] = takes === "many" ? parsed : parsed[0];
  }
  if (positional.length === 0) return { command, values };
  if (!command.args && familyOf(commands, command.words).length > 0) {
    throw await unknownCommand(commands, [command.words, positional[0]]);
  }
  throw misuse(command, `${command.words} does not take "${positional[0]}"`);
}

async function readOptions(
  session: Session,
  command: Command,
  words: string[],
): Promise<{ values: Record<string, unknown>; positional: string[] }> {
  const options = new Map(Object.entries(command.options ?? {}));
  const values: Record<string, unknown> = {};
  const positional: string[] = [];
  for (const [name, { type }] of options) if (!type) values[name] = false;
  for (let word; (word = words.shift()) !== undefined;) {
    const [, name, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (name === undefined) {
      positional.push(word);
      continue;
    }
    const option = options.get(name);
    if (!option) {
      const hint = suggest(`--${name}`, [...options.keys()].map((name) => `--${name}`));
      throw misuse(command, `${command.words} has no option --${name}`, hint);
    }
    const value = option.type ? attached ?? words.shift() : attached;
    if (option.type && value === undefined) {
      throw misuse(command, `--${name} needs ${option.placeholder}`);
    }
    if (!option.type && value !== undefined) throw misuse(command, `--${name} takes no value`);
    values[name] = option.type ? await option.type.parse(value!, session) : true;
  }
  return { values, positional };
}

/** The error for a missing argument. On a board without the device, that is the greater lack. */
function lacking({ soc }: Session, command: Command, argument: string): SocError {
  const { words, example, needs } = command;
  if (!appliesTo(soc)(command)) {
    return new SocError(`the board ${soc.board} has no ${needs![0]}`, {
      hint: otherBoard(command),
    });
  }
  const step = example.split("; ").find((it) => it.startsWith(`${words} `)) ?? example;
  const hint = `usage: ${usageOf(command)}\n  for example: ${step}`;
  return misuse(command, `${words} needs ${argument.toUpperCase()}`, hint);
}

/** The hint for a command that this board has no device for. */
export function otherBoard({ board = "lab" }: Command): string {
  return `\`help\` lists this board's commands, and \`reset --board ${board}\` changes to one that has it`;
}

function misuse(command: Command, message: string, hint?: string): SocError {
  return new SocError(message, { hint: hint ?? `usage: ${usageOf(command)}` });
}
