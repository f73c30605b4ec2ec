// A core that executes instructions, whatever its architecture.
import type { Initiator, Purpose } from "../../../engine/bus/initiator.ts";
import { Component } from "../../../engine/component.ts";
import type { Machine } from "../../../engine/machine.ts";
import { RegisterBank } from "../../../engine/registers/bank.ts";
import type {
  Layout,
  MapOptions,
  RegisterSpecs,
  RegisterValues,
} from "../../../engine/registers/layout.ts";
import { Breakpoints } from "./breakpoints.ts";
import {
  type CpuModel,
  type Engine,
  engines,
  type Intent,
  type LoopRead,
  type Stop,
} from "./engine.ts";
import { CpuMemory, PRIVATE, type Refusal } from "./memory.ts";
import { Pace } from "./pace.ts";
import { Parking } from "./parking.ts";
import type { Program, Registers } from "./program.ts";

/** How a core is wired into its chip. */
export interface CpuWiring {
  /** The device that it belongs to, and what tells it from that device's other cores. */
  readonly device: string;
  readonly part?: string;
  readonly model: CpuModel;
  readonly hertz: number;
  readonly initiator: Initiator;
  /** Its MMUs, if it has more than the initiator's. The result may be a `PRIVATE` address. */
  readonly translate?: (address: number, purpose: Purpose) => number | undefined;
  /** Whether something outside holds it: its clock, or an MMU. Call `wake` when that ends. */
  readonly held: () => boolean;
  /** The symbols of what it runs. */
  readonly program: () => Program;
  /** For whatever must follow the core's work, or the host's, in shared memory. */
  readonly beforeSlice?: () => void;
  readonly afterSlice?: () => void;
  /** Called for each SEV. */
  readonly onEvent?: () => void;
}

/** An exception by its name, and the registers of the code that it broke into. */
export interface Interrupted {
  readonly name: string;
  readonly interrupted: Registers;
}

export type Activity = "off" | "running" | "sleeping" | "spinning" | "locked up";

/** The stops that only the architecture can deal with. */
export type Trap = Exclude<Stop, "budget" | "refused" | "breakpoint" | "idle" | "sleep">;

