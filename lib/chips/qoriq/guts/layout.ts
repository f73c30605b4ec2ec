// The global utilities of PowerQUICC III and QorIQ, which Layerscape calls DCFG, with SCFG, the
// RCPM and its alarm timer. From Linux's fsl/guts.h, guts.c, rcpm.c, fsl_rcpm.c, fsl_pmc.c,
// irq-ls-extirq.c and rtc-fsl-ftm-alarm.c; versions and disable bits from U-Boot's headers.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { interruptsOf } from "../../../formats/devicetree/interrupts.ts";
import { isCompatible, type TreeNode } from "../../../formats/devicetree/node.ts";
import { fields } from "../../../engine/registers/fields.ts";
import { nameOf } from "../../../engine/support/format.ts";
import type { ByteOrder } from "../../../engine/bus/initiator.ts";
import type { RegisterSpec } from "../../../engine/registers/layout.ts";

export const orderOf = (node: TreeNode): ByteOrder => node.has("little-endian") ? "little" : "big";

/** The top 24 bits of SVR. */
export const chips: Readonly<Record<string, number>> = {
  mpc8536: 0x803700,
  mpc8544: 0x803401,
  mpc8548: 0x803100,
  mpc8568: 0x807500,
  mpc8569: 0x808000,
  mpc8572: 0x80e000,
  p1010: 0x80f100,
  p1020: 0x80e400,
  p1021: 0x80e401,
  p1022: 0x80e600,
  p1023: 0x80f600,
  p1025: 0x80e403,
  p2020: 0x80e200,
  p2041: 0x821001,
  p3041: 0x821103,
  p4080: 0x820000,
  p5020: 0x822000,
  p5040: 0x820400,
  bsc9131: 0x860000,
  bsc9132: 0x861000,
  b4420: 0x868102,
  b4860: 0x868000,
  t1023: 0x854100,
  t1024: 0x854000,
  t1040: 0x852000,
  t1042: 0x852002,
  t2080: 0x853000,
  t2081: 0x853100,
  t4240: 0x824000,
  ls1012a: 0x870400,
  ls1021a: 0x870011,
  ls1028a: 0x870b00,
  ls1043a: 0x879200,
  ls1046a: 0x870700,
  ls1088a: 0x870300,
  ls2080a: 0x870110,
  ls2088a: 0x870900,
  lx2160a: 0x873600,
};

/** The chip that a tree is for. Its root says so more exactly than the block's node. */
export function chipOf(node: TreeNode): string | undefined {
  const ids = [...node.tree.root.compatible, ...node.compatible].map((id) => id.toLowerCase());
  return ids.flatMap((id) => Object.keys(chips).filter((chip) => id.includes(chip)))[0];
}

export const svr = fields({
  chip: { bits: [31, 8] },
  major: { bits: [7, 4] },
  minor: { bits: [3, 0] },
});

/** What a chip's system version register says. */
export interface ChipVersion {
  readonly svr: number;
  /** Such as `LS1046A`, if the number is a known one. */
  readonly chip: string | null;
  /** Such as `1.0`. */
  readonly revision: string;
}

export function versionOf(word: number): ChipVersion {
  const chip = nameOf(chips, svr.chip.get(word))?.toUpperCase() ?? null;
  return { svr: word, chip, revision: `${svr.major.get(word)}.${svr.minor.get(word)}` };
}

export const rstcr = fields({ hresetReq: { bit: 1 } });

/** Where the block's registers are. Other nodes have the gaps between them. */
export const offsets = {
  pmuxcr: 0x60,
  devdisr: 0x70,
  svr: 0xa4,
  rstcr: 0xb0,
  brr: 0xe4,
  scratch: 0x200,
  liodnr: 0x500,
  pamubypenr: 0x604,
};

/** A bit of a DEVDISR, and the nodes whose clock it stops. */
export interface DisableBit {
  readonly name: string;
  /** Which DEVDISR, from 0. */
  readonly register: number;
  readonly mask: number;
  readonly stops: (node: TreeNode) => boolean;
}

/** What differs between the generations. */
export interface Chassis {
  readonly compatible: readonly string[];
  readonly disableRegisters: number;
  readonly bits: readonly DisableBit[];
  readonly has: readonly ("pmuxcr" | "rstcr" | "brr" | "scratch" | "pamubypenr")[];
  readonly standIn?: string;
}

function bit(name: string, register: number, mask: number, ...ids: string[]): DisableBit {
  return { name, register, mask, stops: (node) => isCompatible(node, ...ids) };
}

const QMAN = ["fsl,qman", "fsl,qman-portal"];
const BMAN = ["fsl,bman", "fsl,bman-portal"];
const chassis2 = [bit("qman", 2, 0x0008_0000, ...QMAN), bit("bman", 2, 0x0004_0000, ...BMAN)];
const named = (suffix: string, names: string): string[] =>
  names.split(" ").map((chip) => `fsl,${chip}-${suffix}`);
const FTM1 = 0x29d_0000;

