// Runs a remote processor's own instructions. Each chip extends this with its cores and their wiring.
import type { Bus } from "../../../engine/bus/bus.ts";
import { Component } from "../../../engine/component.ts";
import type { Machine } from "../../../engine/machine.ts";
import { checkWord, SocError } from "../../../engine/support/errors.ts";
import { hex } from "../../../engine/support/format.ts";
import { TABLE_SECTION } from "../../../formats/elf.ts";
import { executionKey } from "./choice.ts";
import { findTable, type LoadedTable, tableAt } from "../model/search.ts";
import type { SharedMemory } from "../tree.ts";
import { backtraceOf, type StackFrame } from "./backtrace.ts";
import type { Activity, Cpu, CpuWiring } from "./cpu.ts";
import { engines } from "./engine.ts";
import { Program, type Registers } from "./program.ts";
import { RingWatcher } from "./rings.ts";

/** What a loop reads within so many bytes of the stack pointer is taken for its own. */
const NEAR_THE_STACK_POINTER = 128;

/** The image that a core's symbols come from. It is not loaded. */
export interface ExecuteOptions {
  readonly image?: Uint8Array;
  /** What messages call it. */
  readonly name?: string;
}

/** A core that executes, as inspection shows it. */
export interface CpuInfo {
  readonly name: string;
  /** One that is `spinning` is in a loop that changes nothing, and takes no real time. */
  readonly activity: Exclude<Activity, "off">;
  /** `kick (main.c:41)`. */
  readonly where: string;
  /** `thread mode`, or the handler that it is in. */
  readonly mode: string;
  /** The registers, rings and variables that its loop waits on. */
  readonly polls: readonly string[];
  readonly cycles: number;
}

/** What an executor needs of its `RemoteCore`. */
export interface ExecutorContext {
  readonly machine: Machine;
  readonly name: string;
  readonly bus: Bus;
  /** Whether its clock, an MMU or an injected fault holds it. */
  held(): boolean;
  /** Told once of each crash. */
  crashed(reason: string): void;
  visibleMemory(): Omit<SharedMemory, "name">[];
}

