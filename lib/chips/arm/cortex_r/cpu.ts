// The exception model of ARMv7-R, around an engine that runs instructions and has the MPU.
import type { Machine } from "../../../engine/machine.ts";
import { hex, nameOf } from "../../../engine/support/format.ts";
import { SECOND } from "../../../engine/support/units.ts";
import {
  Cpu,
  type CpuWiring,
  type Interrupted,
  type Trap,
} from "../../../interfaces/remoteproc/execution/cpu.ts";
import type { Intent } from "../../../interfaces/remoteproc/execution/engine.ts";
import type { Refusal } from "../../../interfaces/remoteproc/execution/memory.ts";
import type { Registers } from "../../../interfaces/remoteproc/execution/program.ts";
import { rules as coreRules } from "../../../interfaces/remoteproc/rules.ts";
import * as context from "./context.ts";
import { type Fault, faults } from "./faults.ts";
import * as layout from "./layout.ts";
import { type Exception, exceptions, modes, psr, sctlr, system } from "./layout.ts";
import { rules } from "./rules.ts";

/** A core whose handlers fault this often in a row would go on so for ever. */
const MAX_NESTED_FAULTS = 4;
const INTERRUPT_MASKS = { cpsr: psr.irqMask.mask | psr.fiqMask.mask };
const NO_REGISTERS = {};
const BY_NUMBER: readonly Exception[] = Object.values(exceptions);

export type InterruptKind = "irq" | "fiq";

/** A core's interrupt controller, as the core sees it. */
export interface InterruptSource {
  requests(kind: InterruptKind): boolean;
  /** Takes the IRQ through the core's VIC port, and gives the address of its handler. */
  takeVector(): number;
}

export interface CortexRWiring extends Omit<CpuWiring, "model"> {
  /** The lower bits of its MPIDR: the number of its cluster, then its own. */
  readonly affinity: number;
  /** What the chip decides at each reset: where the core starts, and in which state. */
  start(): { readonly address: number; readonly thumb: boolean };
}

