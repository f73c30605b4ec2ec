// The USB controller of the CPMs and the QUICC Engine. From Linux's fsl_qe_udc.h, fhci.h,
// fhci-tds.c and soc/fsl/cpm.h, and the manuals of the MPC823 and the MPC8280.
import { fields } from "../../../engine/registers/fields.ts";
import { registers } from "../../../engine/registers/layout.ts";
import type { Cursor } from "../quicc/layout/descriptor.ts";
import { BIG } from "../quicc/layout/engine.ts";

export const ENDPOINTS = 4;
export const CRC_SIZE = 2;

export const usmod = fields({
  lss: { bit: 7 },
  resume: { bit: 6 },
  sfte: { bit: 3 },
  test: { bit: 2 },
  host: { bit: 1 },
  en: { bit: 0 },
});

export const uscom = fields({ str: { bit: 7 }, flush: { bit: 6 }, endpoint: { bits: [1, 0] } });

export const usep = fields({
  epn: { bits: [15, 12] },
  tm: { bits: [9, 8] },
  mf: { bit: 5 },
  rte: { bit: 4 },
  ths: { bits: [3, 2] },
  rhs: { bits: [1, 0] },
});

/** By TM. */
export const TRANSFER_TYPES = ["control", "interrupt", "bulk", "isochronous"] as const;
/** By THS or RHS. */
export const HANDSHAKES = ["normal", "ignore", "nak", "stall"] as const;

export const usbEvents = fields({
  sft: { bit: 10 },
  reset: { bit: 9 },
  idle: { bit: 8 },
  txe: { bits: [7, 4] },
  sof: { bit: 3 },
  bsy: { bit: 2 },
  txb: { bit: 1 },
  rxb: { bit: 0 },
});

export const usb = registers({
  usmod: { offset: 0x00, size: 1, fields: usmod },
  usadr: { offset: 0x01, size: 1, writable: 0x7f },
  uscom: { offset: 0x02, size: 1, fields: uscom, writable: uscom.endpoint.mask },
  usep: { offset: 0x04, size: 2, count: ENDPOINTS, fields: usep },
  usber: { offset: 0x10, size: 2, access: "write-1-to-clear", fields: usbEvents },
  usbmr: { offset: 0x14, size: 2, fields: usbEvents },
  usbs: {
    offset: 0x17,
    size: 1,
    access: "read-only",
    fields: fields({ idle: { bit: 0 } }),
    standIn: "the bus is idle only for a host that has a device; it is never suspended",
  },
  ussft: { offset: 0x18, size: 2, writable: 0x3fff },
  usfrn: { offset: 0x1c, size: 2, writable: 0x07ff },
}, BIG);

/** The controller's parameters. The receiver's place in a buffer is there once for all endpoints. */
export const usbParameters = { epptr: 0x00, rstate: 0x08, rptr: 0x0c, frameN: 0x10, rbcnt: 0x12 };
export const PARAMETERS_SIZE = 0x24;
export const FRAME_VALID = 0x8000;
export const FRAME_NUMBERS = 0x800;

/** An endpoint's parameters, which EPPTR leads to. */
export const endpointParameters = { rbase: 0x00, rbmr: 0x04, tbmr: 0x05, mrblr: 0x06, rbptr: 0x08 };
export const ENDPOINT_SIZE = 32;
export const txCursor: Cursor = { base: 0x02, pointer: 0x0a, state: 0x0c, data: 0x10, count: 0x16 };

/** The bits of a descriptor's status that only USB has. */
export const usbBd = {
  confirm: 0x0200,
  lowSpeed: 0x0100,
  /** In a TxBD: the controller sends the packet's PID, which is then not in the buffer. */
  pid: 0x0080,
  /** In an RxBD. */
  setup: 0x0080,
  data1: 0x0040,
  rxError: 0x0020,
  nak: 0x0010,
  stall: 0x0008,
  timeout: 0x0004,
  overflow: 0x0001,
  /** What the controller writes when it closes a descriptor. */
  rxStatus: 0x0cdf,
  txStatus: 0x003f,
} as const;

/** The first byte of a data packet, by its toggle. */
export const DATA_PIDS = [0xc3, 0x4b];

/** A host's descriptors each stand for a transaction, and have one more word for its token. */
export const TRANSACTION_SIZE = 12;
export const TOKEN_OFFSET = 8;
export const tokenWord = fields({
  token: { bits: [15, 14] },
  isochronous: { bit: 12 },
  endpoint: { bits: [10, 7] },
  address: { bits: [6, 0] },
});
export const TOKENS = ["setup", "out", "in"] as const;
