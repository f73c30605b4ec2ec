import { formatTime, hex, type Pending } from "../../library.ts";
import { command, one, rest } from "../../shell/command.ts";
import { toJson } from "../../shell/output.ts";
import { isScript, loadScript, runScenario } from "../../shell/scenario.ts";
import { noteScript } from "../../shell/stray.ts";
import { file, text } from "../../shell/types.ts";

function describe(value: unknown): string {
  const { what, done } = Object(value) as Partial<Pending<unknown>>;
  if (typeof what === "string" && typeof done === "boolean") {
    return `${what}: ${done ? "done" : "pending"}`;
  }
  return value === undefined ? "" : Deno.inspect(value, { depth: 3 });
}

/** JSON has no form for some values, such as those that contain themselves. */
function ifData(value: unknown): unknown {
  if (value instanceof Uint8Array) return value;
  try {
    return toJson(value) === "null" ? null : value;
  } catch {
    return null;
  }
}

export const commands = [
  command({
    words: "source",
    summary: "Run a scenario or a command file on the live machine.",
    details: "The board and the options that the file asks for are ignored.",
    args: { file: one(file) },
    example: "source scripts/bpmp_clocks.ts",
    effect: "code",
    async run(session, { file }) {
      if (isScript(file)) await runScenario(await loadScript(file), file, session.soc);
      else await session.interpreter.runFile(file);
      return { file, now: session.soc.now };
    },
    show: ({ file, now }) => `ran ${file}; now ${formatTime(now)}`,
  }),
  command({
    words: "try",
    summary: "Run a command, and go on even if it fails.",
    args: { command: rest(text) },
    example: "try mrq query-abi nothing; time",
    // The interpreter takes the word off, so that the command is recorded and shown as itself.
    run: (session, { command }) => session.runLine(`try ${command}`),
  }),
  command({
    words: "js",
    summary: "Evaluate JavaScript.",
    details: "`soc`, the library's exports and the shell's variables are in scope, and a " +
      "declaration makes a shell variable. A semicolon outside brackets ends the " +
      "command, and an open bracket continues the command on the next line.",
    args: { code: rest(text) },
    example: "js soc.bpmp.ping(1)",
    effect: "code",
    async run(session, { code }) {
      const { evaluate } = await import("./js_scope.ts");
      noteScript();
      const outcome = evaluate(session, code);
      // An operation is shown as it is, unless the code awaits it.
      const value = outcome instanceof Promise ? await outcome : outcome;
      const text = describe(value);
      return { value: ifData(value), text };
    },
    show({ value, text }, style) {
      const large = typeof value === "number" && Number.isSafeInteger(value) && value > 9;
      return large ? `${text} ${style.dim(`(${hex(value)})`)}` : text || [];
    },
  }),
];
