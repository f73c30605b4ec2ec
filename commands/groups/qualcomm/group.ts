import type { LazyGroup } from "../../shell/command.ts";

export const qualcomm: LazyGroup = {
  title: "Qualcomm",
  files: [
    {
      words: ["gsbi"],
      about: "Serial interfaces",
      needs: ["gsbi"],
      load: () => import("./gsbi.ts"),
    },
  ],
};
