import type { Machine } from "../../../../engine/machine.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { Steps } from "../../../../engine/time/task.ts";

/** Runs jobs one after another, as a lock would. A restore ends them, so it needs no state. */
export class Turns {
  readonly #machine: Machine;
  #last: Pending<unknown> | undefined;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  take<T>(name: string, job: () => Steps<T>): Pending<T> {
    const machine = this.#machine;
    const before = this.#last;
    const own = machine.spawn(function* () {
      if (before?.done === false) {
        yield machine.until(() => before.done, { what: before.what, timeout: Infinity });
      }
      return yield* job();
    }, { name });
    this.#last = own;
    return own;
  }
}
