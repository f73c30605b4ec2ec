// The built-in bindings that have been loaded so far. `boot` loads those that its tree needs, and
// mod.ts loads them all.
import type { DeviceTree } from "../formats/devicetree/node.ts";
import type { Binding, TreeCheck } from "./binding.ts";
import type { Translation } from "./translation.ts";

/** A check for nodes that have no model. */
export interface NodeCheck {
  readonly compatible: readonly string[];
  readonly check: TreeCheck;
}

/** Rewrites a copy of a tree into the present bindings. */
export type Translator = (tree: DeviceTree) => Translation;

const bindings: Binding[] = [];
const checks: NodeCheck[] = [];
const byFamily = new Map<string, Translator>();

export const builtInBindings: readonly Binding[] = bindings;
export const nodeChecks: readonly NodeCheck[] = checks;
export const translators: ReadonlyMap<string, Translator> = byFamily;

/** Adds to the built-in bindings. */
export function registerBindings(more: readonly Binding[]): void {
  bindings.push(...more);
}

/** Adds to the checks for nodes that have no model. */
export function registerChecks(more: readonly NodeCheck[]): void {
  checks.push(...more);
}

/** Sets the translator of a family's older bindings. */
export function registerTranslator(family: string, translator: Translator): void {
  byFamily.set(family, translator);
}
