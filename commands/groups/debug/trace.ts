import { extname } from "node:path";
import type { TraceFormat } from "../../../lib/bridge/pictures/format_trace.ts";
import { messageOf, sequenceChart, stamp } from "../../../lib/bridge/pictures/text.ts";
import { writeFile } from "../../../lib/bridge/write_file.ts";
import { type Soc, SocError, suggest, type TraceEntry } from "../../library.ts";
import { command, flag, one, option } from "../../shell/command.ts";
import type { Session } from "../../shell/session.ts";
import { columns, type Style } from "../../shell/style.ts";
import {
  device,
  duration,
  initiator,
  named,
  newFile,
  oneOf,
  text,
  upTo,
} from "../../shell/types.ts";

/** How many entries are printed unless more are asked for. */
export const SCREENFUL = 40;
const USUAL_KINDS = ["read", "write", "irq", "frame", "finding", "fault"];
const EMPTY = "the trace has no such entries";

const FORMATS: readonly TraceFormat[] = [
  "html",
  "svg",
  "text",
  "chart",
  "jsonl",
  "vcd",
  "perfetto",
];
const BY_EXTENSION: Readonly<Record<string, TraceFormat>> = {
  ".html": "html",
  ".htm": "html",
  ".svg": "svg",
  ".txt": "text",
  ".log": "text",
  ".jsonl": "jsonl",
  ".vcd": "vcd",
  ".pftrace": "perfetto",
  ".perfetto-trace": "perfetto",
};

const kindsIn = (soc: Soc): string[] => soc.trace.entries().map(({ kind }) => kind);
const kinds = named(({ soc }) => kindsIn(soc));
const filters = {
  device: option("DEVICE", device, "only the entries of this device"),
  by: option("INITIATOR", initiator, "only the entries of this bus master"),
  kind: option("KINDS", kinds, "only these kinds of entry, such as write,irq,frame"),
  match: option("TEXT", text, "only the entries that contain this text"),
  since: option("TIME", duration, "only from this time on"),
  until: option("TIME", duration, "only up to this time"),
  last: option("N", upTo(2 ** 22, "the trace is kept in memory"), "only the newest N entries"),
};
const all = flag("every entry that the trace has kept");
type Filters = { [K in keyof typeof filters]: typeof filters[K]["value"] };

export function traceLines(entries: readonly TraceEntry[], style: Style): string[] {
  return columns(
    entries.map((entry) => [
      style.dim(stamp(entry.time)),
      entry.initiator,
      entry.kind,
      style.name(entry.device),
      (["finding", "fault"].includes(entry.kind) ? style.warn : String)(messageOf(entry)),
    ]),
    [0],
  );
}

function select(
  soc: Soc,
  { device, by, kind, match = "", since = 0, until = Infinity, last }: Filters,
): TraceEntry[] {
  const devices = device === undefined
    ? undefined
    : soc.devicesCalled(device).map(({ name }) => name);
  const entries = soc.trace.entries().filter((entry) =>
    (devices?.includes(entry.device) ?? true) && (kind?.split(",").includes(entry.kind) ?? true) &&
    entry.initiator === (by?.initiator.name ?? entry.initiator) && entry.time >= since &&
    entry.time <= until && entry.message.toLowerCase().includes(match.toLowerCase())
  );
  return entries.slice(Math.max(0, entries.length - (last ?? Infinity)));
}

function noteDropped({ soc, output }: Session): void {
  if (soc.trace.dropped > 0) {
    output.note(`(${soc.trace.dropped} older ones were dropped; \`trace keep\` keeps more)`);
  }
}

function noteStrayKind({ soc, output }: Session, wanted: string): void {
  const known = new Set([...USUAL_KINDS, ...kindsIn(soc)]);
  const stray = wanted.split(",").find((kind) => !known.has(kind));
  if (stray === undefined) return;
  const hint = suggest(stray, known) ?? "Tab lists those that are";
  output.note(`(no entry is of the kind "${stray}"; ${hint})`);
}

