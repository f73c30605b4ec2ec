import { breakWords, GAP, narrowColumns, widthOf } from "./fit.ts";

export { counted } from "../library.ts";

type Paint = (text: string) => string;

/** The few ways in which output is set off. */
export type Style = Readonly<Record<"strong" | "dim" | "good" | "warn" | "bad" | "name", Paint>>;

export function styleFor(colour: boolean): Style {
  const paint = (on: number, off: number): Paint => (text) =>
    colour && text ? `\x1b[${on}m${text}\x1b[${off}m` : text;
  return {
    strong: paint(1, 22),
    dim: paint(2, 22),
    good: paint(32, 39),
    warn: paint(33, 39),
    bad: paint(31, 39),
    name: paint(36, 39),
  };
}

/** What a table leaves free, since its command may indent it. */
const INDENT = 2;
/** The width of the terminal for which a result is being shown. A pipe has none. */
let room: number | undefined;

/** Runs a `show` function, whose tables then fit `width`. */
export function fitting<T>(width: number | undefined, show: () => T): T {
  room = width;
  try {
    return show();
  } finally {
    room = undefined;
  }
}

/**
 * Lines rows up in columns. Those whose numbers are in `right` are aligned to the right. If the
 * terminal is too narrow, a cell goes on in its own column of the next line.
 */
export function columns(
  rows: readonly (readonly string[])[],
  right: readonly number[] = [],
): string[] {
  const natural: number[] = [];
  rows = rows.map((row) => row.map((cell) => cell.replaceAll("\n", "\\n")));
  for (const row of rows) {
    row.forEach((cell, i) => natural[i] = Math.max(natural[i] ?? 0, widthOf(cell)));
  }
  const widths = room === undefined ? natural : narrowColumns(rows, natural, room - INDENT);
  const aligned = (cell: string, i: number): string => {
    const padding = " ".repeat(Math.max(0, widths[i] - widthOf(cell)));
    return right.includes(i) ? padding + cell : cell + padding;
  };
  const linesOf = (row: readonly string[]): string[] => {
    const cells = row.map((cell, i) => breakWords(cell, widths[i]));
    return Array.from(
      { length: Math.max(1, ...cells.map(({ length }) => length)) },
      (_, line) => cells.map((lines, i) => aligned(lines[line] ?? "", i)).join(GAP).trimEnd(),
    );
  };
  return rows.flatMap((row) => {
    const lines = linesOf(row);
    if (row.length < 2 || lines.every((line) => widthOf(line) <= (room ?? Infinity))) return lines;
    // The other columns leave the last no room, so its cell goes under them.
    const below = breakWords(row.at(-1)!, room! - 3 * INDENT);
    return [...linesOf(row.slice(0, -1)), ...below.map((line) => " ".repeat(2 * INDENT) + line)];
  });
}

/** Columns under headings. */
export function table(
  style: Style,
  headings: readonly string[],
  rows: readonly (readonly string[])[],
  right: readonly number[] = [],
): string[] {
  return columns([headings.map(style.dim), ...rows], right);
}

/** Cuts a list into rows of `length` items. The last row may be shorter. */
export function inRows<T>(items: readonly T[], length: number): T[][] {
  return Array.from(
    { length: Math.ceil(items.length / length) },
    (_, row) => items.slice(row * length, (row + 1) * length),
  );
}
