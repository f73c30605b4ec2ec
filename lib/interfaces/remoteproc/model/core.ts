import { stallPoint } from "../../../engine/diagnostics/upsets.ts";
import { SocError } from "../../../engine/support/errors.ts";
import { hex } from "../../../engine/support/format.ts";
import type { Translate } from "../../../engine/bus/initiator.ts";
import type { Interrupt } from "../../../engine/bus/interrupt.ts";
import { Device } from "../../../platform/device.ts";
import type { DeviceContext } from "../../../platform/binding.ts";
import type { StackFrame } from "../execution/backtrace.ts";
import type { CpuInfo, ExecuteOptions, Executor, ExecutorContext } from "../execution/executor.ts";
import type { Registers } from "../execution/program.ts";
import type { ResourceEntry } from "../resources.ts";
import { TO_CORE, TO_HOST } from "../rpmsg.ts";
import { rules } from "../rules.ts";
import type { SharedMemory } from "../tree.ts";
import { executingIn, listCore } from "../execution/choice.ts";
import { PlayedFirmware } from "./played.ts";
import { type CoreProgram, echo } from "./program.ts";
import { initialState, type RemoteCoreInfo } from "./state.ts";

/**
 * A processor beside the host. Unless it is told to `execute`, it runs no instructions: a TypeScript
 * function plays its firmware, by default an rpmsg echo service.
 *
 * ```ts
 * import { boot, RemoteCore, RemoteProcessor } from "socsh";
 * const soc = await boot("lab");
 * soc.model(RemoteCore).play((core) => core.serve("length", 40, ({ data }) => `${data.length}`));
 * const ipu = soc.driver(RemoteProcessor);
 * ipu.boot();
 * new TextDecoder().decode(ipu.rpmsg.call("length", "four").data); // "4"
 * ```
 */
