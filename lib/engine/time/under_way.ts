import type { Subject } from "../diagnostics/wait_error.ts";
import { SocError } from "../support/errors.ts";
import type { Awaiting } from "./awaiting.ts";
import type { Pending } from "./pending.ts";
import type { Entry, Scheduler } from "./scheduler.ts";
import { Task } from "./task.ts";

/** Tasks that wait for each other more deeply than this do so in a circle. */
const DEEPEST_WAIT = 64;
const UNSEEN_KEPT = 16;

/** The operations and tasks that have not ended, and the failures that nobody has looked at. */
export class UnderWay {
  readonly #scheduler: Scheduler;
  readonly #awaiting: Awaiting;
  /** Each operation or task, with the event that would end it. */
  readonly #live = new Map<Pending<unknown>, Entry | undefined>();
  readonly #unseen: { failed: Pending<unknown>; error: unknown }[] = [];
  /** For an operation's `onUnseen`. */
  readonly noteUnseen = (failed: Pending<unknown>, error: unknown): void => {
    if (this.#unseen.push({ failed, error }) > UNSEEN_KEPT) this.#unseen.shift();
  };

  constructor(scheduler: Scheduler, awaiting: Awaiting) {
    this.#scheduler = scheduler;
    this.#awaiting = awaiting;
  }

  /** Holds `item` until it is done, and calls `expire` after `delay`. A `weak` wait hides no stall. */
  track<T>(item: Pending<T>, delay: number, expire: () => void, weak: boolean): Pending<T> {
    const run = (): void => {
      this.#live.set(item, undefined);
      expire();
    };
    const entry = delay === Infinity ? undefined : this.#scheduler.add(delay, { run }, 0, weak);
    this.#live.set(item, entry);
    item.awaiting = this.#awaiting;
    item.whenDone(() => {
      const unused = this.#live.get(item);
      if (unused) this.#scheduler.remove(unused);
      this.#live.delete(item);
    });
    return item;
  }

  /** Oldest first. A loop over them also meets those that start while it runs. */
  all(): Iterable<Pending<unknown>> {
    return this.#live.keys();
  }

  /** Says, once, which operations have failed without anybody taking their result. */
  takeUnseen(): string[] {
    return this.#unseen.splice(0).filter(({ failed }) => !failed.observed).map(
      ({ failed, error }) => {
        const message = error instanceof Error ? error.message : String(error);
        return `nobody waited for ${failed.what}, which failed: ${message}`;
      },
    );
  }

  /** Who waits for what. */
  waits(): string[] {
    const live = [...this.#live.keys()];
    const awaited = new Set(live.map((item) => item instanceof Task && item.awaited?.source));
    return live.filter((item) => item instanceof Task || !awaited.has(item)).map(describeWait);
  }

  /** Fails everything under way: code cannot follow its machine to another moment. */
  abandon(reason: string): void {
    for (const item of [...this.#live.keys()]) {
      item.reject(new SocError(`${item.what} was abandoned: ${reason}`));
    }
    this.#unseen.length = 0;
  }
}

/** A task waits on whatever its operation does. */
export function subjectOf(item: Pending<unknown>, depth = 0): Subject | undefined {
  const awaited = item instanceof Task ? item.awaited?.source : undefined;
  return awaited && depth < DEEPEST_WAIT ? subjectOf(awaited, depth + 1) : item.about;
}

export function describeWait(item: Pending<unknown>): string {
  return item instanceof Task
    ? `${item.what} ${item.awaited ? `waits for ${item.awaited.what}` : "is ready to run"}`
    : `the host waits for ${item.what}`;
}
