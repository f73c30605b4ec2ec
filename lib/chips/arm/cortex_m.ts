// The exception model of ARMv7-M, around an engine that only runs instructions. The tests compare
// it with QEMU's.
import type { Purpose } from "../../engine/bus/initiator.ts";
import type { Machine } from "../../engine/machine.ts";
import {
  Cpu,
  type CpuWiring,
  type Interrupted,
  type Trap,
} from "../../interfaces/remoteproc/execution/cpu.ts";
import { PRIVATE, type Refusal } from "../../interfaces/remoteproc/execution/memory.ts";
import type { Registers } from "../../interfaces/remoteproc/execution/program.ts";
import { within } from "../../interfaces/remoteproc/tree.ts";
import { MILLISECOND, SECOND } from "../../engine/support/units.ts";
import { BitBand } from "./bit_band.ts";
import * as context from "./context.ts";
import { type Fault, faults } from "./faults.ts";
import { mayReturnBy, pushFrame, readFrame } from "./frame.ts";
import * as layout from "./layout.ts";
import { ccr, control, exceptionName, exceptions, excReturn, xpsr } from "./layout.ts";
import { Nvic, type NvicOptions } from "./nvic.ts";
import { isEnabled, type Masks, mostUrgent, NO_MASKS, preempts } from "./priorities.ts";
import { rules } from "./rules.ts";
import { mapScb, type Scb } from "./scb.ts";
import { SysTick } from "./systick.ts";

const { HardFault, NMI, SVCall } = exceptions;
const STORM_LENGTH = 2_000;
/** Stand-ins: what entry and return take together; in a storm more, so that it ends in real time. */
const EXCEPTION_CYCLES = 24;
const STORM_PAUSE = MILLISECOND;
const MASK_REGISTERS = { primask: 1, basepri: 0xff, faultmask: 1 };
const NO_REGISTERS = {};

export interface CortexMWiring extends CpuWiring, NvicOptions {
  readonly model: keyof typeof layout.cpuIds;
  readonly hasFpu?: boolean;
}

