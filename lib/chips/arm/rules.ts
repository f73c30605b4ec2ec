import { rule } from "../../engine/diagnostics/findings.ts";
import { hex } from "../../engine/support/format.ts";

/** A fault in words. */
export interface FaultDetails {
  readonly core: string;
  /** What went wrong, with the bit of CFSR or HFSR that says so. */
  readonly cause: string;
  readonly fix: string;
}

export const rules = {
  fault: rule<FaultDetails & { taken: string }>({
    id: "cortex-m/fault",
    rule: "Firmware takes no fault.",
    message: ({ core, taken, cause }) => `${core} takes a ${taken}: ${cause}`,
    fix: ({ fix }) => `${fix}; \`rproc backtrace\` shows how it got there`,
  }),
  lockup: rule<FaultDetails>({
    id: "cortex-m/lockup",
    rule: "Firmware takes no fault at a point where the core cannot enter the HardFault handler.",
    message: ({ core, cause }) => `${core} locks up, as it cannot take a HardFault: ${cause}`,
    fix: ({ fix }) => `${fix}; only a reset ends a lockup`,
  }),
  storm: rule<{ core: string; interrupt: string; count: number }>({
    id: "cortex-m/interrupt-storm",
    rule: "The handler of a level interrupt clears its cause.",
    message: ({ core, interrupt, count }) =>
      `${interrupt} of ${core} was still raised at ${count} returns in a row from its handler`,
    fix: "clear or disable the cause in the device before the handler returns",
  }),
  missedKey: rule<{ core: string; value: number }>({
    id: "cortex-m/aircr-key",
    rule: "A write to AIRCR carries 0x05fa in its upper half.",
    message: ({ core, value }) =>
      `${core} wrote ${hex(value, 8)} to AIRCR without the key (VECTKEY), so the write is ignored`,
    fix: "put 0x05fa in bits 31:16; the register reads back 0xfa05 there",
  }),
  fpuOff: rule<{ core: string; exists: boolean }>({
    id: "cortex-m/fpu-off",
    rule: "Floating-point instructions run only on an FPU that CPACR has enabled.",
    message: ({ core, exists }) =>
      `${core} has run a floating-point instruction ${
        exists ? "with its FPU disabled" : "but has no FPU"
      }; on the chip that is a UsageFault`,
    fix: ({ exists }) =>
      exists ? "set bits 23:20 of CPACR first" : "build the firmware with -mfloat-abi=soft",
  }),
  notEnabled: rule<{ core: string; source: string; irq: number }>({
    id: "cortex-m/interrupt-not-enabled",
    rule: "A core that sleeps until an interrupt has enabled that interrupt in its NVIC.",
    message: ({ core, source, irq }) =>
      `${source} is raised, but ${core} sleeps with its IRQ ${irq} disabled`,
    fix: ({ irq }) => `set bit ${irq % 32} of the NVIC's ISER${irq >> 5}`,
  }),
};
