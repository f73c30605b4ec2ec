import { rule } from "../../../../engine/diagnostics/findings.ts";

export const rules = {
  notEnabled: rule<{ core: string; source: string; irq: number }>({
    id: "vim/interrupt-not-enabled",
    rule: "A core that sleeps until an interrupt has enabled it in its VIM.",
    message: ({ core, source, irq }) =>
      `${source} is raised, but ${core} sleeps with its interrupt ${irq} disabled`,
    fix: ({ irq }) => `set bit ${irq % 32} of the VIM's EN_SET${irq >> 5}`,
  }),
  notEnded: rule<{ core: string; irq: number; waiting: number; register: string }>({
    id: "vim/interrupt-not-ended",
    rule: "A handler ends with a write to IRQVEC or FIQVEC.",
    message: ({ core, irq, waiting }) =>
      `interrupt ${irq} of ${core} is still active, which holds interrupt ${waiting} back`,
    fix: ({ register }) => `write any value to ${register} before the handler returns`,
  }),
  storm: rule<{ core: string; irq: number; count: number }>({
    id: "vim/interrupt-storm",
    rule: "A handler clears the cause of its interrupt, and then the interrupt's bit in STS.",
    message: ({ core, irq, count }) =>
      `interrupt ${irq} of ${core} was taken ${count} times in a row with no new event`,
    fix: "read IRQVEC, clear the cause in the device, clear the bit in STS, and write IRQVEC",
  }),
};
