import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { hostCpuOf } from "../../lib/bridge/qemu/boot.ts";
import { loadTree, type TreeOptions, type TreeSource } from "../../lib/soc/load_tree.ts";
import { type CoreFirmware, firmwareFor } from "./firmware.ts";
import { initrdOf } from "./initrd.ts";
import { Kernel } from "./kernel.ts";
import { ModuleList } from "./modules.ts";
import { recipes } from "./recipes.ts";
import { cached, digest } from "./steps.ts";

/** The files for `socsh boot`, or for `bootGuest`. */
export interface Linux {
  readonly image: string;
  readonly initrd: string;
  /** The modules' files, which name the functions in them. */
  readonly symbols: readonly string[];
  /** The images in the initrd. Their cores are to execute. */
  readonly firmware: readonly CoreFirmware[];
}

export interface LinuxOptions extends TreeOptions {
  /** By core, an ELF file for Linux to load. */
  readonly firmware?: Readonly<Record<string, string>>;
}

/** Fetches and builds whatever the cache lacks. `ownModules` load after the board's drivers. */
export async function prepareLinux(
  board: TreeSource,
  ownModules: readonly string[] = [],
  options: LinuxOptions = {},
): Promise<Linux> {
  const tree = await loadTree(board, options);
  const { chip, architecture } = await hostCpuOf(tree, typeof board === "string" ? board : "given");
  const recipe = recipes[chip] ?? {};
  const firmware = firmwareFor(tree, options.firmware ?? {}, recipe.examples);
  const kernel = new Kernel(architecture);
  const modules = new ModuleList(kernel, recipe);
  for (const source of ownModules) modules.addOwn(source);
  const initrd = initrdOf(kernel.busybox, modules.all, firmware);
  const folder = cached(`initrd-${digest(initrd)}`, "Packing the initrd", (folder) => {
    writeFileSync(join(folder, "initrd"), initrd);
    for (const { name, bytes } of modules.all) writeFileSync(join(folder, `${name}.ko`), bytes);
  });
  const symbols = modules.all.map(({ name }) => join(folder, `${name}.ko`));
  return { image: kernel.image, initrd: join(folder, "initrd"), symbols, firmware };
}
