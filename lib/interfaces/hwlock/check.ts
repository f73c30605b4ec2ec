// What Linux's binding hwlock.txt asks of a bank and of its users.
import { windowsOf } from "../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../formats/devicetree/node.ts";
import { rule } from "../../engine/diagnostics/findings.ts";
import { hex } from "../../engine/support/format.ts";
import type { TreeCheck } from "../../platform/binding.ts";
import type { HwlockProtocol } from "./lock.ts";
import { usesOf } from "./tree.ts";

export const rules = {
  property: rule<{ property: string; wanted: string }>({
    id: "hwlock/bad-property",
    rule: "A bank of locks and its users have the properties of their binding.",
    message: ({ property }) => `${property} is missing or malformed`,
    fix: ({ property, wanted }) => `${property} must be ${wanted}`,
  }),
  outOfRange: rule<{ index: number; count: number }>({
    id: "hwlock/out-of-range",
    rule: "An entry of hwlocks names a lock that its bank has.",
    message: ({ index, count }) =>
      `hwlocks names lock ${index}, but the bank has only ${count} locks`,
    fix: ({ count }) => `choose from 0 to ${count - 1}`,
  }),
  claimedTwice: rule<{ index: number; other: string }>({
    id: "hwlock/claimed-twice",
    rule: "A lock has one user on the host.",
    message: ({ index, other }) => `${other} names lock ${index} too, so one request will fail`,
    fix: "give each user its own lock",
  }),
};

/** The check for a kind of bank. */
export function checkBank(
  { offset }: HwlockProtocol,
  countOf: (node: TreeNode) => number,
): TreeCheck {
  return (node, report) => {
    const count = countOf(node);
    const size = offset + 4 * count;
    if (!(windowsOf(node)[0]?.size >= size)) {
      report(rules.property, { property: "reg", wanted: `at least ${hex(size)} bytes` });
    }
    if (node.cell("#hwlock-cells") !== 1) {
      return report(rules.property, { property: "#hwlock-cells", wanted: "<1>" });
    }
    const malformed = (property: string, wanted: string, client: TreeNode): void =>
      report(rules.property, { property, wanted }, client);
    const uses = usesOf(
      node,
      (client) => malformed("hwlocks", "pairs of a bank and a lock", client),
    )
      .filter(({ client }) => client.enabled);
    for (const use of uses) {
      const { client, index } = use;
      const first = uses.find((other) => other.index === index)!;
      if (index >= count) report(rules.outOfRange, { index, count }, client);
      else if (first !== use) {
        report(rules.claimedTwice, { index, other: first.client.path }, client);
      }
    }
    for (const client of new Set(uses.map((use) => use.client))) {
      const locks = client.sparseReferences("hwlocks", "#hwlock-cells").length;
      if (!client.has("hwlock-names") || client.strings("hwlock-names").length === locks) continue;
      malformed("hwlock-names", "one name for each entry of hwlocks", client);
    }
  };
}
