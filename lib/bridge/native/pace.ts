// How much virtual time a driver's requests take. All figures are stand-ins.
import type { Timing } from "../../engine/time/timing.ts";
import type { Fiber, Request } from "./runtime.ts";

/** In nanoseconds: a call of socsh.h or an access through a pointer, and a basic block of code. */
const CALL_TIME = 100;
const BLOCK_TIME = 4;
/**
 * A load through a pointer costs the host a fault, so a long poll must not need many. After each
 * so many loads in a row, a load takes another `CALL_TIME`: 10 s pass in 1.4 million.
 */
const LOADS_PER_STEP = 10_000;

export class Pace {
  readonly #timing: Timing;
  #loadsInRow = 0;

  constructor(timing: Timing) {
    this.#timing = timing;
  }

  timeFor(request: Request, fiber: Fiber): number {
    if (request === "load") return CALL_TIME * Math.ceil(++this.#loadsInRow / LOADS_PER_STEP);
    this.#loadsInRow = 0;
    switch (request) {
      case "delay":
        return Math.max(CALL_TIME, fiber.operand(0));
      case "compute":
        return BLOCK_TIME * fiber.operand(0);
      // Nothing may come between it and its load.
      case "storeAtomic":
        return 0;
      // Only writes vary with the seed: a loop that polls would use up a random number each turn.
      case "write":
      case "store":
        return this.#timing.latency("cpu", CALL_TIME);
      default:
        return CALL_TIME;
    }
  }
}
