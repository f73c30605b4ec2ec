import { lazyGroups } from "../groups/index.ts";
import { loadEveryFamily } from "../library.ts";
import type { Command, CommandModule, Group } from "./command.ts";

const modules = lazyGroups.flatMap(({ files }) => files);

async function commandsOf(files: readonly CommandModule[]): Promise<Command[]> {
  const loaded = await Promise.all(files.map((file) => file.load()));
  return loaded.flatMap(({ commands }) => commands);
}

/** The words that commands begin with. */
export const firstWords: readonly string[] = [...new Set(modules.flatMap(({ words }) => words))];

/** The commands that begin with a word, and perhaps others of the same files. */
export function loadCommands(first: string): Promise<Command[]> {
  return commandsOf(modules.filter(({ words }) => words.includes(first)));
}

/** Every command, for help and for Tab. Tab also offers findings' ids, so all families load too. */
export async function loadGroups(): Promise<Group[]> {
  await loadEveryFamily();
  return await Promise.all(
    lazyGroups.map(async ({ title, files }) => ({ title, commands: await commandsOf(files) })),
  );
}
