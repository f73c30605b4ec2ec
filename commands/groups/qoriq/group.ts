import type { LazyGroup } from "../../shell/command.ts";

export const qoriq: LazyGroup = {
  title: "QorIQ",
  files: [
    { words: ["bman"], about: "Buffer pools", needs: ["bman"], load: () => import("./bman.ts") },
    {
      words: ["qman"],
      about: "Frame queues",
      needs: ["qman"],
      load: () => import("./qman_queues.ts"),
    },
    {
      words: ["qman"],
      about: "Frame queues",
      needs: ["qman"],
      load: () => import("./qman_frames.ts"),
    },
    { words: ["pamu"], about: "The IOMMU", needs: ["pamu"], load: () => import("./pamu.ts") },
    {
      words: ["quicc"],
      about: "The CPM or QUICC Engine",
      needs: ["cpm", "qe"],
      load: () => import("./quicc.ts"),
    },
    {
      words: ["muram"],
      about: "Multi-user RAM",
      needs: ["cpm", "qe"],
      load: () => import("./quicc.ts"),
    },
    { words: ["snum"], about: "Thread numbers", needs: ["qe"], load: () => import("./quicc.ts") },
    {
      words: ["uart"],
      about: "Serial ports",
      needs: ["cpm", "qe"],
      load: () => import("./uart.ts"),
    },
    { words: ["eth"], about: "Ethernet", needs: ["ethernet"], load: () => import("./eth.ts") },
    { words: ["mdio"], about: "PHYs", needs: ["mdio"], load: () => import("./mdio.ts") },
    { words: ["usb"], about: "USB", needs: ["usb"], load: () => import("./usb.ts") },
    { words: ["tsa"], about: "Time slots", needs: ["tsa"], load: () => import("./tdm.ts") },
    { words: ["qmc"], about: "TDM channels", needs: ["qmc"], load: () => import("./tdm.ts") },
    { words: ["gpio"], about: "Pins", needs: ["gpio"], load: () => import("./gpio.ts") },
    {
      words: ["guts"],
      about: "Global utilities",
      needs: ["guts"],
      load: () => import("./guts.ts"),
    },
    { words: ["scfg"], about: "Interrupt pins", needs: ["scfg"], load: () => import("./guts.ts") },
    {
      words: ["rcpm"],
      about: "Sleep and wake-up",
      needs: ["rcpm"],
      load: () => import("./guts.ts"),
    },
  ],
};
