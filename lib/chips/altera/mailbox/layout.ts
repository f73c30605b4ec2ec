// Altera's Avalon mailbox ("simple"). Offsets and bits are from Linux's mailbox-altera.c.
import { fields } from "../../../engine/registers/fields.ts";
import { registers } from "../../../engine/registers/layout.ts";

export const COMPATIBLE = "altr,mailbox-1.0";

/** The core has a bus interface for each of its two processors. */
export type AlteraMailboxRole = "sender" | "receiver";

export const status = fields({ pending: { bit: 0 }, full: { bit: 1 } });
export const interrupts = fields({ pending: { bit: 0 }, space: { bit: 1 } });

/** The one interrupt that each side has, and whose enable it alone can write. */
export const interruptOf = { sender: interrupts.space, receiver: interrupts.pending };

export const mailbox = registers({
  command: { offset: 0x0 },
  pointer: { offset: 0x4 },
  status: { offset: 0x8, access: "read-only", fields: status },
  intmask: { offset: 0xc, fields: interrupts, standIn: "its reset value" },
});
