import { cellBytes } from "../../../formats/devicetree/bytes.ts";
import type { DeviceTree } from "../../../formats/devicetree/node.ts";
import type { HostCpu } from "../../../platform/host_cpu.ts";

/** DRAM is at 0x8_0000_0000, and its first half also at this address. */
const DRAM_HIGH_CELL = 8;
const ALIAS = 0x8000_0000;

/** The guest gets DRAM by its alias, which a kernel without LPAE can reach. All else must agree. */
function adaptTree(tree: DeviceTree): void {
  for (const area of tree.byPath("/reserved-memory")?.children.values() ?? []) {
    const [high, low, ...size] = area.cells("reg");
    if (high !== DRAM_HIGH_CELL || low >= ALIAS || size.length !== 2) continue;
    area.properties.set("reg", cellBytes(0, ALIAS + low, ...size));
  }
  for (const bus of tree.root.children.values()) {
    if (bus.cell("dma-ranges") === ALIAS) bus.properties.set("dma-ranges", new Uint8Array());
  }
}

export const hostCpus: readonly HostCpu[] = [{
  chip: "Keystone 2",
  compatible: ["ti,keystone"],
  architecture: "armv7",
  cpu: "cortex-a15",
  // Stand-in: a sixth of a system clock of 1.2 GHz.
  uartClock: 200_000_000,
  adaptTree,
}];
