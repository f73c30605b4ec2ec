import type { Chip, Family } from "../../../platform/family.ts";
import { GIB } from "../../../engine/support/units.ts";

const CHIP: Chip = {
  byteOrder: "little",
  dram: { address: 0x8_0000_0000, size: 2 * GIB },
  alias: { address: 0x8000_0000, size: 2 * GIB },
};

/** TI's Keystone 2: the Navigator, the Message Manager and TI-SCI. */
export const keystone = {
  name: "keystone",
  boards: {
    k2hk: () => import("./boards/k2hk.dts", { with: { type: "text" } }),
    k2g: () => import("./boards/k2g.dts", { with: { type: "text" } }),
  },
  blocks: [
    { compatible: /^ti,(keystone-|66ak)/, load: () => import("./navigator_bindings.ts") },
    { compatible: /^ti,k2g-/, load: () => import("./bindings.ts") },
    { compatible: /^ti,da830-uart/, load: () => import("./uart_bindings.ts") },
  ],
  chipOf: ({ root }) => root.compatible.includes("ti,keystone") ? CHIP : undefined,
  hostCpus: () => import("./host_cpus.ts"),
  teams: [["qmss", "pktdma"]],
  decoders: () => import("./decode.ts"),
} satisfies Family;
