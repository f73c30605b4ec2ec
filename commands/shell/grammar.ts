// The one grammar: a group answers to `list`, to `show [NAME]` and to its bare word. A group
// declares whichever of these is natural to it, and the others are derived here.
import { SocError, suggest } from "../library.ts";
import { type Command, optional } from "./command.ts";
import { hasFields } from "./variables.ts";

export const firstWordOf = ({ words }: Command): string => words.split(" ")[0];

/** Adds the commands that `also` names, and those that the grammar asks for. */
export function withGrammar(declared: readonly Command[]): Command[] {
  const commands = declared.flatMap((command) => [
    command,
    ...(command.also ?? []).map((words) => respelled(command, words)),
  ]);
  return [...Map.groupBy(commands, firstWordOf)].flatMap(([word, group]) => completed(word, group));
}

function completed(word: string, group: readonly Command[]): readonly Command[] {
  const called = (words: string) => group.find((command) => command.words === words);
  const list = called(`${word} list`);
  const show = called(`${word} show`);
  const chosen = group.find(({ isDefault }) => isDefault);
  const overview = list ?? show ?? chosen;
  if (!overview) return group;
  const added = [
    ...list ? [] : [respelled(overview, `${word} list`)],
    ...show ? [] : [respelled(overview, `${word} show`)],
  ];
  return [...group, ...added].map((command) => {
    const isDefault = command === (chosen ?? overview);
    const lacksName = command.words === `${word} show` && !command.args;
    return { ...lacksName ? takingName(command) : command, isDefault };
  });
}

function respelled(command: Command, words: string): Command {
  const sameAs = command.sameAs ?? command.words;
  const steps = command.example.split("; ").map((step) =>
    `${step} `.startsWith(`${command.words} `) ? words + step.slice(command.words.length) : step
  );
  return { ...command, words, sameAs, isDefault: false, also: [], example: steps.join("; ") };
}

/** Gives a command that shows all of a group's things a NAME, which keeps one of them. */
function takingName(command: Command): Command {
  return {
    ...command,
    args: { name: optional({ parse: (word) => word, complete: command.names }) },
    async run(session, { name, ...options }) {
      const whole = await command.run(session, options);
      if (typeof name !== "string") return whole;
      const part = narrowed(whole, name);
      if (part !== undefined) return part;
      const list = `\`${firstWordOf(command)} list\``;
      throw new SocError(`${list} has nothing called "${name}"`, {
        hint: suggest(name, namesIn(whole)),
      });
    },
  };
}

/** A thing goes by its name, its id, its index, its device, and whatever its first field holds. */
function answersTo(thing: Record<string, unknown>, typed: string): boolean {
  return [thing.name, thing.id, thing.index, thing.device, Object.values(thing)[0]].some((key) =>
    typeof key === "string"
      ? key.toLowerCase() === typed.toLowerCase()
      : typed !== "" && key === Number(typed)
  );
}

/** A result whose lists keep only what is called `name`, or `undefined` if nothing in it is. */
function narrowed(result: unknown, name: string): unknown {
  if (!hasFields(result)) return undefined;
  if (Array.isArray(result)) {
    const own = result.filter((item) =>
      hasFields(item) ? answersTo(item, name) : answersTo({ item }, name)
    );
    const kept = own.length > 0 ? own : result.flatMap((item) => narrowed(item, name) ?? []);
    return kept.length > 0 ? kept : undefined;
  }
  if (result.name === name) return result;
  const lists = Object.entries(result).filter(([, value]) => Array.isArray(value))
    .map(([key, list]) => [key, narrowed(list, name)]).filter(([, kept]) => kept);
  return lists.length > 0 ? { ...result, ...Object.fromEntries(lists) } : undefined;
}

function namesIn(result: unknown): string[] {
  if (!hasFields(result)) return [];
  const inner = Object.values(result).flatMap(namesIn);
  return typeof result.name === "string" ? [result.name, ...inner] : inner;
}
