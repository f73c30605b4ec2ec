import type { LazyGroup } from "../../shell/command.ts";

export const omap: LazyGroup = {
  title: "OMAP",
  files: [
    { words: ["timer"], needs: ["timer"], load: () => import("./timer.ts") },
    { words: ["iommu"], needs: ["iommu"], load: () => import("./iommu.ts") },
    { words: ["l3"], needs: ["l3"], load: () => import("./l3.ts") },
    { words: ["pm"], needs: ["wkup_m3_ipc"], load: () => import("./pm.ts") },
  ],
};
