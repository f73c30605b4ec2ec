import { InputError } from "../../engine/support/errors.ts";
import { decodeText } from "../../engine/support/text.ts";
import { looksLikeDtb, readDtb } from "./dtb.ts";
import { readDts } from "./dts.ts";
import type { Open } from "./dts_source.ts";
import { checkTreeSize } from "./limits.ts";
import type { DeviceTree } from "./node.ts";

/**
 * Reads a DTB or a DTS that needs no other file, told apart by content. `file` names it in errors.
 * `loadTree` reads all other trees.
 */
export function readTree(bytes: Uint8Array, file = "device tree"): DeviceTree {
  return readTreeWith(undefined, bytes, file);
}

/** `readTree`, for a DTS that may name other files. */
export function readTreeWith(open: Open | undefined, bytes: Uint8Array, file: string): DeviceTree {
  if (looksLikeDtb(bytes)) return readDtb(bytes, file);
  checkTreeSize(bytes.length, file);
  if (bytes.length === 0) throw new InputError(`${file}: empty, not a device tree`);
  return readDts(decodeText(bytes, file, "a device tree (DTB or DTS)"), file, open);
}
