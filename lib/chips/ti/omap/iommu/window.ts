import type { Bus } from "../../../../engine/bus/bus.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import { MIB } from "../../../../engine/support/units.ts";

const WINDOW = 16 * MIB;

/**
 * Where a master sees a device's registers. Behind an MMU that is one to one, or through a window
 * that is moved by a multiple of 16 MiB, as in TI's firmware. It has no side effect.
 */
export function addressSeenBy({ initiator }: Bus, device: string, physical: number): number {
  const { name, translate } = initiator;
  if (!translate || translate(physical, "peek") === physical) return physical;
  for (let address = physical % WINDOW; address < 2 ** 32; address += WINDOW) {
    if (translate(address, "peek") === physical) return address;
  }
  const page = hex(physical - physical % 0x1000);
  throw new SocError(`${name} does not see ${device}: nothing is mapped to ${hex(physical)}`, {
    hint: `give its firmware a devmem entry for that, or \`iommu map ${page} ${page} 4KiB\``,
  });
}