export abstract class Executor extends Component {
  /** The first is the one that a reset starts, and that inspection shows by default. */
  abstract readonly cpus: readonly Cpu[];
  readonly #context: ExecutorContext;
  readonly #rings: RingWatcher;
  readonly #state: {
    /** Whether the core executes from its next start on, and whether it does now. */
    chosen: boolean;
    active: boolean;
    /** Whether its crash has been told. */
    crashed: boolean;
    image: Uint8Array | null;
    name: string;
  };
  #program: Program | undefined;

  constructor(context: ExecutorContext) {
    const { machine, name, bus } = context;
    super(machine, name, executionKey(name));
    this.#context = context;
    this.#state = this.keep({
      chosen: false,
      active: false,
      crashed: false,
      image: null,
      name: "",
    });
    this.#rings = new RingWatcher(machine, name, bus);
  }

  get chosen(): boolean {
    return this.#state.chosen;
  }

  get active(): boolean {
    return this.#state.active;
  }

  get table(): LoadedTable | null {
    return this.#rings.table;
  }

  /** Why it has crashed, if it has. */
  get failure(): string | null {
    for (const { failure } of this.cpus) if (failure !== null) return failure;
    return null;
  }

  get program(): Program {
    return this.#program ??= new Program(this.#state.image ?? undefined, this.#state.name);
  }

  /** Decides whether the next start executes. */
  choose(options: ExecuteOptions | undefined): void {
    if (options) {
      const { image, name = "firmware" } = options;
      engines().check();
      this.#program = new Program(image, name);
      Object.assign(this.#state, { image: image ? new Uint8Array(image) : null, name });
      for (const { breakpoints } of this.cpus) breakpoints.relocate();
    }
    this.#state.chosen = options !== undefined;
  }

  /** Follows the reset line. It executes only if that was chosen before the release. */
  setReset(asserted: boolean): void {
    const active = this.#state.active = !asserted && this.chosen;
    this.#rings.reset(active ? this.#findTable() ?? null : null);
    if (active) this.start();
    else for (const cpu of this.cpus) cpu.setReset(true);
  }

  wake(): void {
    for (const cpu of this.cpus) cpu.wake();
  }

  inspect(): CpuInfo[] {
    return this.#started.map((cpu) => ({
      name: cpu.name,
      activity: cpu.activity as CpuInfo["activity"],
      where: cpu.where(),
      mode: cpu.mode,
      polls: this.#pollsOf(cpu),
      cycles: cpu.cycles,
    }));
  }

  registers(index: number): Registers {
    return this.#cpu(index).registers();
  }

  backtrace(index: number): StackFrame[] {
    return backtraceOf(this.#cpu(index));
  }

  onReach(place: string | number, listener: (cpu: CpuInfo) => void): () => void {
    if (typeof place !== "string") checkWord("an address", place);
    const locate = (): number[] =>
      typeof place === "string" ? this.program.addressesOf(place) : [(place & ~1) >>> 0];
    if (this.chosen && locate().length === 0) throw this.program.unknown(String(place));
    const stops = this.cpus.map((cpu) =>
      cpu.breakpoints.add(
        locate,
        () => listener(this.inspect().find(({ name }) => name === cpu.name)!),
      )
    );
    return () => stops.forEach((stop) => stop());
  }

  override notes(): string[] {
    if (this.failure !== null) return [];
    return this.inspect().map(({ name, activity, where, polls }) => {
      if (this.#context.held()) return `${name} stands still in ${where}`;
      if (activity === "sleeping") return `${name} sleeps until an interrupt, in ${where}`;
      if (polls.length > 0) return `${name} spins on ${polls.join(" and on ")}, in ${where}`;
      return `${name} ${activity === "spinning" ? "is in an endless loop" : "runs"} in ${where}`;
    });
  }

  override restored(): void {
    this.#program = undefined;
    for (const { breakpoints } of this.cpus) breakpoints.relocate();
  }

  /** Releases the cores that the reset line starts. */
  protected start(): void {
    this.cpus[0].setReset(false);
  }

  protected beforeSlice(): void {
    this.#rings.look();
  }

  /** The part of a core's wiring that is the same on every chip. */
  protected get wiring(): Omit<CpuWiring, "model" | "hertz"> {
    const { name, bus, held } = this.#context;
    return {
      device: name,
      initiator: bus.initiator,
      held,
      program: () => this.program,
      beforeSlice: () => this.beforeSlice(),
      afterSlice: () => this.#followSlice(),
    };
  }

  get #started(): Cpu[] {
    return this.cpus.filter(({ activity }) => activity !== "off");
  }

  #followSlice(): void {
    this.#rings.look();
    const { failure } = this;
    if (failure !== null && !this.#state.crashed) this.#context.crashed(failure);
    this.#state.crashed = failure !== null;
  }

  #cpu(index: number): Cpu {
    const cpu = this.cpus[index];
    if (!cpu) throw new SocError(`${this.name} has no core ${index}`);
    if (cpu.activity === "off") throw new SocError(`core ${index} of ${this.name} has not started`);
    return cpu;
  }

  #findTable(): LoadedTable | undefined {
    const { bus, visibleMemory } = this.#context;
    const linked = this.program.addressOfSection(TABLE_SECTION);
    if (linked !== undefined) return tableAt(bus, linked);
    return findTable(bus, this.machine.bus, visibleMemory());
  }

  /** Of a loop that does change something, only the registers and the rings are worth naming. */
  #pollsOf(cpu: Cpu): string[] {
    const { memory } = cpu;
    const valued = (name: string, address: number, size: number): string =>
      `${name} (${hex(memory.peek(address, size))})`;
    const shared = cpu.loop.flatMap(({ address, size }) => {
      const name = memory.registerAt(address) ??
        this.#rings.describe(memory.resolve(address) ?? -1);
      return name === undefined ? [] : valued(name, address, size);
    });
    if (shared.length > 0 || cpu.activity !== "spinning") return shared;
    return cpu.loop.filter(({ address }) => this.#isVariable(cpu, address))
      .map(({ address, size }) => valued(this.program.describeData(address), address, size));
  }

  /** A loop also reads its own constants and its stack. */
  #isVariable(cpu: Cpu, address: number): boolean {
    const { symbols } = this.program;
    const isConstant = symbols.at(address) !== undefined &&
      symbols.at(address) === symbols.at(cpu.pc);
    return !isConstant && Math.abs(address - cpu.registers().sp) > NEAR_THE_STACK_POINTER;
  }
}
