import type { LazyGroup } from "../../shell/command.ts";

export const qoriq: LazyGroup = {
  title: "QorIQ",
  files: [
    { words: ["bman"], load: () => import("./bman.ts") },
    { words: ["qman"], load: () => import("./qman_queues.ts") },
    { words: ["qman"], load: () => import("./qman_frames.ts") },
    { words: ["pamu"], load: () => import("./pamu.ts") },
    { words: ["quicc", "muram", "snum"], load: () => import("./quicc.ts") },
    { words: ["uart"], load: () => import("./uart.ts") },
    { words: ["tsa", "qmc"], load: () => import("./tdm.ts") },
    { words: ["gpio"], load: () => import("./gpio.ts") },
    { words: ["guts", "scfg", "rcpm"], load: () => import("./guts.ts") },
  ],
};
