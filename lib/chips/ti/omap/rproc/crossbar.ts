// DRA7's crossbar, as far as it leads to the IPUs. It is from TI's SYS/BIOS (vayu/IntXbar.c).
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { registers } from "../../../../engine/registers/layout.ts";

/** The exception number that the first slot drives. */
export const FIRST_ROUTED = 23;
const SLOTS = 57;

/** By the address of an IPU's RAM, where its slots are in the control module. */
const OFFSETS = new Map([[0x5882_0000, 0x7e0], [0x5502_0000, 0x854]]);
const CONTROL_MODULE = 0x4a00_2000;

/** Where the slots of a core are, if it is an IPU of a DRA7. */
export function crossbarOf(core: TreeNode): number | undefined {
  const offset = core.compatible.includes("ti,dra7-ipu") &&
    OFFSETS.get(windowsOf(core)[0]?.address);
  return offset ? CONTROL_MODULE + offset : undefined;
}

export const crossbar = registers({
  irq: {
    offset: 0,
    count: Math.ceil(SLOTS / 2),
    writable: 0x01ff_01ff,
    standIn: "at reset only timers 3, 4, 9 and 11 are routed",
  },
}, { sizes: [2, 4] });

/** TI's firmware unlocks the slots around each change. */
export const LOCK_ADDRESS = CONTROL_MODULE + 0x544;
export const lock = registers({ mmrLock2: { offset: 0, standIn: "it locks nothing" } });

/** The inputs that exceptions 53 to 56 have at reset. */
const TIMER_INPUTS = [34, 35, 40, 42];

export function resetCrossbar(words: Uint32Array): void {
  TIMER_INPUTS.forEach((input, i) => {
    const slot = 53 + i - FIRST_ROUTED;
    words[slot >> 1] |= input << 16 * (slot % 2);
  });
}

/** Each slot's input, which is an interrupt's number in the device tree. */
export function routedInputs(words: Uint32Array): number[] {
  return Array.from({ length: SLOTS }, (_, slot) => words[slot >> 1] >>> 16 * (slot % 2) & 0xffff);
}