export const chassis: readonly Chassis[] = [
  {
    compatible: named(
      "guts",
      "mpc8536 mpc8544 mpc8548 mpc8568 mpc8569 mpc8572 p1010 p1020 p1021 p1022 p1023 p2020 " +
        "bsc9131 bsc9132",
    ),
    disableRegisters: 2,
    bits: [bit("qe", 0, 0x800, "fsl,qe")],
    has: ["pmuxcr", "rstcr"],
    standIn: "the QUICC Engine's bit is the MPC8569's",
  },
  {
    compatible: ["fsl,qoriq-device-config-1.0"],
    disableRegisters: 2,
    bits: [bit("qmbm", 1, 0x0800_0000, ...QMAN, ...BMAN)],
    has: ["rstcr", "brr", "pamubypenr"],
  },
  {
    compatible: ["fsl,qoriq-device-config-2.0"],
    disableRegisters: 5,
    bits: chassis2,
    has: ["rstcr", "brr", "pamubypenr"],
  },
  {
    compatible: ["fsl,ls1021a-dcfg"],
    disableRegisters: 5,
    bits: [
      bit("qe", 0, 0x1, "fsl,qe"),
      {
        ...bit("ftm1", 4, 0x1),
        stops: (node) =>
          isCompatible(node, "fsl,ls1021a-ftm-alarm") && windowsOf(node)[0]?.address === FTM1,
      },
    ],
    has: ["rstcr", "brr", "scratch"],
  },
  {
    compatible: named("dcfg", "ls1012a ls1043a ls1046a"),
    disableRegisters: 5,
    bits: [bit("qe", 0, 0x1, "fsl,qe"), ...chassis2],
    has: ["rstcr", "brr", "scratch"],
    standIn: "the bits are those of the T series and the LS1021A",
  },
  {
    compatible: named("dcfg", "ls1028a ls1088a ls2080a lx2160a"),
    disableRegisters: 6,
    bits: [],
    has: ["scratch"],
  },
];

export const chassisOf = (compatible: string): Chassis =>
  chassis.find((it) => it.compatible.includes(compatible))!;

/** A chassis's bits, and those that an MPC85xx's nodes name in their `sleep` properties. */
export function disableBitsOf(guts: TreeNode, compatible: string): DisableBit[] {
  const { bits } = chassisOf(compatible);
  const listed = guts.tree.nodes().flatMap((node): DisableBit[] => {
    const [phandle, mask] = node.cells("sleep");
    const pmc = mask && guts.tree.byPhandle(phandle);
    if (!pmc || !isCompatible(pmc, PMC) || bits.some(({ stops }) => stops(node))) return [];
    return [{ name: shortNameOf(node), register: 0, mask, stops: (it) => it === node }];
  });
  return [...bits, ...listed];
}

/** Whether the board resets when the chip asks for it. */
export function isResetWired(guts: TreeNode): boolean {
  return guts.has("fsl,has-rstcr") || guts.compatible.some((id) => id.endsWith("-dcfg"));
}

export const SCFG_COMPATIBLES = named("scfg", "ls1012a ls1021a ls1028a ls1043a ls1046a");
export const LS1021A_SCFG = "fsl,ls1021a-scfg";
export const scfgOffsets = { spare: 0x500, scratch: 0x600, corebcr: 0x680 };
/** Where an LS1021A's software keeps what it cannot read back from IPPDEXPCR1. */
export const IPPDEXPCR1_COPY = 0x51c;
/** A pin's bit of INTPCR inverts it. */
export const polarityBit = (pin: number): number => 0x8000_0000 >>> pin;

/** The child of an SCFG that stands for INTPCR and the external interrupt pins. */
export function extirqOf(scfg: TreeNode): TreeNode | undefined {
  return [...scfg.children.values()]
    .find((it) => isCompatible(it, "fsl,ls1021a-extirq", "fsl,ls1043a-extirq"));
}

/** The GIC's interrupt for each pin. An entry is the pin, 0, the GIC and its three cells. */
export function pinInterruptsOf(extirq: TreeNode): Map<number, number> {
  const cells = extirq.cells("interrupt-map");
  const rows = Array.from({ length: Math.floor(cells.length / 6) }, (_, i) => cells.slice(6 * i));
  return new Map(rows.filter(([pin]) => pin < 32).map((row) => [row[0], row[4]]));
}

const LOW_OR_FALLING = 0x8 | 0x2;

/** The nodes that use external interrupt pins, and how. */
export function pinUsersOf(extirq: TreeNode): { node: TreeNode; pin: number; low: boolean }[] {
  const phandle = extirq.cell("phandle");
  const mentions = (node: TreeNode): boolean =>
    ["interrupt-parent", "interrupts-extended"].some((it) => node.cell(it) === phandle);
  return extirq.tree.nodes().filter((node) => phandle && node.enabled && mentions(node))
    .flatMap((node) =>
      interruptsOf(node).filter(({ controller }) => controller === extirq)
        .map(({ cells }) => ({ node, pin: cells[0], low: (cells[1] & LOW_OR_FALLING) !== 0 }))
    );
}

