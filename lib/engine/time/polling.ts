import type { Initiator } from "../bus/initiator.ts";
import { WaitError } from "../diagnostics/wait_error.ts";
import { formatTime, hex } from "../support/format.ts";
import { LoopDetector } from "./loop_detector.ts";
import type { Runner } from "./runner.ts";

/** Stand-in: how long a read in a polling loop takes, in nanoseconds. */
const READ_TIME = 500;
/** At `READ_TIME` each, these take the 10 s after which any wait times out. */
const MOST_READS = 20_000_000;
/** A loop that runs time itself, at least once in so many laps, is given no more. */
const LAPS_OF_GRACE = 16;
/** Idle time is just added, but a run now and then lets conditions on the time itself be seen. */
const LAPS_PER_RUN = 64;
/** Models make most of the reads inside events, so only an event that makes more is followed. */
const READS_IN_A_USUAL_EVENT = 1 << 16;

/**
 * Accesses take no time, so a loop that polls would never see a change. This lets time run for such
 * a loop, and fails it if it polls in vain for too long. All other code keeps its exact times.
 */
export class Polling {
  /** Cleared while time is driven from outside for every master, as by a qtest client. */
  enabled = true;
  /** The masters whose time is driven from outside, such as the CPU of another emulator. */
  readonly exempt = new Set<Initiator>();
  /** How many accesses are under way. What a model reads to serve one is no part of a loop. */
  depth = 0;
  readonly #runner: Runner;
  readonly #nameOf: (address: number, from: Initiator) => string | undefined;
  readonly #betweenEvents = new LoopDetector();
  readonly #inEvent = new LoopDetector();
  /** The event that made the last read, and how many it has made. */
  #event = -1;
  #readsInEvent = 0;
  /** The time at the end of the last fruitless lap, and the laps since anybody else ran time. */
  #lastLap = -1;
  #lapsAlone = 0;

  constructor(runner: Runner, nameOf: (address: number, from: Initiator) => string | undefined) {
    this.#runner = runner;
    this.#nameOf = nameOf;
  }

  /** Call it after a read. It may run time, and throw what a run throws. */
  read(from: Initiator, address: number, value: number, cost = 1): void {
    if (this.depth > 0) return;
    if (this.#runner.isRunning) return this.#readInEvent(from, address, value, cost);
    const reads = this.#betweenEvents.read(address | 0, value | 0);
    if (reads > 0 && this.#applies(from)) this.#letTimePass(from, address, value, reads, cost);
  }

  write(address: number, value: number): void {
    if (this.depth > 0) return;
    if (!this.#runner.isRunning) this.#betweenEvents.write(address | 0, value | 0);
    else if (this.#readsInEvent > READS_IN_A_USUAL_EVENT) {
      this.#inEvent.write(address | 0, value | 0);
    }
  }

  /** Says that the reads so far and the reads to come are not one loop. */
  reset(): void {
    this.#betweenEvents.reset();
    this.#lastLap = -1;
  }

  #applies(from: Initiator): boolean {
    return this.enabled && !this.#runner.timing.booting &&
      (this.exempt.size === 0 || !this.exempt.has(from));
  }

  #letTimePass(from: Initiator, address: number, value: number, reads: number, cost: number): void {
    const { scheduler } = this.#runner;
    if (this.#betweenEvents.wasted * cost > MOST_READS) {
      this.reset();
      const headline = `timed out at ${formatTime(scheduler.now)}: ${
        this.#describe(from, address, value)
      }`;
      throw new WaitError("timeout", headline, this.#runner.diagnose());
    }
    if (scheduler.now !== this.#lastLap) this.#lapsAlone = 0;
    if (++this.#lapsAlone > LAPS_OF_GRACE) {
      const time = reads * cost * READ_TIME;
      const isSkipped = this.#lapsAlone % LAPS_PER_RUN !== 0 && this.#runner.skipIdle(time);
      // A lap ends early at an event, so that the loop sees each change on time.
      if (!isSkipped) this.#runner.advance(Math.min(time, scheduler.nextTime - scheduler.now));
    }
    this.#lastLap = scheduler.now;
  }

  #readInEvent(from: Initiator, address: number, value: number, cost: number): void {
    if (this.#event !== this.#runner.events) {
      this.#event = this.#runner.events;
      this.#readsInEvent = 0;
    }
    if (++this.#readsInEvent < READS_IN_A_USUAL_EVENT) return;
    if (this.#readsInEvent === READS_IN_A_USUAL_EVENT) this.#inEvent.reset();
    this.#inEvent.read(address | 0, value | 0);
    if (this.#inEvent.wasted * cost <= MOST_READS || !this.#applies(from)) return;
    this.#inEvent.reset();
    const headline = `time stands still in a task or a handler: ${
      this.#describe(from, address, value)
    }`;
    const hint = "in a task, yield a delay in the loop, or `yield* soc.until(() => condition)`";
    throw new WaitError("stall", headline, this.#runner.diagnose(), { parts: [], hint });
  }

  #describe(from: Initiator, address: number, value: number): string {
    const master = from.kind === "host" ? "the host" : from.name;
    const name = this.#nameOf(address, from);
    const place = name ? `${name} (${hex(address)})` : hex(address);
    return `${master} polls ${place} in vain, and last read ${hex(value)}`;
  }
}
