// Where `js` evaluates: declarations last, and are one with the shell's variables.
import { isJavaScript } from "../../shell/line.ts";
import type { Session } from "../../shell/session.ts";
import { LAST, type Variables } from "../../shell/variables.ts";

/** It loads every family, so this file is imported only to run or to complete `js`. */
export const library = await import("../../../mod.ts");

/** Evaluates code, which may call `__keep` with the scope that it has added to. */
type Scope = (code: string, shared: object, keep?: (scope: Scope) => void) => unknown;

const NEW_SCOPE = "(__code, __shared, __keep) => { with (__shared) return eval(__code); }";
const DECLARATION = /\b(?:let|const|var)\s+([A-Za-z_]\w*|[[{][^=]*[\]}])|,\s*([A-Za-z_]\w*)\s*=/g;
/** Each session has its own declarations, so that files do not see each other's. */
const scopes = new WeakMap<Session, Scope>();

/** As a script, so that declarations last; with `await`, as the body of a function. */
export function evaluate(session: Session, code: string): unknown {
  Object.assign(globalThis, library, { soc: session.soc });
  const awaits = /\bawait\b/.test(code);
  const [expression, statements] = awaits
    ? [`(async () => (${code}\n))()`, `(async () => {${code}\n})()`]
    : [`(${code}\n)`, code];
  const outer: Scope = scopes.get(session) ?? globalThis.eval(NEW_SCOPE);
  const shared = asProperties(session);
  const isDeclaration = /^(async\s+)?(function|class)\b/.test(code);
  if (!isDeclaration && isJavaScript(expression)) return outer(expression, shared);
  let inner = outer;
  const value = outer(`void __keep(${NEW_SCOPE}); ${statements}`, shared, (it) => inner = it);
  scopes.set(session, inner);
  if (!awaits) shareDeclarations(code, inner, session.variables);
  return value;
}

/** The variables as properties, each under its name with and without the `$`. */
function asProperties(session: Session): object {
  const nameOf = (key: string | symbol): string => String(key).replace(/^\$/, "");
  return new Proxy({}, {
    has(_, key) {
      const name = nameOf(key);
      const isBare = name === key;
      const { variables } = session;
      return variables.has(name) && !(isBare && (name === LAST || variables.belongsToScript(name)));
    },
    get: (_, key) => typeof key === "string" ? session.variables.get(nameOf(key)) : undefined,
    set(_, key, value) {
      session.variables.set(nameOf(key), value);
      return true;
    },
  });
}

/** Makes variables of the names that `code` has declared at its top level. */
function shareDeclarations(code: string, scope: Scope, variables: Variables): void {
  const declared = [...code.matchAll(DECLARATION)]
    .flatMap(([, first, later]) => (first ?? later).match(/[A-Za-z_]\w*/g) ?? []);
  for (const name of declared) {
    // A name from an inner block is gone by now, and `var` has assigned to a variable that existed.
    const isOwn = isJavaScript(`let ${name}`) && name !== LAST &&
      scope(`typeof ${name} !== "undefined" && ${name} !== globalThis.${name}`, {});
    const isAssigned = variables.has(name) && !/^(let|const)\b/.test(code);
    if (isOwn && !isAssigned) variables.link(name, () => scope(name, {}));
  }
}
