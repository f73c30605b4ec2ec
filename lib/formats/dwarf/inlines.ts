// From .debug_info, only the calls that the compiler has inlined. The symbol table has the rest.
import type { LineTable, SourceLine } from "./lines.ts";
import { BadDwarf, forms, Reader, readForm, type Sections } from "./reader.ts";

/** Addresses from a start up to an end. */
type Range = readonly [number, number];

/** A function's body within another's. */
export interface InlinedCall {
  readonly name: string;
  readonly ranges: readonly Range[];
  readonly caller: SourceLine;
}

interface Abbreviation {
  readonly tag: number;
  readonly attributes: { name: number; form: number; constant: number }[];
}

/** The attributes of an entry, by their codes. */
type Entry = Map<number, { form: number; value: number | string }>;

interface Unit {
  readonly version: number;
  readonly offset: number;
  /** What its ranges count from. */
  base: number;
  files: readonly string[];
}

const tags = { unit: 0x11, inlined: 0x1d, subprogram: 0x2e };
const attributes = {
  name: 0x03,
  lines: 0x10,
  low: 0x11,
  high: 0x12,
  origin: 0x31,
  specification: 0x47,
  ranges: 0x55,
  callFile: 0x58,
  callLine: 0x59,
};
const rangeKinds = { end: 0, offsets: 4, base: 5, startEnd: 6, startLength: 7 };

const numberIn = (entry: Entry, name: number): number => Number(entry.get(name)?.value ?? 0);

/** All inlined calls, each before those that are inlined into it. */
export function readInlinedCalls(sections: Sections, lines: LineTable): InlinedCall[] {
  /** By the offset of a function's entry: its name, or the entry that has that. */
  const names = new Map<number, string | number>();
  const calls: (Omit<InlinedCall, "name"> & { origin: number })[] = [];
  new Reader(sections(".debug_info")).forEachUnit((reader, offset) => {
    const unit: Unit = { version: reader.fixed(2), offset, base: 0, files: [] };
    if (unit.version >= 5) reader.part(2); // its type, and the size of an address
    const abbreviations = readAbbreviations(new Reader(sections(".debug_abbrev"), reader.fixed(4)));
    if (unit.version < 5) reader.u8(); // the size of an address
    if (![...abbreviations.values()].some(({ tag }) => tag === tags.subprogram)) return;
    while (!reader.done) {
      const { at } = reader;
      const code = reader.unsigned();
      if (code === 0) continue;
      const abbreviation = abbreviations.get(code);
      if (!abbreviation) throw new BadDwarf();
      const entry = readEntry(reader, abbreviation, sections);
      if (abbreviation.tag === tags.unit) {
        unit.base = numberIn(entry, attributes.low);
        unit.files = lines.files.get(numberIn(entry, attributes.lines)) ?? [];
      } else if (abbreviation.tag === tags.subprogram) {
        const name = entry.get(attributes.name)?.value;
        names.set(at, typeof name === "string" ? name : originOf(entry, unit));
      } else if (abbreviation.tag === tags.inlined) {
        const file = unit.files[numberIn(entry, attributes.callFile)] ?? "?";
        const caller = { file, line: numberIn(entry, attributes.callLine) };
        const ranges = rangesOf(entry, unit, sections);
        calls.push({ origin: originOf(entry, unit), ranges, caller });
      }
    }
  });
  return calls.flatMap(({ origin, ...call }) => {
    const found = names.get(origin);
    const name = typeof found === "number" ? names.get(found) : found;
    return typeof name === "string" ? { name, ...call } : [];
  });
}

function readAbbreviations(reader: Reader): Map<number, Abbreviation> {
  const all = new Map<number, Abbreviation>();
  for (let code; (code = reader.unsigned()) !== 0;) {
    const abbreviation: Abbreviation = { tag: reader.unsigned(), attributes: [] };
    reader.u8(); // whether it has children
    for (;;) {
      const name = reader.unsigned();
      const form = reader.unsigned();
      if (form === 0) break;
      const constant = form === forms.implicitConstant ? reader.signed() : 0;
      abbreviation.attributes.push({ name, form, constant });
    }
    all.set(code, abbreviation);
  }
  return all;
}

function readEntry(reader: Reader, abbreviation: Abbreviation, sections: Sections): Entry {
  const entry: Entry = new Map();
  for (const { name, form, constant } of abbreviation.attributes) {
    entry.set(name, { form, value: readForm(reader, form, sections) || constant });
  }
  return entry;
}

function originOf(entry: Entry, unit: Unit): number {
  const reference = entry.get(attributes.origin) ?? entry.get(attributes.specification);
  if (!reference) return -1;
  return Number(reference.value) + (reference.form === forms.globalReference ? 0 : unit.offset);
}

/** Code that the linker has discarded is left at address 0, and is left out here. */
function rangesOf(entry: Entry, unit: Unit, sections: Sections): Range[] {
  if (entry.has(attributes.ranges)) {
    const isNew = unit.version >= 5;
    const section = sections(isNew ? ".debug_rnglists" : ".debug_ranges");
    const reader = new Reader(section, numberIn(entry, attributes.ranges));
    const ranges = isNew ? readRanges(reader, unit.base) : readOldRanges(reader, unit.base);
    return ranges.filter(([start]) => start > 0);
  }
  const low = numberIn(entry, attributes.low);
  const isAddress = entry.get(attributes.high)?.form === forms.address;
  return low === 0 ? [] : [[low, numberIn(entry, attributes.high) + (isAddress ? 0 : low)]];
}

function readRanges(reader: Reader, unitBase: number): Range[] {
  const ranges: Range[] = [];
  let base = unitBase;
  for (let kind; (kind = reader.u8()) !== rangeKinds.end;) {
    if (kind === rangeKinds.offsets) {
      const range: Range = [base + reader.unsigned(), base + reader.unsigned()];
      if (base > 0) ranges.push(range);
    } else if (kind === rangeKinds.base) base = reader.fixed(4);
    else if (kind === rangeKinds.startEnd) ranges.push([reader.fixed(4), reader.fixed(4)]);
    else if (kind === rangeKinds.startLength) {
      const start = reader.fixed(4);
      ranges.push([start, start + reader.unsigned()]);
    } else throw new BadDwarf();
  }
  return ranges;
}

function readOldRanges(reader: Reader, unitBase: number): Range[] {
  const ranges: Range[] = [];
  for (let base = unitBase;;) {
    const start = reader.fixed(4);
    const end = reader.fixed(4);
    if (start === 0 && end === 0) return ranges;
    if (start === 0xffff_ffff) base = end;
    else ranges.push([base + start, base + end]);
  }
}
