import { printable } from "../../engine/support/format.ts";
import { lookUp } from "../../engine/support/suggest.ts";
import type { TraceEntry } from "../../engine/diagnostics/trace.ts";
import { perfettoTrace } from "./perfetto.ts";
import { sequenceChart, traceTable } from "./text.ts";
import { valueChangeDump } from "./vcd.ts";

/** A way to write a trace. */
export type TraceFormat = "text" | "chart" | "jsonl" | "vcd" | "perfetto";

const lines = (all: readonly string[]): string => all.map((line) => `${line}\n`).join("");

const WRITERS: Readonly<
  Record<TraceFormat, (entries: readonly TraceEntry[]) => string | Uint8Array>
> = {
  text: (entries) => lines(traceTable(entries)),
  chart: (entries) => lines(sequenceChart(entries)),
  jsonl: (entries) => lines(entries.map((entry) => printable(JSON.stringify(entry)))),
  vcd: valueChangeDump,
  perfetto: perfettoTrace,
};

/**
 * Trace entries as the contents of a file: bytes for Perfetto, and else text.
 *
 * ```ts
 * import { boot, formatTrace } from "socsh";
 * const soc = await boot("tegra186");
 * soc.bpmp.ping(1);
 * const frames = soc.trace.entries().filter(({ kind }) => kind === "frame");
 * formatTrace(frames, "jsonl").trimEnd().split("\n").length; // 2
 * ```
 */
export function formatTrace<F extends TraceFormat>(
  entries: readonly TraceEntry[],
  format: F,
): F extends "perfetto" ? Uint8Array : string {
  return lookUp("trace format", format, WRITERS)(entries) as F extends "perfetto" ? Uint8Array
    : string;
}
