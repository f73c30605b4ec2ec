// The CPM of the MPC8xx. From Linux's asm/8xx_immap.h, asm/cpm1.h, platforms/8xx, tsa.c and
// i2c-cpm.c. Offsets count from the start of the internal memory map (IMMR).
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { fields } from "../../../engine/registers/fields.ts";
import { registers } from "../../../engine/registers/layout.ts";
import { BIG, brg, clk, type Controller, type Direction } from "../quicc/layout/engine.ts";

export const offsets = {
  sdcr: 0x030,
  sdma: 0x900,
  pic: 0x930,
  processor: 0x9c0,
  generators: 0x9f0,
  si: 0xae0,
  siRam: 0xc00,
  muram: 0x2000,
};

export const SI_RAM_SIZE = 0x200;
export const MURAM_SIZE = 0x2000;
/** What the internal memory map is aligned to. */
export const ALIGNMENT = 0x4000;

export const controllers: readonly Controller[] = [
  { name: "scc1", index: 0, offset: 0xa00, select: 0x00, vector: 0x1e, parameters: 0x1c00 },
  { name: "scc2", index: 1, offset: 0xa20, select: 0x40, vector: 0x1d, parameters: 0x1d00 },
  { name: "scc3", index: 2, offset: 0xa40, select: 0x80, vector: 0x1c, parameters: 0x1e00 },
  { name: "scc4", index: 3, offset: 0xa60, select: 0xc0, vector: 0x1b, parameters: 0x1f00 },
  { name: "smc1", index: 0, offset: 0xa80, select: 0x90, vector: 0x04, parameters: 0x1e80 },
  { name: "smc2", index: 1, offset: 0xa90, select: 0xd0, vector: 0x03, parameters: 0x1f80 },
  { name: "i2c", index: 0, offset: 0x860, select: 0x10, vector: 0x10, parameters: 0x1c80 },
];

/** The USB controller of the MPC823, MPC850 and MPC885 takes the place of SCC1. */
export const usbController: Controller = { ...controllers[0], name: "usb" };

export const generators = [{ offset: offsets.generators, count: 4 }];
/** The pins that EXTC can choose. */
export const GENERATOR_PINS = [undefined, clk(2), clk(6)];

export const cpcr = fields({
  rst: { bit: 15 },
  opcode: { bits: [11, 8] },
  channel: { bits: [7, 4] },
  flg: { bit: 0 },
});

/** With this opcode, CPCR holds a command for a QMC channel instead. */
export const QMC_OPCODE = 0xe;
export const qmcCommand = fields({ opcode: { bits: [14, 12] }, channel: { bits: [7, 2] } });
/** What those commands stop, by their own opcode. */
export const QMC_STOPS: readonly Direction[] = ["rx", "tx"];
export const SCC_QMC = 0xa;

/** Stand-in: with this opcode, CPCR holds a command for an endpoint of the USB controller. */
export const USB_OPCODE = 0xf;
export const usbCommand = fields({ opcode: { bits: [14, 12] }, endpoint: { bits: [3, 2] } });
export const usbOpcodes = { "stop-tx": 1, "restart-tx": 2 };

export const processor = registers({
  cpcr: { offset: 0x00, size: 2, fields: cpcr },
  rccr: { offset: 0x04, size: 2, access: "not-modelled" },
}, BIG);

export const sdcr = registers({
  sdcr: { offset: 0, standIn: "bus priorities are stored and have no effect" },
}, BIG);

export const sdsr = fields({ sber: { bit: 7 } });
export const SDMA_VECTOR = 0x16;

export const sdma = registers({
  sdar: { offset: 0x4, access: "read-only" },
  sdsr: {
    offset: 0x8,
    size: 1,
    access: "write-1-to-clear",
    fields: sdsr,
    standIn: "the place of SBER; a bus error holds up only its own channel",
  },
  sdmr: { offset: 0xc, size: 1, fields: sdsr },
}, BIG);

export const sigmr = fields({ enb: { bit: 3 }, ena: { bit: 2 }, rdm: { bits: [1, 0] } });
/** The bit of RDM that shares SI RAM between two TDMs, and the one that keeps shadow tables. */
export const TWO_TDMS = 2;
export const SHADOW_TABLES = 1;

export const simode = fields({
  smc2: { bit: 31 },
  smc2cs: { bits: [30, 28] },
  tdmb: { bits: [27, 16] },
  smc1: { bit: 15 },
  smc1cs: { bits: [14, 12] },
  tdma: { bits: [11, 0] },
});

/** An SCC's byte of SICR. */
export const sccRoute = fields({ tdm: { bit: 6 }, rx: { bits: [5, 3] }, tx: { bits: [2, 0] } });

export const si = registers({
  simode: { offset: 0x0, fields: simode },
  sigmr: { offset: 0x4, size: 1, fields: sigmr },
  sistr: { offset: 0x6, size: 1, access: "not-modelled" },
  sicmr: { offset: 0x7, size: 1, access: "not-modelled" },
  sicr: { offset: 0xc },
  sirp: { offset: 0x10, access: "not-modelled" },
}, BIG);

/** The clock that three bits of SICR or SIMODE choose. Half the controllers see CLK5 to CLK8. */
export function routedClock({ name, index }: Controller, choice: number): number {
  if (choice < 4) return brg(choice + 1);
  return clk(choice - 3 + (index >= (name.startsWith("scc") ? 2 : 1) ? 4 : 0));
}

