// The QUICC Engine. From Linux's immap_qe.h, qe.h, qe.c, ucc.c, qe_ic.c and tsa.c, and for the
// interrupt controller's priorities the qe_ic.h of Linux 4. Offsets count from the engine's base.
import { type Window, windowsOf } from "../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { fields } from "../../../engine/registers/fields.ts";
import { registers } from "../../../engine/registers/layout.ts";
import { BIG, brg, clk, type Controller, type Direction } from "../quicc/layout/engine.ts";
import { muramDataOf, muramPoolsOf, NO_CLOCK, opcodeNames } from "../quicc/layout/engine.ts";

export const offsets = {
  ic: 0x0080,
  processor: 0x0100,
  mux: 0x0400,
  generators: 0x0640,
  si: 0x0700,
  siRam: 0x1000,
  sdma: 0x4000,
  traps: 0x4100,
  muram: 0x1_0000,
};

export const SI_RAM_SIZE = 0x800;
export const TRAPS_STRIDE = 0x100;
export const MAX_RISCS = 4;
export const PAGE_SIZE = 0x100;
export const PAGE_ALIGNMENT = 64;

/** The odd UCCs come first in memory. A UCC is selected by the SNUM of its transmitter. */
export const controllers: readonly Controller[] = Array.from({ length: 8 }, (_, index) => ({
  name: `ucc${index + 1}`,
  index,
  offset: 0x2000 + (index & 1) * 0x1000 + (index >> 1) * 0x200,
  select: index << 21,
  vector: index < 4 ? 32 + index : 36 + index,
}));

/** What a command adds to a UCC's sub-block if that is in fast mode. */
export const FAST_SUB_BLOCK = 0x0200_0000;
export const ETHERNET_COMPATIBLES = ["ucc_geth", "fsl,qe-enet"];

export const usbController: Controller = {
  name: "usb",
  index: 0,
  offset: 0x6c0,
  select: 0x0320_0000,
  vector: 11,
  parameters: 0x8b00,
};
export const usbOpcodes = { "stop-tx": 0x0a, "restart-tx": 0x0c };
export const usbCommand = fields({ endpoint: { bits: [5, 4] }, opcode: { bits: [3, 0] } });

export const generators = [{ offset: offsets.generators, count: 16 }];

export const cecr = fields({
  rst: { bit: 31 },
  snum: { bits: [25, 17] },
  flg: { bit: 16 },
  mcn: { bits: [13, 6] },
  opcode: { bits: [5, 0] },
});

export const commands = {
  ...opcodeNames,
  "qmc-stop-tx": 0x0c,
  "qmc-stop-rx": 0x0d,
  "push-sched": 0x0f,
  "assign-page": 0x12,
  "assign-page-to-device": 0x16,
};

/** What the channel number of a command says for a UART, or for the QMC as a whole. */
export const protocols = { qmc: 0x02, uart: 0x04 };
/** The start addresses that PUSHSCHED gives a QMC's transmitter and receiver. */
export const QMC_ENTRY = { tx: 0x80, rx: 0x82 };

export const cercr = fields({ mee: { bit: 15 }, iee: { bit: 14 }, cir: { bit: 11 } });

export const processor = registers({
  cecr: { offset: 0x00, fields: cecr },
  ceccr: { offset: 0x04, access: "not-modelled" },
  cecdr: { offset: 0x08 },
  cercr: { offset: 0x38, size: 2, fields: cercr, standIn: "I-RAM is one, whatever CIR says" },
}, BIG);

export const iadd = fields({ aie: { bit: 31 }, address: { bits: [19, 0] } });
export const IRAM_BASE = 0x8_0000;
/** Stand-in: chips differ, and no source here gives their sizes. */
export const IRAM_SIZE = 0x4_0000;
export const IRAM_READY = 0x8000_0000;

export const iram = registers({
  iadd: { offset: 0x0, fields: iadd },
  idata: { offset: 0x4, standIn: "I-RAM has 256 KiB; what is in it never runs" },
  iready: { offset: 0xc, fields: fields({ ready: { bit: 31 } }) },
}, BIG);

const INERT = "it is stored, and no microcode runs";

export const traps = registers({
  tibcr: { offset: 0x00, count: 16, standIn: INERT },
  eccr: { offset: 0xf0, standIn: INERT },
}, BIG);

export const sdmaErrors = fields({ ber1: { bit: 25 }, ber2: { bit: 24 } });
/** What Linux puts in SDMR: global snooping, and two buffers of 512 bytes. */
export const SDMA_MODE = 0x8000_2000;

export const sdma = registers({
  sdsr: {
    offset: 0x00,
    access: "write-1-to-clear",
    fields: sdmaErrors,
    standIn: "a bus error holds up only its own channel, and interrupts nobody",
  },
  sdmr: { offset: 0x04, standIn: "it is stored and has no effect" },
  sdta1: { offset: 0x18, access: "read-only" },
  sdebcr: { offset: 0x44, writable: 0x01ff_ffff, standIn: "its buffers are never used" },
}, BIG);

