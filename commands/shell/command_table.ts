import { lazyGroups } from "../groups/index.ts";
import type { DeviceInfo, Soc } from "../library.ts";
import type { Command, CommandModule, Group } from "./command.ts";
import { firstWordOf, withGrammar } from "./grammar.ts";

const modules = lazyGroups.flatMap(({ files }) => files);
const byFirstWord = new Map<string, Promise<Command[]>>();

async function commandsOf(files: readonly CommandModule[]): Promise<Command[]> {
  const declared = await Promise.all(files.map(async ({ words, needs, about, load }) => {
    const { commands } = await load();
    return commands.filter((command) => words.includes(firstWordOf(command)))
      .map((command) => ({ needs, about, ...command }));
  }));
  return withGrammar(declared.flat());
}

/** The words that commands begin with. */
export const firstWords: readonly string[] = [...new Set(modules.flatMap(({ words }) => words))];

/** The commands that begin with a word, and perhaps others of the same files. */
export function loadCommands(first: string): Promise<Command[]> {
  if (!byFirstWord.has(first)) {
    byFirstWord.set(first, commandsOf(modules.filter(({ words }) => words.includes(first))));
  }
  return byFirstWord.get(first)!;
}

/** The commands under their titles: all, or those of the files that have one of some first words. */
export function loadGroups(words: readonly string[] = firstWords): Promise<Group[]> {
  const isWanted = (file: CommandModule): boolean => file.words.some((it) => words.includes(it));
  return Promise.all(lazyGroups.map(async ({ title, files }) => (
    { title, commands: await commandsOf(files.filter(isWanted)) }
  )));
}

type Needing = Pick<Command, "needs">;

/** A test of whether a command, or a file of them, needs no device or a kind that `isThere`. */
function actsOn(isThere: (kind: string) => boolean): (command: Needing) => boolean {
  return ({ needs }) => needs?.some(isThere) ?? true;
}

/** The first words of the commands that act on one of `devices`, or need none. */
export function firstWordsFor(devices: readonly DeviceInfo[]): string[] {
  return modules.filter(actsOn((kind) => devices.some((device) => device.kind === kind)))
    .flatMap(({ words }) => words);
}

/** A test of whether a command has anything to act on, on this machine. */
export function appliesTo(soc: Soc): (command: Needing) => boolean {
  return actsOn((kind) => soc.modelsOfKind(kind).length > 0);
}
