// The options that all modes share.
import { boards, SocError } from "./library.ts";
import type { ModeOption } from "./modes/mode.ts";
import { INTEGER, parseQuantity } from "./shell/numbers.ts";
import { parseDelays } from "./shell/settings.ts";

function seed(word: string): number {
  const value = parseQuantity(word, INTEGER);
  if (value < 2n ** 32n) return Number(value);
  throw new SocError("a seed is below 2^32");
}

export const sharedOptions: readonly ModeOption[] = [
  { flags: "--board <name|file>", help: `${boards.join(", ")}, or a device tree (default: lab)` },
  { flags: "-I, --include <folder>", help: "look for a DTS's includes here", repeats: true },
  { flags: "--overlay <file>", help: "apply an overlay to the board", repeats: true },
  { flags: "--devices <file>", help: "add the devices that a .ts file exports", repeats: true },
  { flags: "--bare", help: "start none of socsh's host drivers: you act as the CPU from reset" },
  { flags: "--json", help: "print one line of JSON for each command" },
  { flags: "--strict", help: "fail the run on any finding" },
  { flags: "--seed <n>", help: "vary latencies and orderings reproducibly", parse: seed },
  {
    flags: "--delays <list>",
    help: "vary only these delays, as explore lists them",
    parse: parseDelays,
  },
  { flags: "--silence <id>", help: "record no findings with this id", repeats: true },
];

/** The options that print something instead of running a mode. */
export const helpOptions: readonly ModeOption[] = [
  { flags: "-h, --help", help: "show the options" },
  { flags: "-V, --version", help: "print the version" },
];
