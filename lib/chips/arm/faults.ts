// The faults of a Cortex-M: which exception each is, how it is recorded, and what it means.
import { hex } from "../../engine/support/format.ts";
import { cfsr, exceptions, hfsr } from "./layout.ts";

export interface Fault {
  readonly exception: number;
  /** Its bits of CFSR and of HFSR. */
  readonly cfsr?: number;
  readonly hfsr?: number;
  /** For BFAR. */
  readonly address?: number;
  readonly cause: string;
  readonly fix: string;
}

const { MemManage, BusFault, UsageFault, HardFault, SVCall } = exceptions;
const STACK_FIX = "check the stack's size, and the first word of the vector table";

export const faults = {
  data: (intent: string, address: number): Fault => ({
    exception: BusFault,
    cfsr: cfsr.preciserr.mask | cfsr.bfarvalid.mask,
    address,
    cause: `bus error on a ${intent} at ${hex(address)} (PRECISERR)`,
    fix: "check the pointer, and that the core's MMUs map it",
  }),
  fetch: (address: number): Fault => ({
    exception: BusFault,
    cfsr: cfsr.ibuserr.mask,
    cause: `bus error on a fetch from ${hex(address)} (IBUSERR)`,
    fix: "check the function pointer or the return address that led there",
  }),
  neverExecutes: (address: number): Fault => ({
    exception: MemManage,
    cfsr: cfsr.iaccviol.mask,
    cause: `a fetch from ${hex(address)}, where code never executes (IACCVIOL)`,
    fix: "check the function pointer or the return address that led there",
  }),
  stacking: (address: number): Fault => ({
    exception: BusFault,
    cfsr: cfsr.stkerr.mask,
    cause: `bus error at ${hex(address)} while stacking for an exception (STKERR)`,
    fix: STACK_FIX,
  }),
  unstacking: (address: number): Fault => ({
    exception: BusFault,
    cfsr: cfsr.unstkerr.mask,
    cause: `bus error at ${hex(address)} while returning from an exception (UNSTKERR)`,
    fix: STACK_FIX,
  }),
  vector: (address: number): Fault => ({
    exception: HardFault,
    hfsr: hfsr.vecttbl.mask,
    cause: `bus error on the vector at ${hex(address)} (VECTTBL)`,
    fix: "check VTOR, and that the vector table is loaded and mapped",
  }),
  undefined: (address: number): Fault => ({
    exception: UsageFault,
    cfsr: cfsr.undefinstr.mask,
    cause: `an undefined instruction at ${hex(address)} (UNDEFINSTR)`,
    fix: "check -mcpu, and that nothing has overwritten the code",
  }),
  armState: (address: number): Fault => ({
    exception: UsageFault,
    cfsr: cfsr.invstate.mask,
    cause: `a jump to ${hex(address)} without the Thumb bit (INVSTATE)`,
    fix: "set bit 0 of every vector and function pointer, and check for a null one",
  }),
  badReturn: (value: number): Fault => ({
    exception: UsageFault,
    cfsr: cfsr.invpc.mask,
    cause: `a return by ${hex(value)}, which does not fit the active exceptions (INVPC)`,
    fix: "return with the value that LR had on entry, and leave the stacked xPSR alone",
  }),
  noCoprocessor: (address: number): Fault => ({
    exception: UsageFault,
    cfsr: cfsr.nocp.mask,
    cause: `an instruction at ${hex(address)} for a coprocessor that is not there (NOCP)`,
    fix: "check -mcpu and -mfloat-abi",
  }),
  misaligned: (address: number): Fault => ({
    exception: UsageFault,
    cfsr: cfsr.unaligned.mask,
    cause: `a misaligned access at ${hex(address)} (UNALIGNED)`,
    fix: "align the data",
  }),
  breakpoint: (address: number): Fault => ({
    exception: HardFault,
    hfsr: hfsr.debugevt.mask,
    cause: `a BKPT at ${hex(address)}, with no debugger (DEBUGEVT)`,
    fix: "look for a failed assertion or a semihosting call",
  }),
  blockedCall: (): Fault => ({
    exception: SVCall,
    cause: "an SVC at a priority from which it cannot be taken",
    fix: "make no SVC with interrupts disabled, or from a handler as urgent as SVCall",
  }),
};
