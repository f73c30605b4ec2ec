// SCCs, SMCs and UCCs in slow mode. From Linux's asm/cpm1.h, asm/8xx_immap.h, immap_qe.h and
// ucc_uart.c; the SMC's diagnostic modes from the M8xx_SMCMR definitions of RTEMS.
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { BIG } from "./engine.ts";

export const gsmrL = fields({
  tdcr: { bits: [17, 16] },
  rdcr: { bits: [15, 14] },
  echo: { bit: 7 },
  loop: { bit: 6 },
  enr: { bit: 5 },
  ent: { bit: 4 },
  mode: { bits: [3, 0] },
});

export const SCC_UART = 4;
/** The value of MODE for Ethernet, in an SCC, an FCC and a UCC alike. */
export const MODE_ETHERNET = 0xc;

/** What an SCC runs, by its MODE, if its node is not one of Ethernet. */
export function sccProtocol(mode: number): string {
  if (mode === MODE_ETHERNET) return "Ethernet mode without an Ethernet node";
  return mode === SCC_UART ? "uart" : `mode ${mode}`;
}

/** Clocks in a bit, by TDCR or RDCR. */
export const OVERSAMPLING = [1, 8, 16, 32];

export const psmr = fields({
  sl: { bit: 14 },
  cl: { bits: [13, 12] },
  pen: { bit: 4 },
  rpm: { bits: [3, 2] },
  tpm: { bits: [1, 0] },
});

/** By RPM or TPM. */
export const PARITIES = ["odd", "low", "even", "high"] as const;

export const sccEvents = fields({
  gra: { bit: 7 },
  brke: { bit: 6 },
  brks: { bit: 5 },
  bsy: { bit: 2 },
  tx: { bit: 1 },
  rx: { bit: 0 },
});

const NO_EFFECT = "it is stored and has no effect";

export const scc = registers({
  gsmrL: { offset: 0x00, fields: gsmrL },
  gsmrH: { offset: 0x04, standIn: "FIFO widths, modem signals and syncs have no effect" },
  psmr: { offset: 0x08, size: 2, fields: psmr },
  todr: { offset: 0x0c, size: 2, access: "write-only" },
  dsr: { offset: 0x0e, size: 2, reset: 0x7e7e, standIn: NO_EFFECT },
  scce: { offset: 0x10, size: 2, access: "write-1-to-clear", fields: sccEvents },
  sccm: { offset: 0x14, size: 2, fields: sccEvents },
  sccs: { offset: 0x17, size: 1, access: "not-modelled" },
}, BIG);

export const smcmr = fields({
  clen: { bits: [14, 11] },
  sl: { bit: 10 },
  pen: { bit: 9 },
  even: { bit: 8 },
  sm: { bits: [5, 4] },
  echo: { bit: 3 },
  loop: { bit: 2 },
  ten: { bit: 1 },
  ren: { bit: 0 },
});

export const SMC_UART = 2;

export const smcEvents = fields({
  brke: { bit: 6 },
  brks: { bit: 4 },
  bsy: { bit: 2 },
  tx: { bit: 1 },
  rx: { bit: 0 },
});

export const smc = registers({
  smcmr: { offset: 0x2, size: 2, fields: smcmr },
  smce: { offset: 0x6, size: 1, access: "write-1-to-clear", fields: smcEvents },
  smcm: { offset: 0xa, size: 1, fields: smcEvents },
}, BIG);

/** The UART's own parameters. An SMC counts no errors. */
export interface UartParameters {
  readonly maxIdl: number;
  readonly brkcr: number;
  readonly brkec: number;
  readonly parec?: number;
  readonly frmec?: number;
}

export const sccUart = { maxIdl: 0x38, brkcr: 0x3c, parec: 0x3e, frmec: 0x40, brkec: 0x44 };
export const smcUart = { maxIdl: 0x28, brkec: 0x2e, brkcr: 0x30 };

/** The table of control characters, whose first entry can end it, and its mask. */
export const controlCharacters = { table: 0x50, end: 0x8000, rccm: 0x60, noMask: 0xc0ff };

/** What a UCC calls the registers of an SCC. */
export const uccNames: Readonly<Record<string, string>> = {
  gsmrL: "gumrL",
  gsmrH: "gumrH",
  psmr: "upsmr",
  todr: "utodr",
  dsr: "udsr",
  scce: "ucce",
  sccm: "uccm",
  sccs: "uccs",
};

export const ucc = registers(
  Object.fromEntries(Object.entries(scc).map(([name, spec]) => [uccNames[name], spec])),
  BIG,
);
