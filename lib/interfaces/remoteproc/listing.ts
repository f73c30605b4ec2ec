// A resource table as Linux's remoteproc_debugfs.c prints it.
import { stripVTControlCharacters } from "node:util";
import { InputError } from "../../engine/support/errors.ts";
import { joined } from "../../engine/support/joined.ts";
import { tableOfEntries } from "./image.ts";
import * as table from "./resources.ts";

const ENTRY = /\bEntry (\d+) is of type (\w+)$/;
const UNKNOWN = /\bUnknown resource type found: (\d+)/;
const RING = /\bVring \d+$/;
const NAME = /(?:^|[\]>] *| {2}|\t)Name(?: (.*))?$/;
const RESERVED = /\bReserved \(should be zero\) \[(-?\d+)\](?:\[(\d+)\])?$/;
/** The members that are numbers, by the words before them. */
const MEMBERS: Readonly<Record<string, string>> = {
  "Device Address": "address",
  "Physical Address": "physical",
  "Length": "size",
  "Flags": "flags",
  "Notify ID": "notifyId",
  "ID": "id",
  "Device features": "features",
  "Guest features": "accepted",
  "Config length": "configSize",
  "Status": "status",
  "Number of vrings": "count",
  "Alignment": "align",
  "Number of buffers": "size",
};
const NUMBER = new RegExp(
  `(?:^|[\\]>] *)(${Object.keys(MEMBERS).join("|")}) +(0x[\\da-fA-F]{1,8}|\\d{1,10})(?: Bytes)?$`,
);
const NEEDED: Readonly<Record<string, readonly string[]>> = {
  carveout: ["address", "physical", "size"],
  devmem: ["address", "physical", "size"],
  trace: ["address", "size"],
  vdev: ["id", "features", "count"],
  ring: ["address", "align", "size"],
};
const NAME_SIZE = 32;
const MAX_CONFIG = 1 << 16;

/** An entry, or a ring of the entry before. */
interface Part {
  readonly kind: string;
  readonly line: number;
  readonly numbers: Record<string, number>;
  name?: string;
}

export function isListing(text: string): boolean {
  return /\bEntry \d+ is of type |\bNo resource table found/.test(plain(text));
}

/** The bytes of the table that a listing shows. Other lines may surround or interrupt it. */
export function tableOfListing(text: string, file: string): Uint8Array {
  const entries: Part[][] = [];
  const fail = (line: number, problem: string): never => {
    throw new InputError(`${file}:${line}: ${problem}`);
  };
  plain(text).split("\n").map((line) => line.trim()).forEach((words, index) => {
    const line = index + 1;
    const [, number, kind] = ENTRY.exec(words) ?? [];
    const [, code] = UNKNOWN.exec(words) ?? [];
    if (kind && Number(number) !== entries.length) {
      fail(line, `entry ${number} stands where entry ${entries.length} is due`);
    }
    if (kind && !Object.hasOwn(table.types, kind)) fail(line, `there is no type ${kind}`);
    if (kind) entries.push([{ kind, line, numbers: {} }]);
    else if (code) entries.push([{ kind: "unknown", line, numbers: { type: Number(code) } }]);
    else if (RING.test(words)) entries.at(-1)?.push({ kind: "ring", line, numbers: {} });
    else if (entries.length > 0) readMember(words, entries.at(-1)!.at(-1)!);
  });
  if (entries.length === 0) throw new InputError(`${file}: Linux had no resource table to list`);
  for (const { kind, line, numbers } of entries.flat()) {
    const missing = NEEDED[kind]?.find((member) => !(member in numbers));
    if (missing) fail(line, `this ${kind} lacks its ${missing}: a line is lost or damaged`);
  }
  for (const [{ line, numbers: { count = 0, configSize = 0 } }, ...rings] of entries) {
    if (count !== rings.length) fail(line, `it has ${count} rings, and ${rings.length} are listed`);
    if (configSize > MAX_CONFIG) fail(line, `its configuration of ${configSize} bytes is too long`);
  }
  return tableOfEntries(entries.map((parts) => {
    const config = new Uint8Array(parts[0].numbers.configSize ?? 0);
    return joined([...parts.map(encodePart), config]);
  }));
}

/** Without what a terminal or a web page adds. */
function plain(text: string): string {
  return stripVTControlCharacters(text).replaceAll("\u00a0", " ");
}

/** The first value counts: what follows the listing may use the same words. */
function readMember(words: string, part: Part): void {
  const [, label, value] = NUMBER.exec(words) ?? [];
  if (label) part.numbers[MEMBERS[label]] ??= Number(value);
  const [, ...reserved] = RESERVED.exec(words) ?? [];
  if (reserved.some((it) => Number(it ?? 0) !== 0)) part.numbers.reserved = 1;
  part.name ??= NAME.exec(words)?.[1]?.slice(0, NAME_SIZE);
}

function encodePart({ kind, numbers, name = "" }: Part): Uint8Array {
  if (kind === "ring") return table.vring.encode(numbers);
  if (kind === "unknown") return table.word.encode({ value: numbers.type });
  const type = table.types[kind as keyof typeof table.types];
  if (kind === "vdev") return table.vdev.encode({ ...numbers, type });
  return (kind === "trace" ? table.trace : table.memory).encode({ ...numbers, type, name });
}
