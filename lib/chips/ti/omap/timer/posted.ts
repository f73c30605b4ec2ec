import { SECOND } from "../../../../engine/support/units.ts";
import { POSTED } from "./layout.ts";

/** How many cycles of the timer's clock a posted write takes. */
const POSTING_CYCLES = 2.5;

/** For each bit of TWPS, the value last written and the time until which that write is pending. */
export interface PostedState {
  readonly until: Float64Array;
  readonly values: Uint32Array;
}

export function noPostedWrites(): PostedState {
  return { until: new Float64Array(POSTED.length), values: new Uint32Array(POSTED.length) };
}

/** The writes that are on their way to the timer's clock domain, each by its bit in TWPS. */
export class PostedWrites {
  readonly #state: PostedState;

  constructor(state: PostedState) {
    this.#state = state;
  }

  /** Notes a write. `rate` is that of the timer's clock; with 0 the write is not pending at all. */
  add(bit: number, value: number, now: number, rate: number): void {
    this.#state.until[bit] = rate > 0 ? now + Math.ceil(POSTING_CYCLES * SECOND / rate) : 0;
    this.#state.values[bit] = value;
  }

  /** The value of the write that is still pending for a register, if one is. */
  pendingValue(bit: number, now: number): number | undefined {
    return now < this.#state.until[bit] ? this.#state.values[bit] : undefined;
  }

  /** The value of TWPS. */
  pendingBits(now: number): number {
    let bits = 0;
    for (let bit = 0; bit < POSTED.length; bit++) {
      if (now < this.#state.until[bit]) bits |= 1 << bit;
    }
    return bits;
  }

  /** Ends every pending write. */
  finish(): void {
    this.#state.until.fill(0);
  }
}
