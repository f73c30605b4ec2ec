// Any line of a log may look like a row. This keeps those that begin or continue a dump.
import { InputError } from "../../engine/support/errors.ts";
import { type Block, type Entry, printsOtherBase } from "./blocks.ts";
import { kindOfLead, sameLead } from "./lead.ts";
import { hasCharacters, valueOf } from "./row.ts";

/** A shorter run of numbers may be any line of a log. */
const CONVINCING_BYTES = 16;
/** A kernel's oops prints the stack in rows whose addresses are cut to fewer digits than this. */
const FULL_ADDRESS = 6;
/** So many stray rows may lie between two rows of a run. */
const RUNS_KEPT_OPEN = 16;

/** Rows of which each begins where the one before it ends. */
type Run = Entry[];

/** The blocks without their stray rows, and the lines of those that might have been meant. */
export function sift(
  blocks: readonly Block[],
  file: string,
): { blocks: Block[]; doubted: number[] } {
  const readable = blocks.filter(({ command, first }) =>
    !printsOtherBase(command) || hasCharacters(first)
  );
  const addressed = readable.filter(({ first }) => first.address !== undefined);
  const bare = readable.filter(({ first }) => first.address === undefined);
  // Weaker evidence counts only in a text that has no better.
  const choices = [
    () => addressed.flatMap((block) => trusted(block, isDump)),
    () => bare.flatMap((block) => withoutOddRows(block, file)).filter(isLong),
    () => addressed.flatMap((block) => trusted(block, isAlone)),
    () => bare.filter(({ command }) => command),
    () => bare,
  ];
  let kept: Block[] = [];
  for (const choose of choices) if (kept.length === 0) kept = choose();
  const taken = new Set(kept.flatMap(({ entries }) => entries));
  const doubted = blocks.flatMap(({ entries }) => entries)
    .filter((entry) => !taken.has(entry) && entry.row)
    .filter((entry) => entry.row!.tail !== "junk" || isAnnotatedWord(entry));
  return { blocks: kept, doubted: doubted.map(({ line }) => line).sort((a, b) => a - b) };
}

function isDump(run: Run): boolean {
  const { row, isAnswer } = run[0];
  const { lead, style, address, bytes } = row!;
  if (isAnswer || run.some(({ row }) => row && hasCharacters(row))) return true;
  if (style === "colon" && address!.length < FULL_ADDRESS) return false;
  if (run.every(isAnnotatedWord)) return false;
  return run.length > 1 ||
    (style !== "plain" && bytes.length >= CONVINCING_BYTES && kindOfLead(lead) === "none");
}

/** An address, one word and other text, as in a disassembly or at the prompts of U-Boot's `mm`. */
function isAnnotatedWord({ row }: Entry): boolean {
  return row?.tail === "junk" && row.style === "colon" && row.address!.length >= FULL_ADDRESS &&
    row.bytes.length === row.width && kindOfLead(row.lead) === "none";
}

function isAlone([{ row }]: Run): boolean {
  return row!.tail !== "junk" && (kindOfLead(row!.lead) === "none" || row!.style !== "plain");
}

/** The runs of a block that `convinces`, and the rows that belong with those. */
function trusted(block: Block, convinces: (run: Run) => boolean): Block[] {
  const runs = runsOf(block);
  const kept = new Set(runs.filter(convinces).flat());
  if (kept.size === 0) return [];
  const join = (entries: readonly Entry[]): void => {
    let neighbour: Entry | undefined;
    for (const entry of entries) {
      if (!entry.row) continue;
      if (neighbour && belongsWith(entry, neighbour)) kept.add(entry);
      if (kept.has(entry)) neighbour = entry;
    }
  };
  join(block.entries);
  join(block.entries.toReversed());
  return [only(block, runs.filter((run) => run.some((entry) => kept.has(entry))).flat())];
}

function runsOf({ entries }: Block): Run[] {
  const runs: Run[] = [];
  for (const entry of entries) {
    const open = runs.slice(-RUNS_KEPT_OPEN);
    const run = open.findLast((run) => continues(entry, run.at(-1)!));
    if (run) run.push(entry);
    else runs.push([entry]);
  }
  return runs;
}

function continues(entry: Entry, before: Entry): boolean {
  const { address, row, ends } = entry;
  if (!row || !before.row) return ends === before;
  if (entry.followsCommand && isAnnotatedWord(entry)) return false;
  if (!sameLead(row.lead, before.row.lead) && !hasCharacters(row)) return false;
  // Only all the rows together tell the base of their offsets.
  return (row.style === "plain" ? [16, 8, 10] : [16]).some((base) => {
    const step = valueOf(address!, base) - valueOf(before.address!, base);
    return before.repeats ? step > 0 : step === before.row!.bytes.length;
  });
}

/**
 * Whether a row that continues nothing is still printed just as its neighbour is. It is then one of
 * a list of registers, or what is left around a lost or damaged row, which must not go unnoticed.
 */
function belongsWith(entry: Entry, neighbour: Entry): boolean {
  const row = entry.row!;
  const other = neighbour.row!;
  if (!sameLead(row.lead, other.lead) || row.address!.length !== other.address!.length) {
    return false;
  }
  const distance = Math.abs(valueOf(row.address!, 16) - valueOf(other.address!, 16));
  const isNear = distance <= 4 * Math.max(row.bytes.length, other.bytes.length);
  if (row.tail === "junk") return isNear && Math.abs(entry.line - neighbour.line) === 1;
  return row.tail === other.tail && (isNear || row.bytes.length === other.bytes.length);
}

/** Without addresses, only its length tells a row from a number in a log. */
function withoutOddRows(block: Block, file: string): Block[] {
  const { entries } = block;
  const counts = new Map<number, number>();
  for (const entry of entries) counts.set(sizeOf(entry), (counts.get(sizeOf(entry)) ?? 0) + 1);
  const [[full, count]] = [...counts].sort(([a, ofA], [b, ofB]) => b * ofB - a * ofA);
  if (full * count < CONVINCING_BYTES) return [block];
  const first = entries.findIndex((entry) => sizeOf(entry) === full);
  const last = entries.findLastIndex((entry) => sizeOf(entry) === full);
  const odd = entries.slice(first, last).find((entry) => sizeOf(entry) !== full);
  if (odd) {
    const problem = `this row has ${sizeOf(odd)} bytes, and those around it have ${full}`;
    throw new InputError(`${file}:${odd.line}: ${problem}`, {
      hint: "remove it if it is no part of the dump, or use a tool that prints addresses",
    });
  }
  const hasShortEnd = last + 1 < entries.length && sizeOf(entries[last + 1]) < full;
  return [only(block, entries.slice(first, last + (hasShortEnd ? 2 : 1)))];
}

function isLong({ entries }: Block): boolean {
  return entries.reduce((sum, entry) => sum + sizeOf(entry), 0) >= CONVINCING_BYTES;
}

function only(block: Block, entries: Entry[]): Block {
  entries.sort((a, b) => a.line - b.line);
  return { command: block.command, first: entries[0].row!, entries };
}

function sizeOf({ row }: Entry): number {
  return row!.bytes.length;
}
