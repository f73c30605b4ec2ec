// Stand-ins: on a board these come from fuses and from the firmware's own device tree.
import type { BpmpChip } from "../layout/chips.ts";

/** The CPU clocks are the reference times NDIV over MDIV and PDIV. */
export const CPU_DIVIDERS = { referenceRate: 38_400_000, pdiv: 1, mdiv: 3 };
export const NDIV_MIN = 9;

export function cpuLimits({ name }: BpmpChip): { clusters: number; ndivMax: number } {
  // The numbers of clusters are Linux's.
  return {
    tegra186: { clusters: 2, ndivMax: 159 },
    tegra194: { clusters: 4, ndivMax: 177 },
    tegra234: { clusters: 3, ndivMax: 172 },
  }[name];
}

/** The memory clock's steps in hertz, rising. */
export function memoryRates({ name }: BpmpChip): number[] {
  const kilohertz = {
    tegra186: [40_800, 68_000, 102_000, 204_000, 408_000, 665_600, 800_000, 1_331_200, 1_866_000],
    tegra194: [204_000, 408_000, 665_600, 800_000, 1_065_600, 1_331_200, 1_600_000, 2_133_000],
    tegra234: [204_000, 665_600, 2_133_000, 3_199_000],
  }[name];
  return kilohertz.map((rate) => rate * 1000);
}

/** How long a change to a memory rate takes, in nanoseconds. */
export function memoryLatency(rate: number): number {
  return 2_000 + Math.round(2e12 / rate);
}

/** What the memory moves in one cycle of its clock: 256 bits, on both edges. */
export const BYTES_PER_MEMORY_CYCLE = 64;
