import { checkRange, SocError } from "../support/errors.ts";
import { formatTime } from "../support/format.ts";
import { SECOND } from "../support/units.ts";
import type { Scheduler } from "../time/scheduler.ts";
import type { StateStore } from "../state/store.ts";
import type { Trace } from "./trace.ts";

/** Which occasions a fault strikes. */
export interface Occasions {
  /** The first, counted from now; 1 by default. */
  readonly nth?: number;
  /** How many from there on; 1 by default, and `Infinity` for all. */
  readonly count?: number;
}

/** A fault that a user has injected. */
export interface Fault {
  readonly id: number;
  /** What it does, such as `drop a ring of the bpmp doorbell`. */
  readonly what: string;
  /** How often it has struck. */
  readonly struck: number;
  /** Whether it is still in force, or still to come. */
  readonly armed: boolean;
}

interface Upset {
  readonly id: number;
  readonly what: string;
  /** Where it strikes, as the model there calls the place. */
  readonly point: string;
  /** What it does there: usually a delay, which is `Infinity` for a drop. */
  readonly amount: number;
  skip: number;
  left: number;
  struck: number;
  time: number;
  /** The device that it last struck. */
  device?: string;
}

/** The injected faults, as plain data. Models ask at each place where one can strike. */
export class Upsets {
  readonly #state: { list: Upset[]; nextId: number };
  readonly #scheduler: Scheduler;
  readonly #trace: Trace;

  constructor(store: StateStore, scheduler: Scheduler, trace: Trace) {
    this.#state = store.keep("faults", { list: [], nextId: 1 });
    this.#scheduler = scheduler;
    this.#trace = trace;
  }

  /** Lets a hot path skip building the name of its point. */
  get any(): boolean {
    return this.#state.list.length > 0;
  }

  get list(): Fault[] {
    return this.#state.list.map(({ id, what, struck, left }) => ({
      id,
      what,
      struck,
      armed: left > 0,
    }));
  }

  add(what: string, point: string, amount: number, { nth = 1, count = 1 }: Occasions = {}): number {
    const skip = checkRange("nth", nth, 1, 2 ** 32) - 1;
    const left = count === Infinity ? count : checkRange("count", count, 1, 2 ** 32);
    const id = this.#state.nextId++;
    this.#state.list.push({ id, what, point, amount, skip, left, struck: 0, time: 0 });
    return id;
  }

  /** Forgets a fault, and returns its point. */
  remove(id: number): string {
    const index = this.#state.list.findIndex((upset) => upset.id === id);
    if (index < 0) throw new SocError(`there is no fault ${id}`, { hint: "`fault list` has them" });
    return this.#state.list.splice(index, 1)[0].point;
  }

  /** Forgets the lasting faults at a point, which the machine itself has got over. */
  end(point: string): void {
    this.#state.list = this.#state.list.filter((upset) => upset.point !== point);
  }

  /** Counts an occasion at a point, and returns the amount of the fault that strikes it, if any. */
  strike(device: string, point: string): number | undefined {
    let amount: number | undefined;
    for (const upset of this.#state.list) {
      if (upset.point !== point || upset.left === 0 || upset.skip-- > 0) continue;
      Object.assign(upset, { skip: 0, time: this.#scheduler.now, device });
      upset.left--;
      upset.struck++;
      amount ??= upset.amount;
      const text = `fault ${upset.id}: ${upset.what}`;
      this.#trace.record({ device, kind: "fault", describe: () => text }, device, 0, 0);
    }
    return amount;
  }

  /** For a diagnosis, which would otherwise blame the driver. */
  describeStruck(bears: (device: string) => boolean): string[] {
    // Corrupted memory may be anybody's.
    return this.#state.list.filter(({ struck, device = "bus" }) =>
      struck > 0 && (device === "bus" || bears(device))
    )
      .map(({ id, what, time }) => `fault ${id} struck at ${formatTime(time)}: ${what}`);
  }
}

const LONGEST_DELAY = 86_400 * SECOND;

/** Checks how late a fault is to make something. */
export function checkDelay(nanoseconds: number): number {
  return checkRange("a delay in ns", nanoseconds, 0, LONGEST_DELAY);
}

/** Where a stall strikes a device. */
export function stallPoint(device: string): string {
  return `stall\n${device}`;
}

/** The end of a fault's description. A loss is an endless delay, and has none. */
export function byDelay(delay: number): string {
  return delay === Infinity ? "" : ` by ${formatTime(delay)}`;
}
