import type { Family } from "../../platform/family.ts";

/** Altera's soft mailbox. */
export const altera = {
  name: "altera",
  boards: {
    cyclone5: () => import("./boards/cyclone5.dts", { with: { type: "text" } }),
  },
  blocks: [{ compatible: /^altr,/, load: () => import("./bindings.ts") }],
} satisfies Family;
