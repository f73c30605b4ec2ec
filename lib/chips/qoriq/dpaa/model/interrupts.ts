import type { InterruptLine } from "../../../../engine/bus/interrupt.ts";

export interface InterruptRegisters {
  isr: number;
  ier: number;
  isdr: number;
  iir: number;
}

/** A cause that is not disabled sticks in the status, and comes back while it lasts. */
export function latch(regs: InterruptRegisters, line: InterruptLine, causes: number): void {
  regs.isr |= causes & ~regs.isdr;
  line.set((regs.isr & regs.ier) !== 0 && regs.iir === 0);
}
