import type { LazyGroup } from "../../shell/command.ts";

export const keystone: LazyGroup = {
  title: "Keystone",
  files: [
    { words: ["qmss"], needs: ["qmss"], load: () => import("./qmss.ts") },
    { words: ["acc"], needs: ["qmss"], load: () => import("./acc.ts") },
    { words: ["qos"], needs: ["qmss"], load: () => import("./qos.ts") },
    { words: ["dma"], needs: ["pktdma"], load: () => import("./dma.ts") },
    { words: ["msgmgr"], needs: ["msgmgr"], load: () => import("./msgmgr.ts") },
    { words: ["sci"], needs: ["sci"], load: () => import("./sci.ts") },
  ],
};
