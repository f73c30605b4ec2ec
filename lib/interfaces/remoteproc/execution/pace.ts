// How a core keeps step with the rest of the machine.
//
// It runs in slices, each an event. A slice ends at the machine's next event, so the core never
// passes one. Within a slice the machine's clock stands still and the core is ahead of it. An access
// to a register waits for the clock to catch up, if the core is too far ahead.
import { Component } from "../../../engine/component.ts";
import type { Machine } from "../../../engine/machine.ts";
import { MICROSECOND, MILLISECOND, SECOND } from "../../../engine/support/units.ts";
import type { DeviceEvent } from "../../../engine/time/scheduler.ts";
import type { Intent } from "./engine.ts";

/** How far ahead of the machine's clock a core may read a register, and write one. */
const READ_LEAD = MICROSECOND;
const WRITE_LEAD = 100;
/** A slice is an eighth of the time for which the core has been left alone, within these limits. */
const SHORTEST_SLICE = MICROSECOND;
const LONGEST_SLICE = MILLISECOND;
/** Stand-in: from an interrupt to the first instruction of a core that slept, in nanoseconds. */
const WAKE_LATENCY = 60;

/** Those of all a machine's cores, so that each knows which events are only another's slice. */
const pacesOf = new WeakMap<Machine, Pace[]>();

export class Pace extends Component {
  readonly #state = this.keep({
    /** When the next slice is, or -1. */
    due: -1,
    /** When the core last touched a register or was woken. */
    disturbed: 0,
  });
  readonly #slice: DeviceEvent;
  readonly #cycleTime: number;
  readonly #all: Pace[];
  #inSlice = false;
  /** How long the core is held up after this slice. */
  #holdUp = 0;
  /** The time of the event that this slice's budget allows for. */
  #nextEvent = 0;

  /** `runSlice` returns the cycles that it has run, or `undefined` if the core is to rest. */
  constructor(machine: Machine, name: string, hertz: number, runSlice: () => number | undefined) {
    super(machine, name, `${name}/pace`);
    this.#cycleTime = SECOND / hertz;
    this.#slice = this.event("slice", () => this.#run(runSlice));
    this.#all = pacesOf.get(machine) ?? [];
    pacesOf.set(machine, this.#all);
    this.#all.push(this);
  }

  timeOf(cycles: number): number {
    return Math.ceil(cycles * this.#cycleTime);
  }

  /** Sees to it that a slice comes, and that it is a short one. */
  wake(): void {
    this.#state.disturbed = this.machine.now;
    if (!this.#inSlice && this.#state.due < 0) this.#schedule(this.latency(WAKE_LATENCY));
  }

  cancel(): void {
    this.#slice.cancel();
    this.#state.due = -1;
  }

  /** Puts the next slice off. */
  holdUp(nanoseconds: number): void {
    this.#holdUp += nanoseconds;
  }

  /** Under a seed, may hold the core up, so that others get to react first. Returns whether it did. */
  mayHoldUp(): boolean {
    const delay = this.machine.internals.timing.holdUp(this.name);
    this.holdUp(delay);
    return delay > 0;
  }

  /** The cycles for the slice that begins. */
  budget(): number {
    const { now, nextTime } = this.machine.internals.scheduler;
    const alone = (now - this.#state.disturbed) / 8;
    const length = Math.min(Math.max(alone, SHORTEST_SLICE), LONGEST_SLICE);
    return Math.max(1, Math.min(this.#cyclesIn(length), this.#cyclesUntil(nextTime)));
  }

  /** The slice's new budget, if an access has brought the machine's next event forward. */
  shorterBudget(): number | undefined {
    const { nextTime } = this.machine.internals.scheduler;
    return nextTime < this.#nextEvent ? this.#cyclesUntil(nextTime) : undefined;
  }

  /** Notes an access that others may see, so many cycles into the slice. Returns whether it is early. */
  isEarly(cycles: number, intent: Intent): boolean {
    const lead = this.timeOf(cycles);
    this.#state.disturbed = this.machine.now + lead;
    return lead > (intent === "read" ? READ_LEAD : WRITE_LEAD);
  }

  #run(runSlice: () => number | undefined): void {
    let cycles: number | undefined = 0;
    this.#state.due = -1;
    this.#holdUp = 0;
    this.#inSlice = true;
    try {
      cycles = runSlice();
    } finally {
      this.#inSlice = false;
      if (cycles !== undefined) this.#schedule(this.timeOf(cycles) + this.#holdUp);
    }
    // Long slices are too few to reach the runner's own checkpoint soon.
    const wasLong = this.timeOf(cycles ?? 0) > 2 * SHORTEST_SLICE;
    if (wasLong) this.machine.internals.runner.checkpoint?.("events");
  }

  #schedule(delay: number): void {
    this.#state.due = this.machine.now + delay;
    this.#slice.after(delay);
  }

  /** Cores that stopped at each other's slices would take turns at every instruction. */
  #cyclesUntil(nextEvent: number): number {
    this.#nextEvent = nextEvent;
    const isSlice = this.#all.some((pace) => pace.#state.due === nextEvent);
    return this.#cyclesIn(nextEvent + (isSlice ? SHORTEST_SLICE : 0) - this.machine.now);
  }

  #cyclesIn(nanoseconds: number): number {
    return Math.ceil(nanoseconds / this.#cycleTime);
  }
}
