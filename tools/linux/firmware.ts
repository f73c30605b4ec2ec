// Firmware for the remote cores that Linux itself loads, from /lib/firmware.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "../../lib/engine/support/errors.ts";
import { unknownName } from "../../lib/engine/support/suggest.ts";
import type { DeviceTree, TreeNode } from "../../lib/formats/devicetree/node.ts";
import { cached, digest, need, run } from "./steps.ts";

const EXAMPLE = fileURLToPath(new URL("../../scripts/firmware/k3", import.meta.url));

/** An image for one core. */
export interface CoreFirmware {
  /** What socsh calls the core. */
  readonly core: string;
  /** What Linux asks for: the node's `firmware-name`. */
  readonly name: string;
  readonly file: string;
}

/**
 * The user's files, which are given by core. Without any, the first core that `examples` names by
 * its `firmware-name` gets the example.
 */
export function firmwareFor(
  tree: DeviceTree,
  own: Readonly<Record<string, string>>,
  examples: Readonly<Record<string, string>> = {},
): CoreFirmware[] {
  const cores = tree.nodes().filter((node) => node.enabled && node.has("firmware-name"));
  if (Object.keys(own).length === 0) {
    const node = cores.find((core) => Object.hasOwn(examples, fileNameOf(core)));
    return node ? [described(node, buildExample(examples[fileNameOf(node)]))] : [];
  }
  return Object.entries(own).map(([core, file]) => {
    const node = cores.find(({ labels, name, path }) => [...labels, name, path].includes(core));
    if (!node) throw new InputError(unknownName("core", core, cores.map(coreNameOf)).message);
    if (!existsSync(file)) throw new InputError(`${file}: no such file`);
    return described(node, resolve(file));
  });
}

/** Builds scripts/firmware/k3 for one of the cores that its build.sh knows, and returns the file. */
export function buildExample(core: string, flags: readonly string[] = []): string {
  const sources = readdirSync(EXAMPLE).sort().map((file) => readFileSync(join(EXAMPLE, file)));
  const name = `firmware-${digest(core, ...flags, ...sources)}`;
  const folder = cached(name, `Building the example firmware for ${core}`, (folder) => {
    need("arm-none-eabi-gcc", "gcc-arm-none-eabi");
    run(["sh", join(EXAMPLE, "build.sh"), core, ...flags], folder);
  });
  return join(folder, `${core}.elf`);
}

const fileNameOf = (node: TreeNode): string => node.strings("firmware-name")[0];
const coreNameOf = ({ labels, path }: TreeNode): string => labels[0] ?? path;

function described(node: TreeNode, file: string): CoreFirmware {
  return { core: coreNameOf(node), name: fileNameOf(node), file };
}
