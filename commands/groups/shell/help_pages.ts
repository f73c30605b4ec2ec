// How help looks: the overview, a list of commands, and the page of one.
import { columns, type Style } from "../../shell/style.ts";

/** A command, as help tells of it. */
export interface Entry {
  readonly group: string;
  readonly command: string;
  readonly usage: string;
  readonly summary: string;
  readonly details: string | null;
  readonly options: readonly { usage: string; help: string }[];
  readonly example: string;
  readonly board: string | null;
  /** The command that it is another spelling of. */
  readonly sameAs: string | null;
  /** What the commands with its first word are about. */
  readonly about: string | null;
  /** Whether this board has a device for it. */
  readonly applies: boolean;
  /** The kinds of device that it needs one of, if any. */
  readonly needs: readonly string[] | null;
}

/** The commands that the overview begins with. */
const EVERYDAY = ["devices", "regs", "read", "write", "dump", "run", "trace", "why", "undo", "let"];
/** The room for a group's line in the overview, beside its word. */
const LINE = 66;

const firstWordOf = ({ command }: Entry): string => command.split(" ")[0];

/** A family may add commands to a group of another's. They have no `about`, and come last. */
export function mainFirst(members: readonly Entry[]): Entry[] {
  return members.toSorted((a, b) => Number(!a.about) - Number(!b.about));
}

/** What a group is about, and as many of its second words as fit. */
function groupLine(entries: readonly Entry[], style: Style): string {
  const members = mainFirst(entries);
  const { about } = members[0];
  const verbs = members.filter(({ sameAs }) => !sameAs)
    .flatMap(({ command }) => command.split(" ").slice(1))
    .filter((verb) => verb !== "list" && verb !== "show").join(", ");
  const lead = about ? `${about}: ` : "";
  const room = LINE - lead.length;
  const looking = members.some(({ command }) => command.endsWith(" list")) ? ["list, show"] : [];
  const all = [...looking, verbs].filter(Boolean).join(", ");
  if (all.length <= room) return style.dim(lead) + all;
  const cut = verbs.lastIndexOf(", ", room - ", ...".length);
  return style.dim(lead) + (verbs.length > room ? `${verbs.slice(0, cut)}, ...` : verbs);
}

/** One line for each first word. */
function wordRows(entries: readonly Entry[], style: Style): string[] {
  return columns([...Map.groupBy(entries, firstWordOf)].map(([word, members]) => [
    `  ${style.name(word.padEnd(8))}`,
    members.find(({ command }) => command === word)?.summary ?? groupLine(members, style),
  ]));
}

/** A board's commands: the everyday ones, a line for each group of its devices, and the rest by name. */
export function overview(board: string, entries: readonly Entry[], style: Style): string[] {
  const everyday = EVERYDAY.flatMap((word) => entries.filter(({ command }) => command === word));
  const others = entries.filter((entry) => !EVERYDAY.includes(firstWordOf(entry)));
  const hardware = new Set(
    [...Map.groupBy(others, firstWordOf)]
      .filter(([, members]) => members.every(({ needs, about }) => needs ?? about))
      .map(([word]) => word),
  );
  const general = Map.groupBy(
    others.filter((it) => !hardware.has(firstWordOf(it))),
    (it) => it.group,
  );
  return [
    style.strong("Every day"),
    ...wordRows(everyday, style),
    `${style.strong(`On ${board}`)} ${style.dim("(each takes `list` and `show [NAME]`)")}`,
    ...wordRows(others.filter((entry) => hardware.has(firstWordOf(entry))), style),
    style.strong("More"),
    ...columns([...general].map(([title, members]) => [
      `  ${title}`,
      [...new Set(members.map(firstWordOf))].map(style.name).join(", "),
    ])),
    "`help COMMAND` explains one, `help WORD` searches, `help all` has every board's.",
  ];
}

/** Every first word, under its group's title. */
export function index(entries: readonly Entry[], style: Style): string[] {
  return [
    ...[...Map.groupBy(entries, ({ group }) => group)]
      .flatMap(([title, members]) => [style.strong(title), ...wordRows(members, style)]),
    "`help COMMAND` explains one, and `boards` lists the boards.",
  ];
}

/** Commands with their arguments and summaries. */
export function listing(entries: readonly Entry[], style: Style): string[] {
  return columns(entries.map(({ command, usage, summary, sameAs }) => [
    `  ${style.name(command)}${usage.slice(command.length).split(" [--")[0]}`,
    sameAs && entries.some((it) => it.command === sameAs) ? `As \`${sameAs}\`.` : summary,
  ]));
}

function exampleLine({ example, board }: Entry, style: Style): string {
  return `  ${style.dim(board ? `Example, on ${board}:` : "Example:")} ${example}`;
}

export function page(entry: Entry, style: Style): string[] {
  const { usage, summary, details, options } = entry;
  return [
    style.strong(usage),
    // As a cell, the paragraph keeps its left edge where it is broken.
    ...columns([["", `${summary} ${details ?? ""}`.trim()]]),
    ...columns(options.map(({ usage, help }) => ["  ", usage, help])),
    exampleLine(entry, style),
  ];
}