/** A UCC's half of a CMXUCR. */
export const uccRoute = fields({ tdm: { bit: 14 }, rx: { bits: [7, 4] }, tx: { bits: [3, 0] } });

export const cmxgcr = fields({ miiMaster: { bits: [14, 12] }, usbClock: { bits: [3, 0] } });

export const mux = registers({
  cmxgcr: { offset: 0x00, fields: cmxgcr, standIn: "USB runs whichever clock it is given" },
  cmxsi1crL: { offset: 0x04, standIn: "a TDM's clocks come from the tree" },
  cmxsi1crH: { offset: 0x08, standIn: "a TDM's clocks come from the tree" },
  cmxsi1syr: { offset: 0x0c, standIn: "a TDM's clocks come from the tree" },
  cmxucr1: { offset: 0x10 },
  cmxucr2: { offset: 0x14 },
  cmxucr3: { offset: 0x18 },
  cmxucr4: { offset: 0x1c },
}, BIG);

export const CMXUCR = ["cmxucr1", "cmxucr2", "cmxucr3", "cmxucr4"] as const;
/** Which CMXUCR routes a UCC's clocks, from 0. */
export const muxOf = ({ index }: Controller): number => 2 * (index & 1) + (index >> 2);
export const muxShiftOf = ({ index }: Controller): number => index & 2 ? 0 : 16;

/** The clocks that each CMXUCR can choose, by their codes. */
export const CLOCK_CHOICES: readonly (readonly number[])[] = [
  [[1, 2, 7, 8], [9, 10, 11, 12, 15, 16]],
  [[5, 6, 7, 8], [13, 14, 19, 20, 15, 16]],
  [[9, 10, 15, 16], [3, 4, 17, 18, 7, 8, 16]],
  [[13, 14, 15, 16], [5, 6, 21, 22, 7, 8, 16]],
].map(([generators, pins]) => [NO_CLOCK, ...generators.map(brg), ...pins.map(clk)]);

export const guemr = fields({ one: { bit: 4 }, fastRx: { bit: 1 }, fastTx: { bit: 0 } });
export const UCC_QMC = 2;

/** The register that a UCC has beyond those of an SCC, and where it is. */
export const GUEMR = 0x90;
export const extendedMode = registers({
  guemr: { offset: 0, size: 1, fields: guemr, reset: 0x10, standIn: "its reset value" },
}, BIG);

/** Soft-UART: its bit in GUMR_H, and the parameters that stand in for registers. */
export const SOFT_UART = 0x4000;
export const softUart = { supsmr: 0x90, txMode: 0xc5, x16: 0x80 };
export const supsmr = fields({
  sl: { bit: 15 },
  rpm: { bits: [14, 13] },
  pen: { bit: 12 },
  tpm: { bits: [11, 10] },
  cl: { bits: [5, 4] },
});

export const sixmr = fields({ sad: { bits: [15, 12] } });

export const si = registers({
  sixmr: { offset: 0x0, size: 2, count: 4, fields: sixmr },
  siglmrh: { offset: 0x8, size: 1, standIn: "there are only TDMs A to D" },
  sicmdrh: { offset: 0xa, size: 1, access: "not-modelled" },
}, BIG);

/** Where a TDM's routes start in SI RAM: SAD counts banks of 32 entries. */
export function routeTable(sad: number, direction: Direction): number {
  return (direction === "rx" ? SI_RAM_SIZE / 2 : 0) + 64 * sad;
}

export const cicr = fields({ hp: { bits: [29, 24] }, hpit: { bits: [9, 8] } });
export const civec = fields({ source: { bits: [31, 26] } });
/** In HPIT and CICNR: the request goes out on the high line. */
export const SIGNAL_HIGH = 2;

/** The groups with UCCs or USB in them: their first source, and their place in CICNR. */
export const groups = [
  { first: 32, priorities: "cipxcc", signalShift: 4 },
  { first: 40, priorities: "cipycc", signalShift: 12 },
  { first: 9, priorities: "cipzcc", signalShift: 28 },
] as const;

/** The channels that interrupt. */
export const sources: readonly Controller[] = [...controllers, usbController];

/** A source's bit in CIPNR and CIMR. Groups X and Y have the upper half, and group Z the end. */
export function sourceBit(source: number): number {
  if (source >= 32) return 0x8000_0000 >>> (source - 32);
  return source >= 9 && source <= 16 ? 0x80 >> (source - 9) : 0;
}

const inOrder = { reset: 0x0530_9770, standIn: "its reset value: the sources in their order" };
const unused = { ...inOrder, standIn: "none of its sources is modelled" };

