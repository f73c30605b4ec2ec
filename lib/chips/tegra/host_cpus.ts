import { drop, nodeLike } from "../../formats/devicetree/edit.ts";
import type { DeviceTree } from "../../formats/devicetree/node.ts";
import type { HostCpu } from "../../platform/host_cpu.ts";

/** Linux reads the chip's id and straps from this block even if its node is disabled. */
function adaptTree(tree: DeviceTree): void {
  const misc = nodeLike(tree, /^nvidia,tegra\d+-misc$/);
  if (misc) drop(misc, "compatible");
}

/** The UARTs run from PLLP, as U-Boot's tegra186-common.h has it. */
const common = { architecture: "aarch64", uartClock: 408_000_000, adaptTree } as const;

/** Stand-ins: QEMU has neither Carmel nor, in every release, the Cortex-A78. */
export const hostCpus: readonly HostCpu[] = [
  { ...common, chip: "Tegra186", compatible: ["nvidia,tegra186"], cpu: "cortex-a57" },
  { ...common, chip: "Tegra194", compatible: ["nvidia,tegra194"], cpu: "cortex-a76" },
  { ...common, chip: "Tegra234", compatible: ["nvidia,tegra234"], cpu: "cortex-a76" },
];
