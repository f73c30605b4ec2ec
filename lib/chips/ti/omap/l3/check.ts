// What Linux's binding l3-noc.txt and its driver ask of a node.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import { hasInterrupts, propertyRule } from "../prcm/check.ts";
import { chipOf } from "../prcm/tree.ts";
import { variants } from "./chips.ts";

export const rules = {
  property: propertyRule("l3/bad-property", "The L3 interconnect's node has"),
  wrongChip: rule<{ compatible: string; wanted: string }>({
    id: "l3/wrong-chip",
    rule: "The interconnect's compatible is that of its own chip.",
    message: ({ compatible }) =>
      `with the compatible ${compatible}, the driver attributes errors to the wrong master`,
    fix: ({ wanted }) => `use ${wanted}`,
  }),
};

/** The end of a target's or a flag multiplexer's registers. */
const EXTENT = 0x70;

export const checkL3: TreeCheck = (node, report) => {
  const compatible = node.compatible.find((id) => Object.hasOwn(variants, id))!;
  const wanted = `ti,${chipOf(node)}-l3-noc`;
  if (wanted !== compatible && variants[wanted]) report(rules.wrongChip, { compatible, wanted });
  const sizes: number[] = [];
  for (const { window, flagmux, inputs } of variants[compatible].domains) {
    const last = Math.max(flagmux, ...inputs.map((input) => input?.[1] ?? 0));
    sizes[window] = Math.max(sizes[window] ?? 0, last + EXTENT);
  }
  const windows = windowsOf(node);
  if (!sizes.every((size, i) => windows[i]?.size >= size)) {
    const wanted = `ranges of at least ${sizes.map((size) => hex(size)).join(", ")} bytes`;
    report(rules.property, { property: "reg", wanted });
  }
  if (!hasInterrupts(node, 2)) {
    report(rules.property, {
      property: "interrupts",
      wanted: "the debug and application interrupts",
    });
  }
};
