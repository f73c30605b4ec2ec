import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

export const rules = {
  unheard: rule<{ instance: number; bits: number; enable: number }>({
    id: "sti-mailbox/ring-not-enabled",
    rule: "A mailbox interrupts its owner only for the channels that the owner has enabled.",
    message: ({ bits, instance }) =>
      `the channels ${hex(bits)} of instance ${instance} are rung but not enabled, ` +
      "so no interrupt is raised",
    fix: ({ enable }) =>
      "ring the receiver's mailbox, not the sender's; " +
      `the receiver enables its channels at ${hex(enable)}`,
  }),
};
