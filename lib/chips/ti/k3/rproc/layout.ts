// K3's remote cores. Their kinds and memories are from Linux's ti_k3_r5_remoteproc.c and
// ti_k3_m4_remoteproc.c, and what else they see from TI's cslr_*_baseaddress.h.
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { K3Processor } from "../chips/facts.ts";

export interface Variant extends Pick<K3Processor, "kind" | "modes"> {
  /** Whether the first core's TCMs, as the tree gives them, include the second's. */
  readonly sharesTcm?: boolean;
}

export const variants: Readonly<Record<string, Variant>> = {
  "ti,am654-r5f": { kind: "r5f", modes: ["lock-step"] },
  "ti,j721e-r5f": { kind: "r5f", modes: ["lock-step"] },
  "ti,j7200-r5f": { kind: "r5f", modes: ["lock-step"], sharesTcm: true },
  "ti,j721s2-r5f": { kind: "r5f", modes: ["lock-step"], sharesTcm: true },
  "ti,am64-r5f": { kind: "r5f", modes: ["single-core"], sharesTcm: true },
  "ti,am62-r5f": { kind: "r5f", modes: ["single-core"] },
  "ti,am64-m4fss": { kind: "m4f", modes: [] },
};

export function variantOf({ compatible }: TreeNode): Variant | undefined {
  const id = compatible.find((it) => Object.hasOwn(variants, it));
  return id === undefined ? undefined : variants[id];
}

/** By `ti,cluster-mode`. The last is for a cluster that has only one core. */
export const clusterModes = ["split", "lock-step", "single-core", "single-core"] as const;
export type ClusterMode = typeof clusterModes[number];

/** By `reg-names`. */
export const memoryNames = { r5f: ["atcm", "btcm"], m4f: ["iram", "dram"] } as const;

export const r5f = {
  /** One TCM is at 0, and the other here. */
  upperTcm: 0x4101_0000,
  tcmWindow: 0x1_0000,
  /** The peripherals that RAT does not translate. */
  direct: { address: 0x2000_0000, size: 0x1000_0000 },
  rat: 0x2ffe_0000,
  vim: 0x2fff_0000,
};

export const m4f = {
  dram: 0x3_0000,
  rat: 0x4420_0000,
  /** Where the other masters see its RAT, from the start of its IRAM. */
  ratOffset: 0xff_0000,
  /** Only these addresses leave the core's subsystem, all through RAT. */
  window: { address: 0x6000_0000, size: 0x8000_0000 },
};

/** Linux looks for the table of a core that already runs in so many bytes of its second region. */
export const ATTACHED_TABLE_SIZE = 256;
