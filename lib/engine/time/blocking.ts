import type { Machine } from "../machine.ts";
import type { Pending } from "./pending.ts";

/** The calls of `T` in a form that waits and returns the result; `start` has them as they were. */
export type Blocking<T> =
  & {
    [K in keyof T]: T[K] extends (...args: infer A) => Pending<infer R> ? (...args: A) => R : never;
  }
  & {
    /** The same calls in their non-blocking form. */
    readonly start: T;
  };

/** Gives each method of `calls`, all of which return pending operations, a blocking twin. */
export function blocking<T extends object>(machine: Machine, calls: T): Blocking<T> {
  const twins: Record<string, unknown> = { start: calls };
  const prototype = Object.getPrototypeOf(calls);
  const methods = prototype === Object.prototype ? calls : prototype;
  for (const name of Object.getOwnPropertyNames(methods)) {
    if (name === "constructor") continue;
    const call = methods[name] as (...args: unknown[]) => Pending<unknown>;
    twins[name] = (...args: unknown[]) => machine.block(() => call.apply(calls, args));
  }
  return twins as Blocking<T>;
}
