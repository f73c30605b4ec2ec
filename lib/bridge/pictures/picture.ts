// Gathers what the page and the SVG show of a machine.
import type { Finding } from "../../engine/diagnostics/findings.ts";
import type { TraceEntry } from "../../engine/diagnostics/trace.ts";
import type { Diagnosis } from "../../engine/diagnostics/wait_error.ts";
import { SocError } from "../../engine/support/errors.ts";
import { printable } from "../../engine/support/format.ts";
import type { Soc } from "../../soc/soc.ts";
import type { Card, Picture, Row } from "./page/types.ts";
import { messageOf, oneLine } from "./text.ts";
import { fillWaves, lineWaves } from "./waves.ts";

/** What to put into a written trace. */
export interface TraceOptions {
  /** Picks the entries to write; by default all. */
  readonly only?: (entry: TraceEntry) => boolean;
  /** The heading of the page or the SVG; by default the board's name. */
  readonly title?: string;
  /** What the run failed with. The page and the SVG end with it. */
  readonly error?: unknown;
}

const NO_DIAGNOSIS: Diagnosis = { waits: [], causes: [], notes: [], earlier: [], faults: [] };

/** Without a machine there are only the entries: no fill, no findings and no `why`. */
export function pictureOf(
  entries: readonly TraceEntry[],
  soc: Soc | undefined,
  { title = soc?.board ?? "Trace", error }: TraceOptions,
): Picture {
  const rows = entries.map(rowOf);
  const lastTime = entries.at(-1)?.time ?? 0;
  const now = soc?.now ?? lastTime;
  // Drawing a machine must not change it, nor fail a strict run.
  const why = soc?.internals.findings.preview(() => soc.why()) ?? NO_DIAGNOSIS;
  const cards = [
    ...findingCards(rows, why.causes, soc?.findings ?? [], now),
    ...why.faults.map((text) => faultCard(rows, oneLine(text), now)),
    ...[...why.waits, ...why.notes].map((text) =>
      closingCard(rows, "why", { text: oneLine(text), advice: "" }, now)
    ),
  ];
  if (error !== undefined) cards.unshift(closingCard(rows, "failure", wordsOf(error, why), now));

  const isNewest = !soc || (entries.at(-1)?.sequence ?? -1) >= soc.trace.next - 1;
  const end = isNewest ? now : rows.at(-1)?.time ?? now;
  const levels = soc?.internals.levels.list() ?? [];
  return {
    title: oneLine(title),
    facts: soc ? factsOf(soc, title) : [],
    dropped: soc?.trace.dropped ?? 0,
    start: rows[0]?.time ?? 0,
    end,
    rows,
    cards,
    waves: [...lineWaves(entries), ...fillWaves(levels, entries, end)],
  };
}

function rowOf(entry: TraceEntry): Row {
  return {
    time: entry.time,
    from: oneLine(entry.initiator),
    to: oneLine(entry.to),
    device: oneLine(entry.device),
    kind: oneLine(entry.kind),
    text: messageOf(entry),
    advice: "",
  };
}

function factsOf({ board, bare, seed }: Soc, title: string): string[] {
  return [
    ...board === title ? [] : [oneLine(board)],
    ...bare ? ["bare"] : [],
    ...seed === undefined ? [] : [`seed ${seed}`],
  ];
}

/** A card for each cause and each other finding. A cause that has no row yet gets one at the end. */
function findingCards(
  rows: Row[],
  causes: readonly Finding[],
  findings: readonly Finding[],
  now: number,
): Card[] {
  const cards = new Map<string, Card>();
  const places = new Map<string, number>();
  rows.forEach(({ kind, device, text }, row) => {
    if (kind === "finding") places.set(`${device} ${text}`, row);
  });
  for (const finding of [...causes, ...findings]) {
    const device = oneLine(finding.device);
    const text = oneLine(`${finding.message} [${finding.id}]`);
    const key = `${device} ${text}`;
    if (cards.has(key)) continue;
    const isCause = causes.includes(finding);
    const advice = oneLine(finding.fix);
    let row = places.get(key);
    if (row === undefined && isCause) {
      const from = oneLine(finding.initiator);
      row = rows.push({ time: now, from, to: device, device, kind: "finding", text, advice }) - 1;
    }
    if (row !== undefined) rows[row].advice = advice;
    cards.set(key, {
      kind: isCause ? "cause" : "finding",
      text,
      advice,
      time: row === undefined ? finding.time : rows[row].time,
      count: finding.count,
      where: oneLine(finding.where ?? ""),
      row,
      lead: row === undefined ? undefined : leadOf(rows, row),
    });
  }
  return [...cards.values()];
}

/** A hang is found long after its cause, which is near the last thing that its device saw. */
function leadOf(rows: readonly Row[], finding: number): number | undefined {
  for (let row = finding - 1; row >= 0; row--) {
    if (rows[row].device === rows[finding].device && rows[row].kind !== "finding") return row;
  }
  return undefined;
}

/** `why` and the trace both begin with "fault N" when they speak of an injected fault. */
function faultCard(rows: Row[], text: string, now: number): Card {
  const start = `${/^fault \d+/.exec(text)?.[0]}:`;
  const row = rows.findLastIndex((it) => it.kind === "fault" && it.text.startsWith(start));
  if (row < 0) return closingCard(rows, "why", { text, advice: "" }, now);
  return { kind: "cause", text, advice: "", time: rows[row].time, count: 1, where: "", row };
}

type Words = Pick<Row, "text" | "advice">;

/** Adds a row at the end, for something that is true now and is no entry of the trace. */
function closingCard(rows: Row[], kind: "why" | "failure", words: Words, time: number): Card {
  const row = rows.push({ time, from: "host", to: "host", device: "host", kind, ...words }) - 1;
  return { kind, ...words, time, count: 1, where: "", row };
}

/** The error of a failed wait lists the causes too. They have cards of their own. */
function wordsOf(error: unknown, { causes, earlier, notes, faults }: Diagnosis): Words {
  const known = [
    ...causes.map(({ id, message }) => `${message} [${id}]`),
    ...earlier.map(({ id, message }) => `earlier, ${message} [${id}]`),
    ...notes,
    ...faults,
  ];
  const lines = printable(error instanceof Error ? error.message : String(error)).split("\n");
  const hint = error instanceof SocError ? error.hint ?? "" : "";
  return {
    text: lines.filter((line) => !known.includes(line.trim())).join("\n"),
    advice: causes.some(({ fix }) => fix === hint) ? "" : oneLine(hint),
  };
}
