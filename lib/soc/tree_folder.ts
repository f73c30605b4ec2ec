// A tree as Linux shows it in /proc/device-tree: a folder for each node, a file for each property.
import { join } from "node:path";
import { dropName } from "../formats/devicetree/dts_linker.ts";
import {
  checkTreeSize,
  MAX_DEPTH,
  MAX_TREE_BYTES,
  TOO_DEEP,
} from "../formats/devicetree/limits.ts";
import { DeviceTree, TreeNode } from "../formats/devicetree/node.ts";
import { InputError } from "../engine/support/errors.ts";
import { kindOf, listFolder, readFileNow } from "./files.ts";

/** What a node or a property takes in a DTB, besides its name and its value. */
const OVERHEAD = 12;
/** What file managers leave behind, and the passwords, which only root can read. */
const IGNORED = /^(\.|Thumbs\.db$|desktop\.ini$|security-)/;

export function readTreeFolder(top: string): DeviceTree {
  if (!["compatible", "#address-cells"].some((name) => kindOf(join(top, name)) === "file")) {
    throw new InputError(`${top}: a folder, but no copy of /proc/device-tree`, {
      hint: "copy that with cp -rL /proc/device-tree; it has a file called compatible",
    });
  }
  const tree = new DeviceTree(top);
  let size = 0;
  const read = (node: TreeNode, folder: string, level: number): void => {
    if (level > MAX_DEPTH) throw new InputError(`${top}: ${TOO_DEEP}`);
    const { files, folders } = listFolder(folder);
    for (const name of usable(files, folder).sort()) {
      const path = join(folder, name);
      if (kindOf(path) !== "file") throw new InputError(`${path}: not a plain file`);
      const value = readFileNow(path, MAX_TREE_BYTES);
      checkTreeSize(size += OVERHEAD + value.length, top);
      node.properties.set(name, value);
    }
    dropName(node);
    for (const name of usable(folders, folder).sort(byAddress)) {
      checkTreeSize(size += OVERHEAD + name.length, top);
      read(new TreeNode(tree, node, name), join(folder, name), level + 1);
    }
  };
  read(tree.root, top, 1);
  tree.adoptSymbols();
  return tree;
}

function usable(names: readonly string[], folder: string): string[] {
  const kept = names.filter((name) => !IGNORED.test(name));
  const odd = kept.find((name) => /[^ -~]/.test(name));
  if (odd === undefined) return kept;
  throw new InputError(`${join(folder, odd)}: no node or property can have this name`);
}

/** A folder has no order. Sources mostly list nodes by their unit address. */
function byAddress(a: string, b: string): number {
  const [first, second] = [a, b].map((name) => parseInt(name.split("@")[1], 16) || 0);
  return first - second || (a < b ? -1 : 1);
}
