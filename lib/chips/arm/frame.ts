// The frame in which an exception stacks a Cortex-M's registers.
import type { Engine } from "../../interfaces/remoteproc/execution/engine.ts";
import type { CpuMemory } from "../../interfaces/remoteproc/execution/memory.ts";
import type { Registers } from "../../interfaces/remoteproc/execution/program.ts";
import { FLOATING } from "./context.ts";
import { ccr, EXC_RETURN, excReturn, xpsr } from "./layout.ts";

const BASIC = { names: ["r0", "r1", "r2", "r3", "r12", "lr", "pc", "xpsr"], size: 0x20 };
const EXTENDED = { names: [...BASIC.names, ...FLOATING.slice(0, 16), "fpscr"], size: 0x68 };

const shapeFor = (returnValue: number): typeof BASIC =>
  excReturn.basicFrame.get(returnValue) ? BASIC : EXTENDED;

/** Writes a frame below the stack pointer. `refused` is the address at which that failed. */
export function pushFrame(
  engine: Engine,
  memory: CpuMemory,
  returnValue: number,
  aligns: boolean,
): { frame: number; refused?: number } {
  const shape = shapeFor(returnValue);
  const top = engine.read("sp");
  const padding = aligns || shape === EXTENDED ? top & 4 : 0;
  const frame = ((top - padding - shape.size) & ~3) >>> 0;
  for (const [index, name] of shape.names.entries()) {
    const address = (frame + 4 * index) >>> 0;
    const value = engine.read(name);
    const word = name === "xpsr" ? xpsr.realigned.put(padding >> 2, value) : value;
    if (!memory.write(address, 4, word)) return { frame, refused: address };
  }
  return { frame };
}

/** The registers in a frame, and the stack pointer from before it was pushed. */
export function readFrame(
  frame: number,
  returnValue: number,
  read: (address: number) => number | undefined,
): { stacked: Registers; top: number; refused?: number } {
  const { names, size } = shapeFor(returnValue);
  const stacked: Record<string, number> = {};
  for (const [index, name] of names.entries()) {
    const address = (frame + 4 * index) >>> 0;
    const word = read(address);
    if (word === undefined) return { stacked, top: frame, refused: address };
    stacked[name] = word;
  }
  return { stacked, top: frame + size + 4 * xpsr.realigned.get(stacked.xpsr) };
}

/** Whether a value of EXC_RETURN is well formed, and fits the number of active exceptions. */
export function mayReturnBy(returnValue: number, active: number, ccrValue: number): boolean {
  const { processStack, thread, basicFrame } = excReturn;
  const fixedBits = returnValue & ~(processStack.mask | thread.mask | basicFrame.mask);
  if (fixedBits >>> 0 !== EXC_RETURN) return false;
  if (!thread.get(returnValue)) return !processStack.get(returnValue);
  return active === 1 || ccr.nonbasethrdena.get(ccrValue) === 1;
}
