import { cellBytes } from "../../../formats/devicetree/bytes.ts";
import { nodeLike, setStrings } from "../../../formats/devicetree/edit.ts";
import { type DeviceTree, isCompatible } from "../../../formats/devicetree/node.ts";
import type { HostCpu } from "../../../platform/host_cpu.ts";

/** Their models have only the few registers that the modelled modules need. */
const PARTLY_MODELLED = /^ti,(dra7-(cm-core|prm|scm-core)|omap4-cm|clkctrl)/;

function adaptTree(tree: DeviceTree): void {
  // Linux's code for the chip itself sets up every clock and power domain, so it must not match.
  setStrings(tree.root, "compatible", "socsh,dra7");
  const crossbar = nodeLike(tree, /^ti,irq-crossbar$/);
  const wakeUpUnit = nodeLike(tree, /^ti,omap\d-wugen-mpu$/);
  const gic = wakeUpUnit?.cell("interrupt-parent");
  if (gic !== undefined) crossbar?.properties.set("interrupt-parent", cellBytes(gic));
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
  hides: ({ compatible }) => compatible.some((id) => PARTLY_MODELLED.test(id)),
  adaptTree,
}];
