import { InputError } from "../../engine/support/errors.ts";
import { formatSize } from "../../engine/support/format.ts";
import { MIB } from "../../engine/support/units.ts";

export const MAX_TREE_BYTES = 16 * MIB;
/** Levels of nodes, the root being the first. Expressions in a DTS nest no deeper either. */
export const MAX_DEPTH = 64;
export const MAX_NAME_LENGTH = 256;
/** How often one tree may use `/include/` and `/incbin/`. Together they count towards its size. */
export const MAX_INCLUDES = 1024;

export const TOO_DEEP = `nodes nest deeper than the limit of ${MAX_DEPTH} levels`;

export function checkTreeSize(size: number, file: string): void {
  if (size <= MAX_TREE_BYTES) return;
  throw new InputError(
    `${file}: larger than the limit of ${formatSize(MAX_TREE_BYTES)} for a tree`,
  );
}
