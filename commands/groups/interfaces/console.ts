import { stripVTControlCharacters } from "node:util";
import { consoles, findConsole } from "../../../lib/interfaces/console/directory.ts";
import { formatTime, InputError, SocError } from "../../library.ts";
import { command, flag, many, one, option, optional } from "../../shell/command.ts";
import { counted, table } from "../../shell/style.ts";
import { duration, named, text, word32 } from "../../shell/types.ts";

const LINES_SHOWN = 40;

const consoleName = named(({ soc }) => consoles(soc).map(({ name }) => name));
const on = option("CONSOLE", consoleName, "use this console instead of the board's own");

function linesOf(output: string): string[] {
  // Colours, and a shell's questions to its terminal, mean nothing in a listing.
  const plain = stripVTControlCharacters(output);
  return plain === "" ? [] : plain.replace(/\n$/, "").split("\n");
}

function regularExpression(source: string): RegExp {
  try {
    return new RegExp(source, "m");
  } catch (error) {
    throw new InputError((error as Error).message);
  }
}

export const commands = [
  command({
    words: "console list",
    summary: "List the serial consoles, the board's own first.",
    example: "console list",
    board: "tegra186",
    run: ({ soc }) =>
      consoles(soc).map(({ name, node, output, unread }) => (
        { name, compatible: node.compatible[0], lines: linesOf(output).length, unread }
      )),
    show: (all, style) =>
      all.length === 0 ? "no console" : table(
        style,
        ["NAME", "COMPATIBLE", "LINES", "UNREAD"],
        all.map((
          { name, compatible, lines, unread },
        ) => [name, compatible, `${lines}`, `${unread}`]),
        [2, 3],
      ),
  }),
  command({
    words: "console show",
    summary: "Show what software has printed on a console.",
    args: { name: optional(consoleName) },
    options: {
      lines: option("N", word32, `the last N lines; ${LINES_SHOWN} by default`),
      all: flag("every line"),
    },
    example: "write uarta.DATA 0x41; console show",
    board: "tegra186",
    run({ soc }, { name, lines = LINES_SHOWN, all }) {
      const port = findConsole(soc, name);
      const printed = linesOf(port.output);
      const omitted = all ? 0 : Math.max(0, printed.length - lines);
      return { name: port.name, lines: printed.slice(omitted), omitted };
    },
    show: ({ name, lines, omitted }, style) =>
      lines.length + omitted === 0 ? `nothing was printed on ${name}` : [
        ...omitted > 0 ? [style.dim(`(${omitted} more before these; see --all)`)] : [],
        ...lines,
      ],
  }),
  command({
    words: "console send",
    summary: "Type a line at a console. Software reads it once time runs.",
    details: "Quote a line that has options, `;`, `>` or `|` in it.",
    args: { words: many(text) },
    options: { bare: flag("send no Return at the end of the line"), on },
    example: "console send hello; read uarta.DATA",
    board: "tegra186",
    run({ soc }, { words, bare, on }) {
      const port = findConsole(soc, on);
      const before = port.unread;
      port.send(words.join(" ") + (bare ? "" : "\n"));
      return { name: port.name, bytes: port.unread - before };
    },
    show: ({ name, bytes }) => `typed ${counted(bytes, "byte")} at ${name}`,
  }),
  command({
    words: "console expect",
    summary: "Run until a console prints some text, and show its output up to that text.",
    details: "Each search starts after the previous match. If the text does not appear, " +
      "the command says why.",
    args: { text: one(text) },
    options: {
      regex: flag("TEXT is a regular expression"),
      timeout: option("DURATION", duration, "how long to wait; 10 s by default"),
      on,
    },
    example: "write uarta.DATA 0x41; console expect A",
    board: "tegra186",
    run({ soc }, { text, regex, timeout, on }) {
      const found = findConsole(soc, on).expect(regex ? regularExpression(text) : text, {
        timeout,
      });
      return { ...found, lines: linesOf(found.before + found.match), now: soc.now };
    },
    show({ lines, now }, style) {
      const omitted = lines.length - LINES_SHOWN;
      return [
        ...omitted > 0
          ? [style.dim(`(${omitted} more before these; see \`console show --all\`)`)]
          : [],
        ...lines.slice(-LINES_SHOWN),
        style.dim(`found at ${formatTime(now)}`),
      ];
    },
  }),
  command({
    words: "console attach",
    summary: "Connect your terminal to a console, and let the machine run. Ctrl-] leaves.",
    details: "The connection also ends at a breakpoint, and when nothing more can happen.",
    args: { name: optional(consoleName) },
    example: "try console attach",
    board: "tegra186",
    effect: "code",
    async run(session, { name }) {
      const port = findConsole(session.soc, name);
      if (!session.lendKeys) {
        throw new SocError("`console attach` needs the interactive shell", {
          hint: "use `console send` and `console expect`, or `socsh boot`",
        });
      }
      const { attach } = await import("../../terminal/terminal.ts");
      await session.lendKeys((keys) => attach(session, port, keys));
      return { name: port.name, now: session.soc.now };
    },
    show: ({ name, now }) => `left ${name} at ${formatTime(now)}`,
  }),
];
