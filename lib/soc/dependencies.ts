// Which devices can keep another from answering, so that a failed wait blames none of the rest.
import { PROVIDER_LISTS, unlessMalformed } from "../formats/devicetree/clients.ts";
import { interruptsOf } from "../formats/devicetree/interrupts.ts";
import type { TreeNode } from "../formats/devicetree/node.ts";
import type { Catalog, Entry } from "./catalog.ts";
import { families } from "./families.ts";

/**
 * Returns the test of whether what a part of the machine reports bears on a wait for `subjects`. A
 * part is a device, or `DEVICE:CHANNEL`. Where the tree does not know one, it is taken to matter.
 */
export function bearingOn(
  catalog: Catalog,
  subjects: readonly string[],
): (part: string) => boolean {
  const entryOf = (part: string): Entry | undefined =>
    catalog.entries.find(({ name }) => name === part.split(":")[0]);
  if (!entryOf(subjects[0])) return () => true;
  const needed = neededBy(catalog, subjects.flatMap((subject) => entryOf(subject) ?? []));
  const isOtherChannel = (part: string): boolean =>
    part.includes(":") && subjects[0].includes(":") && !subjects.includes(part);
  return (part) => {
    const entry = entryOf(part);
    // The bus itself matters only for what a needed device did on it.
    if (!entry) return part !== "bus";
    return needed.has(entry.node) && !isOtherChannel(part);
  };
}

function neededBy(catalog: Catalog, subjects: readonly Entry[]): Set<TreeNode> {
  const kinds = families.flatMap(({ teams = [] }) => teams)
    .filter((team) => subjects.some(({ binding }) => binding && team.includes(binding.kind)))
    .flat();
  const mates = catalog.entries.filter(({ binding }) => binding && kinds.includes(binding.kind));
  const needed = new Set([...subjects, ...mates].map(({ node }) => node));
  // The set grows as it is walked.
  for (const node of needed) {
    const parts = catalog.of(node)?.binding ? node.children.values() : [];
    for (const other of [...providersOf(node), ...parts, node.parent]) if (other) needed.add(other);
  }
  return needed;
}

function providersOf(node: TreeNode): (TreeNode | undefined)[] {
  const listed = Object.entries(PROVIDER_LISTS).flatMap(([property, { cells }]) =>
    unlessMalformed(() => node.sparseReferences(property, cells)) ?? []
  );
  const lines = unlessMalformed(() => interruptsOf(node)) ?? [];
  return [...listed.map((it) => it?.node), ...lines.map(({ controller }) => controller)];
}
