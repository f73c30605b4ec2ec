// The page's waveforms: the levels of interrupt lines, and the fill of rings and queues.
import type { Level } from "../../engine/diagnostics/levels.ts";
import type { TraceEntry } from "../../engine/diagnostics/trace.ts";
import { groupBy } from "../../engine/support/group_by.ts";
import type { Wave } from "./page/types.ts";
import { oneLine } from "./text.ts";

interface Change {
  readonly name: string;
  readonly time: number;
  readonly row: number;
  readonly value: number;
}

export function lineWaves(entries: readonly TraceEntry[]): Wave[] {
  const changes = entries.flatMap(({ kind, device, signal, time }, row) =>
    kind === "irq" && signal
      ? [{ name: `${device} ${signal.name}`, time, row, value: signal.value }]
      : []
  );
  return [...groupBy(changes, ({ name }) => name).values()].map((own) => {
    // A line that rises was low before, and one that falls was high.
    const before = { ...own[0], time: entries[0].time, row: -1, value: 1 - own[0].value };
    return waveOf("line", [before, ...own]);
  });
}

/** The fill from the first of `entries` to the time `end`, of all that changed meanwhile. */
export function fillWaves(
  levels: readonly Readonly<Level>[],
  entries: readonly TraceEntry[],
  end: number,
): Wave[] {
  let row = -1;
  const changes = levels.filter(({ time }) => time <= end).map((level) => {
    while (row + 1 < entries.length && entries[row + 1].sequence < level.before) row++;
    const { gauge, id, time, value } = level;
    return { name: `${gauge.device} ${gauge.nameOf(id)}`, time, row, value };
  });
  return [...groupBy(changes, ({ name }) => name).values()]
    .filter((own) => own.at(-1)!.row >= 0 || own.at(-1)!.value > 0)
    .map((own) => own.slice(Math.max(0, own.findLastIndex((change) => change.row < 0))))
    .filter((own) => own.some(({ value }) => value > 0))
    .map((own) => waveOf("fill", own))
    .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
}

function waveOf(kind: Wave["kind"], changes: readonly Change[]): Wave {
  return {
    kind,
    name: oneLine(changes[0].name),
    peak: changes.reduce((peak, { value }) => Math.max(peak, value), 1),
    times: changes.map(({ time }) => time),
    rows: changes.map(({ row }) => row),
    values: changes.map(({ value }) => value),
  };
}
