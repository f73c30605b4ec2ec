import type { Trigger } from "../../shell/breakpoints.ts";
import {
  type Command,
  command,
  flag,
  one,
  option,
  optional,
  type Type,
} from "../../shell/command.ts";
import { counted, table } from "../../shell/style.ts";
import { upTo, word32 } from "../../shell/types.ts";
import { mrq, onMrq } from "../tegra/triggers.ts";
import { line, onFinding, onInterrupt, onPlace, place, ruleId } from "./triggers.ts";

const log = flag("print each hit, and do not stop");
const show = ({ id, what }: { id: number; what: string }): string => `breakpoint ${id}: ${what}`;

function breakOn<T>(
  word: string,
  summary: string,
  type: Type<T | Promise<T>>,
  on: (which?: T) => Trigger,
  example: string,
): Command {
  return command({
    words: `break ${word}`,
    summary,
    args: { which: optional(type) },
    options: { log },
    example,
    effect: "setting",
    run: ({ breakpoints }, { which, log }) => breakpoints.add(on(which as T), !log),
    show,
  });
}

export const commands = [
  command({
    words: "watch",
    summary: "Stop when an address, a register or a field is written or changes.",
    details: "Name a field as REGISTER.field. A stop ends the command that was advancing time, " +
      "and leaves the machine in a consistent state; `run` and `step` continue from " +
      "there.",
    args: { place: one(place) },
    options: {
      size: option(
        "BYTES",
        upTo(4096, "a watchpoint compares all its bytes at every event"),
        "how many bytes to watch from the address on; 4 by default",
      ),
      reads: flag("also stop on reads"),
      log,
    },
    example: "watch hsp.db.ccplex.PENDING.bpmp; mrq threaded-ping; run",
    effect: "setting",
    run: ({ breakpoints }, { place, size, reads, log }) =>
      breakpoints.add(onPlace(place, { size, reads }), !log),
    show,
  }),
  breakOn(
    "irq",
    "Stop when an interrupt rises: any, or one by number or name.",
    line,
    onInterrupt,
    "break irq 176; mrq threaded-ping",
  ),
  {
    ...breakOn(
      "mrq",
      "Stop when the BPMP takes a request: any, or one MRQ.",
      mrq,
      onMrq,
      "break mrq clk; clk enable uarta",
    ),
    needs: ["bpmp"],
  },
  breakOn(
    "finding",
    "Stop at a new finding: any, or one by id.",
    ruleId,
    onFinding,
    "break finding bus/*; read 0x1000",
  ),
  command({
    words: "break list",
    also: ["watch list"],
    summary: "List the breakpoints and watchpoints.",
    example: "break irq; break list",
    effect: "setting",
    run: ({ breakpoints }) => breakpoints.list(),
    show: (all, style) =>
      all.length === 0 ? "no breakpoints" : table(
        style,
        ["ID", "HITS", "ACTION", "ON"],
        all.map(({ id, hits, stops, what }) => [`${id}`, `${hits}`, stops ? "stop" : "log", what]),
        [0, 1],
      ),
  }),
  command({
    words: "break delete",
    summary: "Delete one breakpoint, or all of them.",
    args: { id: optional(word32) },
    example: "break irq; break delete 1",
    effect: "setting",
    run({ breakpoints }, { id }) {
      const deleted = id === undefined ? breakpoints.list().map(({ id }) => id) : [id];
      for (const each of deleted) breakpoints.delete(each);
      return { deleted };
    },
    show: ({ deleted }) => `${counted(deleted.length, "breakpoint")} deleted`,
  }),
];
