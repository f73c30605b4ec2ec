import { checkRange, SocError } from "../support/errors.ts";
import { formatTime } from "../support/format.ts";
import { Awaiting } from "./awaiting.ts";
import { Pending } from "./pending.ts";
import { END_OF_TIME, type Scheduler } from "./scheduler.ts";
import { type Steps, Task, type TaskOptions } from "./task.ts";
import type { Timing } from "./timing.ts";
import { describeWait, subjectOf, UnderWay } from "./under_way.ts";
import { SECOND } from "../support/units.ts";
import { type Diagnosis, Stopped, type Subject, WaitError } from "../diagnostics/wait_error.ts";

const DEFAULT_TIMEOUT = 10 * SECOND;
const EVENTS_IN_ONE_INSTANT = 1_000_000;
const EVENTS_PER_CHECKPOINT = 1024;
const ACCESSES_PER_CHECKPOINT = 1 << 18;

/** Called after every so many events, and after very many bus accesses with no event between. */
export type Checkpoint = (cause: "events" | "accesses") => void;

/** How long to wait. */
export interface WaitOptions {
  /** Virtual nanoseconds, 10 s by default. With `Infinity` only a stall ends the wait. */
  readonly timeout?: number;
  /** @internal What is waited on, so that a failure names only causes that bear on it. */
  readonly about?: string | Subject;
}

/** The event loop: it runs events, tasks and spinning CPUs, and notices when none can go on. */
export class Runner {
  /** Called now and then between events. It may throw to stop a long run with the machine whole. */
  checkpoint: Checkpoint | undefined;
  readonly scheduler: Scheduler;
  readonly timing: Timing;
  /** Set to end the run under way, or else the next, by a `Stopped` with these words. */
  stopReason: string | undefined;
  /** A run that would pass this time is stopped there. */
  horizon = Infinity;
  /**
   * Runs a CPU that has a clock of its own, up to a time at which nothing else is due yet. If the
   * CPU needs the machine before then, it stops there and schedules an event.
   */
  runCpuUntil: ((time: number) => void) | undefined;
  readonly awaiting: Awaiting = new Awaiting(this);
  readonly underWay: UnderWay;
  readonly #explain: (about?: Subject) => Omit<Diagnosis, "waits">;
  readonly #spinners = new Set<() => void>();
  #running = false;
  #tasksStarted = 0;
  #events = 0;
  #eventsThisInstant = 0;
  #accesses = 0;

  constructor(
    scheduler: Scheduler,
    timing: Timing,
    explain: (about?: Subject) => Omit<Diagnosis, "waits">,
  ) {
    this.scheduler = scheduler;
    this.timing = timing;
    this.underWay = new UnderWay(scheduler, this.awaiting);
    this.#explain = explain;
  }

  /** Whether an event is under way, so that the code now running is a model, a task or a handler. */
  get isRunning(): boolean {
    return this.#running;
  }

  /** A count that goes up with every event. */
  get events(): number {
    return this.#events;
  }

  /** Calls `look` after every event, as a spinning CPU would, without counting as progress. */
  spin(look: () => void): () => void {
    this.#spinners.add(look);
    return () => this.#spinners.delete(look);
  }

