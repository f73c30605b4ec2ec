import type { Family } from "../../../platform/family.ts";

/** TI's K3: the secure proxy, TI-SCI, and the R5F and M4F cores of AM64 and AM62. */
export const k3 = {
  name: "k3",
  boards: {
    am64: () => import("./boards/am64.dts", { with: { type: "text" } }),
    am62: () => import("./boards/am62.dts", { with: { type: "text" } }),
  },
  blocks: [{
    compatible: /^ti,(am6[245]|j72)/,
    shared: ["ti,k2g-sci"],
    load: () => import("./bindings.ts"),
  }],
  hostCpus: () => import("./host_cpus.ts"),
} satisfies Family;
