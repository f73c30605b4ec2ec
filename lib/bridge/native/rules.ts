import { rule } from "../../engine/diagnostics/findings.ts";
import { formatSize, hex } from "../../engine/support/format.ts";

export const rules = {
  notRam: rule<{ address: number; size: number; there: string }>({
    id: "native/not-ram",
    rule: "socsh_map maps only RAM, and the whole range lies within one memory.",
    message: ({ size, address, there }) =>
      `socsh_map of ${formatSize(size)} at ${hex(address)} returns NULL: ${there}`,
    fix: "check the range against `map`; registers need no mapping",
  }),
  badAllocation: rule<{ size: number; align: number }>({
    id: "native/bad-allocation",
    rule: "A DMA buffer has a size, and an alignment that is a power of two.",
    message: ({ size, align }) =>
      `socsh_dma_alloc of ${formatSize(size)}, aligned to ${align}, returns NULL`,
    fix: "pass a size above 0, and an alignment that is a power of two or 0",
  }),
  badFree: rule<{ address: number }>({
    id: "native/bad-free",
    rule: "A DMA buffer is freed once, by its physical address.",
    message: ({ address }) => `socsh_dma_free of ${hex(address)}, which is no allocated buffer`,
    fix: "pass the physical address that socsh_dma_alloc stored, and free each buffer only once",
  }),
  noSuchIrq: rule<{ irq: number; near: string | undefined }>({
    id: "native/no-such-irq",
    rule: "A handler is attached to an interrupt that a modelled device drives.",
    message: ({ irq, near }) =>
      `socsh_request_irq fails: no modelled device has IRQ ${irq}${near ? `; ${near}` : ""}`,
    fix: "use the number in the node's `interrupts` property, without the GIC's offset of 32",
  }),
  noSuchLine: rule<{ name: string; hint: string | undefined }>({
    id: "native/no-such-line",
    rule: "An interrupt is looked up by its device and its name, as in `mailbox5.user1`.",
    message: ({ name }) => `socsh_find_irq fails: no interrupt is called ${name}`,
    fix: ({ hint }) => hint ?? "`irq` lists the interrupts' names",
  }),
  irqTaken: rule<{ irq: number }>({
    id: "native/irq-taken",
    rule: "An interrupt has one handler.",
    message: ({ irq }) => `socsh_request_irq fails: IRQ ${irq} has a handler already`,
    fix: "call socsh_free_irq first, or let one handler serve all devices that share the line",
  }),
  irqNotRequested: rule<{ irq: number }>({
    id: "native/irq-not-requested",
    rule: "Only an interrupt that has a handler is masked, unmasked or freed.",
    message: ({ irq }) => `IRQ ${irq} has no handler, so it cannot be masked, unmasked or freed`,
    fix: "call socsh_request_irq first, and check its result",
  }),
  irqHeldBack: rule<{ irq: number; line: string; by: string }>({
    id: "native/irq-held-back",
    rule: "A driver does not wait for an interrupt that it has masked or disabled.",
    message: ({ irq, line, by }) => `IRQ ${irq} (${line}) is pending, but ${by}`,
    fix: "restore or unmask interrupts before waiting",
  }),
  irqUnhandled: rule<{ irq: number; line: string }>({
    id: "native/irq-unhandled",
    rule: "A driver that sleeps has a handler for the interrupt that is to wake it.",
    message: ({ irq, line }) =>
      `IRQ ${irq} (${line}) is raised, but has no handler, so the driver is not woken`,
    fix: "call socsh_request_irq before socsh_wait_for_irq",
  }),
};
