import { Allocator } from "./bus/allocator.ts";
import { Bus } from "./bus/bus.ts";
import { Internals } from "./internals.ts";
import { checkRange, SocError } from "./support/errors.ts";
import { checkRulePattern, checkSilenced, type Finding } from "./diagnostics/findings.ts";
import type { ByteOrder } from "./bus/initiator.ts";
import type { Interrupt } from "./bus/interrupt.ts";
import type { Pending } from "./time/pending.ts";
import { Ram } from "./bus/ram.ts";
import { RegisterBank } from "./registers/bank.ts";
import type { RegisterInfo } from "./registers/layout.ts";
import type { Ring } from "./diagnostics/ring.ts";
import type { Checkpoint, WaitOptions } from "./time/runner.ts";
import { restoreSnapshot, type Snapshot, takeSnapshot } from "./state/snapshot.ts";
import type { Steps, TaskOptions } from "./time/task.ts";
import type { Delay, Delays } from "./time/timing.ts";
import type { Trace } from "./diagnostics/trace.ts";
import type { Diagnosis } from "./diagnostics/wait_error.ts";
import { type Facts, PRINT, printed } from "./support/printed.ts";
import { formatTime } from "./support/format.ts";

const IDS_PRINTED = 3;

/** How to make a machine. */
export interface MachineOptions {
  /** Varies latencies, and so orderings, reproducibly. Without it they are nominal. */
  readonly seed?: number;
  /** Fixes these delays, as `socsh explore` lists them, and leaves all others nominal. */
  readonly delays?: Delays;
  /** The ids of findings not to record; see `silence`. */
  readonly silence?: readonly string[];
  /** The host CPU's byte order; `little` by default. */
  readonly byteOrder?: ByteOrder;
}

/** The engine with no chip in it: virtual time, a bus, tasks, a trace, findings and snapshots. */
export class Machine {
  /** @internal */
  readonly internals: Internals;
  /** The address space as the host CPU sees it. */
  readonly bus: Bus;
  /** What has happened lately. */
  readonly trace: Trace;
  /** Buffers in RAM for devices to read and write. */
  readonly dma: Allocator;

  constructor({ seed, delays, silence = [], byteOrder = "little" }: MachineOptions = {}) {
    if (seed !== undefined) checkRange("a seed", seed, 0, 0xffff_ffff);
    this.internals = new Internals(seed, delays);
    for (const id of checkSilenced(silence)) this.internals.findings.silenced.add(id);
    this.bus = new Bus(this.internals, this.internals.host, byteOrder);
    this.trace = this.internals.trace;
    this.dma = new Allocator(this.internals.store);
  }

  /**
   * @internal
   * @deprecated Use `internals`.
   */
  get core(): Internals {
    return this.internals;
  }

  /** Virtual time, in nanoseconds. */
  get now(): number {
    return this.internals.scheduler.now;
  }

  /** When the next event is due, or `undefined` if the machine is idle. */
  get nextEvent(): number | undefined {
    const { nextTime, strong } = this.internals.scheduler;
    return strong > 0 ? nextTime : undefined;
  }

  /** The misuse noticed so far, oldest first. */
  get findings(): Finding[] {
    return this.internals.findings.list;
  }

  /** Every interrupt line. */
  get interrupts(): readonly Interrupt[] {
    return this.internals.interrupts;
  }

  /** @internal */
  [PRINT](): string {
    const { findings } = this;
    const ids = [...new Set(findings.map(({ id }) => id))];
    const named = ids.slice(0, IDS_PRINTED).join(", ") + (ids.length > IDS_PRINTED ? ", ..." : "");
    return printed(this, {
      ...this.printedFacts(),
      time: formatTime(this.now),
      findings: findings.length > 0 ? `${findings.length} (${named})` : "none",
      see: "findings, why(), registers(), trace.entries()",
    });
  }

  /** @internal What a subclass adds to the printed form. */
  protected printedFacts(): Facts {
    return {};
  }

  /** Runs virtual time forward. Idle time costs nothing. */
  advance(nanoseconds: number): void {
    this.internals.runner.advance(nanoseconds);
  }

  /** Runs the next event, however far off. Returns `false` if the machine is idle. */
  step(): boolean {
    return this.internals.runner.step();
  }

  /**
   * Ends the run under way, once the present event is over, by throwing a `Stopped` from the call
   * that runs time. Outside a run it ends the next. It makes a breakpoint of any listener.
   * Returns a function that withdraws the request.
   */
  stop(reason = "stopped"): () => void {
    const { runner } = this.internals;
    runner.stopReason ??= reason;
    return () => {
      runner.stopReason = undefined;
    };
  }

  /** Stops any run that would pass a time, there. Returns a function that lets runs pass again. */
  stopAt(time: number): () => void {
    const { runner } = this.internals;
    runner.horizon = checkRange("a time in ns", time, 0, Number.MAX_SAFE_INTEGER);
    return () => {
      runner.horizon = Infinity;
    };
  }

  /**
   * Runs virtual time until `operation` ends, and returns its result. Throws a `WaitError`, and
   * gives the operation up, at the time-out or as soon as nothing can make progress.
   */
  wait<T>(operation: Pending<T>, options?: WaitOptions): T {
    return this.internals.runner.wait(operation, options);
  }

