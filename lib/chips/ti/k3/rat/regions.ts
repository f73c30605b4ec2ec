import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import { ctrl, type rat, REGIONS } from "./layout.ts";

/** An enabled region of a core's RAT. */
export interface RatRegion {
  readonly index: number;
  /** Where the core sees it. */
  readonly address: number;
  readonly physical: number;
  readonly size: number;
}

/** The bytes in a region, by its CTRL. None is larger than the core's address space. */
export function regionSize(ctrlValue: number): number {
  return 2 ** Math.min(ctrl.size.get(ctrlValue), 32);
}

/** The enabled regions. The bits of an address below a region's size count for nothing. */
export function regionsIn(regs: RegisterValues<typeof rat>): RatRegion[] {
  const regions: RatRegion[] = [];
  for (let index = 0; index < REGIONS; index++) {
    if (!ctrl.enable.get(regs.ctrl[index])) continue;
    const size = regionSize(regs.ctrl[index]);
    const base = regs.base[index];
    const target = regs.transH[index] * 2 ** 32 + regs.transL[index];
    regions.push({ index, address: base - base % size, physical: target - target % size, size });
  }
  return regions;
}
