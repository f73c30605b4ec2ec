// The CPM2 of the MPC82xx, MPC8555 and MPC8560. From Linux's asm/immap_cpm2.h, asm/cpm2.h,
// sysdev/cpm2.c and sysdev/cpm2_pic.c, and the MPC8260's manual. Offsets count from its MURAM.
import { fields } from "../../../engine/registers/fields.ts";
import { registers } from "../../../engine/registers/layout.ts";
import type { PortLayout } from "../cpm/layout.ts";
import { BIG, brg, clk, type Controller, type Direction } from "../quicc/layout/engine.ts";

export const offsets = {
  muram: 0,
  pic: 0x1_0c00,
  ports: 0x1_0d00,
  sdma: 0x1_1018,
  processor: 0x1_19c0,
  generators: 0x1_19f0,
  mux: 0x1_1b00,
};

export const MURAM_SIZE = 0xc000;
/** What the internal memory map is aligned to. */
export const ALIGNMENT = 0x2_0000;

export const cpcr = fields({
  rst: { bit: 31 },
  page: { bits: [30, 26] },
  sblock: { bits: [25, 21] },
  flg: { bit: 16 },
  mcn: { bits: [13, 6] },
  opcode: { bits: [3, 0] },
});

/** The bits of a command that select its channel. */
export const SELECTION = cpcr.page.mask | cpcr.sblock.mask;
const select = (page: number, sblock: number): number =>
  cpcr.page.put(page, cpcr.sblock.put(sblock));

export const usbController: Controller = {
  name: "usb",
  index: 0,
  offset: 0x1_1b60,
  select: 0x2e60_0000,
  vector: 11,
  parameters: 0x8b00,
};
export const usbOpcodes = { "stop-tx": 0x0a, "restart-tx": 0x0b };
export const usbCommand = fields({ endpoint: { bits: [6, 5] } });

export const controllers: readonly Controller[] = [
  ...[0, 1, 2, 3].map((index) => ({
    name: `scc${index + 1}`,
    index,
    offset: 0x1_1a00 + 0x20 * index,
    select: select(index, 0x04 + index),
    vector: 40 + index,
    parameters: 0x8000 + 0x100 * index,
  })),
  ...[0, 1].map((index) => ({
    name: `smc${index + 1}`,
    index,
    offset: 0x1_1a80 + 0x10 * index,
    select: select(0x07 + index, 0x08 + index),
    vector: 4 + index,
    parametersPointer: 0x87fc + 0x100 * index,
  })),
  ...[0, 1, 2].map((index) => ({
    name: `fcc${index + 1}`,
    index,
    offset: 0x1_1300 + 0x20 * index,
    select: select(0x04 + index, 0x10 + index),
    vector: 32 + index,
    parameters: 0x8400 + 0x100 * index,
  })),
  {
    name: "i2c",
    index: 0,
    offset: 0x1_1860,
    select: select(0x0a, 0x0b),
    vector: 1,
    parametersPointer: 0x8afc,
  },
];

/** The size and the alignment of the parameters that the host places itself. */
export const PLACED_PARAMETERS = 64;

export const generators = [
  { offset: offsets.generators, count: 4 },
  { offset: 0x1_15f0, count: 4 },
];

/** The pin that EXTC gives a generator, which counts from 0. */
export function generatorPin(index: number, extc: number): number | undefined {
  const pins = index & 2 ? [clk(9), clk(15)] : [clk(3), clk(5)];
  return pins[extc - 1];
}

export const processor = registers({
  cpcr: { offset: 0x00, fields: cpcr },
  rccr: { offset: 0x04, access: "not-modelled" },
}, BIG);

export const sdsr = fields({ sber: { bit: 0 } });
export const SDMA_VECTOR = 10;

export const sdma = registers({
  sdsr: {
    offset: 0,
    size: 1,
    access: "write-1-to-clear",
    fields: sdsr,
    standIn: "the place of the bus error's bit; the error holds up only its own channel",
  },
  sdmr: { offset: 4, size: 1, fields: sdsr },
}, BIG);

const NO_TDM = "the time-slot assigners are not modelled";

export const mux = registers({
  cmxsi1cr: { offset: 0x0, size: 1, standIn: NO_TDM },
  cmxsi2cr: { offset: 0x2, size: 1, standIn: NO_TDM },
  cmxfcr: { offset: 0x4, standIn: "an FCC runs at its link's speed, whichever clock it is given" },
  cmxscr: { offset: 0x8 },
  cmxsmr: { offset: 0xc, size: 1 },
}, BIG);

