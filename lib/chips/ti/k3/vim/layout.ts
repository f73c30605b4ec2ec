// The vectored interrupt manager of an R5F. From Zephyr's intc_vim.h and TI's HwiP_armv7r_vim.h.
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";

export const INTERRUPTS = 256;
export const GROUPS = INTERRUPTS / 32;
/** 0 is the most urgent. */
export const PRIORITIES = 16;
export const VIM_SIZE = 0x4000;

export const chosen = fields({
  number: { bits: [9, 0] },
  priority: { bits: [19, 16] },
  valid: { bit: 31 },
});

const shown = { access: "read-only", fields: chosen } as const;
const group = { count: GROUPS, stride: 0x20 };

export const vim = registers({
  pid: { offset: 0x00, access: "read-only", standIn: "it reads as 0" },
  info: { offset: 0x04, access: "read-only", reset: INTERRUPTS },
  priirq: { offset: 0x08, ...shown },
  prifiq: { offset: 0x0c, ...shown },
  irqgsts: { offset: 0x10, access: "read-only" },
  fiqgsts: { offset: 0x14, access: "read-only" },
  irqvec: { offset: 0x18 },
  fiqvec: { offset: 0x1c },
  actirq: { offset: 0x20, ...shown },
  actfiq: { offset: 0x24, ...shown },
  irqprimask: { offset: 0x28, reset: 0xffff, standIn: "bit n lets the IRQs of priority n through" },
  dedvec: { offset: 0x30, standIn: "no vector ever has an ECC error" },
  raw: { offset: 0x400, ...group, access: "write-1-to-set" },
  sts: { offset: 0x404, ...group },
  enSet: { offset: 0x408, ...group, access: "write-1-to-set" },
  enClr: { offset: 0x40c, ...group },
  irqsts: { offset: 0x410, ...group },
  fiqsts: { offset: 0x414, ...group },
  /** A 1 makes an interrupt an FIQ. */
  intmap: { offset: 0x418, ...group },
  /** A 1 makes an interrupt a pulse. */
  inttype: { offset: 0x41c, ...group },
  pri: { offset: 0x1000, count: INTERRUPTS, reset: PRIORITIES - 1, writable: PRIORITIES - 1 },
  vec: { offset: 0x2000, count: INTERRUPTS, writable: 0xffff_fffc },
});