export abstract class RemoteCore extends Device {
  override readonly standIns: readonly string[] = [
    "the time to start and to handle a message",
    "the core finds its resource table by searching the memory that it sees",
  ];
  readonly #state = initialState();
  readonly #played: PlayedFirmware = new PlayedFirmware({
    machine: this.machine,
    name: this.name,
    bus: this.bus,
    state: this.#state,
    next: this.event("work", () => this.#played.work()),
    latency: (nanoseconds) => this.latency(nanoseconds),
    condition: () => this.#condition,
    isUnavailable: () => this.held || this.#active !== undefined || this.#standsAside,
    visibleMemory: () => this.visibleMemory(),
    openMailbox: () => this.openMailbox(),
    readMailbox: () => this.readMailbox(),
    writeMailbox: (message) => this.writeMailbox(message),
    signal: (message) => this.signal(message),
    wake: () => this.wake(),
    crash: (reason) => this.crash(reason),
    haltWithoutCode: (address) => this.#haltWithoutCode(address),
    note: (text) => this.#note(text),
  });
  readonly #traceState = this.tracePoint("core", (_, __, bytes) => new TextDecoder().decode(bytes));
  #executor: Executor | undefined;
  #standsAside = false;

  /** `stateName` is for a subclass whose own state is called `state` in older snapshots. */
  constructor(context: DeviceContext, stateName = "state") {
    super(context);
    this.keep(this.#state, stateName);
    listCore(this.machine, this);
  }

  /**
   * Sets the program that plays the firmware from the core's next start on; without one, the echo
   * service. `table` is the device address of the resource table, if the core is not to search.
   */
  play(program: CoreProgram = echo, { table }: { readonly table?: number } = {}): void {
    if (typeof program !== "function") throw new SocError("a core's program is a function");
    this.#played.choose(program, table);
    this.#executor?.choose(undefined);
  }

  /**
   * From its next start on, the core executes whatever its memory holds. `image` gives only the
   * symbols; `false` has a program play it again. It needs Unicorn, and an Arm core.
   */
  execute(options: ExecuteOptions | false = {}): void {
    if (options === false) this.#executor?.choose(undefined);
    else this.prepareExecution().choose(options);
  }

  /** The registers of a core that executes. An IPU's second core has the number 1. */
  registers(cpu = 0): Registers {
    return this.#executing().registers(cpu);
  }

  /** The calls that have led to where a core that executes is, innermost first. */
  backtrace(cpu = 0): StackFrame[] {
    return this.#executing().backtrace(cpu);
  }

  /**
   * Calls `listener` before the core executes the start of a function, a line given as `FILE:LINE`,
   * or an address. It holds for later images too. Returns a function to stop.
   */
  onReach(place: string | number, listener: (cpu: CpuInfo) => void): () => void {
    return this.prepareExecution().onReach(place, listener);
  }

  /** Freezes the core, silently, or lets it go on. Its reset ends a stall too. */
  override stall(stalled = true): void {
    if (stalled) this.#checkAlive();
    if (stalled === this.#state.frozen) return;
    this.#state.frozen = stalled;
    this.#note(stalled ? "stalls" : "goes on");
    if (!stalled) this.wake();
  }

  /** Gives the core an exception. It logs the reason, and tells the host if its chip has a way. */
  crash(reason = "crash on demand"): void {
    this.#checkAlive();
    this.machine.internals.upsets.end(stallPoint(this.name));
    if (this.#active) {
      this.stall(false);
      return this.#active.cpus[0].crash(String(reason));
    }
    Object.assign(this.#state, { frozen: false, dying: true });
    this.#halt(String(reason));
    this.announceCrash();
    this.wake();
  }

  /** The core now, without side effects. */
  inspect(): RemoteCoreInfo {
    const { name, bootAddress } = this;
    const table = (this.#active ?? this.#state).table?.address ?? null;
    const info = { name, state: this.#condition, reason: this.#reason, bootAddress, table };
    return this.#active ? { ...info, cpus: this.#active.inspect() } : info;
  }

  /** @internal Leaves its work to a C driver for good: no program of ours runs on it any more. */
  standAside(): void {
    this.#standsAside = true;
    this.#played.endTask();
    if (this.#state.phase === "starting") this.#state.phase = "running";
  }

  /** @internal Loads the code with which its chip executes. `mod.ts` has done that already. */
  async loadExecutor(): Promise<void> {}

  /** @internal Adds the blocks that only a core which executes has. Throws if it cannot execute. */
  prepareExecution(): Executor {
    const { machine, name, bus } = this;
    return this.#executor ??= this.makeExecutor({
      machine,
      name,
      bus,
      held: () => this.#state.frozen || this.held,
      crashed: (reason) => this.#noteCrash(reason),
      visibleMemory: () => this.visibleMemory(),
    });
  }

  /** @internal */
  override willRestore(state: ReadonlyMap<string, unknown>): void {
    if (executingIn(this.machine, state).includes(this)) this.prepareExecution();
  }

  /** @internal */
  override diagnose(): void {
    const reason = this.#reason;
    if (reason !== null) {
      this.report(rules.crashed, { core: this.name, reason }, this.bus.initiator);
    } else if (this.#state.frozen) this.report(rules.frozen, { core: this.name });
    else if (!this.#active && !this.#standsAside) this.#played.explainIdleness();
  }

  /** @internal Where it starts. */
  protected abstract get bootAddress(): number;
  /** @internal The memory in which its resource table can be. */
  protected abstract visibleMemory(): Omit<SharedMemory, "name">[];
  /** @internal Enables its mailbox's interrupt. */
  protected abstract openMailbox(): void;
  /** @internal Takes what its mailbox holds. */
  protected abstract readMailbox(): void;
  /** @internal Returns `false` if there is no room; an interrupt then comes when there is. */
  protected abstract writeMailbox(message: number): boolean;

  /** @internal A chip whose cores can execute overrides this. */
  protected makeExecutor(_context: ExecutorContext): Executor {
    throw this.cannotExecute(`Unicorn has no processor for ${this.node.compatible[0]}`);
  }

  /** @internal */
  protected cannotExecute(reason: string): SocError {
    return new SocError(`${this.name} cannot execute: ${reason}`, {
      hint: "leave out --execute, and a script plays its firmware",
    });
  }

  /** @internal */
  protected announceCrash(): void {}

  /** @internal Whether something outside, such as its IOMMU, holds it. */
  protected get held(): boolean {
    return false;
  }

  /** @internal */
  protected get inReset(): boolean {
    return this.#state.phase === "reset";
  }

  /** @internal */
  protected get resources(): readonly ResourceEntry[] {
    return this.#state.table?.entries ?? [];
  }

  /** @internal Drives its reset input. */
  protected setReset(asserted: boolean): void {
    if (asserted === this.inReset) return;
    this.#played.reset();
    const { bootAddress } = this;
    this.machine.internals.upsets.end(stallPoint(this.name));
    const cleared = { frozen: false, reason: null, table: null, logged: 0, dying: false };
    Object.assign(this.#state, cleared, { signals: [], bootAddress });
    this.#state.phase = asserted ? "reset" : "starting";
    this.#note(asserted ? "enters reset" : `leaves reset, to start at ${hex(bootAddress)}`);
    if (asserted) this.machine.internals.stopListeners.call(this.bus.initiator, "was reset");
    this.#executor?.setReset(asserted);
    if (this.#active || (this.#standsAside && !asserted)) this.#state.phase = "running";
    else if (!asserted) this.#played.scheduleStart();
  }

  /** @internal For the hook of its boot register. */
  protected checkBootAddress(): void {
    if (this.inReset || this.bootAddress === this.#state.bootAddress) return;
    this.report(rules.bootAddressLate, { core: this.name, address: this.bootAddress });
  }

  /** @internal Connects its mailbox's interrupt. */
  protected listenTo(line: Interrupt): void {
    this.#played.listenTo(line);
  }

  /** @internal Sets its view of the bus. It reacts to an access that `translate` refuses. */
  protected translateWith(translate: Translate): void {
    this.bus.initiator.translate = (address, purpose) => {
      const physical = translate(address, purpose);
      if (physical !== undefined || purpose === "peek" || this.inReset) return physical;
      if (this.#active) return undefined;
      if (this.#state.phase === "crashed") {
        Object.assign(this.#state, { dying: false, signals: [] });
      } else if (!this.held) this.crash(`bus error on a ${purpose} at ${hex(address)}`);
      this.#played.cutShort();
      return undefined;
    };
  }

  /** @internal A mailbox message that should name a ring. */
  protected kicked(ring: number): void {
    if (ring === TO_HOST || ring === TO_CORE) this.#played.kick(ring);
    else this.report(rules.unknownKick, { core: this.name, message: ring });
  }

  /** @internal Queues a mailbox message, unless the same one waits. */
  protected signal(message: number): void {
    if (!this.#state.signals.includes(message)) this.#state.signals.push(message);
  }

  /** @internal Has it look for work shortly. */
  protected wake(): void {
    if (this.#active) return this.#active.wake();
    if (!this.inReset) this.#played.scheduleStep();
  }

  /** Its executor, while it executes. */
  get #active(): Executor | undefined {
    return this.#executor?.active ? this.#executor : undefined;
  }

  #executing(): Executor {
    if (this.#active) return this.#active;
    throw new SocError(`${this.name} ${this.inReset ? "is in reset" : "runs no instructions"}`, {
      hint: "`rproc boot --firmware FILE --execute` runs an image's own",
    });
  }

  get #reason(): string | null {
    return this.#active ? this.#active.failure : this.#state.reason;
  }

  get #condition(): RemoteCoreInfo["state"] {
    const { phase, frozen } = this.#state;
    if (this.#active?.failure) return "crashed";
    return phase !== "reset" && phase !== "crashed" && (frozen || this.held) ? "stalled" : phase;
  }

  #haltWithoutCode(address: number): void {
    this.report(rules.nothingToRun, { core: this.name, address });
    this.#halt(`no code at ${hex(address)}`);
  }

  #halt(reason: string): void {
    Object.assign(this.#state, { phase: "crashed", reason, signals: [] });
    this.#played.endTask();
    this.#noteCrash(reason);
  }

  #noteCrash(reason: string): void {
    this.#note(`crashes: ${reason}`);
    this.machine.internals.stopListeners.call(this.bus.initiator, "crashed");
  }

  #note(text: string): void {
    this.#traceState(this.bus.initiator, 0, 0, new TextEncoder().encode(text));
  }

  #checkAlive(): void {
    const phase = this.#condition;
    if (phase === "reset") {
      throw new SocError(`${this.name} is in reset`, { hint: "boot it first" });
    }
    if (phase === "crashed") throw new SocError(`${this.name} has crashed already`);
  }
}
