// The trace for people: as a table, and as a sequence chart.
import { printable } from "../../engine/support/format.ts";
import type { TraceEntry } from "../../engine/diagnostics/trace.ts";

const NARROWEST_LANE = 7;

/** Microseconds with three decimals, so that a column of times lines up. */
export function stamp(time: number): string {
  return `${String(time).padStart(4, "0").replace(/\d{3}$/, ".$&")} µs`;
}

/** A user's text as one line that cannot drive a terminal. */
export function oneLine(text: string): string {
  return printable(text).replaceAll("\n", "\\n").replaceAll("\t", "\\t");
}

export function messageOf({ message, count }: TraceEntry): string {
  return oneLine(message) + (count > 1 ? ` (${count} times)` : "");
}

function widest(texts: readonly string[]): number {
  return texts.reduce((width, { length }) => Math.max(width, length), 0);
}

export function traceTable(entries: readonly TraceEntry[]): string[] {
  const rows = entries.map(({ time, initiator, kind, device }) =>
    [stamp(time), initiator, kind, device].map(oneLine)
  );
  const widths = [0, 1, 2, 3].map((column) => widest(rows.map((row) => row[column])));
  return rows.map(([time, ...words], i) =>
    [
      time.padStart(widths[0]),
      ...words.map((word, j) => word.padEnd(widths[j + 1])),
      messageOf(entries[i]),
    ].join("  ")
  );
}

/** A lane for each party, the host first, and an arrow for each entry. Reads are dotted. */
export function sequenceChart(entries: readonly TraceEntry[]): string[] {
  const parties = [
    ...new Set(["host", ...entries.flatMap(({ initiator, to }) => [initiator, to])]),
  ];
  const headings = parties.map((party) => `${oneLine(party)}  `.padEnd(NARROWEST_LANE));
  const lanes = headings.map((_, i) => headings.slice(0, i).join("").length);
  const margin = widest(entries.map(({ time }) => stamp(time)));
  const row = (entry: TraceEntry): string => {
    const cells = Array.from(
      { length: lanes.at(-1)! + 1 },
      (_, at): string => lanes.includes(at) ? "│" : " ",
    );
    const [from, to] = [entry.initiator, entry.to].map((party) => lanes[parties.indexOf(party)]);
    const step = Math.sign(to - from);
    for (let at = from; at !== to; at += step) cells[at] = entry.kind === "read" ? "┄" : "─";
    cells[from] = ["┤", "●", "├"][step + 1];
    if (step !== 0) cells[to - step] = step > 0 ? "▶" : "◀";
    return `${stamp(entry.time).padStart(margin)}  ${cells.join("")}  ${messageOf(entry)}`;
  };
  return [`${" ".repeat(margin + 2)}${headings.join("").trimEnd()}`, ...entries.map(row)];
}
