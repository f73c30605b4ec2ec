import type { LazyGroup } from "../../shell/command.ts";

export const qualcomm: LazyGroup = {
  title: "Qualcomm",
  files: [
    { words: ["gsbi"], needs: ["gsbi"], load: () => import("./gsbi.ts") },
  ],
};
