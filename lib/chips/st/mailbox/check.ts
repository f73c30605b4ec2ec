// What Linux's binding sti-mailbox.txt asks of a node.
import { rule } from "../../../engine/diagnostics/findings.ts";
import { usesOf } from "../../../interfaces/mailbox/controller.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import { isDoorbell } from "./layout.ts";

export const rules = {
  property: rule<{ property: string }>({
    id: "sti-mailbox/bad-property",
    rule: "An STi mailbox has reg, mbox-name, and #mbox-cells of 2.",
    message: ({ property }) => `${property} is missing or malformed`,
    fix: "give the node reg, mbox-name and #mbox-cells = <2>",
  }),
  channel: rule<{ cells: readonly number[]; problem: string }>({
    id: "sti-mailbox/bad-channel",
    rule: "An entry of mboxes names an instance from 0 to 3 and a channel from 0 to 31 that no " +
      "other client uses.",
    message: ({ cells, problem }) => `the channel <${cells.join(" ")}> in mboxes ${problem}`,
    fix: "choose a free channel from 0 to 31, in an instance from 0 to 3",
  }),
};

export const checkStiMailbox: TreeCheck = (node, report) => {
  const missing = ["reg", "mbox-name"].filter((property) => !node.has(property));
  if (node.cell("#mbox-cells") !== 2) missing.push("#mbox-cells");
  for (const property of missing) report(rules.property, { property });
  const uses = usesOf(node).filter(({ client }) => client.enabled);
  for (const use of uses) {
    const { cells, client } = use;
    const first = uses.find((it) => it.cells.join() === cells.join())!;
    const taken = first !== use && `is taken by ${first.client.path}`;
    const problem = isDoorbell(cells) ? taken : "does not exist";
    if (problem) report(rules.channel, { cells, problem }, client);
  }
};
