// What the checks of all mailbox controllers have in common.
import type { TreeNode } from "../../formats/devicetree/node.ts";
import { rule } from "../../engine/diagnostics/findings.ts";
import type { TreeCheck } from "../../platform/binding.ts";
import { usesOf } from "./controller.ts";

export const rules = {
  property: rule<{ property: string; wanted: string }>({
    id: "mailbox/bad-property",
    rule: "A mailbox's node has the properties of its binding.",
    message: ({ property }) => `${property} is missing or malformed`,
    fix: ({ property, wanted }) => `${property} must be ${wanted}`,
  }),
  specifier: rule<{ controller: string; what: string; wanted: string }>({
    id: "mailbox/bad-specifier",
    rule: "An entry of mboxes names a channel that its controller has.",
    message: ({ controller, what }) =>
      `mboxes asks for ${what}, which ${controller} does not offer`,
    fix: ({ wanted }) => wanted,
  }),
  claimedTwice: rule<{ controller: string; what: string; other: string }>({
    id: "mailbox/channel-claimed-twice",
    rule: "A channel has one client.",
    message: ({ what, controller, other }) =>
      `mboxes claims ${what} of ${controller}, and so does ${other}; ` +
      "the second client to request the channel finds it busy",
    fix: "give each client a channel of its own",
  }),
};

export type Report = Parameters<TreeCheck>[1];

/** Returns a function that reports a property of `node` unless it `holds`, and says if it did. */
export function propertyCheck(
  node: TreeNode,
  report: Report,
): (property: string, wanted: string, holds: boolean) => boolean {
  return (property, wanted, holds) => {
    if (!holds) report(rules.property, { property, wanted }, node);
    return holds;
  };
}

/** A specifier in words, and what to write instead if the controller has no such channel. */
export type Judge = (
  cells: readonly number[],
  client: TreeNode,
) => { what: string; wanted?: string };

/** Checks `#mbox-cells`, and each entry of `mboxes` that refers to `node`. */
export function checkClients(node: TreeNode, report: Report, count: number, judge: Judge): void {
  const want = propertyCheck(node, report);
  if (!want("#mbox-cells", `<${count}>`, node.cell("#mbox-cells") === count)) return;
  const controller = node.path;
  const owners = new Map<string, TreeNode>();
  for (const { client, cells } of usesOf(node)) {
    const { what, wanted } = judge(cells, client);
    const other = owners.get(what)?.path;
    if (wanted) report(rules.specifier, { controller, what, wanted }, client);
    else if (!client.enabled) continue;
    else if (other) report(rules.claimedTwice, { controller, what, other }, client);
    else owners.set(what, client);
  }
}
