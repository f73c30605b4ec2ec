// .debug_frame, which says where a function keeps its caller's registers: see section 6.4 of the
// DWARF standard.
import { BadDwarf, Reader, type Sections, tolerantly } from "./reader.ts";

/** How to find the caller's frame. Registers go by DWARF's numbers. */
export interface UnwindRule {
  /** The caller's stack pointer is this register plus `offset`. */
  register: number;
  offset: number;
  /** Where registers are saved, from the caller's stack pointer. */
  saved: Map<number, number>;
}

/** What the functions of one unit have in common. */
interface Common {
  readonly codeScale: number;
  readonly dataScale: number;
  readonly steps: Reader;
}

interface Described {
  readonly start: number;
  readonly end: number;
  readonly common: number;
  readonly steps: Reader;
}

const IS_COMMON = 0xffff_ffff;
/** These take an operand in their low six bits. */
const short = { advance: 1, offset: 2, restore: 3 };
const long = {
  nop: 0x00,
  advance1: 0x02,
  advance4: 0x04,
  offset: 0x05,
  restore: 0x06,
  sameValue: 0x08,
  remember: 0x0a,
  recall: 0x0b,
  frame: 0x0c,
  frameRegister: 0x0d,
  frameOffset: 0x0e,
  signedOffset: 0x11,
  signedFrame: 0x12,
  signedFrameOffset: 0x13,
};

export class FrameTable {
  readonly #commons = new Map<number, Common>();
  readonly #functions: Described[] = [];

  constructor(sections: Sections) {
    new Reader(sections(".debug_frame")).forEachUnit((entry, offset) => {
      const common = entry.fixed(4);
      if (common === IS_COMMON) {
        this.#commons.set(offset, readCommon(entry));
        return;
      }
      const start = (entry.fixed(4) & ~1) >>> 0;
      const end = start + entry.fixed(4);
      // The linker leaves the functions that it has discarded at address 0.
      if (start > 0) this.#functions.push({ start, end, common, steps: entry });
    });
  }

  /** The rule at an address, if the program has one that socsh can follow. */
  at(address: number): UnwindRule | undefined {
    const described = this.#functions.find(({ start, end }) => address >= start && address < end);
    const common = described && this.#commons.get(described.common);
    if (!common) return undefined;
    let found: UnwindRule | undefined;
    tolerantly(() => {
      const blank = { register: 0, offset: 0, saved: new Map() };
      const initial = follow(common.steps.copy(), common, blank, Infinity);
      found = follow(described.steps.copy(), common, initial, address - described.start);
    });
    return found;
  }
}

function readCommon(entry: Reader): Common {
  const version = entry.u8();
  entry.string(); // the augmentation
  if (version >= 4) entry.part(2); // the sizes of an address and a segment
  const codeScale = entry.unsigned();
  const dataScale = entry.signed();
  entry.unsigned(); // the register with the return address
  return { codeScale, dataScale, steps: entry };
}

const copyOf = (rule: UnwindRule): UnwindRule => ({ ...rule, saved: new Map(rule.saved) });

/** Follows the steps that lie within `distance` bytes of the function's start. */
function follow(steps: Reader, common: Common, initial: UnwindRule, distance: number): UnwindRule {
  const unsignedOffset = (): number => steps.unsigned() * common.dataScale;
  const signedOffset = (): number => steps.signed() * common.dataScale;
  const remembered: UnwindRule[] = [];
  let rule = copyOf(initial);
  let place = 0;
  while (!steps.done && place * common.codeScale <= distance) {
    const step = steps.u8();
    if (step >> 6 === short.advance) place += step & 0x3f;
    else if (step >> 6 === short.offset) rule.saved.set(step & 0x3f, unsignedOffset());
    else if (step >> 6 === short.restore) rule.saved.delete(step & 0x3f);
    else if (step >= long.advance1 && step <= long.advance4) {
      place += steps.fixed(1 << step - long.advance1);
    } else if (step === long.offset) rule.saved.set(steps.unsigned(), unsignedOffset());
    else if (step === long.signedOffset) rule.saved.set(steps.unsigned(), signedOffset());
    else if (step >= long.restore && step <= long.sameValue) rule.saved.delete(steps.unsigned());
    else if (step === long.remember) remembered.push(copyOf(rule));
    else if (step === long.recall) rule = remembered.pop() ?? rule;
    else if (step === long.frameRegister) rule.register = steps.unsigned();
    else if (step === long.frameOffset) rule.offset = steps.unsigned();
    else if (step === long.signedFrameOffset) rule.offset = signedOffset();
    else if (step === long.frame || step === long.signedFrame) {
      rule.register = steps.unsigned();
      rule.offset = step === long.frame ? steps.unsigned() : signedOffset();
    } else if (step !== long.nop) throw new BadDwarf();
  }
  return rule;
}
