import type { LazyGroup } from "../../shell/command.ts";

export const omap: LazyGroup = {
  title: "OMAP",
  files: [
    { words: ["timer"], load: () => import("./timer.ts") },
    { words: ["iommu"], load: () => import("./iommu.ts") },
    { words: ["l3"], load: () => import("./l3.ts") },
    { words: ["pm"], load: () => import("./pm.ts") },
  ],
};
