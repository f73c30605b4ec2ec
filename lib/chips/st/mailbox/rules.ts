import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

export const rules = {
  unheard: rule<{ instance: number; bits: number; enable: number }>({
    id: "sti-mailbox/ring-not-enabled",
    rule: "A ring interrupts the mailbox's owner only on a channel that it has enabled.",
    message: ({ instance, bits }) =>
      `the channels ${
        hex(bits)
      } of instance ${instance} are rung but not enabled: nobody hears them`,
    fix: ({ enable }) =>
      `ring the receiver's mailbox, not the sender's; the receiver enables at ${hex(enable)}`,
  }),
};
