// Reads a DTS with the files that it includes, through `cpp` if it needs that.
import { dirname, isAbsolute, join, resolve } from "node:path";
import { NeedsPreprocessor } from "../formats/devicetree/dts_scanner.ts";
import type { Open } from "../formats/devicetree/dts_source.ts";
import { MAX_TREE_BYTES } from "../formats/devicetree/limits.ts";
import type { DeviceTree } from "../formats/devicetree/node.ts";
import { readTreeWith } from "../formats/devicetree/read_tree.ts";
import { InputError } from "../engine/support/errors.ts";
import { asText, decodeText } from "../engine/support/text.ts";
import { kindOf, readFileNow, realPath } from "./files.ts";

/** What `cpp` acts on without any directive: its own macros, and lines that are continued. */
const ONLY_FOR_CPP = /\b__[A-Z][A-Z_]*__\b|\\\n/;

export async function loadDts(
  bytes: Uint8Array,
  file: string,
  include: readonly string[],
): Promise<DeviceTree> {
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
