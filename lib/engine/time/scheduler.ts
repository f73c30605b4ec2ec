import { checkRange, SocError } from "../support/errors.ts";

/** The last nanosecond that a `number` counts exactly: a little over 104 days. */
export const END_OF_TIME = Number.MAX_SAFE_INTEGER;

/** What an event does. Only events of a declared, named action can be saved. */
export interface Action {
  readonly key?: string;
  run(argument: number): void;
}

/** A scheduled event. Entries are recycled, so a holder must forget one that ran or was removed. */
export interface Entry {
  time: number;
  order: number;
  action: Action;
  argument: number;
  /** A weak event, such as a default time-out, is no reason to keep waiting. */
  weak: boolean;
  slot: number;
}

export interface SavedEvent {
  readonly time: number;
  readonly key: string;
  readonly argument: number;
}

function precedes(a: Entry, b: Entry): boolean {
  return a.time < b.time || (a.time === b.time && a.order < b.order);
}

/** Virtual time, and a binary heap of events. Equal deadlines run first in, first out. */
export class Scheduler {
  now = 0;
  /** How many of the scheduled events are not weak. */
  strong = 0;
  #order = 0;
  readonly #heap: Entry[] = [];
  readonly #spare: Entry[] = [];
  readonly #declared = new Map<string, Action>();

  get nextTime(): number {
    return this.#heap.length > 0 ? this.#heap[0].time : Infinity;
  }

  declare(key: string, run: (argument: number) => void): Action {
    if (this.#declared.has(key)) throw new SocError(`the event ${key} is declared twice`);
    const action = { key, run };
    this.#declared.set(key, action);
    return action;
  }

  knows(key: string): boolean {
    return this.#declared.has(key);
  }

  add(delay: number, action: Action, argument = 0, weak = false): Entry {
    const time = this.now + checkRange("a delay in ns", delay, 0, END_OF_TIME - this.now);
    const entry = this.#spare.pop() ?? { time, order: 0, action, argument, weak, slot: 0 };
    entry.time = time;
    entry.order = this.#order++;
    entry.action = action;
    entry.argument = argument;
    entry.weak = weak;
    if (!weak) this.strong++;
    this.#heap.push(entry);
    this.#sift(entry, this.#heap.length - 1);
    return entry;
  }

  remove(entry: Entry): void {
    const last = this.#heap.pop()!;
    if (last !== entry) this.#sift(last, entry.slot);
    if (!entry.weak) this.strong--;
    this.#spare.push(entry);
  }

  /** A scheduled event of `action`, with that argument if one is given. */
  find(action: Action, argument?: number): Entry | undefined {
    for (const entry of this.#heap) {
      if (entry.action !== action) continue;
      if (argument === undefined || entry.argument === argument) return entry;
    }
    return undefined;
  }

  /** Moves time to the earliest event and runs it. */
  runNext(): void {
    const entry = this.#heap[0];
    const { action, argument } = entry;
    this.now = entry.time;
    this.remove(entry);
    action.run(argument);
  }

  save(): SavedEvent[] {
    return this.#heap
      .toSorted((a, b) => precedes(a, b) ? -1 : 1)
      .flatMap(({ time, action: { key }, argument }) => key ? [{ time, key, argument }] : []);
  }

  load(now: number, events: readonly SavedEvent[]): void {
    this.#heap.length = this.strong = 0;
    this.now = now;
    for (const { time, key, argument } of events) {
      this.add(time - now, this.#declared.get(key)!, argument);
    }
  }

  /** Puts `entry` in the hole at `slot`, then moves it up or down to its place. */
  #sift(entry: Entry, slot: number): void {
    const heap = this.#heap;
    for (;;) {
      let other = (slot - 1) >> 1;
      if (slot === 0 || !precedes(entry, heap[other])) {
        other = 2 * slot + 1;
        if (other + 1 < heap.length && precedes(heap[other + 1], heap[other])) other++;
        if (other >= heap.length || !precedes(heap[other], entry)) break;
      }
      heap[slot] = heap[other];
      heap[slot].slot = slot;
      slot = other;
      heap[slot] = entry;
    }
    heap[slot] = entry;
    entry.slot = slot;
  }
}

/** Something a device does later. Its one argument is a number; other data belongs in its state. */
export class DeviceEvent {
  readonly #scheduler: Scheduler;
  readonly #action: Action;

  /** @internal */
  constructor(scheduler: Scheduler, key: string, run: (argument: number) => void) {
    this.#scheduler = scheduler;
    this.#action = scheduler.declare(key, run);
  }

  /** Schedules one more occurrence, `delay` nanoseconds from now. */
  after(delay: number, argument = 0): void {
    this.#scheduler.add(delay, this.#action, argument);
  }

  /** Whether an occurrence (with this argument, if given) is still to come. */
  isScheduled(argument?: number): boolean {
    return this.#scheduler.find(this.#action, argument) !== undefined;
  }

  /** Drops the occurrences to come (with this argument, if given). */
  cancel(argument?: number): void {
    for (let entry; (entry = this.#scheduler.find(this.#action, argument));) {
      this.#scheduler.remove(entry);
    }
  }
}
