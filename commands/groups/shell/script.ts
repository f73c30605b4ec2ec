import { hex, type Pending } from "../../library.ts";
import { command, one, rest } from "../../shell/command.ts";
import { toJson } from "../../shell/output.ts";
import { isScript, loadScript, runScenario } from "../../shell/scenario.ts";
import type { Session } from "../../shell/session.ts";
import { file, text } from "../../shell/types.ts";

/** Evaluates code, which may call `__keep` with the scope that it has added to. */
type Scope = (code: string, keep: (scope: Scope) => void) => unknown;

const NEW_SCOPE = "(__code, __keep) => eval(__code)";
/** Each session has its own declarations, so that files do not see each other's. */
const scopes = new WeakMap<Session, Scope>();

/** As a script, so that declarations last; with `await`, as the body of a function. */
function evaluate(session: Session, code: string): unknown {
  const awaits = /\bawait\b/.test(code);
  const forms = awaits
    ? [`(async () => (${code}\n))()`, `(async () => {${code}\n})()`]
    : [`(${code}\n)`, code];
  const isDeclaration = /^(async\s+)?(function|class)\b/.test(code);
  const outer: Scope = scopes.get(session) ?? globalThis.eval(NEW_SCOPE);
  let inner = outer;
  const isExpression = !isDeclaration && parses(forms[0]);
  const source = isExpression ? forms[0] : `void __keep(${NEW_SCOPE}); ${forms[1]}`;
  const value = outer(source, (scope) => inner = scope);
  scopes.set(session, inner);
  return value;
}

function parses(code: string): boolean {
  try {
    return Boolean(new Function(code));
  } catch {
    return false;
  }
}

function describe(value: unknown): string {
  const { what, done } = Object(value) as Partial<Pending<unknown>>;
  if (typeof what === "string" && typeof done === "boolean") {
    return `${what}: ${done ? "done" : "pending"}`;
  }
  return value === undefined ? "" : Deno.inspect(value, { depth: 3 });
}

/** JSON has no form for some values, such as those that contain themselves. */
function asData(value: unknown): unknown {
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
    details: "What the file says of its board and options is ignored.",
    args: { file: one(file) },
    example: "source scripts/bpmp_clocks.ts",
    effect: "code",
    async run(session, { file }) {
      if (isScript(file)) await runScenario(await loadScript(file), file, session.soc);
      else await session.interpreter.runFile(file);
      return { file, now: session.soc.now };
    },
  }),
  command({
    words: "try",
    summary: "Run a command, and go on even if it fails.",
    args: { command: rest(text) },
    example: "try mrq query-abi nothing; time",
    // The session takes the word off, so that the command is recorded and shown as itself.
    run: (session, { command }) => session.runLine(`try ${command}`),
  }),
  command({
    words: "js",
    summary: "Evaluate JavaScript.",
    details: "`soc` and the library's exports are in scope, and declarations last. " +
      "A semicolon outside brackets ends the command.",
    args: { code: rest(text) },
    example: "js soc.bpmp.ping(1)",
    effect: "code",
    async run(session, { code }) {
      const { soc, output } = session;
      Object.assign(globalThis, await import("../../../mod.ts"), { soc });
      const outcome = evaluate(session, code);
      // An operation is shown as it is, unless the code awaits it.
      const value = outcome instanceof Promise ? await outcome : outcome;
      const text = describe(value);
      return { value: output.json || typeof value === "number" ? asData(value) : null, text };
    },
    show({ value, text }, style) {
      const large = typeof value === "number" && Number.isSafeInteger(value) && value > 9;
      return large ? `${text} ${style.dim(`(${hex(value)})`)}` : text || [];
    },
  }),
];
