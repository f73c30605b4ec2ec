import type { DeviceTree } from "../formats/devicetree/node.ts";
import type { Binding } from "../platform/binding.ts";
import { tegraBindings } from "../chips/tegra/bindings.ts";
import type { BootOptions } from "./soc.ts";

/** How every `compatible` of the other families begins. A test keeps it true. */
export const OTHER_FAMILIES =
  /^(altr|fsl|mediatek|qcom|sirf|st),|^ucc_uart|^ti,(66ak|am[346]|dm81|dra7|k2g|keystone|omap)/;

/** The bindings that a tree can need. Loading them all would double the time to boot a Tegra. */
export async function bindingsFor(
  tree: DeviceTree,
  { silence = [] }: BootOptions,
): Promise<readonly Binding[]> {
  // A finding can be silenced only if its rule has been loaded.
  const isTegraOnly = silence.length === 0 &&
    tree.root.compatible.some((id) => id.startsWith("nvidia,")) &&
    !tree.nodes().some(({ compatible }) => compatible.some((id) => OTHER_FAMILIES.test(id)));
  if (isTegraOnly) return tegraBindings;
  // The cast hides the import from Deno, which would otherwise read all of it at every start.
  const all: typeof import("./bindings.ts") = await import("./bindings.ts" as string);
  return all.builtInBindings;
}
