import type { HostCpu } from "../../../platform/host_cpu.ts";

export const hostCpus: readonly HostCpu[] = [{
  chip: "Keystone 2",
  compatible: ["ti,keystone"],
  architecture: "armv7",
  cpu: "cortex-a15",
  // Stand-in: a sixth of a system clock of 1.2 GHz.
  uartClock: 200_000_000,
}];
