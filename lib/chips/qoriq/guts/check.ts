// What guts.txt and the bindings of DCFG, SCFG and the RCPM ask of their nodes.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { interruptsOf } from "../../../formats/devicetree/interrupts.ts";
import { isCompatible, type TreeNode } from "../../../formats/devicetree/node.ts";
import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import type { Report } from "../quicc/check.ts";
import * as layout from "./layout.ts";

export const rules = {
  property: rule<{ property: string; wanted: string }>({
    id: "guts/bad-property",
    rule: "The node of a configuration or power block has the properties of its binding.",
    message: ({ property }) => `${property} is missing or malformed`,
    fix: ({ property, wanted }) => `${property} must be ${wanted}`,
  }),
  bothOrders: rule({
    id: "guts/two-byte-orders",
    rule: "A block has one byte order.",
    message: () => "the node is both big-endian and little-endian",
    fix: "keep only the property that matches the chip's manual",
  }),
  wakeupCells: rule<{ found: number; wanted: number }>({
    id: "rcpm/wakeup-cells",
    rule: "fsl,rcpm-wakeup has a cell for each IPPDEXPCR of its RCPM.",
    message: ({ found, wanted }) =>
      `fsl,rcpm-wakeup has ${found} cells after the phandle, but its RCPM takes ${wanted}`,
    fix: "give each register a cell, with 0 for those in which the device has no bit",
  }),
  wakeupEmpty: rule({
    id: "rcpm/wakeup-without-bit",
    rule: "A wake-up source has a bit in some IPPDEXPCR.",
    message: () =>
      "fsl,rcpm-wakeup has no bit set, so the device is powered down while the chip sleeps",
    fix: "set the device's IPPDEXPCR bit in fsl,rcpm-wakeup, or remove the property",
  }),
};

function want(
  node: TreeNode,
  report: Report,
  property: string,
  wanted: string,
  holds: boolean,
): void {
  if (!holds) report(rules.property, { property, wanted }, node);
}

function checkBlock(node: TreeNode, size: number, report: Report): void {
  want(node, report, "reg", `at least ${hex(size)} bytes`, windowsOf(node)[0]?.size >= size);
  if (node.has("big-endian") && node.has("little-endian")) report(rules.bothOrders, undefined);
}

export const checkGuts: TreeCheck = (node, report) => {
  checkBlock(node, layout.offsets.rstcr + 4, report);
  const bits = node.cell("fsl,liodn-bits") ?? 1;
  want(node, report, "fsl,liodn-bits", "1 to 32", bits >= 1 && bits <= 32);
  const reboots = node.tree.nodes().filter((it) =>
    isCompatible(it, "syscon-reboot") && node.tree.byPhandle(it.cell("regmap") ?? 0) === node
  );
  for (const reboot of reboots) {
    const { offsets: { rstcr }, rstcr: { hresetReq } } = layout;
    const value = reboot.cell("value") ?? reboot.cell("mask");
    want(reboot, report, "offset", `${hex(rstcr)}, that of RSTCR`, reboot.cell("offset") === rstcr);
    want(reboot, report, "mask", `${hex(hresetReq.mask)}, HRESET_REQ`, value === hresetReq.mask);
    // Without it, a syscon is written in the CPU's order.
    const saysOrder = node.has("big-endian") || node.has("little-endian");
    want(node, report, "big-endian", "present, for the reset to work", saysOrder);
  }
};

export const checkScfg: TreeCheck = (node, report) => {
  checkBlock(node, 0x1000, report);
  const extirq = layout.extirqOf(node);
  if (!extirq) return;
  const offset = windowsOf(extirq)[0]?.address - windowsOf(node)[0]?.address;
  want(
    extirq,
    report,
    "reg",
    "that of INTPCR, 0x1ac, within its parent's ranges",
    offset === 0x1ac,
  );
  const cells = extirq.cells("interrupt-map").length;
  const isWhole = cells > 0 && cells % 6 === 0;
  want(extirq, report, "interrupt-map", "six cells for each pin", isWhole);
  const pins = layout.pinInterruptsOf(extirq);
  for (const { node: user, pin } of isWhole ? layout.pinUsersOf(extirq) : []) {
    want(user, report, "interrupts", `a pin of ${[...pins.keys()].join(", ")}`, pins.has(pin));
  }
};

export const checkRcpm: TreeCheck = (node, report) => {
  const compatible = node.compatible.find((id) => layout.RCPM_COMPATIBLES.includes(id))!;
  const cells = node.cell("#fsl,rcpm-wakeup-cells");
  const sources = layout.wakeupSourcesOf(node);
  const { count } = layout.rcpmMapOf(compatible, windowsOf(node)[0]?.address ?? 0);
  checkBlock(node, 4 * (cells ?? 1), report);
  // Linux's driver for Layerscape refuses a node without it; PowerPC trees do not have it.
  if (cells === undefined && sources.length === 0 && !compatible.endsWith("+")) return;
  const fits = cells !== undefined && cells >= 1 && cells <= count;
  want(node, report, "#fsl,rcpm-wakeup-cells", `the number of IPPDEXPCRs, up to ${count}`, fits);
  for (const { node: source, masks } of fits ? sources : []) {
    const found = masks.length;
    if (found !== cells) report(rules.wakeupCells, { found, wanted: cells! }, source);
    else if (!masks.some(Boolean)) report(rules.wakeupEmpty, undefined, source);
  }
};

export const checkAlarm: TreeCheck = (node, report) => {
  checkBlock(node, layout.ftm.cntin.offset + 4, report);
  want(node, report, "interrupts", "the timer's interrupt", interruptsOf(node).length > 0);
  const rcpm = node.tree.byPhandle(node.cell("fsl,rcpm-wakeup") ?? 0);
  const isRcpm = !node.has("fsl,rcpm-wakeup") ||
    !!rcpm && isCompatible(rcpm, ...layout.RCPM_COMPATIBLES);
  want(node, report, "fsl,rcpm-wakeup", "an RCPM, and the timer's bits", isRcpm);
};
