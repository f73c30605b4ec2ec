// One lock from the side of a core that uses it, with the calls of Linux's hwspinlock_core.c.
import type { Bus } from "../../engine/bus/bus.ts";
import { checkRange } from "../../engine/support/errors.ts";
import type { Machine } from "../../engine/machine.ts";
import type { Pending } from "../../engine/time/pending.ts";
import type { WaitOptions } from "../../engine/time/runner.ts";

/** How a bank's locks are worked. Each is a word that a read tries to take and a 0 releases. */
export interface HwlockProtocol {
  /** The offset of lock 0. */
  readonly offset: number;
  /** What a read returns if it has taken the lock: 0 or 1. */
  readonly granted: number;
}

/** Where a bank's locks are. */
export interface HwlockPlace extends HwlockProtocol {
  readonly bank: string;
  readonly address: number;
  readonly count: number;
}

/** The calls of a `Hwlock` that wait, in their non-blocking form. */
export interface HwlockOperations {
  lock(options?: WaitOptions): Pending<void>;
}

/** A hardware lock in the hands of one bus master. It only works the lock's register. */
export class Hwlock {
  /** Its number in its bank. */
  readonly index: number;
  /** The calls that wait, in their non-blocking form. */
  readonly start: HwlockOperations = { lock: (options) => this.#lock(options) };
  readonly #machine: Machine;
  readonly #bus: Bus;
  readonly #place: HwlockPlace;
  readonly #address: number;

  /** @internal */
  constructor(machine: Machine, bus: Bus, place: HwlockPlace, index: number) {
    const { bank, count } = place;
    this.index = checkRange(`a lock of ${bank}`, index, 0, count - 1, `it has ${count} locks`);
    this.#machine = machine;
    this.#bus = bus;
    this.#place = place;
    this.#address = place.address + place.offset + 4 * index;
  }

  /** Tries once, and returns whether the lock was taken. */
  tryLock(): boolean {
    return this.#bus.read32(this.#address) === this.#place.granted;
  }

  /** Spins until the lock is taken. Throws at the time-out, or if nobody can free it. */
  lock(options?: WaitOptions): void {
    this.#machine.block(() => this.#lock(options));
  }

  /** Releases the lock. The hardware lets any master do so. */
  unlock(): void {
    this.#bus.write32(this.#address, 0);
  }

  #lock(options?: WaitOptions): Pending<void> {
    const what = `lock ${this.index} of ${this.#place.bank}`;
    return this.#machine.until(() => this.tryLock(), { ...options, what, about: this.#place.bank })
      .map(() => {});
  }
}
