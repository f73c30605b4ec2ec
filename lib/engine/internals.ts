import { AddressMap } from "./bus/address_map.ts";
import type { Component } from "./component.ts";
import { type Finding, FindingLog } from "./diagnostics/findings.ts";
import type { Initiator } from "./bus/initiator.ts";
import type { Interrupt } from "./bus/interrupt.ts";
import { LevelLog } from "./diagnostics/levels.ts";
import { Listeners } from "./support/listeners.ts";
import type { Ram } from "./bus/ram.ts";
import { Polling } from "./time/polling.ts";
import { Random } from "./time/random.ts";
import { RegisterBank } from "./registers/bank.ts";
import type { Access } from "./bus/rules.ts";
import { Runner } from "./time/runner.ts";
import { Scheduler } from "./time/scheduler.ts";
import { StateStore } from "./state/store.ts";
import { type Delays, Timing } from "./time/timing.ts";
import { Trace } from "./diagnostics/trace.ts";
import { Upsets } from "./diagnostics/upsets.ts";
import type { Diagnosis, Subject } from "./diagnostics/wait_error.ts";

const EARLIER_SHOWN = 3;

/** Decides whether an access reaches a device's registers. A refused read gives 0. */
export type Gate = (access: Access, from: Initiator) => boolean;

/** The parts of the engine, as they see each other. Users see `Machine` and `Component`. */
export class Internals {
  readonly host: Initiator = { name: "host", kind: "host", translate: undefined };
  readonly store = new StateStore();
  readonly scheduler = new Scheduler();
  readonly addressMap = new AddressMap();
  readonly trace = new Trace(this.scheduler);
  readonly levels = new LevelLog(this.scheduler, this.trace);
  readonly findings = new FindingLog(this.store, this.scheduler);
  readonly components = new Map<string, Component>();
  readonly memories = new Map<string, Ram>();
  readonly banks: RegisterBank[] = [];
  readonly interrupts: Interrupt[] = [];
  readonly interruptListeners = new Listeners<[Interrupt]>();
  /** Told of each access to an address where the board has nothing. */
  readonly holeListeners = new Listeners<[Access, Initiator]>();
  /** Told after each access that reached something, with its physical address and its size. */
  readonly accessListeners = new Listeners<[Access["verb"], number, number, Initiator]>();
  /** Told when a processor's program ends without tidying up, and how. */
  readonly stopListeners = new Listeners<[Initiator, "crashed" | "was reset"]>();
  readonly restoreListeners = new Listeners<[]>();
  /** Called before a snapshot or a restore. A part whose state lies outside the machine throws. */
  readonly snapshotGuards = new Listeners<[]>();
  /** Told when the shell is done with the machine, so that what it runs outside itself can end. */
  readonly discardListeners = new Listeners<[]>();
  readonly upsets = new Upsets(this.store, this.scheduler, this.trace);
  readonly random: Random;
  readonly timing: Timing;
  readonly runner: Runner;
  readonly polling: Polling;
  /** Gives the test of whether a part can hold up the ones named. A board's tree tells. */
  bearingOn: (parts: readonly string[]) => (part: string) => boolean = () => () => true;
  readonly #gates = new Map<string, Gate[]>();

  constructor(seed: number | undefined, delays: Delays | undefined) {
    this.random = new Random(this.store, "random", seed ?? 0);
    this.timing = new Timing(this.store, seed, delays);
    this.runner = new Runner(this.scheduler, this.timing, (about) => this.#explain(about));
    this.polling = new Polling(this.runner, (address, from) => this.#registerName(address, from));
    // Levels are no part of a snapshot, and those of another past would mislead.
    this.restoreListeners.add(() => this.levels.clear());
    this.findings.listeners.add(({ id, device, initiator, message }) => {
      const source = { device, kind: "finding", describe: () => `${message} [${id}]` };
      this.trace.record(source, initiator, 0, 0);
    });
  }

  /** The gates in front of a device. Its banks keep this list, so one added later counts too. */
  gatesOf(device: string): Gate[] {
    if (!this.#gates.has(device)) this.#gates.set(device, []);
    return this.#gates.get(device)!;
  }

  #registerName(address: number, { translate }: Initiator): string | undefined {
    const physical = translate ? translate(address, "peek") ?? -1 : address;
    const region = this.addressMap.find(physical);
    if (!(region?.target instanceof RegisterBank)) return undefined;
    const register = region.target.lookUp(physical - region.origin)?.info;
    return register && `${register.device}.${register.name}`;
  }

  #explain(about?: Subject): Omit<Diagnosis, "waits"> {
    const bears = about ? this.bearingOn(about.parts) : (): boolean => true;
    const isRelevant = ({ device, initiator }: Finding): boolean =>
      bears(device) || (device === "bus" && initiator !== this.host.name && bears(initiator));
    const causes = this.findings.collect(() => this.components.forEach((part) => part.diagnose()))
      .filter(isRelevant);
    const earlier = this.findings.list.filter(isRelevant)
      .filter(({ id, device }) =>
        !causes.some((cause) => cause.id === id && cause.device === device)
      )
      .slice(-EARLIER_SHOWN);
    const notes = [...this.components.values()].filter(({ name }) => bears(name))
      .flatMap((part) => part.notes());
    return { causes, notes, earlier, faults: this.upsets.describeStruck(bears) };
  }
}
