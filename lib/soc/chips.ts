import type { ByteOrder } from "../engine/bus/initiator.ts";
import type { Alias } from "../engine/machine.ts";
import { GIB, MIB } from "../engine/support/units.ts";
import type { DeviceTree } from "../formats/devicetree/node.ts";

/** What a tree leaves unsaid about its chip. */
export interface Chip {
  readonly byteOrder: ByteOrder;
  /** For a tree whose memory node the boot loader fills in. The size is a stand-in. */
  readonly dram: { readonly address: number; readonly size: number };
  /** A second address of the start of DRAM. */
  readonly alias?: Alias;
}

const arm: Chip = { byteOrder: "little", dram: { address: 0x8000_0000, size: 2 * GIB } };
const keystone: Chip = {
  byteOrder: "little",
  dram: { address: 0x8_0000_0000, size: 2 * GIB },
  alias: { address: 0x8000_0000, size: 2 * GIB },
};
const powerPc: Chip = { byteOrder: "big", dram: { address: 0, size: 2 * GIB } };
const powerQuicc: Chip = { byteOrder: "big", dram: { address: 0, size: 64 * MIB } };

export function chipOf({ root }: DeviceTree): Chip {
  if (root.compatible.includes("ti,keystone")) return keystone;
  const cpus = [...root.children.get("cpus")?.children.keys() ?? []];
  if (cpus.some((name) => /^PowerPC,8\d\d(@|$)/.test(name))) return powerQuicc;
  return cpus.some((name) => name.startsWith("PowerPC,")) ? powerPc : arm;
}
