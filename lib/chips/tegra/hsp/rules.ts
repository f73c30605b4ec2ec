import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

export const rules = {
  ringWhileDisabled: rule<{ doorbell: string; master: string; bit: number; enable: number }>({
    id: "hsp/ring-while-disabled",
    rule: "A doorbell interrupts its owner only for the masters that the owner has enabled.",
    message: ({ master, doorbell }) =>
      `${master} rang the ${doorbell} doorbell, where ${master} is not enabled: ` +
      "the ring is latched in RAW and interrupts nobody",
    fix: ({ bit, enable }) =>
      `check which doorbell is meant; its owner must set bit ${bit} of ENABLE at ${hex(enable)}`,
  }),
  mailboxOverwritten: rule<{ index: number; lost: readonly number[] }>({
    id: "hsp/mailbox-overwritten",
    rule: "A shared mailbox is written only when it is empty.",
    message: ({ index, lost }) =>
      `shared mailbox ${index} was written while still FULL: ` +
      `the message ${lost.map((word) => hex(word)).join(" ")} is lost`,
    fix: "wait until FULL (bit 31) is clear, or for the EMPTY interrupt, before sending",
    subject: ({ index }) => index,
  }),
  putNotHeld: rule<{ index: number; bits: number; master: string }>({
    id: "hsp/put-not-held",
    rule: "A master releases only bits of an arbitrated semaphore that it holds or has asked for.",
    message: ({ index, bits, master }) =>
      `${master} released bits ${hex(bits)} of arbitrated semaphore ${index} without holding them`,
    fix:
      "after writing GET, wait until GRANTED shows the bits, and write each bit to PUT only once",
  }),
};