export const PMC = "fsl,mpc8548-pmc";
export const LS1021A_RCPM = "fsl,ls1021a-rcpm";
const V1 = "fsl,qoriq-rcpm-1.0";
const V2_PLUS = "fsl,qoriq-rcpm-2.1+";
export const RCPM_COMPATIBLES = [V1, "fsl,qoriq-rcpm-2.0", "fsl,qoriq-rcpm-2.1", V2_PLUS, PMC];
export const MAX_WAKEUP_CELLS = 7;

export const sleepV1 = fields({ slp: { bit: 17 } });
export const sleepV2 = fields({ lpm20Rq: { bit: 20 }, lpm20St: { bit: 9 }, pLpm20St: { bit: 8 } });

/** Where a power controller has things. */
export interface RcpmMap {
  /** The address that the offsets count from. A Layerscape's node has only the IPPDEXPCRs. */
  readonly base: number;
  readonly powmgtcsr: number;
  readonly ippdexpcr: number;
  /** How many IPPDEXPCRs there are. Without any, every interrupt wakes the chip. */
  readonly count: number;
  /** The bit of POWMGTCSR that asks for sleep. */
  readonly request: number;
  readonly cores: Readonly<Record<string, RegisterSpec>>;
}

function forCores(offsets: Readonly<Record<string, number>>): Record<string, RegisterSpec> {
  const standIn = "it is stored, and there are no cores for it to act on";
  return Object.fromEntries(
    Object.entries(offsets).map(([name, offset]) => [name, { offset, standIn }]),
  );
}

const coresV1 = forCores({
  cdozcr: 0x0c,
  cnapcr: 0x1c,
  cpmimr: 0x64,
  cpmcimr: 0x6c,
  cpmmcmr: 0x74,
  cpmnmimr: 0x7c,
  ctbenr: 0x84,
});

const coresV2 = forCores({
  tph10setr0: 0x01c,
  tph10clrr0: 0x02c,
  pcph15setr: 0x0b4,
  pcph15clrr: 0x0b8,
  pcph20setr: 0x0d4,
  pcph20clrr: 0x0d8,
  pcph30setr: 0x0f4,
  pcph30clrr: 0x0f8,
  tpmimr0: 0x15c,
  tpmcimr0: 0x16c,
  tpmmcmr0: 0x17c,
  tpmnmimr0: 0x18c,
  pctbenr: 0x1a0,
});

/** Chassis 3, where the block is part of the PMU, is from Trusted Firmware-A's LX2160A port. */
export function rcpmMapOf(compatible: string, address: number): RcpmMap {
  const v1 = { base: address, request: sleepV1.slp.mask };
  const v2 = { powmgtcsr: 0x130, ippdexpcr: 0x140, count: 4, request: sleepV2.lpm20Rq.mask };
  if (compatible === PMC) return { ...v1, powmgtcsr: 0x10, ippdexpcr: 0, count: 0, cores: {} };
  if (compatible === V1) {
    return { ...v1, powmgtcsr: 0x40, ippdexpcr: 0x50, count: 1, cores: coresV1 };
  }
  if (compatible !== V2_PLUS) return { ...v2, base: address, cores: coresV2 };
  if (address % 0x1000 !== 0x40) return { ...v2, base: address - 0x140, cores: coresV2 };
  const count = MAX_WAKEUP_CELLS;
  return { ...v2, base: address - 0x40, powmgtcsr: 0, ippdexpcr: 0x40, count, cores: {} };
}

/** The nodes that name an RCPM in `fsl,rcpm-wakeup`, with their bits of each IPPDEXPCR. */
export function wakeupSourcesOf(rcpm: TreeNode): { node: TreeNode; masks: number[] }[] {
  return rcpm.tree.nodes().flatMap((node) => {
    const [phandle, ...masks] = node.cells("fsl,rcpm-wakeup");
    return rcpm.tree.byPhandle(phandle) === rcpm && phandle !== undefined ? { node, masks } : [];
  });
}

/** What to call a node that need not be a device with a model. */
export const shortNameOf = (node: TreeNode): string => node.labels[0] ?? node.name;

export const ALARM_COMPATIBLES = named(
  "ftm-alarm",
  "ls1012a ls1021a ls1028a ls1043a ls1046a ls1088a ls208xa lx2160a",
);

export const ftmSc = fields({
  tof: { bit: 7 },
  toie: { bit: 6 },
  clks: { bits: [4, 3] },
  ps: { bits: [2, 0] },
});

/** The value of CLKS for the fixed clock, and that clock's rate. */
export const FIXED_CLOCK = 2;
export const FIXED_RATE = 32_000;

export const ftm = {
  sc: { offset: 0x00, fields: ftmSc, writable: 0x7f, standIn: "only the fixed clock counts" },
  cnt: { offset: 0x04, writable: 0 },
  mod: { offset: 0x08, writable: 0xffff, standIn: "a new value takes effect at once" },
  cntin: { offset: 0x4c, writable: 0xffff },
} as const;

export const ftmOrderOf = (node: TreeNode): ByteOrder => node.has("big-endian") ? "big" : "little";
