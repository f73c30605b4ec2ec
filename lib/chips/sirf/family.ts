import type { Family } from "../../platform/family.ts";

/** SiRF's Atlas7: the spinlock. */
export const sirf = {
  name: "sirf",
  boards: {
    atlas7: () => import("./boards/atlas7.dts", { with: { type: "text" } }),
  },
  blocks: [{ compatible: /^sirf,/, load: () => import("./bindings.ts") }],
} satisfies Family;
