// The mailbox of OMAP2 and later. Offsets are from Linux's omap-mailbox.c, fields from TI's
// sys_mailbox.h for the AM335x, and EOI from TI's IPC (InterruptIpu.c).
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";

export const FIFO_DEPTH = 4;
export const MAX_FIFOS = 16;
export const MAX_USERS = 4;

/** The two arrangements of the interrupt registers, by the first chip to have each. */
export type OmapMailboxLayout = "omap2" | "omap4";

export const variants: Readonly<Record<string, OmapMailboxLayout>> = {
  "ti,omap2-mailbox": "omap2",
  "ti,omap3-mailbox": "omap2",
  "ti,omap4-mailbox": "omap4",
  "ti,am654-mailbox": "omap4",
  "ti,am64-mailbox": "omap4",
};

export const newMessage = (fifo: number): number => 2 ** (2 * fifo);
export const notFull = (fifo: number): number => 2 ** (2 * fifo + 1);
export const NEW_MESSAGE_BITS = 0x5555_5555;

/** The FIFOs whose bit, as `bitOf` places it, is set in `word`. */
export function fifosIn(word: number, bitOf: (fifo: number) => number): number[] {
  return Array.from({ length: MAX_FIFOS }, (_, fifo) => fifo).filter((fifo) => word & bitOf(fifo));
}

const events = fields(Object.fromEntries(
  Array.from({ length: 2 * MAX_FIFOS }, (_, bit) => [
    `${bit % 2 ? "notFull" : "newMsg"}${bit >> 1}`,
    { bit },
  ]),
));

const revision = fields({ minor: { bits: [5, 0] }, major: { bits: [10, 8] } });

/** What both layouts have. The model gives each array its length. */
export const common = registers({
  revision: { offset: 0x00, access: "read-only", reset: 0x400, fields: revision },
  message: { offset: 0x40 },
  fifostatus: { offset: 0x80, access: "read-only", fields: fields({ full: { bit: 0 } }) },
  msgstatus: { offset: 0xc0, access: "read-only", fields: fields({ count: { bits: [2, 0] } }) },
});

export const omap2 = registers({
  sysconfig: {
    offset: 0x10,
    writable: 0x119,
    fields: fields({
      autoidle: { bit: 0 },
      softreset: { bit: 1 },
      sidlemode: { bits: [4, 3] },
      clockactivity: { bit: 8 },
    }),
    standIn: "its reset value",
  },
  sysstatus: { offset: 0x14, access: "read-only", reset: 1, fields: fields({ done: { bit: 0 } }) },
  irqstatus: { offset: 0x100, stride: 8, fields: events },
  irqenable: { offset: 0x104, stride: 8, fields: events },
});

export const omap4 = registers({
  sysconfig: {
    offset: 0x10,
    writable: 0xc,
    fields: fields({ softreset: { bit: 0 }, sidlemode: { bits: [3, 2] } }),
    standIn: "its reset value",
  },
  irqstatusRaw: { offset: 0x100, stride: 0x10, fields: events },
  irqstatusClr: { offset: 0x104, stride: 0x10, fields: events },
  irqenableSet: { offset: 0x108, stride: 0x10, fields: events },
  irqenableClr: { offset: 0x10c, stride: 0x10, fields: events },
  irqEoi: { offset: 0x140, access: "write-only", standIn: "it does nothing: lines are levels" },
});
