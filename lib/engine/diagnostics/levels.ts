import type { Scheduler } from "../time/scheduler.ts";
import type { Trace } from "./trace.ts";

/** A device's rings or queues of one kind, which are told apart by a number. */
export interface Gauge {
  readonly device: string;
  readonly nameOf: (id: number) => string;
}

/** How much one ring or queue held from a moment on. */
export interface Level {
  /** Its place among all levels ever recorded. */
  order: number;
  /** The `sequence` of the trace entry that came next. */
  before: number;
  time: number;
  gauge: Gauge;
  id: number;
  value: number;
}

/**
 * The latest changes of fill, for pictures. They are kept beside the trace and not in it, where
 * they would double its length. The log is on when the trace is, and keeps as many.
 */
export class LevelLog {
  readonly #scheduler: Scheduler;
  readonly #trace: Trace;
  #slots: Level[] = [];
  #place = 0;
  #recorded = 0;

  constructor(scheduler: Scheduler, trace: Trace) {
    this.#scheduler = scheduler;
    this.#trace = trace;
  }

  /** Declares a gauge, and returns the function that records a new level without allocating. */
  gauge(device: string, nameOf: Gauge["nameOf"]): (id: number, value: number) => void {
    const gauge = { device, nameOf };
    return (id, value) => this.#record(gauge, id, value);
  }

  /** The levels kept, oldest first. */
  list(): readonly Readonly<Level>[] {
    return this.#slots.toSorted((a, b) => a.order - b.order);
  }

  clear(): void {
    this.#slots = [];
    this.#place = 0;
  }

  #record(gauge: Gauge, id: number, value: number): void {
    const trace = this.#trace;
    if (!trace.enabled) return;
    if (this.#place >= trace.capacity) this.#place = 0;
    const slot = this.#slots[this.#place++] ??= { order: 0, before: 0, time: 0, gauge, id, value };
    slot.order = this.#recorded++;
    slot.before = trace.next;
    slot.time = this.#scheduler.now;
    slot.gauge = gauge;
    slot.id = id;
    slot.value = value;
  }
}