  /** Starts an operation and waits for it. Where waiting is not allowed, nothing is started. */
  block<T>(start: () => Pending<T>): T {
    this.internals.runner.checkCanBlock();
    return this.wait(start());
  }

  /**
   * Starts a task, which runs whenever virtual time does.
   *
   * ```ts
   * import { boot } from "socsh";
   * const soc = await boot("tegra186");
   * const task = soc.spawn(function* () {
   *   yield 1_000;
   *   return yield* soc.bpmp.start.ping(21);
   * });
   * soc.wait(task); // 42
   * ```
   */
  spawn<T>(body: () => Steps<T>, options?: TaskOptions): Pending<T> {
    return this.internals.runner.spawn(body, options);
  }

  /** Waits for all tasks but the background ones. The time-out is for each. */
  join(options?: WaitOptions): void {
    this.internals.runner.join(options);
  }

  /** An operation that ends after so many nanoseconds. */
  delay(nanoseconds: number): Pending<void> {
    return this.internals.runner.delay(nanoseconds);
  }

  /**
   * An operation that ends, with that value, when `look` returns a truthy one. It is called now and
   * after every event, as a polling loop would be. `what` names the condition in reports.
   */
  until<T>(
    look: () => T,
    options: WaitOptions & { readonly what?: string } = {},
  ): Pending<NonNullable<T>> {
    const what = options.what ?? `the condition ${String(look).replace(/\s+/g, " ").slice(0, 80)}`;
    return this.internals.runner.until(look, what, options);
  }

  /** What is stuck now, and the likely causes. The causes become findings. */
  why(): Diagnosis {
    return this.internals.runner.diagnose();
  }

  /** Forgets the findings so far. */
  clearFindings(): void {
    this.internals.findings.clear();
  }

  /** Records no more findings with an id, or of a block: `ivc/*`. Returns a function to undo it. */
  silence(id: string): () => void {
    const { silenced } = this.internals.findings;
    silenced.add(checkRulePattern(id));
    return () => {
      silenced.delete(id);
    };
  }

  /** The ids and blocks that are silenced. */
  get silenced(): string[] {
    return [...this.internals.findings.silenced];
  }

  /** Calls `listener` with each new finding, but not its repeats. Returns a function to stop. */
  onFinding(listener: (finding: Finding) => void): () => void {
    return this.internals.findings.listeners.add(listener);
  }

  /** Calls `listener` in the instant that any line changes. Returns a function to stop. */
  onInterruptChange(listener: (line: Interrupt) => void): () => void {
    return this.internals.interruptListeners.add(listener);
  }

  /** Calls `listener` with each duration that the seed varies. Returns a function to stop. */
  onDelay(listener: (delay: Delay) => void): () => void {
    return this.internals.timing.listeners.add(listener);
  }

  /**
   * Sets a function to call now and then during long runs and endless polling loops. If it throws,
   * the run stops and the machine is whole.
   */
  setCheckpoint(checkpoint: Checkpoint | undefined): void {
    this.internals.runner.checkpoint = checkpoint;
  }

  /**
   * The registers of one device or of all, read without side effects. With `brief`, an array of more
   * than 64 shows only its first register and those that differ from its last.
   */
  registers(device?: string, { brief = false }: { readonly brief?: boolean } = {}): RegisterInfo[] {
    return this.internals.banks
      .filter((bank) => device === undefined || bank.device === device)
      .flatMap((bank) => bank.inspect(brief));
  }

  /** The register that starts at a physical address, read without side effects. */
  registerAt(address: number): RegisterInfo | undefined {
    const region = this.internals.addressMap.find(address);
    if (!(region?.target instanceof RegisterBank)) return undefined;
    return region.target.lookUp(address - region.origin)?.info;
  }

  /** The rings in shared memory, read without side effects. */
  rings(): Ring[] {
    return [...this.internals.components.values()].flatMap((component) => component.rings());
  }

  /** Maps sparse RAM at `address` and at each of `aliases`, wherever nothing else answers. */
  addRam(name: string, address: number, size: number, aliases: readonly Alias[] = []): void {
    if (this.internals.memories.has(name)) throw new SocError(`the memory ${name} is added twice`);
    const ram = new Ram(name, size);
    this.internals.memories.set(name, ram);
    for (const window of [{ address, size }, ...aliases]) {
      this.internals.addressMap.addBehind(window.address, Math.min(window.size, size), ram);
    }
  }

  /**
   * The machine as it is now: registers, memory, pending events, findings and trace. It shares the
   * pages that have not changed with the snapshot before, so `base` is no longer needed.
   */
  snapshot(_options: { readonly base?: Snapshot } = {}): Snapshot {
    return takeSnapshot(this.internals);
  }

  /**
   * Goes back to a snapshot of this machine, or of one booted the same way. Tasks and pending
   * operations fail; handlers stay attached. A refused snapshot changes nothing.
   */
  restore(snapshot: Snapshot): void {
    restoreSnapshot(this.internals, snapshot);
  }
}

/** A second address at which the start of a memory appears. */
export interface Alias {
  readonly address: number;
  readonly size: number;
}
