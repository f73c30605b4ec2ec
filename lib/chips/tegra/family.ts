import type { Family } from "../../platform/family.ts";
import { tegraFaults } from "./faults.ts";

/** NVIDIA's Tegra186, 194 and 234: the HSP, IVC and the BPMP. */
export const tegra = {
  name: "tegra",
  boards: {
    tegra186: () => import("./boards/tegra186.dts", { with: { type: "text" } }),
    tegra194: () => import("./boards/tegra194.dts", { with: { type: "text" } }),
    tegra234: () => import("./boards/tegra234.dts", { with: { type: "text" } }),
  },
  blocks: [{ compatible: /^nvidia,/, load: () => import("./bindings.ts") }],
  hostCpus: () => import("./host_cpus.ts"),
  olderBindings: {
    areIn: ({ root }) =>
      [...root.children.values()].some((node) =>
        node.baseName === "tegra-hsp" || (node.baseName === "bpmp" && node.has("reg"))
      ),
    load: () => import("./older_bindings.ts"),
  },
  decoders: () => import("./decoders.ts"),
  logPatterns: () => import("./log.ts"),
  faults: tegraFaults,
} satisfies Family;
