import { rule } from "../../../../engine/diagnostics/findings.ts";
import { formatTime, hex } from "../../../../engine/support/format.ts";
import type { Access } from "../../../../engine/bus/rules.ts";

export const rules = {
  writePending: rule<{ register: string; lost: number; bit: number; twps: number }>({
    id: "timer/write-pending",
    rule: "In posted mode a register is written again only once its bit in TWPS is clear.",
    message: ({ register, lost }) =>
      `${register} was written while the write of ${hex(lost)} to it was pending, ` +
      "which the silicon discards",
    fix: ({ bit, twps }) =>
      `poll bit ${bit} of TWPS at ${hex(twps)} before the write, or clear POSTED in TSICR`,
    subject: ({ register }) => register,
  }),
  wrongLayout: rule<{ value: number; tldr: number }>({
    id: "timer/wrong-layout",
    rule: "A timer whose TIDR has bits above 15 has its counter's registers 0x14 further on.",
    message: ({ value }) =>
      `${hex(value)} was written to IRQENABLE_SET, where the older layout has TLDR`,
    fix: ({ tldr }) => `choose the layout by TIDR; this timer's TLDR is at ${hex(tldr)}`,
    subject: () => "",
  }),
  reloadAllOnes: rule({
    id: "timer/reload-all-ones",
    rule: "In auto-reload mode TLDR is at most 0xfffffffe.",
    message: () => "the timer reloads from 0xffffffff, the overflow value itself",
    fix: "the counter runs up: for a period of N ticks, N being 2 or more, load 2^32 - N",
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
    fix: "use a timer without ti,timer-secure unless CONTROL_STATUS says general purpose",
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
    rule: "The counter starts from TCRR; TLDR reaches it only on an overflow or a trigger.",
    message: ({ tcrr, tldr, wait }) =>
      `the counter is at ${hex(tcrr)}, below its reload value ${hex(tldr)}, ` +
      `so the first overflow is ${formatTime(wait)} away`,
    fix: "write TTGR or TCRR after TLDR",
    subject: () => "",
  }),
  matchOutOfRange: rule<{ tmar: number; tldr: number }>({
    id: "timer/match-out-of-range",
    rule: "In auto-reload mode TMAR is not below TLDR.",
    message: ({ tmar, tldr }) =>
      `the counter reloads from ${hex(tldr)}, and never reaches the match value ${hex(tmar)}`,
    fix: "TMAR is a value of the counter, not a length: add TLDR to it",
  }),
  notEnabled: rule<{ register: string; address: number }>({
    id: "timer/interrupt-not-enabled",
    rule: "An overflow interrupts only if it is enabled.",
    message: () => "the one-shot has expired unnoticed: its overflow interrupt is not enabled",
    fix: ({ register, address }) => `set bit 1 of ${register} at ${hex(address)} before the start`,
  }),
};
