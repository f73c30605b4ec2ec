// What Linux's binding ti,sci.yaml and K2G's firmware ask of a system controller and its clients.
import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";
import { unlessMalformed } from "../../../../formats/devicetree/clients.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import { COMPATIBLE as MESSAGE_MANAGER } from "../msgmgr/layout.ts";
import type { SciChip } from "./layout/chip.ts";
import { k2g } from "./layout/k2g.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { deviceUses, REPLY_QUEUE, REQUEST_QUEUE, useProperties } from "./layout/tree.ts";

export const rules = {
  property: rule<{ property: string; wanted: string }>({
    id: "sci/bad-property",
    rule:
      "A system controller's node, and each of its children, has the properties of its binding.",
    message: ({ property }) => `${property} is missing or malformed`,
    fix: ({ property, wanted }) => `${property} must be ${wanted}`,
  }),
  wrongQueue: rule<{ name: string; queue: number }>({
    id: "sci/wrong-queue",
    rule:
      `K2G's firmware takes requests from queue ${REQUEST_QUEUE}, and replies on ${REPLY_QUEUE}.`,
    message: ({ name, queue }) =>
      `the "${name}" entry of mboxes is not queue ${queue} of a Message Manager, so no reply comes`,
    fix: 'write mbox-names = "rx", "tx" and mboxes = <&msgmgr 5 2>, <&msgmgr 0 0>',
  }),
  unknownId: rule<{ property: string; what: string }>({
    id: "sci/unknown-id",
    rule: "A client of the system controller names a device and a clock that the chip has.",
    message: ({ property, what }) =>
      `${property} names ${what}, which the chip does not have, so a request for it gets a NACK`,
    fix: "take the ids from `sci devices` and `sci clocks`",
  }),
};

/** The cells that each kind of child gives its clients. */
const children: Readonly<Record<string, readonly [string, number]>> = {
  "ti,sci-pm-domain": ["#power-domain-cells", 1],
  "ti,k2g-sci-clk": ["#clock-cells", 2],
  "ti,sci-reset": ["#reset-cells", 2],
};

export const checkSci: TreeCheck = (node, report) => {
  const entries = unlessMalformed(() => node.sparseReferences("mboxes", "#mbox-cells")) ?? [];
  for (const [name, queue] of [["rx", REPLY_QUEUE], ["tx", REQUEST_QUEUE]] as const) {
    const entry = entries[node.strings("mbox-names").indexOf(name)];
    const isRight = entry?.node.compatible.includes(MESSAGE_MANAGER) && entry.cells[0] === queue;
    if (!isRight) report(rules.wrongQueue, { name, queue });
  }
  checkClients(node, report, k2g);
};

/** Checks what is the same on every chip: the host's id, the children, and the ids in use. */
export function checkClients(
  node: TreeNode,
  report: Parameters<TreeCheck>[1],
  chip: SciChip,
): void {
  if (node.cell("ti,host-id")! > 0xff) {
    report(rules.property, { property: "ti,host-id", wanted: "below 256" });
  }
  for (const child of node.children.values()) {
    const [property, count] = children[child.compatible[0]] ?? [];
    // A second cell in power-domains says whether the claim is exclusive.
    if (!property || [count, 2].includes(child.cell(property)!)) continue;
    report(rules.property, { property, wanted: `<${count}>` }, child);
  }
  for (const property of useProperties) {
    for (const { node: client, cells: [id, clock] } of deviceUses(node, property)) {
      const device = chip.devices.get(id);
      if (!device) report(rules.unknownId, { property, what: `device ${hex(id ?? 0)}` }, client);
      else if (property.includes("clock") && !device.clocks[clock]) {
        report(rules.unknownId, { property, what: `clock ${clock} of ${device.name}` }, client);
      }
    }
  }
}
