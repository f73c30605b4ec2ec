// Ethernet on a UCC. From Linux's ucc_geth.h, ucc_geth.c, immap_qe.h and qe.h.
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { BIG } from "../../quicc/layout/engine.ts";
import { gfmr, NO_EFFECT } from "./cpm.ts";

export const upsmr = fields({
  hse: { bit: 25 },
  pro: { bit: 22 },
  rsh: { bit: 20 },
  rpm: { bit: 19 },
  r10m: { bit: 18 },
  one: { bit: 13 },
  rmm: { bit: 12 },
  cam: { bit: 10 },
  bro: { bit: 9 },
});

/** Each of the last three has eight bits, one for each queue. These are those of queue 0. */
export const uccEvents = fields({
  gra: { bit: 29 },
  bsy: { bit: 27 },
  txe: { bit: 24 },
  txb: { bit: 16 },
  rxb: { bit: 8 },
  rxf: { bit: 0 },
});

const FIFO = { standIn: "the virtual FIFOs are never used" };
const half = { size: 2, ...FIFO } as const;

export const uccFast = registers({
  gumr: { offset: 0x00, fields: gfmr },
  upsmr: { offset: 0x04, fields: upsmr },
  utodr: { offset: 0x08, size: 2, access: "write-only" },
  udsr: { offset: 0x0c, size: 2, standIn: NO_EFFECT },
  ucce: { offset: 0x10, access: "write-1-to-clear", fields: uccEvents },
  uccm: { offset: 0x14, fields: uccEvents },
  uccs: { offset: 0x18, size: 1, access: "not-modelled" },
  urfb: { offset: 0x20, ...FIFO },
  urfs: { offset: 0x24, ...half },
  urfet: { offset: 0x28, ...half },
  urfset: { offset: 0x2a, ...half },
  utfb: { offset: 0x2c, ...FIFO },
  utfs: { offset: 0x30, ...half },
  utfet: { offset: 0x34, ...half },
  utftt: { offset: 0x38, ...half },
  utpt: { offset: 0x3c, size: 2, standIn: NO_EFFECT },
}, BIG);

export const maccfg1 = fields({
  flowRx: { bit: 5 },
  flowTx: { bit: 4 },
  rxEn: { bit: 2 },
  txEn: { bit: 0 },
});

export const maccfg2 = fields({
  preamble: { bits: [15, 12] },
  interfaceMode: { bits: [9, 8] },
  one: { bit: 5 },
  magicPacket: { bit: 3 },
  padCrc: { bit: 2 },
  crc: { bit: 1 },
  fdx: { bit: 0 },
});

/** The MAC's registers lie on both sides of the management interface, which has its own node. */
export const MAC_OFFSET = 0x100;
export const mac = registers({
  maccfg1: { offset: 0x0, fields: maccfg1 },
  maccfg2: { offset: 0x4, fields: maccfg2, standIn: "the link sets the speed, and not this" },
  ipgifg: { offset: 0x8, standIn: NO_EFFECT },
  hafdup: { offset: 0xc, standIn: NO_EFFECT },
}, BIG);

export const STATION_OFFSET = 0x138;
export const station = registers({
  ifctl: { offset: 0x00, standIn: NO_EFFECT },
  ifstat: { offset: 0x04, access: "read-only" },
  macstnaddr1: { offset: 0x08 },
  macstnaddr2: { offset: 0x0c },
  uempr: { offset: 0x18, standIn: NO_EFFECT },
  utbipar: { offset: 0x1c, standIn: NO_EFFECT },
  uescr: { offset: 0x20, size: 2, standIn: NO_EFFECT },
  statistics: { offset: 0x48, count: 17, access: "not-modelled" },
}, BIG);

/** The block that INIT RX AND TX PARAMETERS is given. */
export const initBlock = { rxGlobal: 0x08, rxThreads: 0x0c, txGlobal: 0x38, txThreads: 0x3c };
export const INIT_BLOCK_SIZE = 0x5d;
export const INIT_MAGIC = Uint8Array.of(0x06, 0x30, 0xff, 0x00, 0x04, 0x00);

/** A word of it that leads to a page. That of the receiver has the numbers of threads on top. */
export const pageEntry = fields({
  rxThreads: { bits: [31, 28] },
  txThreads: { bits: [27, 24] },
  page: { bits: [23, 6] },
});
export const threadEntry = fields({ snum: { bits: [31, 24] } });
/** How many threads each code stands for. */
export const THREAD_COUNTS = [4, 1, 2, 6, 8];
/** The low bits of an entry, as Linux has them: the thread runs on RISC 1 or RISC 2. */
export const EITHER_RISC = 0x3;

export const txGlobal = { temoder: 0x00, sqptr: 0x38, tstate: 0x44, tqptr: 0x70 };
export const TX_GLOBAL = { size: 0xc0, align: 128 };
/** A send queue's descriptor. */
export const sendQueue = { ringBase: 0x00, lastCompleted: 0x0c };
export const TEMODER_AT_START = 0xc000;
export const temoder = fields({
  scheduler: { bit: 13 },
  ipChecksum: { bit: 10 },
  moreQueues: { bits: [2, 0] },
});

export const rxGlobal = {
  remoder: 0x00,
  rqptr: 0x04,
  rxgstpack: 0x23,
  intcoalescingptr: 0x30,
  rstate: 0x36,
  mrblr: 0x46,
  rbdqptr: 0x48,
  mflr: 0x4c,
  minflr: 0x4e,
  maxd1: 0x50,
  maxd2: 0x52,
  iaddr: 0x80,
  gaddr: 0x88,
  taddr: 0x92,
};
export const RX_GLOBAL = { size: 0x100, align: 256 };
/** An entry of the table of receive queues. */
export const receiveQueue = { ringBase: 0x08 };
export const STOP_ACKNOWLEDGED = 0x01;
export const remoder = fields({
  extendedFeatures: { bit: 31 },
  extendedFiltering: { bit: 11 },
  moreQueues: { bits: [10, 8] },
});
