import type { Family } from "../../platform/family.ts";

/** MediaTek's MT8135 and MT8173: the PMIC wrapper. */
export const mediatek = {
  name: "mediatek",
  boards: {
    mt8135: () => import("./boards/mt8135.dts", { with: { type: "text" } }),
    mt8173: () => import("./boards/mt8173.dts", { with: { type: "text" } }),
  },
  blocks: [{ compatible: /^mediatek,/, load: () => import("./bindings.ts") }],
} satisfies Family;
