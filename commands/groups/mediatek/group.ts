import type { LazyGroup } from "../../shell/command.ts";

export const mediatek: LazyGroup = {
  title: "MediaTek",
  files: [
    { words: ["pmic"], load: () => import("./pmic.ts") },
  ],
};
