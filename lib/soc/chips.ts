import { GIB } from "../engine/support/units.ts";
import type { DeviceTree } from "../formats/devicetree/node.ts";
import type { Chip } from "../platform/family.ts";
import { families } from "./families.ts";

const USUAL_ARM_CHIP: Chip = { byteOrder: "little", dram: { address: 0x8000_0000, size: 2 * GIB } };

export function chipOf(tree: DeviceTree): Chip {
  return families.map((family) => family.chipOf?.(tree)).find(Boolean) ?? USUAL_ARM_CHIP;
}
