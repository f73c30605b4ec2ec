import { rule } from "../../../../engine/diagnostics/findings.ts";
import { formatTime, hex } from "../../../../engine/support/format.ts";
import type { Access } from "../../../../engine/bus/rules.ts";

export const rules = {
  writePending: rule<{ register: string; lost: number; bit: number; twps: number }>({
    id: "timer/write-pending",
    rule: "In posted mode a register is written again only once its bit in TWPS is clear.",
    message: ({ register, lost }) =>
      `${register} was written while the write of ${hex(lost)} to it was pending; ` +
      "the silicon discards the pending write",
    fix: ({ bit, twps }) =>
      `poll bit ${bit} of TWPS at ${hex(twps)} before the write, or clear POSTED in TSICR`,
    subject: ({ register }) => register,
  }),
  wrongLayout: rule<{ value: number; tldr: number }>({
    id: "timer/wrong-layout",
    rule: "If TIDR has any bit above bit 15 set, " +
      "the timer's counter registers lie 0x14 higher than in the older layout.",
    message: ({ value }) =>
      `${hex(value)} was written to IRQENABLE_SET, where the older layout has TLDR`,
    fix: ({ tldr }) => `choose the layout by TIDR; this timer's TLDR is at ${hex(tldr)}`,
    subject: () => "",
  }),
  reloadAllOnes: rule({
    id: "timer/reload-all-ones",
    rule: "In auto-reload mode TLDR is at most 0xfffffffe.",
    message: () => "the timer reloads from 0xffffffff, the overflow value itself",
    fix: "the counter counts up: for a period of N ticks, where N is at least 2, " +
      "write 2^32 - N to TLDR",
  }),
  badCorrection: rule<{ tpir: number; tnir: number }>({
    id: "timer/bad-correction",
    rule: "TPIR is positive and TNIR negative, or both are 0.",
    message: ({ tpir, tnir }) => `TPIR is ${tpir} and TNIR ${tnir}, so no period is corrected`,
    fix: "for 1 ms from 32768 Hz write 232000 to TPIR, and -768000 in two's complement to TNIR",
  }),
  pinDirection: rule<{ use: "capture" | "PWM" }>({
    id: "timer/pin-direction",
    rule: "The timer's pin is an input for capture, and an output for PWM.",
    message: ({ use }) =>
      use === "capture"
        ? "an edge was not captured, because the pin is an output"
        : "the timer triggers its output, but the pin is an input",
    fix: ({ use }) => `${use === "capture" ? "set" : "clear"} GPO_CFG (bit 14) in TCLR`,
  }),
  secure: rule<Access>({
    id: "timer/secure",
    rule: "On a high-security device a secure timer belongs to the secure world.",
    message: ({ verb, address }) =>
      `the ${verb} at ${hex(address)} is refused: this is a secure timer on a high-security device`,
    fix: "use a timer without ti,timer-secure, " +
      "unless CONTROL_STATUS shows a general-purpose (GP) device",
  }),
  idleModeLost: rule<{ mode: number; address: number }>({
    id: "timer/idle-mode-lost",
    rule: "The idle mode is set after a soft reset, which clears it.",
    message: ({ mode }) =>
      `the timer is to wake the CPU, but a soft reset has undone idle mode ${mode} in TIOCP_CFG: ` +
      "on the silicon the tick stops when the CPU first goes idle",
    fix: ({ address }) => `reset first, and then write the idle mode to ${hex(address)}`,
  }),
  noClock: rule<{ reason: string }>({
    id: "timer/no-clock",
    rule: "A timer counts only while its functional clock runs.",
    message: ({ reason }) => `the timer is started but does not count: ${reason}`,
    fix: "keep the module's clock on, and select a source that runs",
  }),
  notLoaded: rule<{ tcrr: number; tldr: number; wait: number }>({
    id: "timer/not-loaded",
    rule: "The counter starts from TCRR; " +
      "TLDR is copied to TCRR only on an overflow or a write to TTGR.",
    message: ({ tcrr, tldr, wait }) =>
      `the counter is at ${hex(tcrr)}, below its reload value ${hex(tldr)}, ` +
      `so the first overflow is ${formatTime(wait)} away`,
    fix: "after writing TLDR, load the counter by writing TTGR or TCRR",
    subject: () => "",
  }),
  matchOutOfRange: rule<{ tmar: number; tldr: number }>({
    id: "timer/match-out-of-range",
    rule: "In auto-reload mode TMAR is not below TLDR.",
    message: ({ tmar, tldr }) =>
      `the counter reloads from ${hex(tldr)}, and never reaches the match value ${hex(tmar)}`,
    fix: "TMAR is compared with the counter, and is not a duration: " +
      "write TLDR plus the number of ticks",
  }),
  notEnabled: rule<{ register: string; address: number }>({
    id: "timer/interrupt-not-enabled",
    rule: "An overflow interrupts only if it is enabled.",
    message: () => "the one-shot has expired unnoticed: its overflow interrupt is not enabled",
    fix: ({ register, address }) => `set bit 1 of ${register} at ${hex(address)} before the start`,
  }),
};
