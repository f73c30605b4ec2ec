// Ethernet on an SCC and on an FCC. From Linux's asm/cpm1.h, asm/cpm2.h and asm/immap_cpm2.h.
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import type { Cursor } from "../../quicc/layout/descriptor.ts";
import { BIG, type Direction } from "../../quicc/layout/engine.ts";
import { scc } from "../../quicc/layout/serial.ts";

/** Where a channel has the parameters of its receiver. An address in them is stored backwards. */
export interface ReceiverParameters {
  readonly mrblr: number;
  readonly mflr: number;
  readonly minflr: number;
  /** The hash tables of group addresses and of individual ones. */
  readonly gaddr: number;
  readonly iaddr: number;
  /** The address that SET GROUP ADDRESS enters in one of them. */
  readonly taddr: number;
}

/** What an SCC and an FCC have besides. */
export interface CpmParameters extends ReceiverParameters {
  readonly paddr: number;
  readonly cPres: number;
  readonly cMask: number;
  readonly crcec: number;
  readonly disfc: number;
  readonly retlim: number;
  readonly maxd1: number;
  readonly maxd2: number;
}

export const sccParameters = {
  mrblr: 0x06,
  cPres: 0x30,
  cMask: 0x34,
  crcec: 0x38,
  disfc: 0x40,
  pads: 0x44,
  retlim: 0x46,
  mflr: 0x4a,
  minflr: 0x4c,
  maxd1: 0x4e,
  maxd2: 0x50,
  gaddr: 0x58,
  paddr: 0x72,
  iaddr: 0x94,
  taddr: 0x9e,
};
export const SCC_PARAMETERS_SIZE = 0xa4;

export const fccParameters = {
  riptr: 0x00,
  tiptr: 0x02,
  mrblr: 0x06,
  cMask: 0x44,
  cPres: 0x48,
  crcec: 0x4c,
  disfc: 0x54,
  retlim: 0x58,
  gaddr: 0x60,
  mflr: 0x70,
  paddr: 0x72,
  iaddr: 0xa0,
  minflr: 0xa8,
  taddr: 0xaa,
  padptr: 0xb0,
  maxd1: 0xb8,
  maxd2: 0xba,
};
export const FCC_PARAMETERS_SIZE = 0x100;

export const fccCursors: Readonly<Record<Direction, Cursor>> = {
  rx: { state: 0x08, base: 0x0c, count: 0x12, data: 0x14, pointer: 0x28 },
  tx: { state: 0x18, base: 0x1c, count: 0x22, data: 0x24, pointer: 0x2c },
};

export const cpmEvents = fields({
  gra: { bit: 7 },
  txe: { bit: 4 },
  rxf: { bit: 3 },
  bsy: { bit: 2 },
  txb: { bit: 1 },
  rxb: { bit: 0 },
});

export const sccPsmr = fields({
  hbc: { bit: 15 },
  fc: { bit: 14 },
  rsh: { bit: 13 },
  iam: { bit: 12 },
  crc32: { bit: 11 },
  pro: { bit: 9 },
  bro: { bit: 8 },
  lpb: { bit: 6 },
  sip: { bit: 5 },
  nib: { bits: [3, 1] },
  fde: { bit: 0 },
});

/** For NIB: the search for the start of a frame begins 22 bits after the carrier. */
export const NIBBLES_22 = 5;

export const sccEthernet = registers({
  ...scc,
  psmr: { ...scc.psmr, fields: sccPsmr },
  scce: { ...scc.scce, fields: cpmEvents },
  sccm: { ...scc.sccm, fields: cpmEvents },
}, BIG);

/** The general mode register of an FCC, and of a UCC in fast mode. */
export const gfmr = fields({
  echo: { bit: 31 },
  loop: { bit: 30 },
  tci: { bit: 29 },
  enr: { bit: 5 },
  ent: { bit: 4 },
  mode: { bits: [3, 0] },
});

export const fpsmr = fields({
  hbc: { bit: 31 },
  fc: { bit: 30 },
  lpb: { bit: 28 },
  fde: { bit: 26 },
  mon: { bit: 25 },
  pro: { bit: 22 },
  fce: { bit: 21 },
  rsh: { bit: 20 },
  rmii: { bit: 17 },
  cam: { bit: 10 },
  bro: { bit: 9 },
  crc32: { bit: 7 },
});

export const NO_EFFECT = "it is stored and has no effect";

export const fcc = registers({
  gfmr: { offset: 0x00, fields: gfmr },
  fpsmr: { offset: 0x04, fields: fpsmr },
  // Linux reads it, to set its bit.
  ftodr: { offset: 0x08, size: 2, writable: 0 },
  fdsr: { offset: 0x0c, size: 2, reset: 0x7e7e, standIn: NO_EFFECT },
  fcce: { offset: 0x10, size: 2, access: "write-1-to-clear", fields: cpmEvents },
  fccm: { offset: 0x14, size: 2, fields: cpmEvents },
  fccs: { offset: 0x18, size: 1, access: "not-modelled" },
}, BIG);

/** How far an FCC's extended mode register is from its others. */
export const GFEMR = 0x90;
export const fccExtension = registers({ gfemr: { offset: 0, size: 1, standIn: NO_EFFECT } }, BIG);
