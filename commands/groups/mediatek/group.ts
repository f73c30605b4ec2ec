import type { LazyGroup } from "../../shell/command.ts";

export const mediatek: LazyGroup = {
  title: "MediaTek",
  files: [
    { words: ["pmic"], needs: ["pwrap"], load: () => import("./pmic.ts") },
  ],
};
