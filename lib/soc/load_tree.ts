import { dirname } from "node:path";
import { looksLikeDtb, readDtb } from "../formats/devicetree/dtb.ts";
import { isOverlay } from "../formats/devicetree/fragments.ts";
import { MAX_TREE_BYTES } from "../formats/devicetree/limits.ts";
import type { DeviceTree } from "../formats/devicetree/node.ts";
import { InputError } from "../engine/support/errors.ts";
import { suggest } from "../engine/support/suggest.ts";
import { boards, boardSource } from "./boards.ts";
import { kindOf, pathOf, readFileNow } from "./files.ts";

/** A path, or the bytes of a DTB or a DTS. */
export type TreeSource = string | URL | Uint8Array;

/** How to put a tree together. */
export interface TreeOptions {
  /** Folders to look in for what a DTS includes. A kernel's own are found without being named. */
  readonly include?: readonly (string | URL)[];
  /** Overlays, as source or compiled, to apply in this order. */
  readonly overlay?: readonly TreeSource[];
}

/**
 * Reads a board's tree without building a machine. `board` is a built-in board's name, a DTB, a DTS
 * (through `cpp` if it needs that), or a copy of `/proc/device-tree`.
 *
 * ```ts
 * import { loadTree } from "socsh";
 * const tree = await loadTree("tegra186");
 * tree.byPath("/bpmp")?.compatible[0]; // "nvidia,tegra186-bpmp"
 * ```
 */
export async function loadTree(
  board: TreeSource,
  { include = [], overlay = [] }: TreeOptions = {},
): Promise<DeviceTree> {
  if (!Array.isArray(include) || !Array.isArray(overlay) || !include.every(isPath)) {
    throw new InputError("include and overlay are lists of paths");
  }
  const folders = include.map(pathOf);
  const stray = folders.find((folder) => kindOf(folder) !== "folder");
  if (stray !== undefined) throw new InputError(`${stray}: no such folder to include from`);

  const isBuiltIn = typeof board === "string" && boards.includes(board);
  if (typeof board === "string" && !isBuiltIn && !/[./\\]/.test(board) && !kindOf(board)) {
    const hint = suggest(board, boards);
    throw new InputError(`"${board}" is neither a built-in board nor a file`, { hint });
  }
  const tree = isBuiltIn
    ? await readSource(new TextEncoder().encode(await boardSource(board)), [], `${board}.dts`)
    : await readSource(board, folders);
  if (isOverlay(tree)) {
    throw new InputError(`${tree.source}: an overlay, not a board`, {
      hint: "give the board's tree, and this one with --overlay",
    });
  }
  // An overlay of the user's may include the headers of the kernel that the board is in.
  if (isPath(board) && !isBuiltIn) folders.push(dirname(pathOf(board)));
  for (const source of overlay) {
    const { applyOverlay } = await import("../formats/devicetree/overlay.ts");
    applyOverlay(tree, await readSource(source, folders, "overlay"));
  }
  return tree;
}

function isPath(source: unknown): source is string | URL {
  return typeof source === "string" || source instanceof URL;
}

/** One tree or overlay, as it stands. `name` is what errors call it if it has no path. */
export async function readSource(
  source: TreeSource,
  include: readonly string[] = [],
  name = "device tree",
): Promise<DeviceTree> {
  if (!isPath(source) && !(source instanceof Uint8Array)) {
    throw new InputError("a board is a name, a path, or the bytes of a tree in a Uint8Array");
  }
  const file = isPath(source) ? pathOf(source) : name;
  if (isPath(source) && kindOf(file) === "folder") {
    const { readTreeFolder } = await import("./tree_folder.ts");
    return readTreeFolder(file);
  }
  const bytes = isPath(source) ? readFileNow(file, MAX_TREE_BYTES) : source;
  if (looksLikeDtb(bytes)) return readDtb(bytes, file);
  const { loadDts } = await import("./load_dts.ts");
  return await loadDts(bytes, file, include);
}
