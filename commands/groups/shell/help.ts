import { type Command, command, many, optionUsage, usageOf } from "../../shell/command.ts";
import { firstWords, loadGroups } from "../../shell/command_table.ts";
import { familyOf, unknownCommand } from "../../shell/parser.ts";
import { columns, type Style } from "../../shell/style.ts";
import { named } from "../../shell/types.ts";

/** The room for a command's second words in the overview. */
const LINE = 68;

interface Entry {
  readonly group: string;
  readonly command: string;
  readonly usage: string;
  readonly summary: string;
  readonly details: string | null;
  readonly options: readonly { usage: string; help: string }[];
  readonly example: string;
  readonly board: string | null;
}

function entryOf(group: string, declared: Command): Entry {
  const { words, summary, details = null, options = {}, example, board = null } = declared;
  return {
    group,
    command: words,
    usage: usageOf(declared),
    summary,
    details,
    options: Object.entries(options).map(([name, option]) => (
      { usage: optionUsage(name, option), help: option.help }
    )),
    example,
    board,
  };
}

/** One line for each first word, so that it all fits a screen. */
function overview(entries: readonly Entry[], style: Style): string[] {
  const families = [...Map.groupBy(entries, ({ command }) => command.split(" ")[0])];
  const lines = columns(families.map(([first, [head, ...others]]) => {
    const seconds = [head, ...others].flatMap(({ command }) => command.split(" ").slice(1));
    const own = head.command === first ? head.summary : "";
    const all = seconds.join(", ");
    const more = all.length > LINE ? `${all.slice(0, all.lastIndexOf(", ", LINE - 5))}, ...` : all;
    return [`  ${style.name(first)}`, own ? `${own} ${style.dim(more)}` : more];
  }));
  return [
    ...families.flatMap(([, [{ group }]], i) =>
      group === families[i - 1]?.[1][0].group ? lines[i] : [style.strong(group), lines[i]]
    ),
    "",
    "`help COMMAND` gives details and an example. Tab completes; Ctrl-D leaves.",
  ];
}

function page(entry: Entry, style: Style): string[] {
  const { usage, summary, details, options, example, board } = entry;
  return [
    style.strong(usage),
    ...`${summary} ${details ?? ""}`.trim().match(/\S.{0,76}(?=\s|$)|\S+/g)!.map((line) =>
      `  ${line}`
    ),
    ...columns(options.map(({ usage, help }) => [`    ${usage}`, help])),
    `  ${style.dim(board ? `Example, on ${board}:` : "Example:")} ${example}`,
  ];
}

export const commands = [
  command({
    words: "help",
    summary: "List the commands, or explain one.",
    args: { command: many(named(() => firstWords)) },
    example: "help ring show",
    async run(_session, { command: words }) {
      const groups = await loadGroups();
      const commands = groups.flatMap(({ commands }) => commands);
      const topic = words.join(" ");
      const chosen = commands.filter(({ words }) => topic === "" || words === topic)
        .concat(familyOf(commands, topic));
      if (chosen.length === 0) throw unknownCommand(commands, words);
      const entries = groups.flatMap(({ title, commands }) =>
        commands.filter((it) => chosen.includes(it)).map((it) => entryOf(title, it))
      );
      return { topic: topic || null, commands: entries };
    },
    show: ({ topic, commands }, style) =>
      topic
        ? commands.map((entry) => page(entry, style).join("\n")).join("\n\n")
        : overview(commands, style),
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
