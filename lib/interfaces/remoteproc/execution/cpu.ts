// A core that executes instructions, whatever its architecture.
//
// It runs in slices, each an event. A slice ends at the machine's next event, so the core never
// passes one. Within a slice the machine's clock stands still and the core is ahead of it. An access
// to a register waits for the clock to catch up, if the core is too far ahead.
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
import { MICROSECOND, SECOND } from "../../../engine/support/units.ts";
import { Breakpoints } from "./breakpoints.ts";
import { type CpuModel, type Engine, engines, type Intent, type Stop } from "./engine.ts";
import { CpuMemory, PRIVATE, type Refusal } from "./memory.ts";
import type { Program, Registers } from "./program.ts";
import * as spin from "./spin.ts";

/** How far ahead of the machine's clock a core may read a register, and write one. */
const READ_LEAD = MICROSECOND;
const WRITE_LEAD = 100;
/** A slice is an eighth of the time for which the core has been left alone, within these limits. */
const SHORTEST_SLICE = MICROSECOND;
const LONGEST_SLICE = 500 * MICROSECOND;
/** Stand-in: from an interrupt to the first instruction of a core that slept, in nanoseconds. */
const WAKE_LATENCY = 60;
/** A loop must change nothing for so many slices, or it may be draining a FIFO of equal words. */
const IDLE_SLICES = 4;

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
  /** Called around each slice, for whatever follows the core's work in shared memory. */
  readonly onSlice?: () => void;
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

/** A machine's cores, so that each knows which events are only another's slice. */
const coresOf = new WeakMap<Machine, Cpu[]>();

