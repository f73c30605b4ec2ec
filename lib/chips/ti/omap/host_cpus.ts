import { cellBytes } from "../../../formats/devicetree/bytes.ts";
import { unlessMalformed } from "../../../formats/devicetree/clients.ts";
import { nodeLike, setStrings } from "../../../formats/devicetree/edit.ts";
import { type DeviceTree, isCompatible } from "../../../formats/devicetree/node.ts";
import type { HostCpu } from "../../../platform/host_cpu.ts";

/** The clock managers have only the few registers that other models need, and so no clocks. */
const WITHOUT_CLOCKS = [
  /^ti,(dra7-(cm-core|prm|scm-core)|omap4-cm)/,
  /^ti,(clkctrl|clksel|clockdomain|.*-clock)$/,
  /^ti,omap5430-timer$/,
];

/** The wake-up unit passes interrupts on unchanged, so whatever uses it can use the GIC. */
function bypassWakeUpUnit(tree: DeviceTree): void {
  const unit = nodeLike(tree, /^ti,omap\d-wugen-mpu$/);
  const gic = unit?.cell("interrupt-parent");
  if (gic === undefined) return;
  for (const node of tree.nodes()) {
    if (node.cell("interrupt-parent") === unit!.phandle) {
      node.properties.set("interrupt-parent", cellBytes(gic));
    }
    const sources = unlessMalformed(() =>
      node.references("interrupts-extended", "#interrupt-cells")
    );
    if (!sources?.some((source) => source.node === unit)) continue;
    const cells = sources.flatMap((it) => [it.node === unit ? gic : it.node.phandle!, ...it.cells]);
    node.properties.set("interrupts-extended", cellBytes(...cells));
  }
}

function adaptTree(tree: DeviceTree): void {
  // Linux's code for the chip itself sets up every clock and power domain, so it must not match.
  setStrings(tree.root, "compatible", "socsh,dra7");
  bypassWakeUpUnit(tree);
  // Kernels without 8250_omap, such as Debian's, know this UART by its older name only.
  for (const uart of tree.nodes().filter((node) => isCompatible(node, "ti,dra742-uart"))) {
    setStrings(uart, "compatible", ...new Set([...uart.compatible, "ti,omap4-uart"]));
  }
}

export const hostCpus: readonly HostCpu[] = [{
  chip: "DRA7",
  compatible: ["ti,dra7"],
  architecture: "armv7",
  cpu: "cortex-a15",
  hides: ({ compatible }) =>
    compatible.some((id) => WITHOUT_CLOCKS.some((pattern) => pattern.test(id))),
  adaptTree,
}];
