// What Tab offers after `$NAME.`, and after a name and a dot in JavaScript.
import type { Session } from "../shell/session.ts";
import { hasFields } from "../shell/variables.ts";

/** What a user has no business with. */
const HIDDEN = /^(constructor|internals|__.*)$/;

/** The references that `typed`, which begins with `$`, could become. */
export function references({ variables }: Session, typed: string): string[] {
  const dot = typed.lastIndexOf(".");
  const owner = typed.slice(0, dot);
  const all = dot < 0
    ? variables.names.map((name) => `$${name}`)
    : Object.keys(Object(variables.lookUp(owner))).map((key) => `${owner}.${key}`);
  return all.filter((it) => it.startsWith(typed))
    .map((it) => hasFields(variables.lookUp(it)) ? `${it}.` : it);
}

/** The chains of names that `typed` could become. Only names are evaluated, and never a call. */
export async function members(session: Session, typed: string): Promise<string[]> {
  const { evaluate, library } = await import("../groups/shell/js_scope.ts");
  const dot = typed.lastIndexOf(".");
  if (dot < 0) {
    const variables = session.variables.names.flatMap((name) => [name, `$${name}`]);
    return ["soc", ...variables, ...Object.keys(library)];
  }
  const owner = typed.slice(0, dot);
  return propertiesOf(evaluate(session, owner)).map((name) => `${owner}.${name}`);
}

function propertiesOf(value: unknown): string[] {
  const names: string[] = [];
  let object = value === null || value === undefined ? null : Object(value);
  for (; object && object !== Object.prototype; object = Object.getPrototypeOf(object)) {
    if (!ArrayBuffer.isView(object)) names.push(...Object.getOwnPropertyNames(object));
  }
  return names.filter((name) => /^[A-Za-z_$][\w$]*$/.test(name) && !HIDDEN.test(name));
}
