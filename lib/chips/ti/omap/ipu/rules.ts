import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";

export const rules = {
  notRouted: rule<{ core: string; source: string; input: number; first: number }>({
    id: "ipu/interrupt-not-routed",
    rule: "On DRA7, the crossbar routes an interrupt to the IPU that waits for it.",
    message: ({ core, source }) => `${source} is raised, but no crossbar slot routes it to ${core}`,
    fix: ({ input, first }) =>
      `write ${input} to one of the IPU's crossbar slots; each slot has 16 bits, ` +
      `and the first, at ${hex(first)}, is for exception 23`,
  }),
};
