import { SocError } from "./support/errors.ts";
import type { Rule } from "./diagnostics/findings.ts";
import { hex } from "./support/format.ts";
import type { Initiator } from "./bus/initiator.ts";
import type { Machine } from "./machine.ts";
import type { Pending } from "./time/pending.ts";
import { Ram, type Watcher } from "./bus/ram.ts";
import type { Ring } from "./diagnostics/ring.ts";
import type { WaitOptions } from "./time/runner.ts";
import { DeviceEvent } from "./time/scheduler.ts";
import type { Describe, TraceSource } from "./diagnostics/trace.ts";
import { type Facts, PRINT, printed } from "./support/printed.ts";

/** Records a trace entry from two numbers and some bytes, without allocating. */
export type TracePoint = (from: Initiator, a?: number, b?: number, bytes?: Uint8Array) => void;

/**
 * A part of a machine that has state: a model, a driver, one end of a protocol. If it keeps all
 * that changes with `keep`, and does all that comes later with `event`, snapshots just work.
 */
export abstract class Component {
  /** The name under which it appears in traces and findings. */
  readonly name: string;
  protected readonly machine: Machine;
  readonly #key: string;

  /** `id` names its state in snapshots, where several components share a name. */
  constructor(machine: Machine, name: string, id: string = name) {
    this.machine = machine;
    this.name = name;
    const { components } = machine.internals;
    let key = id;
    for (let n = 2; components.has(key); n++) key = `${id}#${n}`;
    components.set(this.#key = key, this);
  }

  /**
   * Reports whatever is stuck right now. It is called when a wait fails and by `why`, and must
   * change nothing.
   */
  diagnose(): void {}

  /** What `why` should mention although it breaks no rule. It must change nothing. */
  notes(): string[] {
    return [];
  }

  /** @internal Called before a restore, to add the parts that it makes only when they are needed. */
  willRestore(_state: ReadonlyMap<string, unknown>): void {}

  /** Called after a restore, to attach or remove handlers as the restored state requires. */
  restored(): void {}

  /** The rings that `ring show` can draw. It must change nothing. */
  rings(): Ring[] {
    return [];
  }

  /** @internal */
  [PRINT](): string {
    const hints: string[] = [];
    if ("inspect" in this && typeof this.inspect === "function") {
      hints.push(this.inspect.length > 0 ? "inspect(name)" : "inspect()");
    }
    if (this.machine.internals.banks.some(({ device }) => device === this.name)) {
      hints.push(`soc.registers("${this.name}")`);
    }
    hints.push("soc.trace.entries()");
    return printed(this, { name: this.name, ...this.printedFacts(), see: hints.join(", ") });
  }

  /** @internal What a subclass adds to the printed form. */
  protected printedFacts(): Facts {
    return {};
  }

  /**
   * Makes plain data part of the machine's snapshots, and returns it. Keep the returned object, not
   * the objects in it: a restore replaces those.
   */
  protected keep<T extends object>(state: T, name = "state"): T {
    return this.machine.internals.store.keep(`${this.#key}/${name}`, state);
  }

  /** @internal `keep`, for state that `fill` fills only when the function returned is first called. */
  protected keepUnfilled<T extends object>(state: T, fill: (state: T) => void): () => T {
    return this.machine.internals.store.keepUnfilled(`${this.#key}/state`, state, fill);
  }

  /** Declares something that happens later. Scheduled occurrences are part of snapshots. */
  protected event(name: string, run: (argument: number) => void): DeviceEvent {
    return new DeviceEvent(this.machine.internals.scheduler, `${this.#key}/${name}`, run);
  }

  /** How long something takes that nominally takes `nanoseconds`. The machine's seed varies it. */
  protected latency(nanoseconds: number): number {
    return this.machine.internals.timing.latency(this.name, nanoseconds);
  }

  /** A number from 0 up to 1, from the machine's seed. */
  protected random(): number {
    return this.machine.internals.random.next();
  }

  /**
   * Declares a kind of trace entry, and returns the function that records one. `to` names whom an
   * entry is addressed to, if that is not this component.
   */
  protected tracePoint(
    kind: string,
    describe: Describe,
    { to }: Pick<TraceSource, "to"> = {},
  ): TracePoint {
    const { trace } = this.machine;
    const source = { device: this.name, kind, describe, to };
    return (from, a = 0, b = 0, bytes) => trace.record(source, from.name, a, b, bytes);
  }

  /** Records a breach of `rule`, by the host unless `from` says otherwise. */
  protected report<D>(rule: Rule<D>, details: D, from?: Initiator): void {
    const { findings, host } = this.machine.internals;
    findings.report(rule, details, this.name, (from ?? host).name);
  }

  /** A pending operation for this component to resolve. `what` is a noun phrase. */
  protected operation<T>(what: string | (() => string), options?: WaitOptions): Pending<T> {
    return this.machine.internals.runner.operation(what, { about: this.name, ...options });
  }

  /** Calls `look` after every event, as a CPU that spins on a word would see each change. */
  protected spin(look: () => void): void {
    this.machine.internals.runner.spin(look);
  }

  /** Calls `watcher` after each write to a range of RAM, given by its physical address. */
  protected watch(address: number, size: number, watcher: Watcher): void {
    const region = this.machine.internals.addressMap.find(address);
    if (!(region?.target instanceof Ram) || address + size > region.end) {
      throw new SocError(`${this.name}: ${hex(address)}..${hex(address + size - 1)} is not RAM`);
    }
    region.target.watch(address - region.origin, size, watcher);
  }
}
