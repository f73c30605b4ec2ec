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
      `${register} got ${hex(value, 8)}, which makes sense only with its bytes reversed`,
    fix: ({ order }) =>
      `this block is ${order}-endian: use ${order}-endian accesses, whatever the CPU's byte order`,
  }),
  resetNotWired: rule({
    id: "guts/reset-not-wired",
    rule: "RSTCR resets only a board that is wired for it.",
    message: () => "HRESET_REQ is asserted, but this board does not wire it to a reset",
    fix: "use the board's own reset; if HRESET_REQ is wired on your board, " +
      "add fsl,has-rstcr to the node",
  }),
  wrongPolarity: rule<{ pin: number; user: string; low: boolean; bit: number }>({
    id: "scfg/wrong-polarity",
    rule: "INTPCR inverts the external interrupt pins that are active low, and no others.",
    message: ({ pin, low, user }) =>
      `IRQ${pin} is active ${low ? "low" : "high"} for ${user}, ` +
      "but INTPCR selects the opposite polarity",
    fix: ({ low, bit }) => `${low ? "set" : "clear"} ${hex(bit, 8)} in INTPCR`,
  }),
  noWakeupSource: rule<{ first: Source | undefined }>({
    id: "rcpm/no-wakeup-source",
    rule: "Before the chip sleeps, IPPDEXPCR keeps at least one wake-up source powered.",
    message: ({ first }) =>
      first
        ? `the chip sleeps with every wake-up source powered down, ${first.source} too`
        : "the chip sleeps, and its tree names no wake-up source",
    fix: ({ first }) =>
      first
        ? setBits(first)
        : "add fsl,rcpm-wakeup to a device, or wake the chip by hand with `rcpm signal external`",
  }),
  nothingDue: rule<{ sources: readonly string[] }>({
    id: "rcpm/nothing-due",
    rule: "The chip sleeps only when something is going to wake it.",
    message: ({ sources }) =>
      `the chip sleeps until ${sources.join(" or ") || "something"} interrupts, ` +
      "but no such interrupt is due",
    fix: "set an alarm before sleeping, or wake the chip by hand with `rcpm signal external`",
  }),
  wakeupNotEnabled: rule<Source>({
    id: "rcpm/wakeup-not-enabled",
    rule: "A device wakes the chip only if its bits of `fsl,rcpm-wakeup` are set in IPPDEXPCR.",
    message: ({ source }) =>
      `${source} would have woken the chip, but the device is powered down during sleep`,
    fix: setBits,
  }),
  alarmStopped: rule<{ cause: string }>({
    id: "rcpm/alarm-stopped",
    rule: "The timer of an alarm keeps its clock until the alarm goes off.",
    message: ({ cause }) => `the alarm is set, but its counter stands still: ${cause}`,
    fix: "set the timer's `fsl,rcpm-wakeup` bits in IPPDEXPCR, " +
      "and leave the timer's bit in DEVDISR clear",
  }),
};