  /** Lets a loop that polls the bus without moving time reach a checkpoint too. */
  countAccess(): void {
    if (++this.#accesses < ACCESSES_PER_CHECKPOINT) return;
    this.#accesses = 0;
    this.checkpoint?.("accesses");
  }

  /**
   * A new operation with a time-out. One that the caller chose is a plan, and time runs up to it;
   * the default is only a guard, and does not hide a stall.
   */
  operation<T>(
    what: string | (() => string),
    options: WaitOptions = {},
    guard = DEFAULT_TIMEOUT,
  ): Pending<T> {
    const { timeout, about } = options;
    const operation = new Pending<T>(what);
    operation.onUnseen = this.underWay.noteUnseen;
    operation.about = typeof about === "string" ? { parts: [about] } : about;
    const limit = timeout ?? guard;
    const expire = (): void => operation.reject(this.#timedOut(operation, limit));
    return this.underWay.track(operation, this.#bounded(limit), expire, timeout === undefined);
  }

  delay(nanoseconds: number): Pending<void> {
    const delay = new Pending<void>(() => `a delay of ${formatTime(nanoseconds)}`);
    return this.underWay.track(delay, nanoseconds, () => delay.resolve(), false);
  }

  until<T>(look: () => T, what: string, options?: WaitOptions): Pending<NonNullable<T>> {
    const operation = this.operation<NonNullable<T>>(oneLine(what), options);
    const check = (): void => {
      try {
        const value = look();
        if (value instanceof Promise) throw new SocError("a condition cannot be async");
        if (value) operation.resolve(value);
      } catch (error) {
        operation.reject(error);
      }
    };
    operation.whenDone(this.spin(check));
    check();
    return operation;
  }

  spawn<T>(body: () => Steps<T>, { name, background = false }: TaskOptions = {}): Pending<T> {
    const steps = typeof body === "function" ? body() : undefined;
    if (typeof steps?.[Symbol.iterator] !== "function") {
      throw new SocError("a task must be a generator function", {
        hint: "write soc.spawn(function* () { ... }), without async",
      });
    }
    const given = name ?? (body.name || undefined);
    const task = new Task(
      this,
      steps,
      given,
      oneLine(given ?? `${++this.#tasksStarted}`),
      background,
    );
    return this.underWay.track(task, Infinity, () => {}, true);
  }

  advance(nanoseconds: number): void {
    const { scheduler } = this;
    const end = scheduler.now +
      checkRange("a duration in ns", nanoseconds, 0, END_OF_TIME - scheduler.now);
    this.#enter();
    try {
      while (this.#nextTime(end) <= end) this.#step();
      this.#skipTo(end);
      this.#lookAround();
    } finally {
      this.#running = false;
    }
  }

  /** Moves time on without a run, if no event, CPU or stop is due that soon. Tells whether it has. */
  skipIdle(nanoseconds: number): boolean {
    const end = this.scheduler.now + nanoseconds;
    const isIdle = end < this.scheduler.nextTime && end <= this.horizon &&
      this.stopReason === undefined && !this.runCpuUntil;
    if (isIdle) this.scheduler.now = end;
    return isIdle;
  }

  /** Runs the next event, if there is one that is worth waiting for. */
  step(): boolean {
    this.#enter();
    try {
      if (this.scheduler.strong === 0) return false;
      this.#nextTime(Infinity);
      this.#step();
      return true;
    } finally {
      this.#running = false;
    }
  }

  wait<T>(operation: Pending<T>, options: WaitOptions = {}): T {
    if (!(operation instanceof Pending)) {
      throw new SocError(`wait takes a pending operation or a task, not ${String(operation)}`, {
        hint: "a driver's non-blocking calls are under its `start` property",
      });
    }
    this.runFor(operation, options, this.scheduler.now, () => operation.done);
    return operation.result;
  }

  /** Runs time until `hasEnded`. If it cannot, or the wait begun at `since` times out, `operation` fails. */
  runFor(
    operation: Pending<unknown>,
    { timeout }: WaitOptions,
    since: number,
    hasEnded: () => boolean,
  ): void {
    const { scheduler } = this;
    const { source } = operation;
    // An operation brings its own time-out; a task has none until somebody waits for it.
    const limit = timeout ?? (source instanceof Task ? DEFAULT_TIMEOUT : Infinity);
    const deadline = Math.max(scheduler.now, since + this.#bounded(limit));
    const { observed } = operation;
    this.#enter();
    operation.observed = true;
    try {
      while (!hasEnded()) {
        if (scheduler.strong === 0) {
          source.reject(this.#failure("stall", "nothing can make progress", source));
        } else if (this.#nextTime(deadline) > deadline) {
          this.#skipTo(deadline);
          source.reject(this.#timedOut(source, limit));
        } else this.#step();
      }
    } finally {
      this.#running = false;
      if (!operation.done) operation.observed = observed;
    }
  }

  /** Waits for every task that is not a background one, those they start included. */
  join(options?: WaitOptions): void {
    for (const task of this.underWay.all()) {
      if (task instanceof Task && !task.background) this.wait(task, options);
    }
  }

  /** Throws inside a task or a handler, where time is already being run. */
  checkCanBlock(): void {
    if (!this.#running) return;
    throw new SocError("a task or a handler cannot make a blocking call", {
      hint: "use the non-blocking form: `yield* driver.start.call()` or `yield nanoseconds`",
    });
  }

  /** With a subject, only what bears on that. */
  diagnose(about?: Subject): Diagnosis {
    return { waits: this.underWay.waits(), ...this.#explain(about) };
  }

  #bounded(timeout: number): number {
    if (timeout === Infinity) return timeout;
    checkRange("a time-out in ns", timeout, 0, END_OF_TIME);
    return Math.min(timeout, END_OF_TIME - this.scheduler.now);
  }

  #enter(): void {
    this.checkCanBlock();
    this.#eventsThisInstant = this.#accesses = 0;
    this.#tick();
    this.#running = true;
    try {
      this.#lookAround();
    } catch (error) {
      this.#running = false;
      throw error;
    }
  }

  #tick(): void {
    if (++this.#events % EVENTS_PER_CHECKPOINT === 0) this.checkpoint?.("events");
  }

  /** When the next event is due, once the CPU has had its chance to bring one about by `limit`. */
  #nextTime(limit: number): number {
    this.runCpuUntil?.(Math.min(this.scheduler.nextTime, limit, this.horizon));
    return this.scheduler.nextTime;
  }

  #step(): void {
    this.#tick();
    this.#accesses = 0;
    if (this.scheduler.nextTime > this.horizon) this.#skipTo(this.scheduler.nextTime);
    if (this.scheduler.nextTime > this.scheduler.now) this.#eventsThisInstant = 0;
    else if (++this.#eventsThisInstant > EVENTS_IN_ONE_INSTANT) {
      const headline = `time stands still: ${EVENTS_IN_ONE_INSTANT} events ran in one instant`;
      throw new WaitError("stall", headline, this.diagnose());
    }
    this.scheduler.runNext();
    this.#lookAround();
  }

  #lookAround(): void {
    for (const look of this.#spinners) look();
    const reason = this.stopReason;
    if (reason === undefined) return;
    this.stopReason = undefined;
    throw new Stopped(reason);
  }

  #skipTo(time: number): void {
    this.scheduler.now = Math.min(time, Math.max(this.horizon, this.scheduler.now));
    if (time > this.horizon) throw new Stopped(`the time is ${formatTime(this.scheduler.now)}`);
  }

  #timedOut(item: Pending<unknown>, limit: number): WaitError {
    return this.#failure("timeout", `timed out after ${formatTime(limit)}`, item);
  }

  #failure(reason: WaitError["reason"], headline: string, item: Pending<unknown>): WaitError {
    const about = subjectOf(item);
    return new WaitError(reason, `${headline}: ${describeWait(item)}`, this.diagnose(about), about);
  }
}

/** A user's words must not start a line of a report. */
function oneLine(text: string): string {
  return String(text).replaceAll("\n", "\\n");
}
