import type { LazyGroup } from "../../shell/command.ts";

export const k3: LazyGroup = {
  title: "K3",
  files: [
    { words: ["sci"], needs: ["sproxy"], load: () => import("./sci.ts") },
    { words: ["rproc"], needs: ["sproxy"], load: () => import("./rproc.ts") },
  ],
};
