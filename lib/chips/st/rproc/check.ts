// What Linux's binding st-rproc.txt, and its driver, ask of a node.
import type { TreeCheck } from "../../../platform/binding.ts";
import {
  checkClaims,
  checkProperties,
  checkRegions,
} from "../../../interfaces/remoteproc/check.ts";
import { regionsOf, sysconRegisterOf } from "../../../interfaces/remoteproc/tree.ts";
import { CHANNELS, variants } from "./layout.ts";

export const checkStCore: TreeCheck = (node, report) => {
  if (!node.enabled) return;
  const { resets } = node.compatible.map((id) => variants[id]).find(Boolean)!;
  const lists = (
    property: string,
    names: readonly string[],
    entries: readonly unknown[],
  ): boolean => names.every((name) => entries[node.strings(property).indexOf(name)]);
  const channels = CHANNELS.flatMap(Object.values);
  checkProperties(report, {
    "memory-region": [regionsOf(node).length > 0, "reserved memory with a fixed address"],
    "reset-names": [
      lists("reset-names", resets, node.sparseReferences("resets", "#reset-cells")),
      `${resets.join(" and ")}, with an entry in resets for each`,
    ],
    clocks: [node.has("clocks"), "the core's clock"],
    "clock-frequency": [Boolean(node.cell("clock-frequency")), "the core's rate in hertz"],
    "st,syscfg": [
      sysconRegisterOf(node, "st,syscfg") !== undefined,
      "a syscon, and the offset of the boot register within it",
    ],
    "mbox-names": [
      !node.has("mbox-names") ||
      lists("mbox-names", channels, node.sparseReferences("mboxes", "#mbox-cells")),
      `${channels.join(", ")}, with an entry in mboxes for each`,
    ],
  });
  checkClaims(node, report, ["resets", "st,syscfg"], 2);
  checkRegions(node, report);
};
