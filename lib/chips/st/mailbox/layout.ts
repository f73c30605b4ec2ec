// The STi mailbox: four words of doorbells for one processor. See Linux's mailbox-sti.c.
import { registers } from "../../../engine/registers/layout.ts";

export const COMPATIBLE = "st,stih407-mailbox";
export const INSTANCES = 4;
export const CHANNELS = 32;
/** From one array of registers to the next. */
export const REGISTER_SPACING = 0x20;

export const mailbox = registers({
  irqVal: { offset: 0x04, count: INSTANCES, access: "read-only" },
  irqSet: { offset: 0x24, count: INSTANCES, access: "write-only" },
  irqClr: { offset: 0x44, count: INSTANCES, access: "write-only" },
  enaVal: { offset: 0x64, count: INSTANCES, access: "read-only" },
  enaSet: { offset: 0x84, count: INSTANCES, access: "write-only" },
  enaClr: { offset: 0xa4, count: INSTANCES, access: "write-only" },
});

/** Whether the cells of an entry in `mboxes` are an instance and a channel. */
export const isDoorbell = (cells: readonly number[]): boolean =>
  cells.length === 2 && cells[0] < INSTANCES && cells[1] < CHANNELS;
