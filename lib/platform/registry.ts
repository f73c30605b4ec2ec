// The built-in bindings that have been loaded so far. `boot` loads those that its tree needs, and
// mod.ts loads them all.
import type { Binding, TreeCheck } from "./binding.ts";

/** A check for nodes that have no model. */
export interface NodeCheck {
  readonly compatible: readonly string[];
  readonly check: TreeCheck;
}

const bindings: Binding[] = [];
const checks: NodeCheck[] = [];

export const builtInBindings: readonly Binding[] = bindings;
export const nodeChecks: readonly NodeCheck[] = checks;

/** Adds to the built-in bindings. */
export function registerBindings(more: readonly Binding[]): void {
  bindings.push(...more);
}

/** Adds to the checks for nodes that have no model. */
export function registerChecks(more: readonly NodeCheck[]): void {
  checks.push(...more);
}