/** Where the multiplexer has the clock of one direction of a controller, and what it can choose. */
export interface ClockRoute {
  readonly register: "cmxscr" | "cmxsmr";
  readonly shift: number;
  readonly choices: readonly number[];
}

const SMC_CLOCKS = [[brg(1), brg(7), clk(7), clk(9)], [brg(2), brg(8), clk(4), clk(15)]];
/** Those of SCC1 and SCC2, and those of SCC3 and SCC4. */
const SCC_CLOCKS = [
  [brg(1), brg(2), brg(3), brg(4), clk(11), clk(12), clk(3), clk(4)],
  [brg(1), brg(2), brg(3), brg(4), clk(5), clk(6), clk(7), clk(8)],
];

export function clockRouteOf({ name, index }: Controller, direction: Direction): ClockRoute {
  if (name.startsWith("smc")) {
    return { register: "cmxsmr", shift: 4 - 4 * index, choices: SMC_CLOCKS[index] };
  }
  return {
    register: "cmxscr",
    shift: 24 - 8 * index + (direction === "rx" ? 3 : 0),
    choices: SCC_CLOCKS[index < 2 ? 0 : 1],
  };
}

/** The numbers of the generators that can be routed to an SCC or an SMC. */
export function generatorsOf(controller: Controller): number[] {
  return clockRouteOf(controller, "tx").choices.filter((clock) => clock < clk(1));
}

export const sicr = fields({ hp: { bits: [13, 8] }, gsiu: { bit: 1 }, sps: { bit: 0 } });
export const sivec = fields({ source: { bits: [31, 26] } });
/** What a priority register holds when its sources are in their own order. */
export const IN_ORDER = 0x0530_9770;
const BY_NUMBER = "a position's code is its source's number within the group";

export const pic = registers({
  sicr: { offset: 0x00, size: 2, fields: sicr, standIn: "GSIU and SPS have no effect" },
  sivec: { offset: 0x04, access: "read-only", fields: sivec },
  sipnrH: { offset: 0x08, access: "write-1-to-clear" },
  sipnrL: { offset: 0x0c, access: "write-1-to-clear" },
  siprr: { offset: 0x10, reset: IN_ORDER, standIn: "it is stored; the pins rank by number" },
  scprrH: { offset: 0x14, reset: IN_ORDER, standIn: BY_NUMBER },
  scprrL: { offset: 0x18, reset: IN_ORDER, standIn: BY_NUMBER },
  simrH: { offset: 0x1c },
  simrL: { offset: 0x20 },
  siexr: { offset: 0x24 },
}, { ...BIG, sizes: [1, 2, 4] });

export const PIC_COMPATIBLES = ["fsl,cpm2-pic", "fsl,pq2-pic"];
export const SOURCES = 64;
export const IRQ_PINS = 7;
export const PORT_C_INTERRUPTS = 16;
export const irqPinSource = (pin: number): number => 18 + pin;
export const portCSource = (pin: number): number => 63 - pin;

/** Whether a source is in the high halves of SIPNR and SIMR, with the pins. */
export const isHigh = (source: number): boolean => (source & 16) !== 0;

/** A source's bit in its half of SIPNR and SIMR. A pin has the same one in SIEXR. */
export function sourceBit(source: number): number {
  if (source < 16) return 2 ** (16 - source);
  if (source < 19) return 2 ** (18 - source);
  if (source < 32) return 2 ** (33 - source);
  return 2 ** (source < 48 ? 63 - source : source - 32);
}

export const PORT_COMPATIBLE = "fsl,cpm2-pario-bank";
export const PORT_LETTERS = ["a", "b", "c", "d"];
export const portOffset = (index: number): number => offsets.ports + 0x20 * index;

/** The letter of the port at an address. */
export function portLetterAt(address: number | undefined): string | undefined {
  return PORT_LETTERS.find((_, index) => portOffset(index) === address! % ALIGNMENT);
}

export const port = {
  offset: offsets.ports,
  width: 32,
  registers: {
    dir: { offset: 0x00 },
    par: { offset: 0x04 },
    so: { offset: 0x08, standIn: "it is stored and has no effect" },
    odr: { offset: 0x0c },
    dat: { offset: 0x10 },
  },
} as const satisfies PortLayout;
