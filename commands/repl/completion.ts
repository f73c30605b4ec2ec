import type { Command, Type } from "../shell/command.ts";
import { firstWords, loadCommands } from "../shell/command_table.ts";
import { escapeWord, innermost, splitCommands, splitWords, withoutPrompt } from "../shell/line.ts";
import { familyOf, matchCommand } from "../shell/parser.ts";
import type { Session } from "../shell/session.ts";
import { file } from "../shell/types.ts";
import { members, references } from "./members.ts";

/** The words that the end of a line could become, and the text that they would replace. */
export type Offers = [string[], string];

/** For Tab. It loads only the commands that the line may mean. */
export async function complete(session: Session, line: string): Promise<Offers> {
  // The mark keeps the last command, and its last word, even if they are still empty.
  const command = splitCommands(`${withoutPrompt(line)}\0`).at(-1) ?? "";
  try {
    if (!command.endsWith("\0")) return [[], ""];
    const inner = innermost(command);
    if (/^js\s/.test(inner)) return await completeCode(session, inner.slice(0, -1));
    const [reference] = /\$[\w.]*(?=\0$)/.exec(inner) ?? [];
    if (reference) return [references(session, reference).sort(), reference];
    return await completeWord(session, inner);
  } catch {
    // An open quote, a folder that is not there, a board without the device: nothing to offer.
    return [[], ""];
  }
}

async function completeCode(session: Session, code: string): Promise<Offers> {
  // Tab indents a line that has nothing on it yet.
  if (/\n\s*$/.test(code)) return [["  "], ""];
  const [chain] = /(?<![\w$.)\]"'`])(?:[A-Za-z_$][\w$]*\.)*[\w$]*$/.exec(code) ?? [];
  if (chain === undefined) return [[], ""];
  const offers = new Set((await members(session, chain)).filter((it) => it.startsWith(chain)));
  return [[...offers].sort(), chain];
}

async function completeWord(session: Session, command: string): Promise<Offers> {
  const typed = /(?:\\.|\S)*$/.exec(command)![0].slice(0, -1);
  const words = splitWords(command);
  const prefix = words.pop()!.slice(0, -1);
  const matches = [...new Set(await candidates(session, words, prefix))]
    .filter((word) => word.toLowerCase().startsWith(prefix.toLowerCase()))
    .sort();
  // Among several, the letters typed keep their case, or the editor would take them away.
  if (matches.length !== 1) {
    return [matches.map((word) => typed + written(word).slice(written(prefix).length)), typed];
  }
  return [[written(matches[0]) + (/[/.]$/.test(matches[0]) ? "" : " ")], typed];
}

/** An index, as in `FREE0_FREE1[22]`, needs no backslashes. */
function written(word: string): string {
  return escapeWord(word).replace(/\\\[(\d*)(?:\\(\])|$)/g, "[$1$2");
}

async function candidates(
  session: Session,
  words: readonly string[],
  prefix: string,
): Promise<readonly string[]> {
  if (words.length === 0) return firstWords;
  if (/^>>?$/.test(words.at(-1)!)) return file.complete!(session, prefix);
  if (words.includes("|")) return [];
  if (words[0] === "help") {
    return words.length === 1 ? ["all", ...firstWords] : await secondWords(words[1]);
  }
  const commands = await loadCommands(words[0]);
  const seconds = words.length === 1 ? await secondWords(words[0]) : [];
  const match = matchCommand(commands, words);
  if (!match) return seconds;
  if (prefix.startsWith("-")) {
    return Object.keys(match.command.options ?? {}).map((name) => `--${name}`);
  }
  // A group's bare word takes no arguments, though the command that it stands for may.
  if (seconds.length > 0 && !commands.some((it) => it.words === words[0])) return seconds;
  const own = words.length === 1 ? commands.find((it) => it.words === words[0])! : match.command;
  const type = nextType(own, words.slice(match.length));
  await type?.load?.();
  return [...seconds, ...type?.complete?.(session, prefix) ?? []];
}

/** For a command of one word, such as `regs`, `list` and `show` would only be in the way. */
async function secondWords(first: string): Promise<string[]> {
  const family = familyOf(await loadCommands(first), first);
  return family.filter(({ sameAs }) => sameAs !== first).map(({ words }) => words.split(" ")[1]);
}

/** The type of the word that would follow `words`. */
function nextType(
  { args = {}, options = {} }: Command,
  words: readonly string[],
): Type<unknown> | undefined {
  let position = 0;
  let awaited: Type<unknown> | undefined;
  for (const word of words) {
    if (!awaited && !word.startsWith("--")) position++;
    awaited = word.startsWith("--") ? options[word.slice(2)]?.type : undefined;
  }
  const all = Object.values(args);
  return awaited ?? (all[position] ?? all.find(({ takes }) => takes === "many"))?.type;
}
