import type { HostCpu } from "../../../platform/host_cpu.ts";

const a53: Omit<HostCpu, "chip" | "compatible"> = {
  architecture: "aarch64",
  cpu: "cortex-a53",
  uartClock: 48_000_000,
  // An interrupt router may have no registers, but its driver asks the firmware for resources.
  hides: ({ compatible }) => compatible.includes("ti,sci-intr"),
};

export const hostCpus: readonly HostCpu[] = [
  { ...a53, chip: "AM64", compatible: ["ti,am642"] },
  { ...a53, chip: "AM62", compatible: ["ti,am625"] },
];
