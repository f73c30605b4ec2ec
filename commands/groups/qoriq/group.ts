import type { LazyGroup } from "../../shell/command.ts";

export const qoriq: LazyGroup = {
  title: "QorIQ",
  files: [
    { words: ["bman"], needs: ["bman"], load: () => import("./bman.ts") },
    { words: ["qman"], needs: ["qman"], load: () => import("./qman_queues.ts") },
    { words: ["qman"], needs: ["qman"], load: () => import("./qman_frames.ts") },
    { words: ["pamu"], needs: ["pamu"], load: () => import("./pamu.ts") },
    { words: ["quicc", "muram"], needs: ["cpm", "qe"], load: () => import("./quicc.ts") },
    { words: ["snum"], needs: ["qe"], load: () => import("./quicc.ts") },
    { words: ["uart"], needs: ["cpm", "qe"], load: () => import("./uart.ts") },
    { words: ["tsa"], needs: ["tsa"], load: () => import("./tdm.ts") },
    { words: ["qmc"], needs: ["qmc"], load: () => import("./tdm.ts") },
    { words: ["gpio"], needs: ["gpio"], load: () => import("./gpio.ts") },
    { words: ["guts"], needs: ["guts"], load: () => import("./guts.ts") },
    { words: ["scfg"], needs: ["scfg"], load: () => import("./guts.ts") },
    { words: ["rcpm"], needs: ["rcpm"], load: () => import("./guts.ts") },
  ],
};
