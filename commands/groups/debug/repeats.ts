// The events of a long run, each once.
import { formatTime, type TraceEntry } from "../../library.ts";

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

/** The first of the events, with their count in its message. */
export function asEntry({ first, times, period, varies }: Repeat): TraceEntry {
  if (times === 1) return first;
  const facts = [
    `${times} times`,
    period && `every ${formatTime(period)}`,
    varies && "values vary",
  ];
  return { ...first, message: `${first.message} (${facts.filter(Boolean).join(", ")})` };
}
