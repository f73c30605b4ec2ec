// Reads Linux's clk_summary, in its several editions, and the BPMP's clk_tree. Both have a line of
// column names, then a clock on each line, indented under its parent.
import { InputError } from "../../../../engine/support/errors.ts";
import type { Ids } from "../layout/chips.ts";

export interface DumpedClock {
  readonly id: number;
  /** `null` for a root, and for the child of a clock that is not the BPMP's. */
  readonly parent: number | null;
  readonly rate: number;
}

export interface ClockDump {
  readonly clocks: readonly DumpedClock[];
  /** The names that are none of this chip's. */
  readonly skipped: readonly string[];
}

/** Firmware and headers disagree about underscores: pll_a and plla are one clock. */
const plain = (name: string): string => name.toLowerCase().replaceAll("_", "");

export function readClockDump(text: string, file: string, ids: Ids): ClockDump {
  const lines = text.split(/\r?\n/).map((line) => line.replaceAll("\u00a0", " "));
  const heading = lines.findIndex((line) => /^\s*clock\s(.*\s)?rate(\s|$)/i.test(line));
  if (heading < 0) {
    throw new InputError(`${file}: no clock table: no line names the columns "clock" and "rate"`, {
      hint:
        "copy /sys/kernel/debug/clk/clk_summary or /sys/kernel/debug/bpmp/debug/clk/clk_tree whole",
    });
  }
  const columns = lines[heading].toLowerCase().trim().split(/\s+/);
  const column = columns.indexOf("rate");
  const loose = new Map(Object.entries(ids).map(([name, id]) => [plain(name), id]));
  const clocks = new Map<number, DumpedClock>();
  const skipped: string[] = [];
  const ancestors: { indent: number; id: number | null }[] = [];

  for (let n = heading + 1; n < lines.length; n++) {
    const words = lines[n].trim().split(/\s+/);
    // Rules, prompts, and the lines that list further consumers.
    if (!/^\d+$/.test(words[1] ?? "") || (words.length === 2 && indentOf(lines[n]) > 60)) continue;
    const fail = (message: string) => new InputError(`${file}:${n + 1}: ${message}`);
    const [name] = words;
    // A line that ends at the rate, although more columns follow, may have lost digits.
    if (words.length <= Math.min(column + 1, columns.length - 1)) {
      throw fail(`the line of ${name} is cut short`);
    }
    if (!/^\d{1,15}$/.test(words[column])) {
      throw fail(`column ${column + 1} of ${name} is not a whole rate in hertz`);
    }
    const indent = indentOf(lines[n]);
    while (ancestors.length > 0 && ancestors.at(-1)!.indent >= indent) ancestors.pop();
    const id = (Object.hasOwn(ids, name) ? ids[name] : loose.get(plain(name))) ?? null;
    if (id === null) skipped.push(name);
    else if (clocks.has(id)) throw fail(`${name} is listed twice`);
    else clocks.set(id, { id, parent: ancestors.at(-1)?.id ?? null, rate: Number(words[column]) });
    ancestors.push({ indent, id });
  }
  if (clocks.size === 0) throw new InputError(`${file}: lists none of this chip's clocks`);
  return { clocks: [...clocks.values()], skipped };
}

function indentOf(line: string): number {
  return [...line.match(/^\s*/)![0]].reduce((at, c) => c === "\t" ? at + 8 - at % 8 : at + 1, 0);
}