export abstract class Cpu extends Component {
  readonly wiring: CpuWiring;
  readonly memory: CpuMemory;
  readonly breakpoints = new Breakpoints();
  readonly #state = this.keep({
    activity: "off" as Activity,
    /** Why it locked up. */
    reason: null as string | null,
    cycles: 0,
    /** When its next slice is, or -1. */
    due: -1,
    /** When it last touched a register or was interrupted. */
    disturbed: 0,
    /** For how many slices it has been in a loop that changes nothing. */
    idleSlices: 0,
    /** What it reads while it is parked. */
    loop: [] as spin.Loop,
    /** The address of a breakpoint that has been reported, and has yet to be passed. */
    reportedBreakpoint: -1,
    /** The address of the WFI that it sleeps in, or -1. */
    sleptAt: -1,
  });
  readonly #slice = this.event("slice", () => this.#runSlice());
  readonly #recheck = this.event("recheck", () => this.#unpark());
  readonly #cycleTime: number;
  readonly #cores: Cpu[];
  readonly #locator = (): string => this.where();
  #engine: Engine | undefined;
  /** The registers while there is no engine to hold them. */
  #shelved: Registers | null = null;
  #inSlice = false;
  #inEngine = false;
  /** How long it is held up after this slice, under a seed. */
  #holdUp = 0;

  constructor(machine: Machine, wiring: CpuWiring) {
    const name = wiring.part ? `${wiring.device}.${wiring.part}` : wiring.device;
    super(machine, name, `${wiring.device}/${wiring.part ?? "cpu"}`);
    this.wiring = wiring;
    this.#cycleTime = SECOND / wiring.hertz;
    this.#cores = coresOf.get(machine) ?? [];
    coresOf.set(machine, this.#cores);
    this.#cores.push(this);
    this.memory = new CpuMemory(machine.internals, {
      initiator: wiring.initiator,
      translate: (address, purpose) => this.translate(address, purpose),
      codeChanged: (address, size) => this.#engine?.codeChanged(address, size),
    }, this.keep({ translations: new Map<number, number>() }, "translations"));
    // The engine has the registers, so a snapshot asks for them as it copies this property.
    const byName = {
      enumerable: true,
      get: () => this.#engine && this.activity !== "off" ? this.saveRegisters() : this.#shelved,
      set: (saved: Registers | null) => this.#replaceRegisters(saved),
    };
    this.keep(Object.defineProperty({}, "byName", byName), "registers");
    this.spin(() => this.#watchLoop());
  }

  get activity(): Activity {
    return this.#state.activity;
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
    return this.machine.now + (this.#inEngine ? this.#timeOf(this.engine.elapsed) : 0);
  }

  /** What the loop that it is in reads, as far as that is known. */
  get loop(): spin.Loop {
    if (this.activity === "spinning") return this.#state.loop;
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
    this.#slice.cancel();
    this.#recheck.cancel();
    this.endSlice();
    this.memory.forgetTranslations();
    const activity = asserted ? "off" : "running";
    Object.assign(this.#state, { activity, reason: null, cycles: 0, due: -1, idleSlices: 0 });
    if (asserted) return;
    this.#state.reportedBreakpoint = -1;
    this.#replaceRegisters(null);
    this.leaveReset();
    this.wake();
  }

  /** Has it look again at what held it, or at its interrupts. */
  wake(): void {
    const state = this.#state;
    if (state.activity === "off" || state.activity === "locked up") return;
    if (state.activity === "spinning") state.activity = "running";
    state.idleSlices = 0;
    state.disturbed = this.machine.now;
    this.#recheck.cancel();
    this.endSlice();
    if (!this.#inSlice && state.due < 0) this.#schedule(this.latency(WAKE_LATENCY));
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

  #runSlice(): void {
    const state = this.#state;
    const { findings, runner } = this.machine.internals;
    const { initiator, held, onSlice } = this.wiring;
    state.due = -1;
    if (held() || state.activity === "spinning" || state.activity === "locked up") return;
    let elapsed = 0;
    let goesOn = true;
    this.#inSlice = true;
    this.#holdUp = 0;
    findings.locators.set(initiator.name, this.#locator);
    try {
      onSlice?.();
      this.takeExceptions();
      goesOn = state.activity === "running" && !held();
      if (goesOn) elapsed = this.#execute();
      onSlice?.();
    } finally {
      this.#inSlice = this.#inEngine = false;
      findings.locators.delete(initiator.name);
      if (goesOn && this.activity !== "off") this.#schedule(elapsed + this.#holdUp);
    }
    // Long slices are too few to reach the runner's own checkpoint soon.
    if (elapsed > SHORTEST_SLICE) runner.checkpoint?.("events");
  }

  /** Runs the engine once, deals with its stop, and returns the time taken. */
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
    const stop = engine.run(this.#budget(), {
      stopWhenIdle: state.idleSlices >= IDLE_SLICES,
      passBreakpoint: state.reportedBreakpoint >= 0 &&
        state.reportedBreakpoint === engine.read("pc"),
    });
    this.#inEngine = false;
    if (state.activity === "off") return 0;
    const { elapsed, lap } = engine;
    state.cycles += elapsed;
    state.idleSlices = lap === "idle" ? state.idleSlices + 1 : 0;
    if (elapsed > 0) state.reportedBreakpoint = -1;
    if (stop === "sleep") this.sleep(engine.instruction);
    else if (stop === "idle") this.#park();
    else if (stop === "breakpoint") this.#reachBreakpoint();
    else if (stop === "refused") this.#noteRefusal();
    else if (stop !== "budget") this.trap(stop);
    return this.#timeOf(elapsed);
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

  #budget(): number {
    const { now, nextTime } = this.machine.internals.scheduler;
    const alone = (now - this.#state.disturbed) / 8;
    const length = Math.min(Math.max(alone, SHORTEST_SLICE), LONGEST_SLICE);
    return Math.max(1, this.#cyclesIn(Math.min(length, this.#nextForeignEvent(nextTime) - now)));
  }

  /** Cores that stopped at each other's slices would take turns at every instruction. */
  #nextForeignEvent(nextTime: number): number {
    for (const core of this.#cores) {
      if (core.#state.due === nextTime) return nextTime + SHORTEST_SLICE;
    }
    return nextTime;
  }

  #isEarly(address: number, intent: Intent): boolean {
    const { engine } = this;
    const lead = this.#timeOf(engine.elapsed);
    if (this.memory.observes && this.memory.isRam(address)) return false;
    this.#state.disturbed = this.machine.now + lead;
    return lead > (intent === "write" ? WRITE_LEAD : READ_LEAD) && engine.isFirstAccess;
  }

  /** A fault is seen outside the core, so it waits for the clock as a write to a register does. */
  #faultsEarly(address: number): boolean {
    return this.#timeOf(this.engine.elapsed) > WRITE_LEAD &&
      this.memory.resolve(address) === undefined;
  }

  /** An access may have brought the next event forward, or have hit a watchpoint. */
  #followAccess(): void {
    const { scheduler, runner } = this.machine.internals;
    const end = runner.stopReason === undefined ? this.#nextForeignEvent(scheduler.nextTime) : 0;
    this.engine.cutShort(Math.max(0, this.#cyclesIn(end - scheduler.now)));
  }

  /** Under a seed, a write to a device may hold the core up, so that others get to react first. */
  #followWrite(address: number): void {
    this.#followAccess();
    if (this.memory.isRam(address)) return;
    const isOwn = this.memory.resolve(address)! >= PRIVATE;
    if (!isOwn) this.#holdUp += this.machine.internals.timing.holdUp(this.name);
    if (isOwn || this.#holdUp > 0) this.endSlice();
  }

  #park(): void {
    const state = this.#state;
    const reads = this.engine.lapReads();
    state.activity = "spinning";
    state.loop = spin.asSeenNow(this.memory, reads);
    if (spin.canBeWatched(this.memory, reads)) return;
    this.#recheck.after(spin.restAfter(state.idleSlices));
  }

  #watchLoop(): void {
    const { activity, loop } = this.#state;
    if (activity !== "spinning" || loop.length === 0) return;
    if (spin.hasChanged(this.memory, loop)) return this.wake();
    if (this.#recheck.isScheduled()) return;
    const delay = spin.timeToChange(this.memory, this.machine.internals.scheduler, loop);
    if (delay !== undefined) this.#recheck.after(delay);
  }

  /** Lets it go round once more, and if nothing is new it is parked again at once. */
  #unpark(): void {
    const state = this.#state;
    if (spin.hasChanged(this.memory, state.loop)) state.idleSlices = 0;
    state.activity = "running";
    if (state.due < 0) this.#schedule(0);
  }

  #schedule(delay: number): void {
    this.#state.due = this.machine.now + delay;
    this.#slice.after(delay);
  }

  #timeOf(cycles: number): number {
    return Math.ceil(cycles * this.#cycleTime);
  }

  #cyclesIn(nanoseconds: number): number {
    return Math.ceil(nanoseconds / this.#cycleTime);
  }
}
