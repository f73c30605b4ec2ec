import type { Family } from "../../../platform/family.ts";

/** TI's OMAP, DRA7 and AM335x: mailboxes, timers, spinlocks, IOMMUs and remote cores. */
export const omap = {
  name: "omap",
  boards: {
    dra7: () => import("./boards/dra7.dts", { with: { type: "text" } }),
    am335x: () => import("./boards/am335x.dts", { with: { type: "text" } }),
  },
  blocks: [{
    compatible: /^ti,(am[346]|irq-crossbar|dm81|dra7|omap)/,
    load: () => import("./bindings.ts"),
  }],
  hostCpus: () => import("./host_cpus.ts"),
  decoders: () => import("./iommu/decode.ts"),
  logPatterns: () => import("./log.ts"),
} satisfies Family;
