import type { Cpu, Interrupted } from "./cpu.ts";
import type { CodePlace, Registers } from "./program.ts";

const DEEPEST = 64;
/** Arm's registers, by DWARF's numbers. */
const NAMES = [...Array.from({ length: 13 }, (_, i) => `r${i}`), "sp", "lr", "pc"];
/** From here up, LR holds no address: it is as a reset or an exception has left it. */
const FIRST_EXC_RETURN = 0xffff_ff00;

/** A function that is under way. */
export interface StackFrame extends CodePlace {
  /** The exception that interrupted it, if it did not call the frame before it. */
  readonly interruptedBy: string | null;
}

/** The calls that have led to where a core is, innermost first. It has no side effect. */
export function backtraceOf(cpu: Cpu): StackFrame[] {
  const program = cpu.wiring.program();
  const frames: StackFrame[] = [];
  let registers: Registers | undefined = cpu.registers();
  let interruptedBy: string | null = null;
  while (registers && frames.length < DEEPEST) {
    const isCaller = frames.length > 0 && interruptedBy === null;
    const { pc } = registers;
    // A return address is past the call, which may be the last instruction of its function.
    const address = isCaller ? pc - 1 : frames.length === 0 ? cpu.lastPlace : pc;
    for (const place of program.placesAt(address)) {
      frames.push({ ...place, address: pc, interruptedBy });
      interruptedBy = null;
    }
    const caller = callerOf(cpu, registers, address, isCaller);
    const returns = caller !== undefined && caller.pc < FIRST_EXC_RETURN &&
      cpu.memory.isRam(caller.pc) && !cpu.leavesHandler?.(caller);
    const exception: Interrupted | undefined = returns
      ? undefined
      : cpu.unwindException?.(caller ?? registers);
    interruptedBy = exception?.name ?? null;
    registers = returns ? caller : exception?.interrupted;
  }
  return frames;
}

/** Without a rule, only a function that has made no call still has its return address in LR. */
function callerOf(
  cpu: Cpu,
  registers: Registers,
  address: number,
  hasCalled: boolean,
): Registers | undefined {
  const rule = cpu.wiring.program().frames.at(address);
  const caller = { ...registers };
  if (rule && rule.register in NAMES) {
    caller.sp = (registers[NAMES[rule.register]] + rule.offset) >>> 0;
    for (const [number, offset] of rule.saved) {
      if (number in NAMES) caller[NAMES[number]] = cpu.memory.peek((caller.sp + offset) >>> 0, 4);
    }
  }
  const knowsReturn = !hasCalled || rule?.saved.has(NAMES.indexOf("lr"));
  if (!knowsReturn || caller.lr < 2) return undefined;
  return { ...caller, pc: (caller.lr & ~1) >>> 0 };
}
