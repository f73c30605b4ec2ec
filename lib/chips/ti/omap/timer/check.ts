// What Linux's binding ti,timer-dm.yaml asks of a node, and what its chip's manual fixes.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { TreeCheck } from "../../../../platform/binding.ts";
import { hasInterrupts, propertyRule } from "../prcm/check.ts";
import { timerNumberOf } from "../prcm/tree.ts";
import { variantOf, variants } from "./layout.ts";

export const rules = {
  property: propertyRule("timer/bad-property", "A timer's node has"),
  notSecure: rule({
    id: "timer/secure-not-marked",
    rule: "DRA7's timer12 has ti,timer-secure.",
    message: () =>
      "the host may pick this timer, " +
      "although a high-security device reserves it for the secure world",
    fix: "add ti,timer-secure",
  }),
  claimedTwice: rule<{ timer: string; other: string }>({
    id: "timer/claimed-twice",
    rule: "A timer has one user.",
    message: ({ timer, other }) => `${other} uses ${timer} too, so one request will fail`,
    fix: "give each entry of ti,timers and ti,watchdog-timers its own timer",
  }),
};

const FLAGS = ["ti,timer-alwon", "ti,timer-dsp", "ti,timer-pwm", "ti,timer-secure"];

export const checkTimer: TreeCheck = (node, report) => {
  const { layout } = variantOf(node, node.compatible.find((id) => Object.hasOwn(variants, id))!);
  const size = Math.max(...Object.values(layout).map(({ offset }) => offset + 4));
  const wrong = [
    ["reg", `at least ${hex(size)} bytes`, !(windowsOf(node)[0]?.size >= size)],
    ["interrupts", "one interrupt", !hasInterrupts(node, 1)],
    ["clock-names", '"fck" first', (node.strings("clock-names")[0] ?? "fck") !== "fck"],
    ...FLAGS.map((flag) => [flag, "without a value", node.properties.get(flag)?.length] as const),
  ] as const;
  for (const [property, wanted, is] of wrong) if (is) report(rules.property, { property, wanted });
  if (timerNumberOf(node) === 12 && !node.has("ti,timer-secure")) {
    report(rules.notSecure, undefined);
  }

  const phandle = node.cell("phandle");
  const [first, ...others] = node.tree.nodes().flatMap((user) =>
    ["ti,timers", "ti,watchdog-timers"].flatMap((property) => user.cells(property))
      .filter((cell) => cell === phandle && user.enabled).map(() => user)
  );
  for (const user of others) {
    report(rules.claimedTwice, { timer: node.path, other: first.path }, user);
  }
};
