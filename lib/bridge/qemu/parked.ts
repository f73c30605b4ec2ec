// Programs often end in a loop that does nothing. Only an interrupt can end such a loop.
import type { ReadCode } from "./module_code.ts";

interface Encoding {
  readonly size: 2 | 4;
  readonly branchToSelf: number;
  /** A branch to the instruction before. */
  readonly branchBack: number;
  /** NOP, YIELD, WFE and WFI. */
  readonly hints: readonly number[];
}

const A64: Encoding = {
  size: 4,
  branchToSelf: 0x14000000,
  branchBack: 0x17ffffff,
  hints: [0xd503201f, 0xd503203f, 0xd503205f, 0xd503207f],
};
const A32: Encoding = {
  size: 4,
  branchToSelf: 0xeafffffe,
  branchBack: 0xeafffffd,
  hints: [0xe320f000, 0xe320f001, 0xe320f002, 0xe320f003],
};
const T32: Encoding = {
  size: 2,
  branchToSelf: 0xe7fe,
  branchBack: 0xe7fd,
  hints: [0xbf00, 0xbf10, 0xbf20, 0xbf30],
};

/** The bit of CPSR. */
export const THUMB = 1n << 5n;

export function isParked({ pc, cpsr }: Readonly<Record<string, bigint>>, read: ReadCode): boolean {
  const { size, branchToSelf, branchBack, hints } = cpsr === undefined
    ? A64
    : cpsr & THUMB
    ? T32
    : A32;
  const instruction = (distance: number): number =>
    read(pc + BigInt(distance * size), size)?.reduceRight((word, byte) => word * 256 + byte) ?? 0;
  const here = instruction(0);
  if (here === branchBack) return hints.includes(instruction(-1));
  return here === branchToSelf || (hints.includes(here) && instruction(1) === branchBack);
}
