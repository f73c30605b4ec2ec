import type { Family } from "../../platform/family.ts";

/** Qualcomm's APQ8064 and its kin: the GSBI. */
export const qualcomm = {
  name: "qualcomm",
  boards: {
    apq8064: () => import("./boards/apq8064.dts", { with: { type: "text" } }),
  },
  blocks: [{ compatible: /^qcom,/, load: () => import("./bindings.ts") }],
} satisfies Family;
