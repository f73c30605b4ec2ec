// How much virtual time a driver's requests take. All figures are stand-ins.
import type { Timing } from "../../engine/time/timing.ts";
import type { Fiber, Request } from "./runtime.ts";

/** In nanoseconds: a call of socsh.h or an access through a pointer, and a basic block of code. */
const CALL_TIME = 100;
const BLOCK_TIME = 4;
/**
 * An access through a pointer costs the host a fault, so a long poll must not need many. After each
 * so many repeats, an access takes another `CALL_TIME`: 10 s pass in 1.4 million.
 */
const REPEATS_PER_STEP = 10_000;
/** A loop that makes more different accesses than this is at work, and does not poll. */
const LONGEST_POLL = 32;

export class Pace {
  readonly #timing: Timing;
  /** The latest different accesses: loads by their address, and stores with their value too. */
  readonly #recent = new Set<number | string>();
  #repeats = 0;

  constructor(timing: Timing) {
    this.#timing = timing;
  }

  timeFor(request: Request, fiber: Fiber): number {
    switch (request) {
      case "delay":
        return Math.max(CALL_TIME, fiber.operand(0));
      case "compute":
        return BLOCK_TIME * fiber.operand(0);
      case "load":
        return CALL_TIME + this.#pollingTime(fiber.operand(0));
      // Only writes vary with the seed: a loop that polls would use up a random number each turn.
      case "write":
        return this.#timing.latency("cpu", CALL_TIME);
      case "store": {
        const access = `${fiber.operand(0)} ${fiber.view.getUint32(0)}`;
        return this.#timing.latency("cpu", CALL_TIME) + this.#pollingTime(access);
      }
      // Nothing may come between it and its load.
      case "storeAtomic":
        return 0;
      default:
        return CALL_TIME;
    }
  }

  /** Forgets the accesses so far. */
  reset(): void {
    this.#recent.clear();
    this.#repeats = 0;
  }

  #pollingTime(access: number | string): number {
    if (this.#recent.has(access)) this.#repeats++;
    else if (this.#recent.add(access).size > LONGEST_POLL) this.reset();
    return CALL_TIME * Math.floor(this.#repeats / REPEATS_PER_STEP);
  }
}