/** Where a TDM's routes are in SI RAM. */
export function routeTable(rdm: number, tdm: number, direction: Direction): [number, number] {
  const share = rdm & TWO_TDMS ? SI_RAM_SIZE / 4 : SI_RAM_SIZE / 2;
  const start = (direction === "tx" ? SI_RAM_SIZE / 2 : 0) + tdm * share;
  return [start, start + (rdm & SHADOW_TABLES ? share / 2 : share)];
}

export const civr = fields({ vector: { bits: [15, 11] }, iack: { bit: 0 } });

export const cicr = fields({
  scd: { bits: [23, 22] },
  scc: { bits: [21, 20] },
  scb: { bits: [19, 18] },
  sca: { bits: [17, 16] },
  irl: { bits: [15, 13] },
  hp: { bits: [12, 8] },
  ien: { bit: 7 },
  sps: { bit: 0 },
});

export const pic = registers({
  civr: { offset: 0x00, size: 2, fields: civr, writable: 0 },
  cicr: { offset: 0x10, fields: cicr, standIn: "SPS has no effect: the SCCs stay grouped" },
  cipr: { offset: 0x14, access: "write-1-to-clear" },
  cimr: { offset: 0x18 },
  cisr: { offset: 0x1c, access: "write-1-to-clear" },
}, BIG);

/** The sources of port C's pins 4 to 15. */
export const PIN_VECTORS = [0x01, 0x02, 0x06, 0x09, 0x0a, 0x0b, 0x0e, 0x0f, 0x17, 0x18, 0x1a, 0x1f];
export const FIRST_INTERRUPT_PIN = 4;

export const sivec = fields({ source: { bits: [31, 26] } });
/** What SIVEC shows when nothing is pending. */
export const SPURIOUS = 15;

/** The system interface unit's sources: pin n is number 2n, and internal level n is 2n + 1. */
export const siu = registers({
  siumcr: { offset: 0x00, access: "not-modelled" },
  sypcr: { offset: 0x04, access: "not-modelled" },
  sipend: { offset: 0x10, access: "write-1-to-clear" },
  simask: { offset: 0x14, writable: 0xffff_0000, standIn: "IRQ0 can be masked like the others" },
  siel: { offset: 0x18, writable: 0xffff_0000 },
  sivec: { offset: 0x1c, access: "read-only", fields: sivec },
}, { ...BIG, sizes: [1, 2, 4] });

export const siuBit = (source: number): number => 0x8000_0000 >>> source;

const NO_EFFECT = "it is stored and has no effect";
const half = (offset: number): { offset: number; size: 2 } => ({ offset, size: 2 });

/** A register of a port. Only DIR, PAR and DAT are in all of them. */
export interface PortRegister {
  readonly offset: number;
  readonly size?: 2 | 4;
  readonly standIn?: string;
}

export interface PortLayout {
  readonly offset: number;
  readonly width: 16 | 32;
  readonly registers:
    & Readonly<Record<"dir" | "par" | "dat", PortRegister>>
    & Readonly<Partial<Record<"odr" | "so" | "int", PortRegister>>>;
}

const narrow = { dir: half(0), par: half(2), dat: half(6) };
const wide = { dir: { offset: 0 }, par: { offset: 4 } };

export const ports: Readonly<Record<string, PortLayout>> = {
  a: { offset: 0x950, width: 16, registers: { ...narrow, odr: half(4) } },
  b: { offset: 0xab8, width: 32, registers: { ...wide, odr: half(0xa), dat: { offset: 0xc } } },
  c: {
    offset: 0x960,
    width: 16,
    registers: { ...narrow, so: { ...half(4), standIn: NO_EFFECT }, int: half(8) },
  },
  d: { offset: 0x970, width: 16, registers: narrow },
  e: {
    offset: 0xac8,
    width: 32,
    registers: {
      ...wide,
      so: { offset: 8, standIn: NO_EFFECT },
      odr: { offset: 0xc },
      dat: { offset: 0x10 },
    },
  },
};

export const portCompatible = (letter: string): string => `fsl,cpm1-pario-bank-${letter}`;

/** The pins for which a port's node lists interrupts, in that order. Its mask may be 16 bits. */
export function interruptPinsOf(node: TreeNode): number[] {
  const [high = 0, low = 0] = node.properties.get("fsl,cpm1-gpio-irq-mask")?.slice(-2) ?? [];
  return Array.from({ length: 16 }, (_, pin) => pin)
    .filter((pin) => (high << 8 | low) & (0x8000 >> pin));
}

export const i2mod = fields({ pdiv: { bits: [2, 1] }, en: { bit: 0 } });
export const i2com = fields({ str: { bit: 7 }, master: { bit: 0 } });
export const i2cEvents = fields({
  txe: { bit: 4 },
  bsy: { bit: 2 },
  txb: { bit: 1 },
  rxb: { bit: 0 },
});

export const i2c = registers({
  i2mod: { offset: 0x00, size: 1, fields: i2mod, standIn: "REVD, GCD and FLT have no effect" },
  i2add: { offset: 0x04, size: 1, standIn: "the controller never answers to its own address" },
  i2brg: { offset: 0x08, size: 1, reset: 0xff, standIn: "its reset value" },
  i2com: { offset: 0x0c, size: 1, fields: i2com, writable: i2com.master.mask },
  i2cer: { offset: 0x10, size: 1, access: "write-1-to-clear", fields: i2cEvents },
  i2cmr: { offset: 0x14, size: 1, fields: i2cEvents },
}, BIG);

/** What the generators' clock is divided by to give SCL. */
export const i2cDivisor = (pdiv: number, div: number): number => (32 >> pdiv) * 2 * (div + 3);
