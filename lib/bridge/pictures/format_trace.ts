import { printable } from "../../engine/support/format.ts";
import { lookUp } from "../../engine/support/suggest.ts";
import type { TraceEntry } from "../../engine/diagnostics/trace.ts";
import type { Soc } from "../../soc/soc.ts";
import { tracePage } from "./html.ts";
import { perfettoTrace } from "./perfetto.ts";
import { pictureOf, type TraceOptions } from "./picture.ts";
import { chartSvg } from "./svg.ts";
import { sequenceChart, traceTable } from "./text.ts";
import { valueChangeDump } from "./vcd.ts";

/** A way to write a trace. */
export type TraceFormat = "text" | "chart" | "jsonl" | "vcd" | "perfetto" | "html" | "svg";

const lines = (all: readonly string[]): string => all.map((line) => `${line}\n`).join("");

type Writer = (...what: Parameters<typeof pictureOf>) => string | Uint8Array;

const WRITERS: Readonly<Record<TraceFormat, Writer>> = {
  text: (entries) => lines(traceTable(entries)),
  chart: (entries) => lines(sequenceChart(entries)),
  jsonl: (entries) => lines(entries.map((entry) => printable(JSON.stringify(entry)))),
  vcd: valueChangeDump,
  perfetto: perfettoTrace,
  html: (...what) => tracePage(pictureOf(...what)),
  svg: (...what) => chartSvg(pictureOf(...what)),
};

/**
 * A machine's trace, or some entries, as the contents of a file: bytes for Perfetto, and else text.
 * Given the machine, `html` and `svg` also show its findings and what `why` would say.
 *
 * ```ts
 * import { boot, formatTrace } from "socsh";
 * const soc = await boot("tegra186");
 * soc.bpmp.ping(1);
 * const frames = soc.trace.entries().filter(({ kind }) => kind === "frame");
 * formatTrace(frames, "jsonl").trimEnd().split("\n").length; // 2
 * formatTrace(soc, "svg", { title: "One ping" }).includes("MRQ_PING"); // true
 * ```
 */
export function formatTrace<F extends TraceFormat>(
  source: Soc | readonly TraceEntry[],
  format: F,
  options: TraceOptions = {},
): F extends "perfetto" ? Uint8Array : string {
  const write = lookUp("trace format", format, WRITERS);
  const soc = "trace" in source ? source : undefined;
  const all = "trace" in source ? source.trace.entries() : source;
  const entries = options.only ? all.filter(options.only) : all;
  return write(entries, soc, options) as F extends "perfetto" ? Uint8Array : string;
}
