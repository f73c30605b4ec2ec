// The system control block of a Cortex-M.
import type { RegisterHooks, RegisterValues } from "../../engine/registers/layout.ts";
import type { Cpu } from "../../interfaces/remoteproc/execution/cpu.ts";
import { PRIVATE } from "../../interfaces/remoteproc/execution/memory.ts";
import * as layout from "./layout.ts";
import { aircr, exceptions, FIRST_IRQ, icsr, scb, shcsrBits, VECTKEY } from "./layout.ts";
import type { Nvic } from "./nvic.ts";
import { type ExceptionState, mostUrgent } from "./priorities.ts";

export type Scb = RegisterValues<typeof scb>;

/** What the block needs of its core. */
export interface ScbHolder {
  readonly cpuid: number;
  /** The exception that it is handling, or 0. */
  current(): number;
  /** A write that would have changed AIRCR lacked its key. */
  missedKey(value: number): void;
  requestReset(): void;
}

/** Of the three SHPR registers, the bytes that belong to an exception. */
const SHPR_BYTES = [0x00ff_ffff, 0xff00_0000, 0xffff_00ff];
const SHCSR_SETS = ["active", "pending", "enabled"] as const;

export function mapScb(cpu: Cpu, nvic: Nvic, holder: ScbHolder): Scb {
  const { state } = nvic;
  const [shpr1, shpr2, shpr3] = SHPR_BYTES.map((bytes, i): RegisterHooks => ({
    value: () => nvic.priorityWord(4 + 4 * i),
    onWrite: (value) => nvic.setPriorityWord(4 + 4 * i, value & bytes),
  }));
  return cpu.mapOwn(scb, {
    at: PRIVATE + layout.bases.scb,
    name: "scb",
    hooks: {
      cpuid: { value: () => holder.cpuid },
      icsr: {
        value: () => readIcsr(state, holder.current()),
        onWrite: (value) => writeIcsr(nvic, value),
      },
      aircr: {
        value: () => aircr.vectkey.put(VECTKEY.read, aircr.prigroup.put(state.prigroup)),
        onWrite: (value) => {
          const prigroup = aircr.prigroup.get(value);
          const resets = aircr.sysresetreq.get(value);
          if (prigroup === state.prigroup && !resets) return;
          if (aircr.vectkey.get(value) !== VECTKEY.written) return holder.missedKey(value);
          state.prigroup = prigroup;
          if (resets) holder.requestReset();
        },
      },
      shpr1,
      shpr2,
      shpr3,
      shcsr: { value: () => readShcsr(state), onWrite: (value) => writeShcsr(state, value) },
    },
  });
}

function readIcsr(state: ExceptionState, current: number): number {
  const { pending, active } = state;
  return icsr.vectactive.put(current) |
    icsr.rettobase.put(Number(active.size <= 1)) |
    icsr.vectpending.put(mostUrgent(state)) |
    icsr.isrpending.put(Number([...pending].some((exception) => exception >= FIRST_IRQ))) |
    icsr.pendstset.put(Number(pending.has(exceptions.SysTick))) |
    icsr.pendsvset.put(Number(pending.has(exceptions.PendSV))) |
    icsr.nmipendset.put(Number(pending.has(exceptions.NMI)));
}

function writeIcsr(nvic: Nvic, value: number): void {
  if (icsr.pendsvclr.get(value)) nvic.state.pending.delete(exceptions.PendSV);
  if (icsr.pendstclr.get(value)) nvic.state.pending.delete(exceptions.SysTick);
  if (icsr.nmipendset.get(value)) nvic.pend(exceptions.NMI);
  if (icsr.pendsvset.get(value)) nvic.pend(exceptions.PendSV);
  if (icsr.pendstset.get(value)) nvic.pend(exceptions.SysTick);
}

function readShcsr(state: ExceptionState): number {
  let word = 0;
  for (const set of SHCSR_SETS) {
    for (const [exception, bit] of shcsrBits[set]) if (state[set].has(exception)) word |= 1 << bit;
  }
  return word;
}

function writeShcsr(state: ExceptionState, word: number): void {
  for (const set of SHCSR_SETS) {
    for (const [exception, bit] of shcsrBits[set]) {
      if (word >>> bit & 1) state[set].add(exception);
      else state[set].delete(exception);
    }
  }
}
