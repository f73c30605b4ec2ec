import type { Soc } from "../../library.ts";
import { type Command, command, many, optionUsage, usageOf } from "../../shell/command.ts";
import { appliesTo, firstWords, firstWordsFor, loadGroups } from "../../shell/command_table.ts";
import { firstWordOf } from "../../shell/grammar.ts";
import { unknownCommand } from "../../shell/parser.ts";
import type { Style } from "../../shell/style.ts";
import { named } from "../../shell/types.ts";
import { type Entry, index, listing, mainFirst, overview, page } from "./help_pages.ts";

/** A command, the title that it stands under, and whether this board has a device for it. */
type Listed = Command & { readonly title: string; readonly applies: boolean };

interface Help {
  readonly topic: string | null;
  readonly kind: "board" | "all" | "command" | "title" | "search";
  readonly board: string;
  readonly commands: readonly Entry[];
}

function entryOf(listed: Listed): Entry {
  const { title, words, summary, details = null, options = {}, example } = listed;
  const { board = null, sameAs = null, about = null, needs = null } = listed;
  return {
    group: title,
    command: words,
    usage: usageOf(listed),
    summary,
    details,
    options: Object.entries(options).map(([name, option]) => (
      { usage: optionUsage(name, option), help: option.help }
    )),
    example,
    board,
    sameAs,
    about,
    applies: listed.applies,
    needs,
  };
}

/** Whether each term begins a word of the command's help. */
function mentions(listed: Listed, terms: readonly string[]): boolean {
  const { words, summary, details, about, options = {} } = listed;
  const text = [words, summary, details, about, ...Object.keys(options)].join(" ").toLowerCase();
  const stems = terms.map((term) => RegExp.escape(term.replace(/(?<=...[^s])s$/, "")));
  return stems.every((stem) => new RegExp(`(?<!\\w)${stem}`).test(text));
}

/** The overview and a group's own help can do without most files of commands. */
function wordsToLoad(soc: Soc, topic: string): readonly string[] {
  if (topic === "") return firstWordsFor(soc.devices());
  return firstWords.includes(topic) ? [topic] : firstWords;
}

/** What a topic means: the first of these readings that has any commands. */
function readings(
  all: readonly Listed[],
  topic: string,
): [Help["kind"], readonly Listed[]][] {
  const found = all.filter((it) => !it.sameAs && mentions(it, topic.split(" ")));
  return [
    ["board", topic === "" ? all.filter(({ applies }) => applies) : []],
    ["all", topic === "all" ? all : []],
    ["command", all.filter((it) => it.words === topic || firstWordOf(it) === topic)],
    ["title", all.filter(({ title }) => [topic, `the ${topic}`].includes(title.toLowerCase()))],
    ["search", found],
  ];
}

function showCommand(topic: string, entries: readonly Entry[], style: Style): string[] {
  const own = entries.find(({ command }) => command === topic);
  const others = mainFirst(entries).filter((entry) =>
    entry !== own && !(own && entry.sameAs === topic)
  );
  if (own) return [...page(own, style), ...listing(others, style)];
  const [{ about }] = others;
  const acting = others.find(({ command, sameAs }) => !sameAs && !/ (list|show)$/.test(command));
  const sample = acting ?? others[0];
  return [
    style.strong(topic) + (about ? `: ${about}` : ""),
    ...listing(others, style),
    `\`help ${sample.command}\` gives that one's options and an example.`,
  ];
}

function show({ topic, kind, board, commands }: Help, style: Style): string[] {
  if (kind === "board") return overview(board, commands, style);
  if (kind === "all" || kind === "title") return index(commands, style);
  if (kind === "command") return showCommand(topic!, commands, style);
  const section = (heading: string, some: readonly Entry[]): string[] =>
    some.length > 0 ? [style.strong(heading), ...listing(some, style)] : [];
  return [
    ...section(`"${topic}" on ${board}`, commands.filter(({ applies }) => applies)),
    ...section(`"${topic}" on other boards`, commands.filter(({ applies }) => !applies)),
  ];
}

export const commands = [
  command({
    words: "help",
    summary: "List this board's commands, explain one, or search them.",
    details: "COMMAND is a command or its first word. `help all` lists the commands of every " +
      "board, and a title from that list, such as tegra, shows that section. Any other " +
      "words are searched for.",
    args: { command: many(named(() => firstWords)) },
    example: "help ring show",
    async run({ soc }, { command: words }): Promise<Help> {
      const applies = appliesTo(soc);
      const topic = words.join(" ").toLowerCase();
      const all = (await loadGroups(wordsToLoad(soc, topic)))
        .flatMap(({ title, commands }) =>
          commands.map((it) => ({ ...it, title, applies: applies(it) }))
        );
      const reading = readings(all, topic).find(([, some]) => some.length > 0);
      if (!reading) throw await unknownCommand(all, words);
      const [kind, chosen] = reading;
      return { topic: topic || null, kind, board: soc.board, commands: chosen.map(entryOf) };
    },
    show,
  }),
  ...["exit", "quit"].map((words) =>
    command({
      words,
      summary: "Leave the shell.",
      example: words,
      run(session) {
        session.ended = true;
        return {};
      },
    })
  ),
];
