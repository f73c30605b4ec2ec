// What Linux's binding ti-clkctrl.txt asks of a clock's users, and helpers for their checks.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { interruptsOf } from "../../../../formats/devicetree/interrupts.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { type Rule, rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import { clockOf, isTimer, modulesOf, nodesLike } from "./tree.ts";

export function propertyRule(id: string, who: string): Rule<{ property: string; wanted: string }> {
  return rule({
    id,
    rule: `${who} the properties of the binding.`,
    message: ({ property }) => `${property} is missing or malformed`,
    fix: ({ property, wanted }) => `${property} must be ${wanted}`,
  });
}

export const hasInterrupts = (node: TreeNode, count: number): boolean =>
  interruptsOf(node).length === count;

export const rules = {
  outside: rule<{ address: number }>({
    id: "prcm/clock-out-of-range",
    rule: "A module's clock is at an offset that the reg of a ti,clkctrl node covers.",
    message: ({ address }) =>
      `the module's CLKCTRL would be at ${hex(address)}, which no ti,clkctrl node covers`,
    fix: "correct the offset in clocks, " +
      "which counts from the first address of the ti,clkctrl node that it names",
  }),
  shared: rule<{ other: string }>({
    id: "prcm/clock-claimed-twice",
    rule: "Each timer has a CLKCTRL register of its own.",
    message: ({ other }) => `${other} has the same CLKCTRL register`,
    fix: "take the offset from the chip's header in dt-bindings/clock",
  }),
};

export const checkPrcm: TreeCheck = (manager, report) => {
  const windows = nodesLike(manager.tree, /^ti,clkctrl$/).flatMap(windowsOf);
  const users = new Map<number, TreeNode>();
  for (const node of modulesOf(manager.tree)) {
    const clock = clockOf(node);
    if (clock?.manager !== manager) continue;
    const { address } = clock;
    const other = users.get(address);
    if (!windows.some((it) => address >= it.address && address < it.address + it.size)) {
      report(rules.outside, { address }, node);
    } else if (!other) users.set(address, node);
    else if (isTimer(other)) report(rules.shared, { other: other.path }, node);
  }
};
