import type { TreeCheck } from "../../../platform/binding.ts";
import { managerCheck, portalCheck, rules as shared } from "../dpaa/check.ts";
import { generationOf, statedIndexOf } from "../dpaa/tree.ts";
import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";
import { channelName, directPortalOf, variants } from "./layout/chips.ts";
import { fqd, pfdr, registersSize } from "./layout/registers.ts";

export const rules = {
  portalNumber: rule<{ index: number; limit: number }>({
    id: "qman/portal-number",
    rule: "A portal's number is that of its dedicated channel.",
    message: ({ index }) => `${hex(index)} is not the number of a portal's dedicated channel`,
    fix: ({ limit }) => `number the portals from 0, below ${hex(limit)}`,
  }),
  channelRange: rule<{ range: string; example: string }>({
    id: "qman/channel-range",
    rule: "fsl,qman-channel-range lies within the channels of one direct-connect portal.",
    message: ({ range }) => `fsl,qman-channel-range <${range}> is not the channels of a device`,
    fix: ({ example }) => `give the first channel and the count, as in ${example}`,
  }),
};

const checkManager = managerCheck(
  "qman",
  [fqd, pfdr],
  ({ tree }) => registersSize(variants[generationOf(tree)].third),
);

export const checkQman: TreeCheck = (node, report) => {
  checkManager(node, report);
  const variant = variants[generationOf(node.tree)];
  for (const user of node.tree.nodes().filter((it) => it.has("fsl,qman-channel-range"))) {
    const cells = user.cells("fsl,qman-channel-range");
    const [first, last] = [cells[0], cells[0] + cells[1] - 1].map((it) =>
      directPortalOf(variant, it)
    );
    if (cells.length === 2 && first >= 0 && first === last) continue;
    const [start, count] = variant.direct[0];
    const example = `<${hex(start)} ${count}> for ${channelName(variant, start).split(".")[0]}`;
    report(rules.channelRange, { range: cells.map((it) => hex(it)).join(" "), example }, user);
  }
};

const checkPortal = portalCheck("qman");

export const checkQmanPortal: TreeCheck = (node, report) => {
  checkPortal(node, report);
  const index = statedIndexOf(node);
  const limit = variants[generationOf(node.tree)].firstPool - 1;
  if (index === undefined) {
    const fix = "give the number of the portal's channel: Linux does not bind without it";
    report(shared.missing, { property: "cell-index", fix });
  } else if (index >= limit) report(rules.portalNumber, { index, limit });
  for (const device of node.children.values()) {
    if (device.references("dev-handle").length > 0) continue;
    const fix = "refer to the device that this portal is connected to";
    report(shared.missing, { property: "dev-handle", fix }, device);
  }
};