export abstract class Cpu extends Component {
  readonly wiring: CpuWiring;
  readonly memory: CpuMemory;
  readonly breakpoints = new Breakpoints();
  readonly #state = this.keep({
    activity: "off" as Exclude<Activity, "spinning">,
    /** Why it locked up. */
    reason: null as string | null,
    cycles: 0,
    /** The address of a breakpoint that has been reported, and has yet to be passed. */
    reportedBreakpoint: -1,
    /** The address of the WFI that it sleeps in, or -1. */
    sleptAt: -1,
  });
  readonly #pace: Pace;
  readonly #parking: Parking;
  readonly #locator = (): string => this.where();
  #engine: Engine | undefined;
  /** The registers while there is no engine to hold them. */
  #shelved: Registers | null = null;
  #inEngine = false;

  constructor(machine: Machine, wiring: CpuWiring) {
    const name = wiring.part ? `${wiring.device}.${wiring.part}` : wiring.device;
    super(machine, name, `${wiring.device}/${wiring.part ?? "cpu"}`);
    this.wiring = wiring;
    this.memory = new CpuMemory(machine.internals, {
      initiator: wiring.initiator,
      translate: (address, purpose) => this.translate(address, purpose),
      codeChanged: (address, size) => this.#engine?.codeChanged(address, size),
    }, this.keep({ translations: new Map<number, number>() }, "translations"));
    // The engine has the registers, so a snapshot asks for them as it copies this property.
    const byName = {
      enumerable: true,
      get: () =>
        this.#engine && this.#state.activity !== "off" ? this.saveRegisters() : this.#shelved,
      set: (saved: Registers | null) => this.#replaceRegisters(saved),
    };
    this.keep(Object.defineProperty({}, "byName", byName), "registers");
    this.#pace = new Pace(machine, name, wiring.hertz, () => this.#runSlice());
    this.#parking = new Parking(machine, name, this.memory, () => this.#pace.wake());
  }

  get activity(): Activity {
    return this.#parking.loop ? "spinning" : this.#state.activity;
  }

  /** How many cycles it has executed since its reset. */
  get cycles(): number {
    return this.#state.cycles;
  }

  /** Why it will do no more useful work, if that is so. */
  get failure(): string | null {
    return this.#state.reason;
  }

  /** The address of the instruction under way, or of the next. */
  get pc(): number {
    return this.#inEngine ? this.engine.instruction : this.engine.read("pc");
  }

  /** An address in the code that it is at. The PC of a core that sleeps is past its WFI. */
  get lastPlace(): number {
    return this.activity === "sleeping" && this.#state.sleptAt >= 0 ? this.#state.sleptAt : this.pc;
  }

  /** Its own time, which in a slice is ahead of the machine's. */
  get now(): number {
    return this.machine.now + (this.#inEngine ? this.#pace.timeOf(this.engine.elapsed) : 0);
  }

  /** What the loop that it is in reads, as far as that is known. */
  get loop(): readonly LoopRead[] {
    if (this.#parking.loop) return this.#parking.loop;
    const loops = this.activity === "running" && this.#engine && this.#engine.lap !== "none";
    return loops ? this.engine.lapReads() : [];
  }

  /** Where it is in its program: `kick (main.c:41)`. */
  where(): string {
    return this.wiring.program().describe(this.lastPlace);
  }

  /** Drives its reset input. Once released, it executes whatever its memory holds. */
  setReset(asserted: boolean): void {
    if (asserted === (this.activity === "off")) return;
    this.#pace.cancel();
    this.#parking.cancel();
    this.endSlice();
    this.memory.forgetTranslations();
    const activity = asserted ? "off" : "running";
    Object.assign(this.#state, { activity, reason: null, cycles: 0 });
    if (asserted) return;
    this.#state.reportedBreakpoint = -1;
    this.#replaceRegisters(null);
    this.leaveReset();
    this.wake();
  }

  /** Has it look again at what held it, or at its interrupts. */
  wake(): void {
    if (this.activity === "off" || this.activity === "locked up") return;
    this.#parking.cancel();
    this.#pace.wake();
    this.endSlice();
  }

  /** For when an MMU between it and memory has changed. */
  forgetTranslations(): void {
    this.memory.forgetTranslations();
    if (this.activity === "spinning") this.wake();
    this.endSlice();
  }

  /** Maps registers that only this core sees, and those in `seenBy`. See `CpuMemory.add`. */
  mapOwn<S extends RegisterSpecs>(
    layout: Layout<S>,
    { seenBy = [], ...options }: MapOptions<S> & { readonly seenBy?: readonly Cpu[] },
  ): RegisterValues<S> {
    const { internals } = this.machine;
    const { device, part } = this.wiring;
    const name = part ? `${part}.${options.name}` : options.name;
    const at = options.at % PRIVATE;
    const bank = new RegisterBank(internals, device, layout, { ...options, at, name });
    internals.banks.push(bank);
    for (const { memory } of [this, ...seenBy]) memory.add(options.at, bank.size, bank);
    return bank.values as RegisterValues<S>;
  }

  /** The mode that it is in, in words. */
  abstract get mode(): string;

  /** Its registers by name, as a debugger shows them. */
  abstract registers(): Registers;

  /** Gives it a fault from outside. */
  abstract crash(reason: string): void;

  /** The registers of whatever an exception interrupted, if `frame` is in a handler. */
  unwindException?(frame: Registers): Interrupted | undefined;

  /** Whether going on with `caller` ends a handler, where LR alone does not tell. */
  leavesHandler?(caller: Registers): boolean;

  /** Puts the architecture's own state as a reset leaves it. */
  protected abstract leaveReset(): void;
  /** Before each slice: takes the exceptions that are due, and calls `stayAwake` if it should. */
  protected abstract takeExceptions(): void;
  protected abstract trap(trap: Trap): void;
  /** An access has met a bus error. The PC is at its instruction. */
  protected abstract busError(refusal: Refusal): void;
  /** All that a snapshot needs. */
  protected abstract saveRegisters(): Registers;
  protected abstract loadRegisters(saved: Registers): void;

  protected translate(address: number, purpose: Purpose): number | undefined {
    const translate = this.wiring.translate ?? this.wiring.initiator.translate;
    return translate ? translate(address, purpose) : address;
  }

  protected get engine(): Engine {
    const engine = this.#engine ??= this.#openEngine();
    const shelved = this.#shelved;
    this.#shelved = null;
    if (shelved) this.loadRegisters(shelved);
    return engine;
  }

  protected sleep(instruction = -1): void {
    this.#state.activity = "sleeping";
    this.#state.sleptAt = instruction;
  }

  protected stayAwake(): void {
    if (this.activity === "sleeping") this.#state.activity = "running";
  }

  protected lockUp(reason: string): void {
    Object.assign(this.#state, { activity: "locked up", reason });
  }

  /** Lets time pass after this slice, for work of the processor's that is no instruction. */
  protected holdUp(nanoseconds: number): void {
    this.#pace.holdUp(nanoseconds);
  }

  /** Ends the slice under way after the present instruction. */
  protected endSlice(): void {
    if (this.#inEngine) this.engine.cutShort(0);
  }

  #openEngine(): Engine {
    return engines().open({
      model: this.wiring.model,
      onEvent: this.wiring.onEvent,
      onClose: () => {
        this.#shelved ??= this.activity === "off" ? null : this.saveRegisters();
        this.#engine = undefined;
      },
      host: {
        page: (address, intent) =>
          this.#faultsEarly(address) ? undefined : this.memory.page(address, intent),
        load: (address, size) => {
          if (this.#isEarly(address, "read")) return undefined;
          const value = this.memory.read(address, size);
          this.#followAccess();
          return value;
        },
        store: (address, size, value) => {
          if (this.#isEarly(address, "write")) return false;
          if (!this.memory.write(address, size, value)) return false;
          this.#followWrite(address);
          return true;
        },
      },
    });
  }

  /** The engine gets them at its next use, so a restore does not open one. */
  #replaceRegisters(saved: Registers | null): void {
    this.#shelved = saved;
    this.#engine?.reset();
    this.memory.forgetCode();
  }

  #runSlice(): number | undefined {
    const { locators } = this.machine.internals.findings;
    const { initiator, held, beforeSlice, afterSlice } = this.wiring;
    if (held() || (this.activity !== "running" && this.activity !== "sleeping")) return undefined;
    beforeSlice?.();
    locators.set(initiator.name, this.#locator);
    try {
      this.takeExceptions();
      const cycles = this.activity === "running" && !held() ? this.#execute() : undefined;
      afterSlice?.();
      return this.#state.activity === "off" ? undefined : cycles;
    } finally {
      this.#inEngine = false;
      locators.delete(initiator.name);
    }
  }

  /** Runs the engine once, deals with its stop, and returns the cycles run. */
  #execute(): number {
    const state = this.#state;
    const { engine, memory } = this;
    memory.refresh();
    if (memory.pagesAreStale) {
      engine.forgetPages();
      memory.forgetCode();
      memory.pagesAreStale = false;
    }
    engine.setBreakpoints(this.breakpoints.addresses);
    memory.refusal = undefined;
    this.#inEngine = true;
    const stop = engine.run(this.#pace.budget(), {
      stopWhenIdle: this.#parking.isDue,
      passBreakpoint: state.reportedBreakpoint >= 0 &&
        state.reportedBreakpoint === engine.read("pc"),
    });
    this.#inEngine = false;
    if (state.activity === "off") return 0;
    const { elapsed, lap } = engine;
    state.cycles += elapsed;
    this.#parking.noteSlice(lap);
    if (elapsed > 0) state.reportedBreakpoint = -1;
    if (stop === "sleep") this.sleep(engine.instruction);
    else if (stop === "idle") this.#parking.park(engine.lapReads());
    else if (stop === "breakpoint") this.#reachBreakpoint();
    else if (stop === "refused") this.#noteRefusal();
    else if (stop !== "budget") this.trap(stop);
    return elapsed;
  }

  /** An access that came too early, or that an MMU holds, is just tried again. */
  #noteRefusal(): void {
    const { refusal } = this.memory;
    if (refusal && !this.wiring.held()) this.busError(refusal);
  }

  /** The listeners are told in the next slice if the machine's clock has yet to get here. */
  #reachBreakpoint(): void {
    if (this.engine.elapsed > 0) return;
    this.#state.reportedBreakpoint = this.pc;
    this.breakpoints.hit(this.pc);
  }

  /** RAM that is only observed is not waited for, so that a watchpoint changes no timing. */
  #isEarly(address: number, intent: Intent): boolean {
    if (this.memory.observes && this.memory.isRam(address)) return false;
    const { elapsed, isFirstAccess } = this.engine;
    return this.#pace.isEarly(elapsed, intent) && isFirstAccess;
  }

  /** A fault is seen outside the core, so it waits for the clock as a write to a register does. */
  #faultsEarly(address: number): boolean {
    const faults = this.memory.resolve(address) === undefined;
    return faults && this.#pace.isEarly(this.engine.elapsed, "write");
  }

  /** An access may have brought the next event forward, or have hit a watchpoint. */
  #followAccess(): void {
    const stops = this.machine.internals.runner.stopReason !== undefined;
    const budget = stops ? 0 : this.#pace.shorterBudget();
    if (budget !== undefined) this.engine.cutShort(budget);
  }

  /** A write to the core's own registers may have made an exception due. */
  #followWrite(address: number): void {
    this.#followAccess();
    if (this.memory.isRam(address)) return;
    const isOwn = (this.memory.resolve(address) ?? 0) >= PRIVATE;
    if (isOwn || this.#pace.mayHoldUp()) this.endSlice();
  }
}
