import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";
import type { ByteOrder } from "../../../engine/bus/initiator.ts";
import type { Access } from "../../../engine/bus/rules.ts";

interface Source {
  readonly source: string;
  readonly masks: readonly number[];
}

function setBits({ masks }: Source): string {
  const bits = masks.flatMap((mask, i) => mask ? `${hex(mask, 8)} in IPPDEXPCR${i}` : []);
  return `before sleeping, set ${bits.join(" and ")}, in the block's byte order`;
}

export const rules = {
  deviceDisabled: rule<Access & { device: string; register: string; mask: number }>({
    id: "guts/device-disabled",
    rule: "A block is not accessed while its bit in DEVDISR is set.",
    message: ({ verb, address, device, register }) =>
      `${device} is disabled in ${register}: the ${verb} at ${hex(address)} ` +
      (verb === "read" ? "gives 0" : "is dropped"),
    fix: ({ register, mask }) => `clear ${hex(mask, 8)} in ${register} first`,
    subject: ({ device }) => device,
  }),
  byteSwapped: rule<{ register: string; value: number; order: ByteOrder }>({
    id: "guts/byte-swapped",
    rule: "The configuration blocks are big-endian on every CPU, unless their nodes say otherwise.",
    message: ({ register, value }) =>
      `${register} got ${hex(value, 8)}, which is its request with the bytes reversed`,
    fix: ({ order }) => `this block is ${order}-endian: write it so, whatever the CPU is`,
  }),
  resetNotWired: rule({
    id: "guts/reset-not-wired",
    rule: "RSTCR resets only a board that is wired for it.",
    message: () => "HRESET_REQ is asserted, but nothing on this board listens",
    fix: "use the board's own reset; if it is wired, add fsl,has-rstcr to the node",
  }),
  wrongPolarity: rule<{ pin: number; user: string; low: boolean; bit: number }>({
    id: "scfg/wrong-polarity",
    rule: "INTPCR inverts the external interrupt pins that are active low, and no others.",
    message: ({ pin, user, low }) =>
      `IRQ${pin} is active ${low ? "low" : "high"} for ${user}, but INTPCR has it the other way`,
    fix: ({ low, bit }) => `${low ? "set" : "clear"} ${hex(bit, 8)} in INTPCR`,
  }),
  noWakeupSource: rule<{ first: Source | undefined }>({
    id: "rcpm/no-wakeup-source",
    rule: "Before the chip sleeps, a wake-up source is excepted from the power-down.",
    message: ({ first }) =>
      first
        ? `the chip sleeps with every wake-up source powered down, ${first.source} too`
        : "the chip sleeps, and its tree names no wake-up source",
    fix: ({ first }) =>
      first
        ? setBits(first)
        : "give a device fsl,rcpm-wakeup, or play a pin: `rcpm signal external`",
  }),
  nothingDue: rule<{ sources: readonly string[] }>({
    id: "rcpm/nothing-due",
    rule: "The chip sleeps only when something is going to wake it.",
    message: ({ sources }) =>
      `the chip sleeps until ${sources.join(" or ") || "something"} interrupts, ` +
      "and nothing is under way",
    fix: "set an alarm before sleeping, or play the board: `rcpm signal external`",
  }),
  wakeupNotEnabled: rule<Source>({
    id: "rcpm/wakeup-not-enabled",
    rule: "A device wakes the chip only if its bits of `fsl,rcpm-wakeup` are set in IPPDEXPCR.",
    message: ({ source }) => `${source} would have woken the chip, but it is powered down`,
    fix: setBits,
  }),
  alarmStopped: rule<{ cause: string }>({
    id: "rcpm/alarm-stopped",
    rule: "An alarm that is to go off keeps its clock.",
    message: ({ cause }) => `the alarm is set, but its counter stands still: ${cause}`,
    fix: "set its bits of `fsl,rcpm-wakeup` in IPPDEXPCR, and leave its bit in DEVDISR clear",
  }),
};
