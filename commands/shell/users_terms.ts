// The library knows values, not how they were typed, nor the shell's other boards.
import { hex, SocError, WaitError } from "../library.ts";
import type { Command } from "./command.ts";
import { appliesTo } from "./command_table.ts";
import { otherBoard } from "./parser.ts";
import type { Session } from "./session.ts";

/** A number that stands alone, and not in a name, a time or a count of bits. */
const NUMBER = /(?<![\w.#@:+-])(?:0x[\da-f]+|\d+)(?!\w|[.:]\d| (?:bits|[nµm]?s|[kMG]?Hz)\b)/gi;
const TYPED = /(?<![\w.$])(?:0x[\da-f_]+|0b[01_]+|0o[0-7_]+|\d[\d_]*)(?![\w.])/gi;
const RANGE = /from (\d+) to (\d+), not (?=0x)/;

/** Rewords the error of the command that was typed as `text`. */
export function inUsersTerms(
  error: unknown,
  { soc }: Session,
  command: Command,
  text: string,
): unknown {
  if (!(error instanceof SocError) || error instanceof WaitError) return error;
  if (command.effect === "shell" || command.effect === "code") return error;
  if (!appliesTo(soc)(command) && error.message.startsWith(`the board ${soc.board} has no`)) {
    return new SocError(error.message, { hint: otherBoard(command) });
  }
  error.message = inTypedBases(error.message, text);
  return error;
}

/** Writes each number that was typed as it was typed, and the limits of a hexadecimal one likewise. */
function inTypedBases(message: string, text: string): string {
  const typed = new Map(
    (text.match(TYPED) ?? []).filter((word) => /[^_]$/.test(word))
      .map((word) => [BigInt(word.replaceAll("_", "")), word]),
  );
  const asTyped = (shown: string, index: number): string => {
    const word = typed.get(BigInt(shown));
    // A small number in a message is more likely a limit than the one that was typed.
    const isRepeated = BigInt(shown) > 1n || message.slice(0, index).endsWith("not ");
    const isSameBase = /^0x/i.test(shown) && /^0x/i.test(word ?? "");
    return word !== undefined && isRepeated && !isSameBase ? word : shown;
  };
  const limit = (digits: string): string => BigInt(digits) > 9n ? hex(BigInt(digits)) : digits;
  return message.replace(NUMBER, asTyped)
    .replace(RANGE, (_, min, max) => `from ${limit(min)} to ${limit(max)}, not `);
}
