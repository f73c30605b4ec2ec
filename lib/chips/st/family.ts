import type { Family } from "../../platform/family.ts";

/** ST's STiH407 and its kin: the mailbox and the remote cores. */
export const st = {
  name: "st",
  boards: {
    stih410: () => import("./boards/stih410.dts", { with: { type: "text" } }),
  },
  blocks: [{ compatible: /^st,/, load: () => import("./bindings.ts") }],
} satisfies Family;
