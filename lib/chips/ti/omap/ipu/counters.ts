import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { MapOptions, RegisterValues } from "../../../../engine/registers/layout.ts";
import { SECOND } from "../../../../engine/support/units.ts";
import { counterControl, COUNTERS, type counters, HERTZ } from "./layout.ts";

const TICKS_PER_NANOSECOND = 2 * HERTZ / SECOND;
const { enable, reset, chain, interrupt, restart } = counterControl;

type Hooks = MapOptions<typeof counters>["hooks"];

/** The counters beside an IPU's cache. The first two are timers too, and pairs can be chained. */
export class Counters extends Component {
  readonly #regs: RegisterValues<typeof counters>;
  /** Each counter as it was at the tick `since`, and whether it runs. */
  readonly #state = this.keep({
    since: 0,
    counts: new Float64Array(COUNTERS),
    running: new Uint8Array(COUNTERS),
  });
  readonly #match = this.event("match", (index) => this.#matched(index));
  readonly #interrupt: (timer: number) => void;

  constructor(
    machine: Machine,
    name: string,
    map: (hooks: Hooks) => RegisterValues<typeof counters>,
    interrupt: (timer: number) => void,
  ) {
    super(machine, name, `${name}/counters`);
    this.#interrupt = interrupt;
    this.#regs = map({
      ctcntl: { onWrite: () => this.#update() },
      tintvlr: { onWrite: () => this.#update() },
      ctcr: { onWrite: (value, { index }) => this.#update(reset.get(value) << index) },
      ctgrst: { onWrite: (value) => this.#update(value) },
      ctgnbl: {
        value: () => this.#regs.ctcr.reduce((bits, word, i) => bits | enable.get(word) << i, 0),
        onWrite: (bits) => {
          this.#regs.ctcr.forEach((word, i, all) => all[i] = enable.put(bits >> i, word));
          this.#update();
        },
      },
      ctcntr: { value: (index) => this.#shown(index) },
    });
  }

  reset(): void {
    this.#regs.ctcntl = 0;
    this.#regs.ctcr.fill(0);
    this.#update(-1);
  }

  get #tick(): number {
    return Math.floor(this.machine.now * TICKS_PER_NANOSECOND);
  }

  #count(index: number): number {
    const { since, counts, running } = this.#state;
    return counts[index] + (running[index] ? this.#tick - since : 0);
  }

  /** An odd counter that is chained holds the upper half of the one before it. */
  #shown(index: number): number {
    const isUpperHalf = index % 2 === 1 && chain.get(this.#regs.ctcr[index]);
    return isUpperHalf
      ? Math.floor(this.#count(index - 1) / 2 ** 32)
      : this.#count(index) % 2 ** 32;
  }

  /** Takes over what the registers say, and plans the timers. `cleared` has a bit for each counter. */
  #update(cleared = 0): void {
    const { counts, running } = this.#state;
    const { ctcntl, ctcr, tintvlr } = this.#regs;
    for (let index = 0; index < COUNTERS; index++) {
      counts[index] = cleared >> index & 1 ? 0 : this.#count(index);
      running[index] = ctcntl & enable.get(ctcr[index]);
      ctcr[index] &= ~reset.mask;
    }
    this.#state.since = this.#tick;
    this.#match.cancel();
    for (const [index, interval] of tintvlr.entries()) {
      if (!running[index] || !interrupt.get(ctcr[index]) || interval === 0) continue;
      const ticks = Math.max(0, interval - counts[index]);
      this.#match.after(Math.ceil(ticks / TICKS_PER_NANOSECOND), index);
    }
  }

  #matched(index: number): void {
    const { ctcr } = this.#regs;
    const restarts = restart.get(ctcr[index]);
    ctcr[index] = enable.put(restarts, ctcr[index]);
    this.#update(restarts << index);
    this.#interrupt(index);
  }
}
