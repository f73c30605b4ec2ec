import { type Invocation, parseArguments } from "./arguments.ts";
import { loadModesFor } from "./modes/index.ts";
import { shellMode } from "./modes/shell.ts";
import { exitStatusOf } from "./shell/failure.ts";
import { Output, standardStream } from "./shell/output.ts";
import { settingsOf } from "./shell/settings.ts";
import { catchStrays } from "./shell/stray.ts";

const out = standardStream(Deno.stdout);
const err = standardStream(Deno.stderr);
const messages = new Output(out, err, false);

async function run({ mode, operands, options, shared }: Invocation): Promise<number> {
  const output = new Output(out, err, shared.json ?? false);
  // Standard output is for JSON or for the protocol then, so scripts' own words go beside it.
  if (output.json || mode.name === "qtest") console.log = console.info = console.error;
  const settings = await settingsOf(shared);
  return await mode.run({ operands, options, settings, output, stdout: out });
}

function fail(error: unknown): never {
  messages.error(error);
  Deno.exit(exitStatusOf(error));
}

async function main(): Promise<void> {
  // Deep enough to find a script's line under the engine's frames.
  Error.stackTraceLimit = 50;
  catchStrays(fail);
  const invocation = parseArguments(Deno.args, shellMode, await loadModesFor(Deno.args));
  const status = invocation ? await run(invocation) : 0;
  // One more turn, in which a stray rejection can still be seen.
  await new Promise((resolve) => setTimeout(resolve));
  Deno.exit(status);
}

main().catch(fail);
