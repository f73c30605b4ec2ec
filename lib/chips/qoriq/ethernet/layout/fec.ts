// The Fast Ethernet Controller of the MPC8xx. From Linux's asm/8xx_immap.h and fs_enet.
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { BIG } from "../../quicc/layout/engine.ts";
import { NO_EFFECT } from "./cpm.ts";
import { LONGEST_FRAME } from "./frame.ts";
import { miiFrame } from "./mii.ts";

export const FEC_COMPATIBLES = ["fsl,pq1-fec-enet", "fsl,cpm1-fec-enet"];

/** The name of the FEC at an address. The second is 4 KiB above the first. */
export const fecNameAt = (address = 0): string => address & 0x1000 ? "fec2" : "fec1";

export const ecntrl = fields({ pinmux: { bit: 2 }, etherEn: { bit: 1 }, reset: { bit: 0 } });

export const fecEvents = fields({
  hberr: { bit: 31 },
  babr: { bit: 30 },
  babt: { bit: 29 },
  gra: { bit: 28 },
  txf: { bit: 27 },
  txb: { bit: 26 },
  rxf: { bit: 25 },
  rxb: { bit: 24 },
  mii: { bit: 23 },
  eberr: { bit: 22 },
});

export const ivec = fields({ level: { bits: [31, 29] } });
export const desActive = fields({ active: { bit: 24 } });
export const miiSpeed = fields({ divisor: { bits: [6, 1] } });
export const rHash = fields({ maxFrameLength: { bits: [10, 0] } });

export const rCntrl = fields({
  bcRej: { bit: 4 },
  prom: { bit: 3 },
  miiMode: { bit: 2 },
  drt: { bit: 1 },
  loop: { bit: 0 },
});

export const xCntrl = fields({ fden: { bit: 2 }, hbc: { bit: 1 }, gts: { bit: 0 } });

/** A longer frame is cut off. */
export const LONGEST_STORED = 2047;
/** What Linux puts in FUN_CODE: descriptors and data are big-endian. */
export const FUNCTION_CODE = 0x7800_0000;

export const fec = registers({
  addrLow: { offset: 0x000 },
  addrHigh: { offset: 0x004 },
  hashTableHigh: { offset: 0x008 },
  hashTableLow: { offset: 0x00c },
  rDesStart: { offset: 0x010 },
  xDesStart: { offset: 0x014 },
  rBuffSize: { offset: 0x018, writable: 0x7f0, standIn: "which of its bits count" },
  ecntrl: {
    offset: 0x040,
    fields: ecntrl,
    standIn: "a reset takes no time, and clears everything",
  },
  ievent: { offset: 0x044, access: "write-1-to-clear", fields: fecEvents },
  imask: { offset: 0x048, fields: fecEvents },
  ivec: { offset: 0x04c, fields: ivec, standIn: "it does not show the class of the interrupt" },
  rDesActive: { offset: 0x050, fields: desActive, writable: 0 },
  xDesActive: { offset: 0x054, fields: desActive, writable: 0 },
  miiData: { offset: 0x080, fields: miiFrame },
  miiSpeed: { offset: 0x084, fields: miiSpeed, standIn: "any divisor but 0 gives 2.5 MHz" },
  rBound: { offset: 0x0cc, access: "not-modelled" },
  rFstart: { offset: 0x0d0, standIn: NO_EFFECT },
  xFstart: { offset: 0x0ec, standIn: NO_EFFECT },
  funCode: { offset: 0x134, standIn: "descriptors and data are big-endian whatever it says" },
  rCntrl: { offset: 0x144, fields: rCntrl },
  rHash: { offset: 0x148, fields: rHash, reset: LONGEST_FRAME, standIn: "its reset value" },
  xCntrl: { offset: 0x184, fields: xCntrl },
}, { ...BIG, sizes: [2, 4] });
