import type { LazyGroup } from "../../shell/command.ts";

export const omap: LazyGroup = {
  title: "OMAP",
  files: [
    { words: ["timer"], about: "Timers", needs: ["timer"], load: () => import("./timer.ts") },
    { words: ["iommu"], about: "IOMMUs", needs: ["iommu"], load: () => import("./iommu.ts") },
    {
      words: ["l3"],
      about: "The interconnect",
      needs: ["l3", "prcm"],
      load: () => import("./l3.ts"),
    },
    {
      words: ["pm"],
      about: "Sleep, by the Wakeup M3",
      needs: ["wkup_m3_ipc"],
      load: () => import("./pm.ts"),
    },
  ],
};
