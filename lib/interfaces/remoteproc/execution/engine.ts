// What socsh needs of an instruction engine. It decodes no instruction itself: a bridge supplies
// the engine, and nothing here knows which one that is.
import { SocError } from "../../../engine/support/errors.ts";

export type CpuModel = "cortex-m3" | "cortex-m4" | "cortex-r5f";

export const MAX_BREAKPOINTS = 64;

/** What an instruction wants of an address. */
export type Intent = "read" | "write" | "fetch";

/** A page of 4 KiB as the engine is to treat it. */
export type PageMapping =
  | { readonly kind: "ram"; readonly bytes: Uint8Array }
  /** RAM whose loads the host is told of, and whose stores it does itself. */
  | { readonly kind: "observed-ram"; readonly bytes: Uint8Array }
  | { readonly kind: "registers" };

/** The engine's way out. Whatever is refused ends the run before its instruction. */
export interface EngineHost {
  /** Asked at a page's first use, and again at its first fetch. `undefined` refuses. */
  page(address: number, intent: Intent): PageMapping | undefined;
  /** `undefined` refuses. */
  load(address: number, size: number): number | undefined;
  /** `false` refuses. */
  store(address: number, size: number, value: number): boolean;
}

/** Why a run ended. The PC is at the instruction, but past one that sleeps or calls. */
export type Stop =
  /** The budget is spent, or the run was cut short. */
  | "budget"
  | "refused"
  | "breakpoint"
  /** It has gone round a loop that changes nothing, and was to stop for that. */
  | "idle"
  | "sleep"
  | "undefined"
  | "supervisor-call"
  | "breakpoint-instruction"
  /** The processor's own checks: its MPU, a region that never executes, or alignment. */
  | "fetch-abort"
  | "data-abort"
  | "no-coprocessor"
  /** R profile: an MRC that the engine leaves to the core. `systemRead` says which. */
  | "system-read"
  /** M profile: the PC holds EXC_RETURN, less its lowest bit. */
  | "exception-return";

/** A run starts by looking whether the core comes back to where it was. */
export type Lap = "none" | "busy" | "idle";

/** A load that a loop makes. `value` is known only for a register. */
export interface LoopRead {
  readonly address: number;
  readonly size: number;
  readonly value: number;
}

/** A coprocessor's register, by the operands of MRC and MCR. */
export interface CoprocessorRegister {
  readonly coprocessor: number;
  readonly opc1: number;
  readonly crn: number;
  readonly crm: number;
  readonly opc2: number;
}

/** A read of a system register whose value only the chip knows. */
export interface SystemRead {
  readonly register: "ccsidr" | "mpidr" | "pmccntr";
  readonly destination: string;
}

export interface RunOptions {
  readonly stopWhenIdle: boolean;
  /** Whether to ignore a breakpoint at the first instruction. */
  readonly passBreakpoint: boolean;
}

/**
 * Runs one core's instructions, and nothing else: no exception entry, interrupt or timer. It counts
 * time in cycles, one for each halfword of code. Registers have Arm's names in lower case; bit 0 of
 * a value written to `pc` selects Thumb.
 */
export interface Engine {
  /** The cycles of the run so far, or of the last run. */
  readonly elapsed: number;
  /** During a run, the address of the instruction under way. */
  readonly instruction: number;
  /** During a load or a store, whether it is the first that its instruction brings to the host. */
  readonly isFirstAccess: boolean;
  /** The latest load or store, which is the culprit after a `data-abort`. */
  readonly lastAccess: { readonly address: number; readonly intent: Intent };
  /** What has led to a `system-read`. */
  readonly systemRead: SystemRead;
  readonly lap: Lap;
  /** What the last run's lap has read. */
  lapReads(): LoopRead[];

  run(budget: number, options: RunOptions): Stop;
  /** During a run, lowers its budget. */
  cutShort(budget: number): void;
  read(register: string): number;
  write(register: string, value: number): void;
  readCoprocessor(register: CoprocessorRegister): number;
  writeCoprocessor(register: CoprocessorRegister, value: number): void;
  /** Ends runs when these bits of these registers change, as when interrupts are unmasked. */
  stopOnChange(masks: Readonly<Record<string, number>>): void;
  /** Has every misaligned load and store end the run with a `data-abort`. */
  trapMisaligned(traps: boolean): void;
  /** At most `MAX_BREAKPOINTS`. */
  setBreakpoints(addresses: readonly number[]): void;
  /** Says that somebody else has written to a page from which it has fetched. */
  codeChanged(address: number, size: number): void;
  /** Drops every page, so that it asks for each again. */
  forgetPages(): void;
  /** Gives the registers their values at power-on, and drops every page. */
  reset(): void;
}

export interface EngineOptions {
  readonly model: CpuModel;
  readonly host: EngineHost;
  /** Called for each SEV. */
  readonly onEvent?: () => void;
  /** Called just before the engine is closed to make room for another. */
  readonly onClose: () => void;
}

export interface EngineSupplier {
  /** Throws if the engine is not installed. */
  check(): void;
  open(options: EngineOptions): Engine;
}

let supplied: EngineSupplier | undefined;

/** For the bridge, when it is loaded. */
export function supplyEngines(supplier: EngineSupplier): void {
  supplied = supplier;
}

export function engines(): EngineSupplier {
  if (supplied) return supplied;
  throw new SocError("no instruction engine is loaded", {
    hint: "import the package's main entry first",
  });
}
