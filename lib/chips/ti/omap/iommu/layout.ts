// The MMU in front of OMAP's DSPs and IPUs. Offsets and bits are from Linux's omap-iommu.h and TI's
// cslr_mmu.h for the AM572x; the versions are as boards print them.
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { KIB, MIB } from "../../../../engine/support/units.ts";

export const compatibles = [
  "ti,omap2-iommu",
  "ti,omap4-iommu",
  "ti,dra7-iommu",
  "ti,dra7-dsp-iommu",
];

export const faults = fields({
  tlbMiss: { bit: 0 },
  translationFault: { bit: 1 },
  emuMiss: { bit: 2 },
  tableWalkFault: { bit: 3 },
  multiHitFault: { bit: 4 },
});

/** Why an access failed, by the name of its bit in IRQSTATUS. */
export type IommuFaultKind = keyof typeof faults;

export const faultWords: Readonly<Record<IommuFaultKind, string>> = {
  tlbMiss: "TLB miss",
  translationFault: "translation fault",
  emuMiss: "debugger miss",
  tableWalkFault: "table walk fault",
  multiHitFault: "multi-hit fault",
};

export const ALL_FAULTS = 0x1f;

export const sysconfig = fields({
  autoIdle: { bit: 0 },
  softReset: { bit: 1 },
  idleMode: { bits: [4, 3] },
  clockActivity: { bits: [9, 8] },
});

export const control = fields({
  mmuEnable: { bit: 1 },
  twlEnable: { bit: 2 },
  emuTlbUpdate: { bit: 3 },
});

export const lock = fields({ victim: { bits: [8, 4] }, base: { bits: [14, 10] } });

/** The half of a TLB entry that is matched. */
export const cam = fields({
  pageSize: { bits: [1, 0] },
  valid: { bit: 2 },
  preserved: { bit: 3 },
  tag: { bits: [31, 12] },
});

/** The half of a TLB entry that a match gives. */
export const ram = fields({
  mixed: { bit: 6 },
  elementSize: { bits: [8, 7] },
  bigEndian: { bit: 9 },
  frame: { bits: [31, 12] },
});

/** By their code in CAM. */
export const PAGE_SIZES = [MIB, 64 * KIB, 4 * KIB, 16 * MIB];

export const general = fields({ busErrBackEn: { bit: 0 } });

export const mmu = registers({
  revision: {
    offset: 0x00,
    access: "read-only",
    fields: fields({ major: { bits: [7, 4] }, minor: { bits: [3, 0] } }),
  },
  sysconfig: { offset: 0x10, fields: sysconfig, writable: 0x319 },
  sysstatus: { offset: 0x14, access: "read-only", reset: 1 },
  irqstatus: { offset: 0x18, access: "write-1-to-clear", fields: faults },
  irqenable: { offset: 0x1c, fields: faults, writable: ALL_FAULTS },
  walkingSt: { offset: 0x40, access: "read-only", standIn: "walks take no time, so it reads 0" },
  cntl: { offset: 0x44, fields: control, writable: 0xe },
  faultAd: { offset: 0x48, access: "read-only" },
  ttb: { offset: 0x4c, writable: 0xffff_ff80, standIn: "a walk ignores bits 13:7" },
  lock: {
    offset: 0x50,
    fields: lock,
    writable: 0x7df0,
    standIn: "the walker takes the unlocked entries in turn, from the victim on",
  },
  ldTlb: { offset: 0x54, writable: 0 },
  cam: { offset: 0x58, fields: cam, writable: 0xffff_f00f },
  ram: { offset: 0x5c, fields: ram, writable: 0xffff_f3c0 },
  gflush: { offset: 0x60, writable: 0 },
  flushEntry: { offset: 0x64, writable: 0 },
  readCam: { offset: 0x68, access: "read-only", fields: cam },
  readRam: { offset: 0x6c, access: "read-only", fields: ram },
  emuFaultAd: { offset: 0x70, access: "read-only" },
  faultPc: { offset: 0x80, access: "not-modelled" },
  faultStatus: { offset: 0x84, access: "not-modelled" },
  gpReg: { offset: 0x88, fields: general, standIn: "it has an effect on an IPU's MMU only" },
});

export const CLEARED_BY_RESET = [
  ...["sysconfig", "irqstatus", "irqenable", "cntl", "faultAd", "ttb", "lock"] as const,
  ...["cam", "ram", "emuFaultAd", "gpReg"] as const,
];

/** The one register of a DRA7 DSP's system module that concerns its two MMUs. */
export const dspSystem = registers({
  dspSysMmuConfig: {
    offset: 0x18,
    fields: fields({ mmu0Enable: { bit: 0 }, mmu1Enable: { bit: 4 } }),
  },
});

/** The bit that sends a DRA7 DSP's traffic through one of its MMUs. */
export interface Routing {
  readonly system: TreeNode;
  /** Of the system module. */
  readonly base: number;
  readonly mask: number;
}

export function routingOf(node: TreeNode): Routing | undefined {
  if (!node.compatible.includes("ti,dra7-dsp-iommu")) return undefined;
  const [phandle, instance] = node.cells("ti,syscon-mmuconfig");
  const system = node.tree.byPhandle(phandle);
  const base = system && windowsOf(system)[0]?.address;
  if (system && base !== undefined && instance <= 1) {
    return { system, base, mask: 1 << 4 * instance };
  }
  throw node.error(
    "ti,syscon-mmuconfig must name the DSP's system module and the instance, 0 or 1",
    "for example: ti,syscon-mmuconfig = <&dsp1_system 0>",
  );
}

export function tlbSizeOf(node: TreeNode): number {
  const entries = node.cell("ti,#tlb-entries") ?? 32;
  if (entries === 8 || entries === 32) return entries;
  throw node.error(`ti,#tlb-entries is ${entries}, but a TLB has 8 or 32 entries`);
}

/** The nodes in a node's `iommus`. OMAP's take no cells. */
export function iommusOf(node: TreeNode): (TreeNode | undefined)[] {
  return node.cells("iommus").map((phandle) => node.tree.byPhandle(phandle));
}

/** The devices that are behind an MMU. */
export function mastersOf(iommu: TreeNode): TreeNode[] {
  return iommu.tree.nodes().filter((node) =>
    node.has("iommus") && node.has("compatible") && iommusOf(node).includes(iommu)
  );
}
