import { checkRange } from "../support/errors.ts";
import { Listeners } from "../support/listeners.ts";
import { Random } from "./random.ts";
import type { StateStore } from "../state/store.ts";
import { SECOND } from "../support/units.ts";

/** Stand-in: the longest that a processor is held up when its task could go on, in nanoseconds. */
const LONGEST_HOLD_UP = 2_000;

/** A duration that a seed has varied. */
export interface Delay {
  /** Whose it is, and which of theirs in order: `bpmp#3`. */
  readonly name: string;
  readonly nominal: number;
  readonly actual: number;
}

/** Durations in nanoseconds, by the names of `Delay`. */
export type Delays = Readonly<Record<string, number>>;

/** Decides how long things take: as declared, as a seed has it, or as a list of delays says. */
export class Timing {
  readonly listeners = new Listeners<[Delay]>();
  /** While drivers probe, nothing takes time, so that every machine starts at 0. */
  booting = false;
  readonly #random: Random;
  readonly #state: { varied: boolean; fixed: Delays | null; drawn: Map<string, number> };

  constructor(store: StateStore, seed: number | undefined, delays: Delays | undefined) {
    for (const [name, delay] of Object.entries(delays ?? {})) {
      checkRange(`the delay ${name}`, delay, 0, 86_400 * SECOND);
    }
    // A stream of its own, so that fixing the delays leaves the machine's other chances as they were.
    this.#random = new Random(store, "timing/random", ~(seed ?? 0));
    this.#state = store.keep("timing", {
      varied: seed !== undefined || delays !== undefined,
      fixed: delays ? { ...delays } : null,
      drawn: new Map(),
    });
  }

  /** A nominal latency as it is, or under a seed anything from a quarter to four times that. */
  latency(owner: string, nominal: number): number {
    if (this.booting) return 0;
    if (!this.#state.varied) return nominal;
    // No `**` with a fraction here: its last bits differ between JavaScript engines.
    const factor = (1 + this.#random.next()) * (1 << Math.floor(4 * this.#random.next())) / 4;
    return this.#settle(owner, nominal, Math.ceil(nominal * factor));
  }

  /** How late a task goes on: not at all, or under a seed half of the time by a little. */
  holdUp(owner: string): number {
    if (this.booting || !this.#state.varied) return 0;
    const drawn = Math.ceil((2 * this.#random.next() - 1) * LONGEST_HOLD_UP);
    return this.#settle(owner, 0, Math.max(0, drawn));
  }

  /** The names of the fixed delays that have not come up. */
  get unused(): string[] {
    const { fixed, drawn } = this.#state;
    return Object.keys(fixed ?? {}).filter((name) => {
      const mark = name.lastIndexOf("#");
      return !(Number(name.slice(mark + 1)) <= (drawn.get(name.slice(0, mark)) ?? 0));
    });
  }

  #settle(owner: string, nominal: number, random: number): number {
    const { fixed, drawn } = this.#state;
    const ordinal = (drawn.get(owner) ?? 0) + 1;
    drawn.set(owner, ordinal);
    if (!fixed && !this.listeners.any) return random;
    const name = `${owner}#${ordinal}`;
    const actual = fixed ? fixed[name] ?? nominal : random;
    if (actual !== nominal) this.listeners.call({ name, nominal, actual });
    return actual;
  }
}