/** A Cortex-M3 or M4, with its NVIC, SysTick, system control block and bit-banding. */
export class CortexM extends Cpu {
  readonly nvic: Nvic;
  readonly #scb: Scb;
  readonly #systick: SysTick;
  readonly #hasFpu: boolean;
  /** What it has begun and may have to try again, since its memory can stall. */
  readonly #state = this.keep({
    starting: false,
    /** The value of EXC_RETURN, or 0. */
    returning: 0,
    /** What led to the HardFault that is active. */
    hardFault: null as string | null,
    /** For how many returns in a row an interrupt has stayed raised. */
    repeats: 0,
    /** By active exception, where it stacked its frame, for backtraces. */
    frames: new Map<number, { address: number; returnValue: number }>(),
  }, "exceptions");
  readonly #trace = this.tracePoint(
    "exception",
    (exception, enters) => `${enters ? "takes" : "returns from"} ${exceptionName(exception)}`,
  );

  constructor(machine: Machine, wiring: CortexMWiring) {
    super(machine, wiring);
    this.#hasFpu = wiring.hasFpu ?? false;
    this.nvic = new Nvic(machine, this, wiring);
    this.#systick = new SysTick(machine, this, () => this.nvic.pend(exceptions.SysTick));
    this.#scb = mapScb(this, this.nvic, {
      cpuid: layout.cpuIds[wiring.model],
      current: () => this.activity === "off" ? 0 : this.engine.read("ipsr"),
      missedKey: (value) =>
        this.report(rules.missedKey, { core: this.name, value }, wiring.initiator),
      requestReset: () => this.#state.starting = true,
    });
    if (this.#hasFpu) this.mapOwn(layout.fpu, { at: PRIVATE + layout.bases.fpu, name: "fpu" });
    for (const { alias, target } of layout.bitBands) {
      this.memory.add(PRIVATE + alias, layout.BIT_BAND_SIZE, new BitBand(this.memory, target));
    }
    this.memory.addUnmodelled(PRIVATE + layout.PPB.start, layout.PPB.size, "a debug or trace unit");
  }

  /** A core that has come to rest in its HardFault handler has crashed too. */
  override get failure(): string | null {
    const rests = this.activity === "sleeping" || this.activity === "spinning";
    return super.failure ?? (rests ? this.#state.hardFault : null);
  }

  override get mode(): string {
    const exception = this.engine.read("ipsr");
    return exception === 0 ? "thread mode" : `the handler of ${exceptionName(exception)}`;
  }

  registers(): Registers {
    const { engine } = this;
    const usesFpu = this.#hasFpu && control.fpca.get(engine.read("control"));
    return usesFpu ? this.saveRegisters() : context.readRegisters(engine);
  }

  crash(reason: string): void {
    this.#state.hardFault = reason;
    this.nvic.pend(HardFault);
  }

  override setReset(asserted: boolean): void {
    super.setReset(asserted);
    if (asserted) this.#systick.reset();
  }

  override unwindException(frame: Registers): Interrupted | undefined {
    const exception = xpsr.exception.get(frame.xpsr);
    const entry = this.#state.frames.get(exception);
    if (!entry) return undefined;
    const { stacked, top: sp } = readFrame(
      entry.address,
      entry.returnValue,
      (at) => this.memory.peek(at, 4),
    );
    return { name: exceptionName(exception), interrupted: { ...frame, ...stacked, sp } };
  }

  /** For `diagnose` in a chip that knows which line drives an interrupt. */
  checkEnabled(exception: number, source: string): void {
    const { state } = this.nvic;
    if (this.activity !== "sleeping" || this.failure || isEnabled(state, exception)) return;
    const details = { core: this.name, source, irq: exception - layout.FIRST_IRQ };
    this.report(rules.notEnabled, details, this.wiring.initiator);
  }

  override notes(): string[] {
    const { state } = this.nvic;
    const next = mostUrgent(state);
    if (next === 0 || this.activity === "off" || this.failure) return [];
    const masks = this.#masks();
    if (preempts(state, next, masks)) return [];
    const masking = Object.entries(masks).filter(([, value]) => value !== 0);
    const obstacle = preempts(state, next, NO_MASKS)
      ? `${masking.map(([name]) => name.toUpperCase()).join(" and ")} masks it`
      : `the core is still in ${this.mode}`;
    return [`${exceptionName(next)} of ${this.name} is pending, but ${obstacle}`];
  }

  protected override translate(address: number, purpose: Purpose): number | undefined {
    const isOwn = within(address, 1, layout.PPB.start, layout.PPB.size) ||
      layout.bitBands.some(({ alias }) => within(address, 1, alias, layout.BIT_BAND_SIZE));
    return isOwn ? PRIVATE + address : super.translate(address, purpose);
  }

  protected leaveReset(): void {
    Object.assign(this.#state, { starting: true, returning: 0, hardFault: null, repeats: 0 });
  }

  protected takeExceptions(): void {
    const { engine, nvic: { state } } = this;
    if (this.#state.starting) this.#start();
    if (this.#state.returning) this.#return(this.#state.returning);
    this.#checkFpu();
    // Entering one exception may fault, and so make another pending.
    for (let next; (next = mostUrgent(state)) && this.#canGoOn;) {
      const masks = this.#masks();
      // WFI ends for an interrupt that only PRIMASK holds back.
      if (preempts(state, next, { ...masks, primask: 0 })) this.stayAwake();
      if (!preempts(state, next, masks)) break;
      this.#enter(next);
    }
    const next = mostUrgent(state);
    const isMasked = next !== 0 && preempts(state, next, NO_MASKS);
    engine.stopOnChange(isMasked ? MASK_REGISTERS : NO_REGISTERS);
    engine.trapMisaligned(ccr.unalignTrp.get(this.#scb.ccr) === 1);
  }

  protected trap(trap: Trap): void {
    const { engine, pc } = this;
    const thumb = xpsr.thumb.get(engine.read("xpsr"));
    if (trap === "exception-return") this.#state.returning = pc + thumb;
    else if (trap === "supervisor-call") this.#call();
    else if (trap === "breakpoint-instruction") this.#fault(faults.breakpoint(pc));
    else if (trap === "fetch-abort") this.#fault(faults.neverExecutes(pc));
    else if (trap === "data-abort") this.#fault(faults.misaligned(engine.lastAccess.address));
    else if (trap === "no-coprocessor") this.#fault(faults.noCoprocessor(pc));
    else this.#fault(thumb ? faults.undefined(pc) : faults.armState(pc));
  }

  protected busError({ address, intent }: Refusal): void {
    this.#fault(intent === "fetch" ? faults.fetch(address) : faults.data(intent, address));
  }

  protected saveRegisters(): Registers {
    const { engine } = this;
    const floating = context.FLOATING.map((name) => [name, engine.read(name)]);
    return { ...context.readRegisters(engine), ...Object.fromEntries(floating) };
  }

  protected loadRegisters(saved: Registers): void {
    context.writeRegisters(this.engine, saved);
  }

  get #canGoOn(): boolean {
    return this.activity !== "locked up" && !this.wiring.held();
  }

  #masks(): Masks {
    const masks = context.readMasks(this.engine);
    return { ...masks, basepri: masks.basepri & this.nvic.priorityMask };
  }

  #start(): void {
    const stack = this.memory.read(0, 4);
    const entry = stack === undefined ? undefined : this.memory.read(4, 4);
    if (entry === undefined) {
      if (this.#canGoOn) this.#lockUp(faults.vector(0));
      return;
    }
    this.#state.starting = false;
    this.nvic.reset();
    this.#systick.reset();
    for (const [name, spec] of Object.entries<{ offset: number; reset?: number }>(layout.scb)) {
      (this.#scb as Record<string, number>)[name] = spec.reset ?? 0;
    }
    const cleared = { ...NO_MASKS, control: 0, lr: 0xffff_ffff };
    this.loadRegisters({ ...cleared, msp: stack! & ~3, pc: entry, xpsr: xpsr.thumb.put(entry) });
  }

  #enter(exception: number): void {
    const { engine, memory } = this;
    const vectorAt = (this.#scb.vtor + 4 * exception) >>> 0;
    const handler = memory.read(vectorAt, 4);
    if (handler === undefined) {
      if (!this.#canGoOn) return;
      const fault = faults.vector(vectorAt);
      return exception <= HardFault ? this.#lockUp(fault) : this.#fault(fault);
    }
    const before = engine.read("control");
    const status = engine.read("xpsr");
    const inThread = xpsr.exception.get(status) === 0;
    const returnValue = layout.EXC_RETURN |
      excReturn.thread.put(Number(inThread)) |
      excReturn.processStack.put(Number(inThread && control.spsel.get(before))) |
      excReturn.basicFrame.put(Number(!control.fpca.get(before)));
    const aligns = ccr.stkalign.get(this.#scb.ccr) === 1;
    const { frame, refused } = pushFrame(engine, memory, returnValue, aligns);
    if (!this.#canGoOn) return;
    engine.write("sp", frame);
    this.#activate(exception, frame, returnValue);
    if (refused !== undefined && exception !== HardFault) this.#fault(faults.stacking(refused));
    else if (refused !== undefined) this.#scb.cfsr |= layout.cfsr.stkerr.mask;
    engine.write("lr", returnValue);
    engine.write("pc", handler);
    const inHandler = xpsr.thumb.put(handler, xpsr.exception.put(exception, status));
    context.setMode(engine, before & control.unprivileged.mask, inHandler & ~layout.IT_BITS);
  }

  #return(returnValue: number): void {
    const { engine, memory, nvic } = this;
    const exception = engine.read("ipsr");
    const toThread = excReturn.thread.get(returnValue);
    const onProcessStack = excReturn.processStack.get(returnValue);
    const stack = onProcessStack ? "psp" : "msp";
    const frame = engine.read(stack);
    const { stacked, top, refused } = readFrame(frame, returnValue, (at) => memory.read(at, 4));
    if (!this.#canGoOn) return;
    this.#state.returning = 0;
    const isValid = nvic.state.active.has(exception) &&
      mayReturnBy(returnValue, nvic.state.active.size, this.#scb.ccr);
    this.#deactivate(exception);
    if (isValid && refused !== undefined) {
      return this.#faultInReturn(faults.unstacking(refused), returnValue);
    }
    if (!isValid || (xpsr.exception.get(stacked.xpsr) === 0) !== Boolean(toThread)) {
      return this.#faultInReturn(faults.badReturn(returnValue), returnValue);
    }
    for (const name in stacked) if (name !== "xpsr") engine.write(name, stacked[name]);
    engine.write(stack, top);
    const after = engine.read("control") & control.unprivileged.mask |
      control.spsel.put(onProcessStack) |
      control.fpca.put(Number(!excReturn.basicFrame.get(returnValue)));
    context.setMode(engine, after, stacked.xpsr);
    const isDone = toThread && nvic.state.active.size === 0;
    if (isDone && layout.scr.sleeponexit.get(this.#scb.scr)) this.sleep();
  }

  #activate(exception: number, frame: number, returnValue: number): void {
    this.nvic.activate(exception);
    this.#state.frames.set(exception, { address: frame, returnValue });
    this.#trace(this.wiring.initiator, exception, 1);
  }

  #deactivate(exception: number): void {
    const state = this.#state;
    state.frames.delete(exception);
    this.#trace(this.wiring.initiator, exception, 0);
    if (exception !== NMI) this.engine.write("faultmask", 0);
    if (exception === HardFault) state.hardFault = null;
    state.repeats = this.nvic.deactivate(exception) ? state.repeats + 1 : 0;
    this.holdUp(
      state.repeats >= STORM_LENGTH
        ? STORM_PAUSE
        : Math.ceil(EXCEPTION_CYCLES * SECOND / this.wiring.hertz),
    );
    if (state.repeats !== STORM_LENGTH) return;
    const details = { core: this.name, interrupt: exceptionName(exception), count: STORM_LENGTH };
    this.report(rules.storm, details, this.wiring.initiator);
  }

  /** The frame stays on the stack, and the fault's handler is entered with the same LR. */
  #faultInReturn(fault: Fault, returnValue: number): void {
    const { engine, nvic } = this;
    this.#fault(fault);
    if (!this.#canGoOn) return;
    const exception = mostUrgent(nvic.state);
    const handler = this.memory.peek((this.#scb.vtor + 4 * exception) >>> 0, 4);
    const stack = excReturn.processStack.get(returnValue) ? "psp" : "msp";
    this.#activate(exception, engine.read(stack), returnValue);
    engine.write("lr", returnValue);
    engine.write("pc", handler);
    engine.write("ipsr", exception);
  }

  #call(): void {
    if (preempts(this.nvic.state, SVCall, this.#masks())) this.nvic.pend(SVCall);
    else this.#fault(faults.blockedCall());
  }

  /** A fault that is disabled, or not urgent enough to be taken now, becomes a HardFault. */
  #fault(fault: Fault): void {
    const { state } = this.nvic;
    const scb = this.#scb;
    const masks = this.#masks();
    const escalates = fault.exception !== HardFault &&
      !(isEnabled(state, fault.exception) && preempts(state, fault.exception, masks));
    const exception = escalates ? HardFault : fault.exception;
    scb.cfsr |= fault.cfsr ?? 0;
    scb.bfar = fault.address ?? scb.bfar;
    if (!preempts(state, exception, masks)) return this.#lockUp(fault);
    scb.hfsr |= escalates ? layout.hfsr.forced.mask : fault.hfsr ?? 0;
    const name = exceptionName(exception);
    const taken = escalates ? `${name}, escalated from ${exceptionName(fault.exception)}` : name;
    this.report(rules.fault, { ...fault, core: this.name, taken }, this.wiring.initiator);
    if (exception === HardFault) this.#state.hardFault = `HardFault ${this.#inWords(fault)}`;
    this.nvic.pend(exception);
  }

  #lockUp(fault: Fault): void {
    this.report(rules.lockup, { ...fault, core: this.name }, this.wiring.initiator);
    const { hardFault } = this.#state;
    this.lockUp(hardFault ? `lockup after a ${hardFault}` : `lockup ${this.#inWords(fault)}`);
  }

  #inWords({ cause }: Fault): string {
    return `in ${this.where()}: ${cause}`;
  }

  /** The engine runs floating-point instructions whatever CPACR says, and sets FPCA for them. */
  #checkFpu(): void {
    const isOn = this.#hasFpu && layout.cpacr.cp10.get(this.#scb.cpacr) !== 0;
    if (isOn || !control.fpca.get(this.engine.read("control"))) return;
    this.report(rules.fpuOff, { core: this.name, exists: this.#hasFpu }, this.wiring.initiator);
  }
}
