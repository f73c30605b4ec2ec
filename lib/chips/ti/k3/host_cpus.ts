import type { HostCpu } from "../../../platform/host_cpu.ts";

const a53 = { architecture: "aarch64", cpu: "cortex-a53", uartClock: 48_000_000 } as const;

export const hostCpus: readonly HostCpu[] = [
  { ...a53, chip: "AM64", compatible: ["ti,am642"] },
  { ...a53, chip: "AM62", compatible: ["ti,am625"] },
];
