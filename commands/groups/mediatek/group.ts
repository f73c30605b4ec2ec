import type { LazyGroup } from "../../shell/command.ts";

export const mediatek: LazyGroup = {
  title: "MediaTek",
  files: [
    {
      words: ["pmic"],
      about: "The PMIC wrapper",
      needs: ["pwrap"],
      load: () => import("./pmic.ts"),
    },
  ],
};