export const ic = registers({
  cicr: { offset: 0x00, fields: cicr, standIn: "the groups rank X, Y, Z, spread or not" },
  civec: { offset: 0x04, access: "read-only", fields: civec },
  cripnr: { offset: 0x08, access: "read-only" },
  cipnr: { offset: 0x0c, access: "read-only" },
  cipxcc: { offset: 0x10, ...inOrder },
  cipycc: { offset: 0x14, ...inOrder },
  cipwcc: { offset: 0x18, ...unused },
  cipzcc: { offset: 0x1c, ...inOrder },
  cimr: { offset: 0x20 },
  crimr: { offset: 0x24, standIn: unused.standIn },
  cicnr: { offset: 0x28 },
  ciprta: { offset: 0x30, ...unused },
  ciprtb: { offset: 0x34, ...unused },
  cricr: { offset: 0x3c, standIn: unused.standIn },
  chivec: { offset: 0x60, access: "read-only", fields: civec },
}, BIG);

/** A port. Directions and assignments take two bits a pin, the first 16 pins in the first word. */
export const port = registers({
  cpodr: { offset: 0x00 },
  cpdata: { offset: 0x04 },
  cpdir1: { offset: 0x08, standIn: "a disabled pin reads like an input" },
  cpdir2: { offset: 0x0c, standIn: "a disabled pin reads like an input" },
  cppar1: { offset: 0x10 },
  cppar2: { offset: 0x14 },
}, BIG);

export const pinDirections = { disabled: 0, output: 1, input: 2, both: 3 };
export const pinShift = (pin: number): number => 30 - 2 * (pin % 16);
export const PORT_COMPATIBLE = "fsl,mpc8323-qe-pario-bank";

/** The addresses of the ports of an old-style `par_io` node. An MPC85xx pads each to 32 bytes. */
export function parIoPorts(node: TreeNode): number[] {
  const [window] = windowsOf(node);
  if (!window) return [];
  const stride = window.address % 0x10_0000 === 0xe_0100 ? 0x20 : 0x18;
  const count = Math.min(node.cell("num-ports") ?? 0, Math.floor(window.size / stride), 26);
  return Array.from({ length: count }, (_, i) => window.address + i * stride);
}

/** Linux's boards find it by its name, which not all trees repeat in `device_type`. */
export const isParIo = (node: TreeNode): boolean =>
  node.baseName === "par_io" || node.strings("device_type")[0] === "par_io";

/** MURAM, as large as the tree's `ranges` or its pools say. */
export function muramOf(engine: TreeNode, base: number): Window {
  const address = base + offsets.muram;
  const ends = muramPoolsOf(engine).map((pool) => pool.address + pool.size - address);
  const size = Math.max(muramDataOf(engine)?.parent?.cells("ranges").at(-1) ?? 0, ...ends);
  return { address, size: Math.min(size || 0xc000, 0x2_0000) };
}

export function riscsOf(engine: TreeNode): number {
  return Math.min(Math.max(engine.cell("fsl,qe-num-riscs") ?? 2, 1), MAX_RISCS);
}

const pairs = (firsts: readonly number[]): number[] => firsts.flatMap((snum) => [snum, snum + 1]);
const steps = (first: number, step: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => first + i * step);
const FIRST_SNUMS = pairs([...steps(0x04, 8, 7), ...steps(0x88, 16, 7)]);

/** The serial numbers of the threads, by the old `fsl,qe-num-snums`. */
export const SNUM_TABLES: Readonly<Record<number, readonly number[]>> = {
  28: FIRST_SNUMS,
  46: [...FIRST_SNUMS, ...pairs([...steps(0x08, 16, 8), 0x80])],
  76: [...FIRST_SNUMS, ...pairs(steps(0x44, 8, 24))],
};

/** The serial numbers that the host may give to threads. */
export function snumsOf(engine: TreeNode): readonly number[] {
  const listed = engine.properties.get("fsl,qe-snums");
  if (listed?.length) return [...new Set(listed)];
  return SNUM_TABLES[engine.cell("fsl,qe-num-snums") ?? 28] ?? [];
}

/** The node with the image that the tree brings for the engine. */
export function imageNodeOf(engine: TreeNode): TreeNode | undefined {
  return [...engine.children.values()].find((it) => it.compatible.includes("fsl,qe-firmware")) ??
    engine.references("fsl,firmware-phandle")[0]?.node;
}

/** How a pin is set. */
export interface PinSetting {
  readonly pin: number;
  readonly direction: number;
  readonly openDrain: number;
  /** Which of its four functions it has; 0 is GPIO. */
  readonly assignment: number;
}

/** The whole entries of a node's `pio-map`, which have six cells. */
export function pinMapOf(node: TreeNode): (PinSetting & { readonly port: number })[] {
  const cells = node.cells("pio-map");
  return Array.from({ length: Math.floor(cells.length / 6) }, (_, i) => {
    const [port, pin, direction, openDrain, assignment] = cells.slice(6 * i);
    return { port, pin, direction, openDrain, assignment };
  });
}
