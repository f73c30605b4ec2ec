import { SocError } from "../support/errors.ts";
import { Pending } from "./pending.ts";
import type { Runner } from "./runner.ts";

/** The body of a task: it yields pending operations, and delays in nanoseconds. */
export type Steps<T> = Generator<Pending<unknown> | number, T, unknown>;

/** How to start a task. */
export interface TaskOptions {
  /** The name by which reports call it. By default the function's name, or a number. */
  readonly name?: string;
  /** A task that serves for ever: `soc.join()` does not wait for it. */
  readonly background?: boolean;
}

/** Runs a generator in virtual time. Each step is an event of its own, so tasks take turns. */
export class Task<T> extends Pending<T> {
  readonly background: boolean;
  /** The operation that the task is blocked on. */
  awaited: Pending<unknown> | undefined;
  readonly #runner: Runner;
  readonly #steps: Steps<T>;
  readonly #owner: string;
  readonly #wake = { run: (): void => this.#step() };

  /** `name` is the user's, if it has one; `label` is what reports call it. */
  constructor(
    runner: Runner,
    steps: Steps<T>,
    name: string | undefined,
    label: string,
    background: boolean,
  ) {
    const what = `task ${label}`;
    super(what);
    this.#owner = name === undefined ? "task" : `task:${name}`;
    this.#runner = runner;
    this.#steps = steps;
    this.background = background;
    this.#goOn();
    this.whenDone(() => {
      // Nobody is left to take the result. Another task lives on in its own right.
      const orphan = this.awaited?.source;
      if (!(orphan instanceof Task)) orphan?.reject(new SocError(`${what} was given up`));
    });
  }

  #step(): void {
    if (this.done) return;
    try {
      const step = this.#resume();
      if (step.done) return this.resolve(step.value);
      this.#await(step.value);
    } catch (error) {
      this.reject(error);
      // A failure that nobody waits for must not vanish.
      if (!this.observed) throw error;
    }
  }

  #resume(): IteratorResult<Pending<unknown> | number, T> {
    const awaited = this.awaited;
    this.awaited = undefined;
    let result: unknown;
    try {
      result = awaited?.result;
    } catch (error) {
      return this.#steps.throw(error);
    }
    return this.#steps.next(result);
  }

  #await(yielded: Pending<unknown> | number): void {
    let awaited: Pending<unknown>;
    try {
      awaited = typeof yielded === "number" ? this.#runner.delay(yielded) : yielded;
      if (!(awaited instanceof Pending)) {
        throw new SocError(`${this.what} yielded ${String(yielded)}`, {
          hint: "a task yields pending operations, and delays in nanoseconds",
        });
      }
    } catch (error) {
      awaited = new Pending("a valid step");
      awaited.reject(error);
    }
    this.awaited = awaited;
    awaited.observed = true;
    awaited.whenDone(() => this.#goOn());
  }

  #goOn(): void {
    const { scheduler, timing } = this.#runner;
    scheduler.add(timing.holdUp(this.#owner), this.#wake);
  }
}
