// The few registers of a GSBI's children that show what it lets through. From Linux's
// msm_serial.c, i2c-qup.c and spi-qup.c.
import { fields } from "../../../engine/registers/fields.ts";
import { registers } from "../../../engine/registers/layout.ts";

const standIn = "it keeps its value, and has no effect";

export const uartStatus = fields({ txReady: { bit: 2 }, txEmpty: { bit: 3 } });
export const uartEvents = fields({ txReady: { bit: 7 } });
export const uartCommand = fields({ command: { bits: [7, 4] }, high: { bit: 11 } });
export const RESET_TRANSMITTER = 2;
export const uartDma = fields({ tx: { bit: 0 }, rx: { bit: 1 } });

/** SR is CSR when written, and ISR is IMR. */
export const uart = registers({
  mr1: { offset: 0x0, standIn },
  mr2: { offset: 0x4, standIn },
  sr: { offset: 0x8, fields: uartStatus },
  cr: { offset: 0x10, access: "write-only", fields: uartCommand },
  isr: { offset: 0x14, fields: uartEvents },
  dmen: { offset: 0x3c, fields: uartDma },
  ncfTx: { offset: 0x40 },
  tf: { offset: 0x70, access: "write-only" },
});

export const qupState = fields({ state: { bits: [1, 0] }, valid: { bit: 2 } });
export const qupStates = { reset: 0, run: 1, pause: 3 } as const;
export const qupModes = fields({ output: { bits: [11, 10] }, input: { bits: [13, 12] } });
/** The mode in which the ADM, the "data mover", fills or drains a FIFO. */
export const DATA_MOVER = 2;

export const qup = registers({
  config: { offset: 0x0, standIn },
  state: { offset: 0x4, fields: qupState, writable: qupState.state.mask },
  ioModes: { offset: 0x8, fields: qupModes },
  swReset: { offset: 0xc, access: "write-only" },
});
