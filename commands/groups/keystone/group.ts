import type { LazyGroup } from "../../shell/command.ts";

export const keystone: LazyGroup = {
  title: "Keystone",
  files: [
    {
      words: ["qmss"],
      about: "Descriptor queues",
      needs: ["qmss"],
      load: () => import("./qmss.ts"),
    },
    { words: ["acc"], about: "The accumulator", needs: ["qmss"], load: () => import("./acc.ts") },
    { words: ["qos"], about: "Traffic shaping", needs: ["qmss"], load: () => import("./qos.ts") },
    { words: ["dma"], about: "Packet DMA", needs: ["pktdma"], load: () => import("./dma.ts") },
    {
      words: ["msgmgr"],
      about: "Message queues",
      needs: ["msgmgr"],
      load: () => import("./msgmgr.ts"),
    },
    { words: ["sci"], about: "TI-SCI requests", needs: ["sci"], load: () => import("./sci.ts") },
  ],
};
