// What the bindings of all remote processors ask of a node.
import { windowsOf } from "../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../formats/devicetree/node.ts";
import { rule } from "../../engine/diagnostics/findings.ts";
import { hex } from "../../engine/support/format.ts";
import type { TreeCheck } from "../../platform/binding.ts";
import { within } from "./tree.ts";

export const rules = {
  property: rule<{ property: string; wanted: string }>({
    id: "rproc/bad-property",
    rule: "A remote processor's node has the properties of its binding.",
    message: ({ property }) => `${property} is missing or malformed`,
    fix: ({ property, wanted }) => `${property} must be ${wanted}`,
  }),
  claimedTwice: rule<{ property: string; other: string }>({
    id: "rproc/claimed-twice",
    rule: "A reset line, a boot register or a timer belongs to one remote processor.",
    message: ({ property, other }) => `${property} names a resource that ${other} uses too`,
    fix: "give each processor its own reset lines, boot register and timers",
  }),
  region: rule<{ region: string; problem: string }>({
    id: "rproc/bad-memory-region",
    rule:
      "A remote processor's memory is reserved RAM below 4 GiB, which no other region overlaps.",
    message: ({ region, problem }) => `the memory region ${region} ${problem}`,
    fix: "give the region a node of its own under /reserved-memory, inside the board's memory",
  }),
};

type Report = Parameters<TreeCheck>[1];

/** Reports the properties whose test failed. Each entry says what the property must be. */
export function checkProperties(
  report: Report,
  tests: Readonly<Record<string, readonly [holds: boolean, wanted: string]>>,
): void {
  for (const [property, [holds, wanted]] of Object.entries(tests)) {
    if (!holds) report(rules.property, { property, wanted });
  }
}

/** Reports what an earlier processor of the tree claims too. An entry has `width` cells. */
export function checkClaims(
  node: TreeNode,
  report: Report,
  properties: readonly string[],
  width: number,
): void {
  const claims = (it: TreeNode, property: string): string[] => {
    const cells = it.cells(property);
    return cells.flatMap((_, i) => i % width ? [] : cells.slice(i, i + width).join());
  };
  const vendor = (it: TreeNode): string | undefined => it.compatible[0]?.split(",")[0];
  const all = node.tree.nodes();
  const earlier = all.slice(0, all.indexOf(node))
    .filter((it) => it.enabled && it.has("memory-region") && vendor(it) === vendor(node));
  for (const property of properties) {
    const own = claims(node, property);
    const other = earlier.find((it) =>
      properties.some((name) => claims(it, name).some((claim) => own.includes(claim)))
    );
    if (other) report(rules.claimedTwice, { property, other: other.path });
  }
}

export function checkRegions(node: TreeNode, report: Report): void {
  for (const { node: region } of node.references("memory-region")) {
    const problem = problemOf(region);
    if (problem) report(rules.region, { region: region.path, problem });
  }
}

function problemOf(region: TreeNode): string | undefined {
  if (region.parent?.path !== "/reserved-memory") return "is not reserved";
  if (!region.enabled) return "is disabled";
  const [own] = windowsOf(region);
  if (!own) return region.has("size") ? undefined : "has neither reg nor size";
  const { address, size } = own;
  if (address + size > 2 ** 32) return "ends above 4 GiB";
  const banks = [...region.tree.root.children.values()]
    .filter(({ baseName }) => baseName === "memory").flatMap(windowsOf).filter((it) => it.size > 0);
  if (banks.length > 0 && !banks.some((bank) => within(address, size, bank.address, bank.size))) {
    return `at ${hex(address)} is outside the board's memory`;
  }
  const other = [...region.parent.children.values()].find((it) =>
    it !== region && it.enabled &&
    windowsOf(it).some((at) => at.address < address + size && address < at.address + at.size)
  );
  return other && `overlaps ${other.path}`;
}
