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

/** The enabled regions. The bits of an address below a region's size count for nothing. */
export function regionsIn(regs: RegisterValues<typeof rat>): RatRegion[] {
  const regions: RatRegion[] = [];
  for (let index = 0; index < REGIONS; index++) {
    if (!ctrl.enable.get(regs.ctrl[index])) continue;
    const size = 2 ** Math.min(ctrl.size.get(regs.ctrl[index]), 32);
    const base = regs.base[index];
    const target = regs.transH[index] * 2 ** 32 + regs.transL[index];
    regions.push({ index, address: base - base % size, physical: target - target % size, size });
  }
  return regions;
}
