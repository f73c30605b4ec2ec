/** The method that Deno and Node.js both call to print an object. */
export const PRINT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

/** What to print of an object, by label. Those that are `undefined` are left out. */
export type Facts = Readonly<Record<string, string | number | undefined>>;

/** An object's class and a line for each fact, in place of its many fields. */
export function printed(object: object, facts: Facts): string {
  const lines = Object.entries(facts).filter(([, value]) => value !== undefined)
    .map(([label, value]) => `  ${label}: ${value}`);
  return [`${object.constructor.name} {`, ...lines, "}"].join("\n");
}