function screenful(session: Session, values: Filters & { all: boolean }): TraceEntry[] {
  const entries = select(session.soc, values);
  if (values.kind !== undefined) noteStrayKind(session, values.kind);
  const hidden = entries.length - SCREENFUL;
  if (values.all) noteDropped(session);
  if (hidden <= 0 || values.all || values.last !== undefined || session.output.json) return entries;
  session.output.note(`(${hidden} more before these; add --all)`);
  return entries.slice(hidden);
}

export const commands = [
  command({
    words: "trace",
    isDefault: true,
    summary: "Show the latest accesses, interrupts and messages.",
    details: `It prints the last ${SCREENFUL} entries, or with --json all that are kept.`,
    options: { ...filters, all },
    example: "mrq ping 1; trace --device bpmp",
    run: screenful,
    show: (entries, style) => entries.length > 0 ? traceLines(entries, style) : EMPTY,
  }),
  command({
    words: "trace chart",
    summary: "Draw the trace as a sequence chart.",
    options: { ...filters, all },
    example: "mrq threaded-ping 1; trace chart",
    run: screenful,
    show: (entries) => entries.length > 0 ? sequenceChart(entries).join("\n") : EMPTY,
  }),
  command({
    words: "trace save",
    summary: "Write the trace to a file: a page, a picture, text or waveforms.",
    details: `The extension tells the format: ${Object.keys(BY_EXTENSION).join(", ")}. ` +
      "A page (.html) needs only a browser, and also shows the findings and `why`. " +
      "For a long run, give `trace keep 100_000` first.",
    args: { file: one(newFile) },
    options: {
      format: option("FORMAT", oneOf("format", FORMATS), FORMATS.join(", ")),
      title: option("TEXT", text, "the heading of a page or a picture"),
      ...filters,
    },
    example: "mrq ping 1; trace save /tmp/ping.html",
    async run(
      session,
      { file, title, format = BY_EXTENSION[extname(file).toLowerCase()], ...values },
    ) {
      if (!format) {
        throw new SocError(`the name ${file} does not tell a format`, {
          hint: `add --format, or end it in ${Object.keys(BY_EXTENSION).join(", ")}`,
        });
      }
      const { formatTrace } = await import("../../../lib/bridge/pictures/format_trace.ts");
      const chosen = new Set(select(session.soc, values).map(({ sequence }) => sequence));
      const only = ({ sequence }: TraceEntry): boolean => chosen.has(sequence);
      writeFile(file, formatTrace(session.soc, format, { only, title }));
      noteDropped(session);
      return { file, format, entries: chosen.size };
    },
    show: ({ file, format, entries }) =>
      `${file}: ${entries} ${entries === 1 ? "entry" : "entries"} as ${format}`,
  }),
  command({
    words: "trace keep",
    summary: "Set how many entries the trace keeps; 4096 at boot.",
    args: { count: one(upTo(2 ** 22)) },
    example: "trace keep 100_000",
    effect: "setting",
    run: ({ soc }, { count }) => ({ capacity: soc.trace.capacity = count }),
    show: ({ capacity }) => `the trace keeps the last ${capacity}`,
  }),
  ...[["on", "Record the trace, as at boot."], ["off", "Stop recording the trace."]].map((
    [word, summary],
  ) =>
    command({
      words: `trace ${word}`,
      summary,
      example: `trace ${word}`,
      effect: "setting",
      run: ({ soc }) => ({ enabled: soc.trace.enabled = word === "on" }),
      show: () => `the trace is ${word}`,
    })
  ),
  command({
    words: "trace clear",
    summary: "Forget the trace so far.",
    example: "trace clear",
    run({ soc }) {
      soc.trace.clear();
      return { enabled: soc.trace.enabled };
    },
    show: () => "the trace is empty",
  }),
];
