import type { Chip, Family } from "../../platform/family.ts";
import { GIB, MIB } from "../../engine/support/units.ts";

const POWERPC: Chip = { byteOrder: "big", dram: { address: 0, size: 2 * GIB } };
const POWERQUICC: Chip = { byteOrder: "big", dram: { address: 0, size: 64 * MIB } };

/** NXP's QorIQ and PowerQUICC: DPAA, PAMU, the CPMs, the QUICC Engine and their power blocks. */
export const qoriq = {
  name: "qoriq",
  boards: {
    p4080: () => import("./boards/p4080.dts", { with: { type: "text" } }),
    ls1046a: () => import("./boards/ls1046a.dts", { with: { type: "text" } }),
    ls1021a: () => import("./boards/ls1021a.dts", { with: { type: "text" } }),
    p1021: () => import("./boards/p1021.dts", { with: { type: "text" } }),
    mpc885: () => import("./boards/mpc885.dts", { with: { type: "text" } }),
    mpc8272: () => import("./boards/mpc8272.dts", { with: { type: "text" } }),
    mpc8360: () => import("./boards/mpc8360.dts", { with: { type: "text" } }),
  },
  blocks: [
    { compatible: /^fsl,[bq]man/, load: () => import("./bindings.ts") },
    { compatible: /^ns16550/, load: () => import("./uart_bindings.ts") },
    { compatible: /^fsl,pamu/, load: () => import("./pamu/bindings.ts") },
    { compatible: /^fsl,(cpm1|pq1)/, load: () => import("./cpm/bindings.ts") },
    { compatible: /^fsl,(cpm2|pq2-pic)/, load: () => import("./cpm2/bindings.ts") },
    { compatible: /^ucc_|^fsl,(.*-)?(qe|ucc)/, load: () => import("./qe/bindings.ts") },
    {
      compatible: /^ucc_geth|^fsl,(cpm[12]|pq1|qe|ucc)-(.*-)?(enet|mdio)/,
      load: () => import("./ethernet/bindings.ts"),
    },
    { compatible: /^fsl,(.*-)?(cpm[12]?|qe)-usb$/, load: () => import("./usb/bindings.ts") },
    {
      compatible: /^fsl,.*-(guts|device-config|[ds]cfg|rcpm|pmc|ftm-alarm)/,
      load: () => import("./guts/bindings.ts"),
    },
  ],
  chipOf({ root }) {
    const cpus = [...root.children.get("cpus")?.children.keys() ?? []];
    if (cpus.some((name) => /^PowerPC,8\d\d(@|$)/.test(name))) return POWERQUICC;
    return cpus.some((name) => name.startsWith("PowerPC,")) ? POWERPC : undefined;
  },
  hostCpus: () => import("./host_cpus.ts"),
  teams: [
    ["bman", "bman-portal", "qman", "qman-portal", "pamu", "guts"],
    ["guts", "scfg", "rcpm", "alarm"],
    ["qe", "guts"],
  ],
  sharingInterrupts: [
    "ns16550",
    "ns16550a",
    // DPAA's errors all come on one line.
    "fsl,qman",
    "fsl,bman",
    // Its high and its low output may be the same.
    "fsl,qe-ic",
  ],
  ownWindows: { "fsl,pq1-fec-mdio": 0, "fsl,cpm2-mdio-bitbang": 0, "fsl,cpm2-scc-enet": 2 },
  decoders: () => import("./qman/decode.ts"),
} satisfies Family;
