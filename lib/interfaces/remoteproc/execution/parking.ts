// A core that goes round a loop which changes nothing is parked: it runs no instructions until
// something that the loop reads has changed. So a polling loop, like WFI, takes no real time.
import { Component } from "../../../engine/component.ts";
import type { Machine } from "../../../engine/machine.ts";
import { MILLISECOND, SECOND } from "../../../engine/support/units.ts";
import type { Lap, LoopRead } from "./engine.ts";
import type { CpuMemory } from "./memory.ts";

/** A loop must change nothing for so many slices, or it may be draining a FIFO of equal words. */
const IDLE_SLICES = 4;
/** How far ahead to look for a change. It is not round, so that no counter is back where it was. */
const HORIZON = SECOND + 123_457;

export class Parking extends Component {
  readonly #state = this.keep({
    /** For how many slices the core has been in a loop that changes nothing. */
    idleSlices: 0,
    /** What the loop reads, with the values that it finds, while the core is parked. */
    loop: null as readonly LoopRead[] | null,
  });
  readonly #recheck = this.event("recheck", () => this.#letGoRound());
  readonly #memory: CpuMemory;
  readonly #resume: () => void;

  constructor(machine: Machine, name: string, memory: CpuMemory, resume: () => void) {
    super(machine, name, `${name}/parking`);
    this.#memory = memory;
    this.#resume = resume;
    this.spin(() => this.#look());
  }

  get loop(): readonly LoopRead[] | null {
    return this.#state.loop;
  }

  /** Whether the core is to be parked after its next lap that changes nothing. */
  get isDue(): boolean {
    return this.#state.idleSlices >= IDLE_SLICES;
  }

  noteSlice(lap: Lap): void {
    this.#state.idleSlices = lap === "idle" ? this.#state.idleSlices + 1 : 0;
  }

  park(reads: readonly LoopRead[]): void {
    const state = this.#state;
    state.loop = reads.map((read) => ({
      ...read,
      value: this.#memory.peek(read.address, read.size),
    }));
    // A look does not tell what a load gives if the register's clock is off, or loads change it.
    if (!this.#hasChanged(this.#registersOf(reads))) return;
    this.#recheck.after(Math.min(MILLISECOND, 2 ** state.idleSlices));
  }

  /** For when something else has made the core go on. */
  cancel(): void {
    if (this.#state.loop) this.#recheck.cancel();
    this.#state.loop = null;
    this.#state.idleSlices = 0;
  }

  #look(): void {
    const { loop } = this.#state;
    if (!loop?.length) return;
    if (this.#hasChanged(loop)) return this.#letGoRound();
    if (this.#recheck.isScheduled()) return;
    const delay = this.#timeToChange(this.#registersOf(loop));
    if (delay !== undefined) this.#recheck.after(delay);
  }

  /** If nothing is new, the core is parked again after one lap. */
  #letGoRound(): void {
    if (this.#hasChanged(this.#state.loop!)) this.cancel();
    this.#state.loop = null;
    this.#resume();
  }

  #registersOf(reads: readonly LoopRead[]): LoopRead[] {
    return reads.filter(({ address }) => !this.#memory.isRam(address));
  }

  #hasChanged(reads: readonly LoopRead[]): boolean {
    return reads.some(({ address, size, value }) => this.#memory.peek(address, size) !== value);
  }

  /**
   * In how many nanoseconds a register will change with no event, as a counter does. Counters are
   * computed from the time, so this looks at them with the clock set forward.
   */
  #timeToChange(registers: readonly LoopRead[]): number | undefined {
    const { scheduler } = this.machine.internals;
    const { now } = scheduler;
    const changesWithin = (delay: number): boolean => {
      scheduler.now = now + delay;
      try {
        return this.#hasChanged(registers);
      } finally {
        scheduler.now = now;
      }
    };
    if (!changesWithin(HORIZON)) return undefined;
    let late = 1;
    while (late < HORIZON && !changesWithin(late)) late *= 2;
    let early = Math.floor(late / 2);
    while (late - early > 1) {
      const middle = Math.floor((early + late) / 2);
      if (changesWithin(middle)) late = middle;
      else early = middle;
    }
    return late;
  }
}
