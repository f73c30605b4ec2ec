import { InputError } from "../../engine/support/errors.ts";
import { formatSize, hex } from "../../engine/support/format.ts";
import type { ByteOrder } from "../../engine/bus/initiator.ts";
import { unknownName } from "../../engine/support/suggest.ts";
import { asText } from "../../engine/support/text.ts";
import { type Block, blocksIn, damaged, type Entry, TOOLS } from "./blocks.ts";
import { orderOf } from "./byte_order.ts";
import { Dump, MAX_DUMP_BYTES, type Piece } from "./dump.ts";
import { swapped, valueOf } from "./row.ts";
import { sift } from "./sift.ts";

/** The tools whose dumps can be read, and `binary` for raw memory. */
export const dumpFormats = ["binary", ...TOOLS] as const;

const LINES_NAMED = 8;
const SHORTEST_FULL_ROW = 16;

/** What to say about a dump that does not show it. */
export interface DumpOptions {
  /** The tool that printed it, or `binary`. */
  readonly format?: typeof dumpFormats[number];
  /** The order of the bytes in the words that it shows. */
  readonly byteOrder?: ByteOrder;
}

/** Reads raw memory or the text of a dump. `cpu` is the byte order of the board's, if known. */
export function readDump(
  bytes: Uint8Array,
  file: string,
  options: DumpOptions & { readonly cpu?: ByteOrder } = {},
): Dump {
  const { format, byteOrder } = options;
  if (format !== undefined && !dumpFormats.includes(format)) {
    throw unknownName("format", String(format), dumpFormats);
  }
  if (![undefined, "little", "big"].includes(byteOrder)) {
    throw unknownName("byte order", String(byteOrder), ["little", "big"]);
  }
  if (bytes.length === 0) throw new InputError(`${file}: empty, not a dump`);
  const text = format === "binary" ? undefined : textIn(bytes);
  if (format === "binary" || (text === undefined && !format)) {
    return new Dump(file, [{ address: 0, bytes }]);
  }

  const candidates = blocksIn(text ?? "", file, format && { tool: format, options: "" });
  const { blocks, doubted } = sift(candidates, file);
  if (blocks.length === 0) {
    throw new InputError(`${file}: no line of it is a row of a dump in hexadecimal`, {
      hint: `socsh reads the output of ${TOOLS.join(", ")}; for raw memory, say --format binary`,
    });
  }
  const notes = doubted.length > 0 ? [leftOut(doubted, file)] : [];
  const budget = { bytes: MAX_DUMP_BYTES };
  let end = 0;
  const pieces = blocks.flatMap((block) => {
    const broken = block.entries.find(({ row }) => row?.tail === "junk");
    if (broken) throw damaged(file, broken.line);
    const spans = layOut(block, file, end);
    const { order, note } = orderOf(block, file, options);
    if (note) notes.push(note);
    notes.push(...lostRows(spans, file));
    end = spans.at(-1)!.address + spans.at(-1)!.length;
    return spans.map((span) =>
      fill(span, order === "little" ? block.first.width : 1, file, budget)
    );
  });
  return new Dump(file, pieces, notes);
}

function leftOut(lines: readonly number[], file: string): string {
  const others = lines.slice(1, LINES_NAMED).join(", ") +
    (lines.length > LINES_NAMED ? ", ..." : "");
  return `${file}:${lines[0]}: this line looks like a row, but continues no dump, and is left out` +
    (others && `; so ${lines.length > 2 ? "are lines" : "is line"} ${others}`);
}

/** Addresses may jump from one dump to the next, but hardly by just one row. */
function lostRows(spans: readonly Span[], file: string): string[] {
  return spans.slice(1).flatMap(({ entry, address }, i) => {
    const { address: start, length } = spans[i];
    if (length < SHORTEST_FULL_ROW || address !== start + 2 * length) return [];
    return `${file}:${entry.line}: the row at ${
      hex(start + length)
    } seems to be lost before this line`;
  }).slice(0, 1);
}

