import type { Pending } from "./pending.ts";
import type { Runner } from "./runner.ts";
import { Task } from "./task.ts";

interface Awaiter {
  readonly operation: Pending<unknown>;
  /** When the `await` began. */
  readonly since: number;
  readonly fail: (error: unknown) => void;
}

/**
 * Runs virtual time for `await`. It starts only when all async code has gone as far as it can, and
 * stops at the first operation that ends, so that async functions take turns as tasks do.
 */
export class Awaiting {
  readonly #runner: Runner;
  readonly #awaiters = new Set<Awaiter>();
  #isScheduled = false;

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  /** Sees to it that time runs until `operation` ends. `fail` is told if the run itself throws. */
  add(operation: Pending<unknown>, fail: (error: unknown) => void): void {
    const awaiter = { operation, since: this.#runner.scheduler.now, fail };
    this.#awaiters.add(awaiter);
    operation.whenDone(() => this.#awaiters.delete(awaiter));
    this.#schedule();
  }

  /** Lets time stand: the code that awaits has been given up. */
  forget(): void {
    this.#awaiters.clear();
  }

  #schedule(): void {
    if (this.#isScheduled || this.#awaiters.size === 0) return;
    this.#isScheduled = true;
    setImmediate(() => this.#run());
  }

  #run(): void {
    this.#isScheduled = false;
    const awaiters = [...this.#awaiters];
    // Only a task has no time-out of its own, so the run must keep to that of the oldest.
    const first = awaiters.find(({ operation }) => operation.source instanceof Task) ?? awaiters[0];
    if (!first) return;
    try {
      const hasEnded = (): boolean => this.#awaiters.size < awaiters.length;
      this.#runner.runFor(first.operation, {}, first.since, hasEnded);
    } catch (error) {
      for (const { fail } of this.#awaiters) fail(error);
      this.forget();
    }
    this.#schedule();
  }
}
