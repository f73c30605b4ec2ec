import type { LazyGroup } from "../../shell/command.ts";

export const keystone: LazyGroup = {
  title: "Keystone",
  files: [
    { words: ["qmss"], load: () => import("./qmss.ts") },
    { words: ["acc"], load: () => import("./acc.ts") },
    { words: ["qos"], load: () => import("./qos.ts") },
    { words: ["dma"], load: () => import("./dma.ts") },
    { words: ["msgmgr"], load: () => import("./msgmgr.ts") },
    { words: ["sci"], load: () => import("./sci.ts") },
  ],
};
