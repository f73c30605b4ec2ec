// The device type in the control module of OMAP5 and DRA7, from Linux's mach-omap2/id.c.
import type { DeviceTree, TreeNode } from "../../../../formats/devicetree/node.ts";
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { nodesLike } from "../prcm/tree.ts";

export const COMPATIBLE = ["ti,dra7-scm-core", "ti,omap5-scm-core"];

export const status = fields({ deviceType: { bits: [8, 6] } });
export const deviceTypes = { highSecurity: 2, generalPurpose: 3 };

export const control = registers({
  controlStatus: {
    offset: 0,
    access: "read-only",
    fields: status,
    standIn: "all fields but the device type are 0",
  },
});

export const STATUS_OFFSET = 0x134;

export function controlModuleOf(tree: DeviceTree): TreeNode | undefined {
  return nodesLike(tree, /^ti,(dra7|omap5)-scm-core$/)[0];
}