/** What is mostly printable is text. A serial line leaves a stray NUL here and there. */
export function textIn(bytes: Uint8Array): string | undefined {
  const nuls = bytes.reduce((count, byte) => count + Number(byte === 0), 0);
  const text = asText(nuls <= Math.ceil(bytes.length / 50) ? bytes.filter(Boolean) : bytes);
  if (!text) return undefined;
  const odd = text.replace(/[\t\n -~\u00a0]+/g, "").length;
  return odd <= text.length / 3 && text.length > 4 * Math.min(nuls, 4) ? text : undefined;
}

/** Where a row goes, and how many bytes it stands for with its repeats. */
interface Span {
  readonly entry: Entry;
  readonly address: number;
  readonly length: number;
}

/** `od` counts in octal or decimal and `hexdump` in hexadecimal; only the steps tell which. */
function layOut(block: Block, file: string, start: number): Span[] {
  const attempts = basesOf(block).map((base) => spansIn(block, base, file, start));
  const possible = attempts.filter((attempt) => Array.isArray(attempt));
  const lengths = new Set(possible.map((spans) => spans.map(({ length }) => length).join()));
  if (lengths.size === 1) return possible[0];
  // The base that got furthest is the right one.
  const [furthest] = attempts.filter((it) => "error" in it).sort((a, b) => b.line - a.line);
  if (lengths.size === 0) throw furthest.error;
  const { line } = block.entries.find(({ repeats }) => repeats) ?? block.entries[0];
  throw new InputError(`${file}:${line}: the offsets may be hexadecimal or octal`, {
    hint: "say --format hexdump or --format od, or paste the command too",
  });
}

function basesOf({ first, command, entries }: Block): number[] {
  if (first.style !== "plain" || first.tail === "bars" || command?.tool === "hexdump") return [16];
  const [, stated] = /\s(?:-A|--address-radix=)\s*([xd])/.exec(command?.options ?? "") ?? [];
  // `od` gives six digits to hexadecimal offsets alone.
  if (stated === "x" || first.address!.length === 6) return [16];
  const fit = (digit: RegExp): boolean => entries.every(({ address }) => digit.test(address!));
  const others = [...fit(/^[0-7]+$/) && !stated ? [8] : [], ...fit(/^\d+$/) ? [10] : []];
  return command?.tool === "od" && others.length > 0 ? others.slice(0, 1) : [16, ...others];
}

function spansIn(
  { entries, first }: Block,
  base: number,
  file: string,
  start: number,
): Span[] | { line: number; error: InputError } {
  const addresses = entries.map(({ address }) => valueOf(address ?? "", base));
  const hasOffsets = !first.isAbsolute &&
    (first.style === "plain" || (first.style === "colon" && addresses[0] === 0));
  const spans: Span[] = [];
  let end = start;
  for (const [i, entry] of entries.entries()) {
    if (!entry.row) break;
    const fail = (line: number, problem: string, hint?: string) => (
      { line, error: new InputError(`${file}:${line}: ${problem}`, { hint }) }
    );
    const size = entry.row.bytes.length;
    const next = entries[i + 1];
    const step = addresses[i + 1] - addresses[i];
    let length = size;
    if (entry.repeats) {
      if (!(step > size && step % size === 0)) {
        const hint = "paste the dump to its last line, or print it with -v";
        return fail(entry.line, "no address after the * tells how often this row repeats", hint);
      }
      length = step;
    } else if (next && !next.row && step > size - first.width && step <= size) length = step;
    else if (hasOffsets && next && step !== size && (addresses[i + 1] > 0 || !next.row)) {
      return fail(
        next.line,
        `the dump does not go on at ${hex(addresses[i] + size)}: a line is lost`,
      );
    }
    const address = entry.address === undefined ? end : addresses[i];
    spans.push({ entry, address, length });
    end = address + length;
  }
  return spans;
}

function fill(span: Span, width: number, file: string, budget: { bytes: number }): Piece {
  const { entry: { row, line }, address, length } = span;
  if ((budget.bytes -= length) < 0) {
    const limit = formatSize(MAX_DUMP_BYTES);
    throw new InputError(`${file}:${line}: the dump is larger than the limit of ${limit}`);
  }
  const once = swapped(row!.bytes, width);
  if (length <= once.length) return { address, bytes: once.subarray(0, length) };
  const bytes = new Uint8Array(length);
  bytes.set(once);
  for (let done = once.length; done < length; done *= 2) bytes.copyWithin(done, 0, done);
  return { address, bytes };
}
