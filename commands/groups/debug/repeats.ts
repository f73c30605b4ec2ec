// The events of a long run, each once.
import { formatTime, type TraceEntry } from "../../library.ts";
import type { Style } from "../../shell/style.ts";
import { traceLines } from "./trace.ts";

/** An event, and how often it came. */
export interface Repeat {
  readonly first: TraceEntry;
  readonly times: number;
  /** When it came last. */
  readonly last: number;
  /** The time from each to the next, if that was the same to within a hundredth. */
  readonly period: number | null;
  /** Whether the numbers in its message changed. */
  readonly varies: boolean;
}

const VALUES = /\b(?:0x[\da-f]+|\d+)\b/g;

function repeatOf(entries: readonly TraceEntry[]): Repeat {
  const [first] = entries;
  const last = entries.at(-1)!.time;
  const mean = Math.round((last - first.time) / (entries.length - 1));
  const isRegular = entries.length > 2 && mean > 0 &&
    entries.slice(1).every(({ time }, i) => Math.abs(time - entries[i].time - mean) <= mean / 100);
  const varies = entries.some(({ message }) => message !== first.message);
  return { first, times: entries.length, last, period: isRegular ? mean : null, varies };
}

/** Gathers equal events. If that leaves more than `most`, those that differ in numbers alone too. */
export function sumUp(entries: readonly TraceEntry[], most: number): Repeat[] {
  const gathered = (textOf: (message: string) => string): TraceEntry[][] => {
    const keyOf = ({ initiator, kind, device, message }: TraceEntry): string =>
      `${initiator} ${kind} ${device} ${textOf(message)}`;
    return [...Map.groupBy(entries, keyOf).values()];
  };
  const equal = gathered(String);
  return (equal.length <= most ? equal : gathered((text) => text.replace(VALUES, ""))).map(
    repeatOf,
  );
}

function headingOf({ times, period, varies }: Repeat): string {
  if (times === 1) return "once:";
  const facts = [
    `${times} times`,
    period && `every ${formatTime(period)}`,
    varies && "with changing values",
  ];
  return `${facts.filter(Boolean).join(", ")}, first at:`;
}

/** The first of each event, under a heading that says how often it came. */
export function repeatLines(repeats: readonly Repeat[], style: Style): string[] {
  const runs: Repeat[][] = [];
  for (const repeat of repeats) {
    const run = runs.at(-1);
    if (run && headingOf(run[0]) === headingOf(repeat)) run.push(repeat);
    else runs.push([repeat]);
  }
  return runs.flatMap((run) => [
    style.strong(headingOf(run[0])),
    ...traceLines(run.map(({ first }) => first), style),
  ]);
}
