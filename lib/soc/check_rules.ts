// What can be wrong with a node of any binding, or between nodes.
import { rule } from "../engine/diagnostics/findings.ts";
import { hex } from "../engine/support/format.ts";

export const rules = {
  malformed: rule<{ problem: string; hint?: string }>({
    id: "tree/malformed",
    rule: "A property has the shape that its binding and its providers give it.",
    message: ({ problem }) => problem,
    fix: ({ hint }) => hint ?? "write the property as the node's binding describes",
  }),
  dangling: rule<{ problem: string }>({
    id: "tree/dangling-reference",
    rule: "A phandle names a node of the tree.",
    message: ({ problem }) => problem,
    fix: "refer to the node by its label, and give each entry as many cells as its provider takes",
  }),
  providerDisabled: rule<{ property: string; provider: string }>({
    id: "tree/provider-disabled",
    rule: "Every provider that an enabled node refers to is enabled too.",
    message: ({ property, provider }) =>
      `${property} refers to ${provider}, which is disabled, so this node's driver waits for ever`,
    fix: 'set status = "okay" in the provider, or disable this node too',
  }),
  names: rule<{ names: string; count: number; property: string; entries: number }>({
    id: "tree/names-mismatch",
    rule: "Each name in a property such as clock-names has an entry in the list that it names.",
    message: ({ names, count, property, entries }) =>
      `${names} has ${count} names, but ${property} has entries for ${entries}`,
    fix: "give one entry for each name, in the same order, " +
      "and check the number of cells in each entry",
  }),
  interruptTwice: rule<{ number: number; other: string | undefined }>({
    id: "tree/interrupt-claimed-twice",
    rule: "An interrupt that cannot be shared belongs to one node, once.",
    message: ({ number, other }) =>
      `interrupts lists ${number}${other ? `, which belongs to ${other}` : " twice"}`,
    fix: "look the number up in the chip's table of interrupts: one of the two entries is wrong",
  }),
  overlap: rule<{ start: number; end: number; other: string }>({
    id: "tree/overlap",
    rule:
      "Areas of shared memory do not overlap, nor do devices, unless one is a part of the other.",
    message: ({ start, end, other }) => `reg overlaps ${other} at ${hex(start)}..${hex(end - 1)}`,
    fix: "correct the address or the size of one of the two nodes",
  }),
  doesNotBoot: rule<{ problem: string; hint?: string }>({
    id: "tree/does-not-boot",
    rule: "The models can be built from the tree, and their drivers start.",
    message: ({ problem }) => problem,
    fix: ({ hint }) => hint ?? "compare the node with its binding",
  }),
};
