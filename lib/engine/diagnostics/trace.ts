import { checkRange } from "../support/errors.ts";
import type { Scheduler } from "../time/scheduler.ts";
import { PRINT, printed } from "../support/printed.ts";

/** One thing that happened. */
export interface TraceEntry {
  /** Its place among all entries ever recorded. */
  readonly sequence: number;
  readonly time: number;
  /** Who did it: a bus master, or the device itself. */
  readonly initiator: string;
  readonly device: string;
  /** `read`, `write`, `irq`, `finding`, or a word of the device's such as `frame`. */
  readonly kind: string;
  readonly message: string;
  /** More than 1 for a read that was repeated with the same result. */
  readonly count: number;
  /** Whom it is addressed to: the device, or for a frame or an interrupt its receiver. */
  readonly to: string;
  /** The register or line that it shows the value of, if any. */
  readonly signal: Signal | null;
}

/** The value of a register or an interrupt line. */
export interface Signal {
  readonly name: string;
  /** In bits. */
  readonly width: number;
  readonly value: number;
}

/** Turns what was recorded into words. It runs only when the trace is read, so it must be pure. */
export type Describe = (a: number, b: number, bytes: Uint8Array) => string;

export interface TraceSource {
  readonly device: string;
  readonly kind: string;
  readonly describe: Describe;
  readonly to?: (a: number, b: number) => string;
  readonly signal?: (a: number, b: number) => Signal | null;
}

const NO_BYTES = new Uint8Array(0);
const NO_SOURCE: TraceSource = { device: "", kind: "", describe: () => "" };

class Slot {
  time = 0;
  source = NO_SOURCE;
  initiator = "";
  a = 0;
  b = 0;
  count = 1;
  buffer = NO_BYTES;
  length = 0;
  /** The entry in words, once somebody has asked. */
  entry: TraceEntry | undefined;

  read(sequence: number): TraceEntry {
    const { time, initiator, count, a, b, source: { device, kind, describe, to, signal } } = this;
    return this.entry ??= {
      sequence,
      time,
      initiator,
      device,
      kind,
      message: describe(a, b, this.buffer.subarray(0, this.length)),
      count,
      to: to?.(a, b) ?? device,
      signal: signal?.(a, b) ?? null,
    };
  }
}

/** The most recent entries. Recording stores numbers in recycled slots; words are made on reading. */
export class Trace {
  /** Set to `false` to record nothing. */
  enabled = true;
  readonly #scheduler: Scheduler;
  #slots: Slot[] = [];
  #capacity = 4096;
  #start = 0;
  #first = 0;
  #next = 0;
  /** The slot of the next entry. */
  #place = 0;
  #last: Slot | undefined;

  /** @internal */
  constructor(scheduler: Scheduler) {
    this.#scheduler = scheduler;
  }

  /** @internal */
  [PRINT](): string {
    return printed(this, {
      recording: this.enabled ? "on" : "off",
      entries: `${this.#next - this.#first} of at most ${this.#capacity}`,
      dropped: this.dropped,
      see: "entries()",
    });
  }

  /** How many entries are kept. Older ones are dropped. */
  get capacity(): number {
    return this.#capacity;
  }

  set capacity(capacity: number) {
    checkRange("the trace's capacity", capacity, 1, 2 ** 22);
    const start = this.#start;
    const kept = this.entries().slice(-capacity);
    this.#capacity = capacity;
    this.load({ start, next: this.#next, entries: kept });
  }

  /** The `sequence` that the next entry will have. */
  get next(): number {
    return this.#next;
  }

  /** How many entries have been pushed out since the trace was cleared. */
  get dropped(): number {
    return this.#first - this.#start;
  }

  /** The entries kept, oldest first, from the sequence number `since` on. */
  entries(since = 0): TraceEntry[] {
    const entries: TraceEntry[] = [];
    for (let sequence = Math.max(since, this.#first); sequence < this.#next; sequence++) {
      entries.push(this.#slots[sequence % this.#capacity].read(sequence));
    }
    return entries;
  }

  /** Forgets all entries. */
  clear(): void {
    this.#start = this.#first = this.#next;
    this.#last = undefined;
  }

  /** @internal */
  record(source: TraceSource, initiator: string, a: number, b: number, bytes?: Uint8Array): void {
    if (!this.enabled) return;
    const slot = this.#last = this.#slots[this.#place] ??= new Slot();
    if (++this.#place === this.#capacity) this.#place = 0;
    if (++this.#next - this.#first > this.#capacity) this.#first++;
    slot.time = this.#scheduler.now;
    slot.source = source;
    slot.initiator = initiator;
    slot.a = a;
    slot.b = b;
    slot.count = 1;
    slot.entry = undefined;
    slot.length = bytes?.length ?? 0;
    if (!bytes) return;
    if (slot.buffer.length < bytes.length) slot.buffer = new Uint8Array(bytes.length);
    slot.buffer.set(bytes);
  }

  /** @internal Like `record`, but a polling loop takes one entry instead of the whole trace. */
  recordPoll(source: TraceSource, initiator: string, a: number, b: number): void {
    if (!this.enabled) return;
    const last = this.#last;
    if (last?.source === source && last.a === a && last.b === b && last.initiator === initiator) {
      last.count++;
      last.entry = undefined;
    } else this.record(source, initiator, a, b);
  }

  /** @internal Gives the next read an entry of its own, even if it repeats the last. */
  endRun(): void {
    this.#last = undefined;
  }

  /** @internal Also ends a run of repeated reads, as loading the result must. */
  save(): SavedTrace {
    this.endRun();
    return { start: this.#start, next: this.#next, entries: this.entries() };
  }

  /** @internal */
  load({ start, next, entries }: SavedTrace): void {
    const kept = entries.slice(-this.#capacity);
    this.#slots = [];
    this.#last = undefined;
    this.#start = start;
    this.#first = next - kept.length;
    this.#next = next;
    this.#place = next % this.#capacity;
    for (const entry of kept) {
      this.#slots[entry.sequence % this.#capacity] = Object.assign(new Slot(), { entry });
    }
  }
}

export interface SavedTrace {
  readonly start: number;
  readonly next: number;
  readonly entries: readonly TraceEntry[];
}