/** A Cortex-R5F. Its interrupt controller is the chip's. */
export class CortexR extends Cpu {
  /** The chip sets it. */
  interrupts: InterruptSource | undefined;
  readonly #chip: CortexRWiring;
  readonly #state = this.keep({
    starting: false,
    /** Why it is to abort, if that was asked for from outside. */
    injected: null as string | null,
    /** The first of the faults that it is handling, and how many there are. */
    fault: null as string | null,
    faults: 0,
    /** By mode, the latest exception that entered it, for backtraces. */
    entries: new Map<number, { name: string; link: number; interrupted: Registers }>(),
  }, "exceptions");
  readonly #trace = this.tracePoint("exception", (index) => `takes ${BY_NUMBER[index].name}`);

  constructor(machine: Machine, wiring: CortexRWiring) {
    super(machine, { ...wiring, model: "cortex-r5f" });
    this.#chip = wiring;
  }

  /** A core that has come to rest in the handler of a fault has crashed. */
  override get failure(): string | null {
    const { fault } = this.#state;
    const rests = this.activity === "sleeping" || this.activity === "spinning";
    return super.failure ?? (rests && fault !== null && this.#isHandlingFault ? fault : null);
  }

  override get mode(): string {
    return `${nameOf(modes, psr.mode.get(this.engine.read("cpsr"))) ?? "an invalid"} mode`;
  }

  registers(): Registers {
    return context.readRegisters(this.engine);
  }

  crash(reason: string): void {
    this.#state.injected = reason;
    this.wake();
  }

  /** Lets time pass after this slice, so that an interrupt storm ends in real time. */
  pause(nanoseconds: number): void {
    this.holdUp(nanoseconds);
  }

  /** A handler returns to its link, or for some exceptions to just before that. */
  override leavesHandler({ cpsr, pc }: Registers): boolean {
    const entry = this.#state.entries.get(psr.mode.get(cpsr));
    return entry !== undefined && pc >= entry.interrupted.pc && pc <= entry.link;
  }

  override unwindException(frame: Registers): Interrupted | undefined {
    return this.leavesHandler(frame)
      ? this.#state.entries.get(psr.mode.get(frame.cpsr))
      : undefined;
  }

  override notes(): string[] {
    if (this.activity === "off" || this.failure || !this.interrupts?.requests("irq")) return [];
    const isMasked = psr.irqMask.get(this.engine.read("cpsr"));
    return isMasked ? [`an IRQ of ${this.name} is pending, but the I bit of CPSR masks it`] : [];
  }

  protected leaveReset(): void {
    const cleared = { injected: null, fault: null, faults: 0, entries: new Map() };
    Object.assign(this.#state, cleared, { starting: true });
  }

  protected takeExceptions(): void {
    const state = this.#state;
    if (state.starting) this.#boot();
    if (this.activity === "locked up") return;
    if (state.injected !== null) {
      state.fault = state.injected;
      state.injected = null;
      this.#enter(exceptions.dataAbort);
    }
    const wants = (kind: InterruptKind): boolean => this.interrupts?.requests(kind) ?? false;
    if (wants("fiq") || wants("irq")) {
      // WFI ends for an interrupt even if CPSR masks it.
      this.stayAwake();
      const status = this.engine.read("cpsr");
      if (wants("fiq") && !psr.fiqMask.get(status)) this.#enter(exceptions.fiq);
      else if (wants("irq") && !psr.irqMask.get(status)) this.#enter(exceptions.irq);
    }
    this.engine.trapMisaligned(
      sctlr.alignment.get(this.engine.readCoprocessor(system.sctlr)) === 1,
    );
    this.engine.stopOnChange(wants("fiq") || wants("irq") ? INTERRUPT_MASKS : NO_REGISTERS);
  }

  protected trap(trap: Trap): void {
    const { pc } = this;
    const { intent, address } = this.engine.lastAccess;
    if (trap === "supervisor-call") this.#enter(exceptions.call);
    else if (trap === "system-read") this.#answerSystemRead();
    else if (trap === "breakpoint-instruction") this.#fault(faults.breakpoint(pc));
    else if (trap === "fetch-abort") this.#fault(this.#abortOf("fetch", pc));
    else if (trap === "data-abort") this.#fault(this.#abortOf(intent, address));
    else this.#fault(faults.undefined(pc));
  }

  protected busError({ address, intent }: Refusal): void {
    this.#fault(faults.busError(intent, address));
  }

  protected saveRegisters(): Registers {
    return context.readAll(this.engine);
  }

  protected loadRegisters(saved: Registers): void {
    context.writeAll(this.engine, saved);
  }

  get #isHandlingFault(): boolean {
    const mode = psr.mode.get(this.engine.read("cpsr"));
    return mode === modes.abort || mode === modes.undefined;
  }

  #boot(): void {
    const { address, thumb } = this.#chip.start();
    const masks = psr.irqMask.mask | psr.fiqMask.mask | psr.abortMask.mask;
    this.#state.starting = false;
    this.loadRegisters({
      pc: address,
      cpsr: psr.thumb.put(Number(thumb), modes.supervisor | masks),
      sctlr: sctlr.thumbExceptions.put(Number(thumb)),
    });
    // Zeros are instructions that do nothing, so the core would run through all its memory.
    if (!this.memory.isRam(address) || this.memory.peek(address, 4) !== 0) return;
    this.report(coreRules.nothingToRun, { core: this.name, address });
    this.lockUp(`no code at ${hex(address)}`);
  }

  /** Stand-in: the cycle counter always counts, whatever PMCR says. */
  #answerSystemRead(): void {
    const { engine, pc } = this;
    const { hertz, affinity } = this.#chip;
    const { register, destination } = engine.systemRead;
    const time = BigInt(this.machine.now) * BigInt(hertz) / BigInt(SECOND);
    const values = {
      ccsidr: layout.CACHE_SIZE_ID,
      mpidr: layout.MPIDR_BASE | affinity,
      pmccntr: Number(BigInt.asUintN(32, time)) + engine.elapsed,
    };
    engine.write(destination, values[register]);
    engine.write("pc", pc + 4 | psr.thumb.get(engine.read("cpsr")));
    this.holdUp(1);
  }

  #enter(exception: Exception): void {
    const { engine } = this;
    const interrupted = context.readRegisters(engine);
    const { pc, cpsr } = interrupted;
    const control = engine.readCoprocessor(system.sctlr);
    const link = (pc + exception.link[psr.thumb.get(cpsr)]) >>> 0;
    const handler = exception === exceptions.irq && sctlr.vectoredIrq.get(control)
      ? this.interrupts!.takeVector()
      : (sctlr.highVectors.get(control) ? layout.HIGH_VECTORS : 0) + exception.vector;
    const status = cpsr & ~layout.IT_STATE | psr.irqMask.mask | exception.masks;
    engine.write("cpsr", psr.mode.put(exception.mode, status));
    engine.write("spsr", cpsr);
    engine.write("lr", link);
    engine.write("pc", handler | sctlr.thumbExceptions.get(control));
    const { entries } = this.#state;
    // An exception within its own mode has overwritten the link of the one before.
    if (psr.mode.get(cpsr) === exception.mode) entries.delete(exception.mode);
    else entries.set(exception.mode, { name: exception.name, link, interrupted });
    this.#trace(this.wiring.initiator, BY_NUMBER.indexOf(exception));
    this.stayAwake();
  }

  /** The engine does not say why it aborted an access. If the MPU allows it, it was misaligned. */
  #abortOf(intent: Intent, address: number): Fault {
    const control = this.engine.readCoprocessor(system.sctlr);
    const isUser = psr.mode.get(this.engine.read("cpsr")) === modes.user;
    const region = sctlr.mpu.get(control) ? context.regionAt(this.engine, address) : undefined;
    const hasDefaultMap = !sctlr.mpu.get(control) || (sctlr.background.get(control) && !isUser);
    if (!region && !hasDefaultMap) return faults.outsideRegions(intent, address);
    if (intent === "fetch") return faults.forbidden(intent, address, region?.index);
    const rights = region && layout.RIGHTS[layout.dracr.ap.get(region.access)][Number(isUser)];
    return !region || rights!.includes(intent[0])
      ? faults.misaligned(intent, address)
      : faults.forbidden(intent, address, region.index);
  }

  #fault({ exception, status, address, cause, fix }: Fault): void {
    const state = this.#state;
    const taken = exception.name;
    if (!this.#isHandlingFault || state.fault === null) {
      state.fault = `${taken} in ${this.where()}: ${cause}`;
      state.faults = 0;
    }
    if (++state.faults > MAX_NESTED_FAULTS) {
      return this.lockUp(`endless faults after ${state.fault}`);
    }
    this.report(rules.fault, { core: this.name, taken, cause, fix }, this.wiring.initiator);
    if (status !== undefined) {
      const isFetch = exception === exceptions.prefetchAbort;
      this.engine.writeCoprocessor(isFetch ? system.ifsr : system.dfsr, status);
      this.engine.writeCoprocessor(isFetch ? system.ifar : system.dfar, address!);
    }
    this.#enter(exception);
  }
}
