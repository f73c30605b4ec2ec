import type { Family } from "../../../platform/family.ts";

const MODELLED_HWMOD = /^(timer|mailbox|spinlock|mmu|ipu|dsp|wkup_m3)/;

/** TI's OMAP, DRA7 and AM335x: mailboxes, timers, spinlocks, IOMMUs and remote cores. */
export const omap = {
  name: "omap",
  boards: {
    dra7: () => import("./boards/dra7.dts", { with: { type: "text" } }),
    am335x: () => import("./boards/am335x.dts", { with: { type: "text" } }),
  },
  blocks: [
    {
      compatible: /^ti,(am[346]|irq-crossbar|dm81|dra7|omap)/,
      load: () => import("./bindings.ts"),
    },
    { compatible: /^ti,am\d+-wkup-m3/, load: () => import("./wkup_m3/bindings.ts") },
  ],
  hostCpus: () => import("./host_cpus.ts"),
  olderBindings: {
    areIn: (tree) =>
      tree.nodes().some((node) => MODELLED_HWMOD.test(node.strings("ti,hwmods")[0] ?? "")),
    load: () => import("./older_bindings.ts"),
  },
  // A timer may be what is to wake the chip.
  teams: [["wkup_m3", "wkup_m3_ipc", "prcm"], ["wkup_m3_ipc", "timer"]],
  // OMAP3's camera has the line of its MMU.
  sharingInterrupts: ["ti,omap2-iommu"],
  usualIommuBoard: "dra7",
  decoders: () => import("./iommu/decode.ts"),
  logPatterns: () => import("./log.ts"),
} satisfies Family;
