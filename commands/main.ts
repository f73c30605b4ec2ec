import { type Invocation, parseArguments } from "./arguments.ts";
import { shellMode } from "./modes/shell.ts";
import { exitStatusOf, inScript, rootCause } from "./shell/failure.ts";
import { Output, standardStream } from "./shell/output.ts";
import { settingsOf } from "./shell/settings.ts";
import { catchStrays, exit, onExitByScript } from "./shell/stray.ts";

const out = standardStream(Deno.stdout);
const err = standardStream(Deno.stderr);
const messages = new Output(out, err, false);

async function run({ mode, operands, options, shared }: Invocation): Promise<number> {
  const output = new Output(out, err, shared.json ?? false);
  // Standard output is for JSON or for the protocol then, so scripts' own words go beside it.
  if (output.json || mode.name === "qtest") console.log = console.info = console.error;
  const isWatched = mode === shellMode && !options.command && Deno.stdin.isTerminal();
  if (!isWatched) onExitByScript(failExit);
  const settings = await settingsOf(shared);
  return await mode.run({ operands, options, settings, output, stdout: out });
}

/** A script must not pass by skipping the rest of a run, and with it the verdict. */
function failExit(error: unknown): void {
  messages.error(inScript(error, "js"));
  Deno.exitCode ||= 1;
}

function fail(error: unknown): never {
  // The reader has left, as `head` does. 141 is how a shell reports SIGPIPE.
  if ((rootCause(error) as NodeJS.ErrnoException | undefined)?.code === "EPIPE") Deno.exit(141);
  messages.error(error);
  Deno.exit(exitStatusOf(error));
}

async function main(): Promise<void> {
  // Deep enough to find a script's line under the engine's frames.
  Error.stackTraceLimit = 50;
  catchStrays(fail);
  const request = await parseArguments(Deno.args);
  if (typeof request !== "string") return await exit(await run(request));
  out.write(request);
  await exit(0);
}

main().catch(fail);
