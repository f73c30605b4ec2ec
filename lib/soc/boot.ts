import { basename } from "node:path";
import { loadFamiliesFor } from "./load_families.ts";
import { loadTree, type TreeOptions, type TreeSource } from "./load_tree.ts";
import { type BootOptions, Soc } from "./soc.ts";

/**
 * Builds a machine as a boot loader leaves it: clocks on, firmware running, time at 0. `board` is a
 * built-in board's name, the path or the bytes of a DTB or a DTS, or a copy of `/proc/device-tree`.
 *
 * ```ts
 * import { boot } from "socsh";
 * const soc = await boot("tegra186");
 * soc.bpmp.ping(0xdeadbeef); // 0xbd5b7dde
 * ```
 */
export async function boot(
  board: TreeSource = "lab",
  options: BootOptions & TreeOptions = {},
): Promise<Soc> {
  const tree = await loadTree(board, options);
  await loadFamiliesFor(tree, options);
  const name = board instanceof Uint8Array ? "board" : basename(tree.source);
  return new Soc(name.replace(/\.dt[bs]$/i, ""), tree, options);
}
