import { dirname, isAbsolute, join, resolve } from "node:path";
import { NeedsPreprocessor } from "../formats/devicetree/dts_scanner.ts";
import type { Open } from "../formats/devicetree/dts_source.ts";
import { MAX_TREE_BYTES } from "../formats/devicetree/limits.ts";
import type { DeviceTree } from "../formats/devicetree/node.ts";
import { applyOverlay, isOverlay } from "../formats/devicetree/overlay.ts";
import { readTreeWith } from "../formats/devicetree/read_tree.ts";
import { InputError } from "../engine/support/errors.ts";
import { suggest } from "../engine/support/suggest.ts";
import { asText, decodeText } from "../engine/support/text.ts";
import { boards, boardSource } from "./boards.ts";
import { kindOf, pathOf, readFileNow, realPath } from "./files.ts";
import { readTreeFolder } from "./tree_folder.ts";

/** What `cpp` acts on without any directive: its own macros, and lines that are continued. */
const ONLY_FOR_CPP = /\b__[A-Z][A-Z_]*__\b|\\\n/;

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
  for (const source of overlay) applyOverlay(tree, await readSource(source, folders, "overlay"));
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
  if (isPath(source) && kindOf(file) === "folder") return readTreeFolder(file);
  const bytes = isPath(source) ? readFileNow(file, MAX_TREE_BYTES) : source;

  let found: string[] | undefined;
  const folders = (): string[] =>
    found ??= [...include, ...kernelFolders([dirname(file), dirname(realPath(file)), ...include])];
  const open: Open = (name, from) => {
    const places = isAbsolute(name) ? [""] : [dirname(from), dirname(file), ...folders()];
    const path = places.map((place) => join(place, name)).find((path) => kindOf(path) === "file");
    if (path) return { file: path, bytes: readFileNow(path, MAX_TREE_BYTES) };
    throw new InputError(`${name}: no such file`, {
      hint: "name the folder that holds it with -I",
    });
  };
  try {
    return readTreeWith(open, bytes, file);
  } catch (error) {
    const needsCpp = error instanceof NeedsPreprocessor ||
      (error instanceof InputError && ONLY_FOR_CPP.test(asText(bytes) ?? ""));
    if (!needsCpp) throw error;
  }
  const { preprocess } = await import("./cpp.ts");
  const text = await preprocess(decodeText(bytes, file, "a DTS"), file, folders());
  return readTreeWith(open, new TextEncoder().encode(text), file);
}

/** The include folders of the first Linux or U-Boot tree that one of `starts` lies in. */
function kernelFolders(starts: readonly string[]): string[] {
  for (const start of starts) {
    for (const top of foldersUpFrom(resolve(start))) {
      if (kindOf(join(top, "include/dt-bindings")) !== "folder") continue;
      return ["scripts/dtc/include-prefixes", "include"].map((folder) => join(top, folder))
        .filter((folder) => kindOf(folder) === "folder");
    }
  }
  return [];
}

function foldersUpFrom(folder: string): string[] {
  return folder === dirname(folder) ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}
