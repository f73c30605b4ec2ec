import type { HostCpu } from "../../platform/host_cpu.ts";

export const hostCpus: readonly HostCpu[] = [{
  chip: "LS1046A",
  compatible: ["fsl,ls1046a"],
  architecture: "aarch64",
  cpu: "cortex-a72",
  // Stand-in: half of a platform clock of 700 MHz.
  uartClock: 350_000_000,
}];
