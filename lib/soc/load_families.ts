// Loads the families' code when it is needed. Loading is most of the time that a start takes.
import type { DeviceTree } from "../formats/devicetree/node.ts";
import type { HostCpu } from "../platform/host_cpu.ts";
import { families } from "./families.ts";

const allBlocks = families.flatMap(({ blocks }) => blocks);
const allOlderBindings = families.flatMap(({ olderBindings }) => olderBindings ?? []);

/** Loads every block. A finding's id is known only once the block that declares it is loaded. */
export async function loadEveryFamily(): Promise<void> {
  // In turn, so that the bindings are registered in the same order in every run.
  for (const code of [...allBlocks, ...allOlderBindings]) await code.load();
}

/** Loads what a machine needs: the blocks in its tree, and the findings that it is to silence. */
export async function loadFamiliesFor(
  tree: DeviceTree,
  { silence = [] }: { readonly silence?: readonly string[] },
): Promise<void> {
  if (silence.length > 0) return await loadEveryFamily();
  const ids = [...new Set(tree.nodes().flatMap(({ compatible }) => compatible))];
  const needed = allBlocks.filter(({ compatible }) => ids.some((id) => compatible.test(id)));
  const older = allOlderBindings.filter((bindings) => bindings.areIn(tree));
  await Promise.all([...needed, ...older].map((code) => code.load()));
}

/** Loads the CPUs of all chips that can run a real binary. */
export async function loadHostCpus(): Promise<HostCpu[]> {
  const lists = await Promise.all(families.map((family) => family.hostCpus?.()));
  return lists.flatMap((list) => list?.hostCpus ?? []);
}
