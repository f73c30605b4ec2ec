// What Linux's binding mediatek,pwrap.yaml, and its driver, ask of a node.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { interruptsOf } from "../../../formats/devicetree/interrupts.ts";
import { rule } from "../../../engine/diagnostics/findings.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import { PMIC, variants } from "./layout.ts";

export const rules = {
  entry: rule<{ property: string; name: string; index: number }>({
    id: "pwrap/missing-entry",
    rule: "A PMIC wrapper's node lists its chip's register ranges, clocks and resets, " +
      "by name and in order.",
    message: ({ property, name, index }) => `${property} lacks "${name}" as its entry ${index}`,
    fix: ({ property, name }) => `add the entry to ${property}, and name it "${name}"`,
  }),
  interrupt: rule<{ count: number }>({
    id: "pwrap/bad-interrupts",
    rule: "A PMIC wrapper has one interrupt.",
    message: ({ count }) => `interrupts has ${count} entries`,
    fix: "list only the wrapper's error interrupt",
  }),
  pmic: rule<void>({
    id: "pwrap/no-pmic",
    rule: "A PMIC wrapper's first child is its PMIC.",
    message: () => "the node's first child is not a PMIC, so Linux's driver does not probe",
    fix: `put a node with the compatible "${PMIC}" first`,
  }),
};

export const checkPmicWrapper: TreeCheck = (node, report) => {
  if (!node.enabled) return;
  const { parts } = variants[node.compatible.find((id) => Object.hasOwn(variants, id))!];
  const lists = [
    ["reg", "reg-names", parts, windowsOf(node)],
    ["clocks", "clock-names", ["spi", "wrap"], node.sparseReferences("clocks", "#clock-cells")],
    ["resets", "reset-names", parts, node.sparseReferences("resets", "#reset-cells")],
  ] as const;
  for (const [property, names, wanted, entries] of lists) {
    wanted.forEach((name, index) => {
      if (entries[index] && node.strings(names)[index] === name) return;
      report(rules.entry, { property, name, index });
    });
  }
  const count = interruptsOf(node).length;
  if (count !== 1) report(rules.interrupt, { count });
  const [first] = node.children.values();
  if (!first?.compatible.includes(PMIC)) report(rules.pmic, undefined);
};
