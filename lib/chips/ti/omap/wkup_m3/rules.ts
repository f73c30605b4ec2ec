import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";

export const rules = {
  unknownCommand: rule<{ command: number; known: boolean }>({
    id: "pm/unknown-command",
    rule:
      "The low 16 bits of IPC1 hold a command when the host signals the M3 through the mailbox.",
    message: ({ command, known }) =>
      `the command ${hex(command)} is ${known ? "not modelled" : "unknown to the firmware"}: ` +
      "the M3 sets the status to 1 (failed), and sends no event",
    fix: "write a command to IPC1 first: 0x4 deep sleep, 0xc standby, 0x10 idle, " +
      "0xe reset or 0xf version",
  }),
  notRung: rule<{ command: number }>({
    id: "pm/command-not-rung",
    rule: "The firmware reads IPC1 only when the mailbox interrupts it.",
    message: ({ command }) =>
      `the command ${hex(command)} is in IPC1, but the M3 got no mailbox interrupt`,
    fix: "enable the M3's new-message interrupt in the mailbox, and write any message to its FIFO",
  }),
  overwritten: rule<{ command: number }>({
    id: "pm/command-overwritten",
    rule: "IPC1 is left alone until the firmware has read it.",
    message: ({ command }) => `the command ${hex(command)} was replaced before the M3 had read it`,
    fix: "wait for the M3's event before the next command",
  }),
  notListening: rule<{ phase: string }>({
    id: "pm/not-listening",
    rule: "The host signals the M3 only while the M3's firmware is up.",
    message: ({ phase }) =>
      `the mailbox interrupted the M3 while the M3 was ${phase}, ` +
      "so the firmware missed the interrupt",
    fix: "release the M3's reset, and wait for its first event before sending a command",
  }),
  stalled: rule({
    id: "pm/stalled",
    rule: "The M3 answers only while its firmware runs.",
    message: () => "the Wakeup M3 is stalled: it takes no command and wakes nobody",
    fix: "`fault clear` ends the injected stall",
  }),
  eventLost: rule<{ eoi: number }>({
    id: "pm/event-lost",
    rule: "The host acknowledges the M3's event by writing 1 to TXEV_EOI, " +
      "and enables the next by writing 0.",
    message: () => "the M3 sent an event, but TXEV_EOI is still 1, so nothing interrupts",
    fix: ({ eoi }) => `write 1 and then 0 to ${hex(eoi)} in the handler`,
  }),
  staleParameters: rule<{ ipc2: number }>({
    id: "pm/stale-parameters",
    rule: "IPC2 and IPC3 are both 0xffffffff, or hold the parameters of the low-power state.",
    message: ({ ipc2 }) =>
      `IPC2 still holds the firmware's version (${hex(ipc2)}), ` +
      "which the M3 reads as parameters: the oscillator and the power domains stay on",
    fix: "write 0xffffffff to IPC2 and IPC3 with each command",
  }),
  resumeAddress: rule<{ address: number; state: string }>({
    id: "pm/bad-resume-address",
    rule: "Before the MPU loses power, IPC0 holds the physical address of its resume code.",
    message: ({ address, state }) =>
      `after ${state} the boot ROM will jump to ${hex(address)}, where there is no memory`,
    fix: "put the resume code in on-chip RAM, and its physical address in IPC0",
  }),
  interruptPending: rule<{ state: string; lines: readonly string[] }>({
    id: "pm/interrupt-pending",
    rule: "No interrupt to the host is raised when the MPU stops.",
    message: ({ state, lines }) =>
      `the MPU did not enter ${state}: ${lines.join(" and ")} was already raised`,
    fix: "acknowledge or disable that interrupt first; " +
      "a level interrupt such as the mailbox's not-full stays raised until it is disabled",
  }),
  stillClocked: rule<{ modules: readonly string[] }>({
    id: "pm/module-still-clocked",
    rule: "The peripheral domain sleeps only when all of its modules' clocks are off.",
    message: ({ modules }) =>
      `the peripheral domain stays on for ${modules.join(", ")}, so the status will be 1`,
    fix: "after the M3's event, clear MODULEMODE in the CLKCTRL of each of these modules",
  }),
  notPrepared: rule({
    id: "pm/stop-without-command",
    rule: "The MPU's clock is disabled only once the M3 has a low-power command.",
    message: () => "the MPU has stopped, but the M3 has no low-power command and will not wake it",
    fix: "send a low-power command before each sleep, " +
      "because waking up and the reset command both cancel the previous one",
  }),
  noWakeUp: rule<{ state: string; sources: readonly string[] }>({
    id: "pm/no-wake-up",
    rule: "A wake-up source is set up before the MPU enters a low-power state.",
    message: ({ state, sources }) =>
      `the MPU is in ${state} until one of these wakes it: ${sources.join(", ") || "none"}`,
    fix: "run timer1 from its 32k source with its wake-up enabled, " +
      "or trigger a wake-up source by hand with `pm wake`",
  }),
};
