// OMAP's hardware spinlock. The locks and their number are from Linux's omap_hwspinlock.c, the
// revision from its ti-sysc.c, and the other fields from TI's register header.
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import type { HwlockProtocol } from "../../../../interfaces/hwlock/lock.ts";
import { chipOf } from "../prcm/tree.ts";

export const protocol: HwlockProtocol = { offset: 0x800, granted: 0 };

/** SYSSTATUS counts locks, and says which are in use, in groups of this many. */
export const GROUP = 32;

export const sysconfig = fields({ softReset: { bit: 1 }, idleMode: { bits: [4, 3] } });
export const sysstatus = fields({
  resetDone: { bit: 0 },
  inUse: { bits: [15, 8] },
  groups: { bits: [31, 24] },
});

export const system = registers({
  revision: { offset: 0x0, access: "read-only", reset: 0x5002_0000 },
  sysconfig: { offset: 0x10, reset: 0x11, writable: 0x11d, fields: sysconfig },
  sysstatus: { offset: 0x14, access: "read-only", fields: sysstatus },
});

const counts = { dra7: 256, am335x: 128, am437x: 128, omap4: 32, omap5: 32 };

export const countOf = (node: TreeNode): number => counts[chipOf(node) ?? "dra7"];
