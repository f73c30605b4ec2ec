// Commands that nobody watches. Each run returns the exit status.
import { decodeText, InputError } from "../library.ts";
import { exitStatusOf, Located } from "./failure.ts";
import { isUnfinished, wholeLines } from "./line.ts";
import { MAX_SCRIPT_BYTES } from "./scenario.ts";
import type { Session } from "./session.ts";

/** `-c`: it stops at the first failure. */
export async function runCommands(session: Session, commands: readonly string[]): Promise<number> {
  session.past.keepOnlyFor(commands.flatMap((text) => text.split("\n")));
  try {
    for (const text of commands) {
      for (const [, line] of wholeLines(text.split("\n"))) await session.runLine(line);
    }
  } catch (error) {
    session.output.failure(error);
    return exitStatusOf(error);
  }
  await session.finish();
  return 0;
}

/** Commands from a pipe. Each runs as soon as its line is whole, and a failure ends only its line. */
export async function runStandardInput(session: Session): Promise<number> {
  let status = 0;
  for await (const [number, line] of wholeInputLines()) {
    try {
      await session.runLine(line);
    } catch (error) {
      session.output.failure(new Located(`line ${number}`, error));
      status = Math.max(status, exitStatusOf(error));
    }
    if (session.ended) break;
  }
  await session.finish();
  return status;
}

async function* wholeInputLines(): AsyncGenerator<[number, string]> {
  let number = 1;
  let lines: string[] = [];
  for await (const line of inputLines()) {
    lines.push(line);
    if (isUnfinished(lines.join("\n"))) continue;
    yield [number, lines.join("\n")];
    number += lines.length;
    lines = [];
  }
  if (lines.length > 0) yield [number, lines.join("\n")];
}

async function* inputLines(): AsyncGenerator<string> {
  const lines = (bytes: Uint8Array): string[] =>
    decodeText(bytes, "standard input", "commands").replace(/\n$/, "").split("\n");
  let held = new Uint8Array(0);
  for await (const chunk of Deno.stdin.readable) {
    const joined = new Uint8Array(held.length + chunk.length);
    joined.set(held);
    joined.set(chunk, held.length);
    if (joined.length > MAX_SCRIPT_BYTES) {
      throw new InputError("standard input: a line is too long");
    }
    // UTF-16 cannot be cut at a newline byte, and comes from files; it is read to its end.
    const end = joined.includes(0) ? 0 : joined.lastIndexOf(0x0a) + 1;
    held = joined.subarray(end);
    if (end > 0) yield* lines(joined.subarray(0, end));
  }
  if (held.length > 0) yield* lines(held);
}
