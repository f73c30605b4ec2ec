// `> FILE`, `>> FILE` and `| PROGRAM` at the end of a command.
import { spawn } from "node:child_process";
import { appendFileSync } from "node:fs";
import { basename, delimiter, dirname, resolve } from "node:path";
import { cannotWrite, writeFile } from "../../lib/bridge/write_file.ts";
import { counted, kindOf, SocError } from "../library.ts";
import { rawWords, REDIRECTIONS, splitWords } from "./line.ts";
import type { Session } from "./session.ts";
import { expandHome } from "./types.ts";

/** Programs that read the keyboard themselves. */
const INTERACTIVE = ["less", "more", "most", "pager", "bat", "fzf", "vi", "vim", "view", "nano"];

/** Where a command's output goes: through some programs, and then perhaps to a file. */
interface Route {
  readonly programs: readonly string[][];
  readonly file?: { readonly path: string; readonly appends: boolean };
}

/** Runs `action`, and sends what it prints where `tail` says. */
export async function redirected<T>(
  session: Session,
  tail: string,
  action: () => Promise<T>,
): Promise<T> {
  const { output } = session;
  const route = routeOf(session, tail);
  let text = "";
  const stream = { colour: false, write: (more: string) => text += more };
  try {
    const result = await output.diverted({ stream }, action);
    if (!output.muted) await deliver(session, route, text);
    return result;
  } catch (error) {
    // The command may have taken something, such as a descriptor, that it cannot show again.
    if (!(error instanceof ProgramFailed)) output.print(text);
    throw error;
  }
}

/** A program took the output, and then said that it failed. */
class ProgramFailed extends SocError {}

/** A mistake in the route is found before the command does anything. */
function routeOf({ variables }: Session, tail: string): Route {
  const parts: { sign: string; words: string[] }[] = [];
  for (const { text } of rawWords(tail)) {
    if (REDIRECTIONS.includes(text)) parts.push({ sign: text, words: [] });
    else parts.at(-1)!.words.push(...splitWords(variables.expand(text)).map(expandHome));
  }
  parts.forEach(({ sign, words }, i) => {
    const hint = `write "${sign}" in quotes for the character`;
    if (words.length === 0) {
      throw new SocError(`${sign} needs ${sign === "|" ? "a program" : "a file"}`, { hint });
    }
    if (sign !== "|" && (words.length > 1 || i < parts.length - 1)) {
      throw new SocError(`${sign} takes one file, and ends the command`, { hint });
    }
    if (sign === "|" && !isProgram(words[0])) {
      throw new SocError(`there is no program "${words[0]}"`, {
        hint:
          "| feeds a program of the system, such as grep; $_ takes a result to the next command",
      });
    }
    if (sign !== "|" && kindOf(dirname(words[0])) !== "folder") {
      throw cannotWrite(words[0], { code: "ENOENT" });
    }
  });
  const { sign, words: [path] } = parts.at(-1)!;
  return {
    programs: parts.filter(({ sign }) => sign === "|").map(({ words }) => words),
    file: sign === "|" ? undefined : { path, appends: sign === ">>" },
  };
}

function isProgram(name: string): boolean {
  const folders = name.includes("/") ? ["."] : (Deno.env.get("PATH") ?? "").split(delimiter);
  return folders.some((folder) => kindOf(resolve(folder, name)) === "file");
}

async function deliver(session: Session, { programs, file }: Route, text: string): Promise<void> {
  const { output } = session;
  let bytes: Uint8Array = new TextEncoder().encode(text);
  let failure: string | undefined;
  for (const words of programs) {
    const isLast = words === programs.at(-1);
    const showsItself = isLast && !file && output.isTerminal;
    const run = () => runProgram(session, words, bytes, showsItself);
    const takesKeys = showsItself && INTERACTIVE.includes(basename(words[0]));
    ({ bytes, failure } = await (takesKeys ? session.lendTerminal(run) : run()));
  }
  if (file) {
    (file.appends ? appendFile : writeFile)(file.path, bytes);
    const lines = counted(bytes.reduce((sum, byte) => sum + Number(byte === 0x0a), 0), "line");
    output.note(`${file.appends ? "added" : "wrote"} ${lines} to ${file.path}`);
  } else output.print(new TextDecoder().decode(bytes));
  // As in sh, only the last program's status counts.
  if (failure) throw new ProgramFailed(failure);
}

function appendFile(path: string, bytes: Uint8Array): void {
  try {
    appendFileSync(path, bytes);
  } catch (cause) {
    throw cannotWrite(path, cause);
  }
}

interface Ended {
  readonly bytes: Uint8Array;
  readonly failure: string | undefined;
}

async function runProgram(
  { interruption }: Session,
  [program, ...args]: readonly string[],
  input: Uint8Array,
  showsItself: boolean,
): Promise<Ended> {
  const child = spawn(program, args, {
    stdio: ["pipe", showsItself ? "inherit" : "pipe", "inherit"],
  });
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  child.stdout?.on("data", (chunk) => chunks.push(chunk));
  // A program may leave before it has read everything, as `head` does.
  child.stdin?.on("error", () => {}).end(input);
  const ended = new Promise<string | undefined>((resolve, reject) => {
    child.on(
      "error",
      ({ message }) => reject(new SocError(`${program} cannot be run: ${message}`)),
    );
    child.on("close", (status, signal) => {
      resolve(status === 0 ? undefined : `${program} ended with ${signal ?? `status ${status}`}`);
    });
  });
  try {
    const failure = await Promise.race([ended, interruption ?? ended]);
    return { bytes: await new Blob(chunks).bytes(), failure };
  } finally {
    if (child.pid !== undefined) child.kill();
  }
}
