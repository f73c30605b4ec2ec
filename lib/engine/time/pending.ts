import type { Subject } from "../diagnostics/wait_error.ts";
import { SocError } from "../support/errors.ts";
import type { Awaiting } from "./awaiting.ts";

/**
 * An operation that completes in virtual time. A task yields it (`yield*` keeps the result's type);
 * other code awaits it, or passes it to `soc.wait`.
 */
export class Pending<T> {
  #status: "pending" | "done" | "failed" = "pending";
  #outcome: unknown;
  #listeners: (() => void)[] = [];
  readonly #what: string | (() => string);
  /** @internal The operation that this one only converts the result of, or else itself. */
  source: Pending<unknown> = this;
  /** @internal Whether somebody will see a failure. */
  observed = false;
  /** @internal Told of a failure, of this or of a conversion of it, that nobody is there to see. */
  onUnseen: ((failed: Pending<unknown>, error: unknown) => void) | undefined = undefined;
  /** @internal What it waits on, if that is known. */
  about: Subject | undefined = undefined;
  /** @internal What runs time for an `await`. */
  awaiting: Awaiting | undefined = undefined;

  /** @internal */
  constructor(what: string | (() => string)) {
    this.#what = what;
  }

  /** What is being waited for, as a noun phrase. */
  get what(): string {
    return typeof this.#what === "string" ? this.#what : this.#what();
  }

  /** Whether the operation has ended, well or badly. */
  get done(): boolean {
    return this.#status !== "pending";
  }

  /** The result. Throws the operation's error if it failed, or if it has not ended. */
  get result(): T {
    if (this.#status === "done") return this.#outcome as T;
    if (this.#status === "failed") {
      this.observed = true;
      throw this.#outcome;
    }
    throw new SocError(`${this.what} is still pending`, {
      hint: "pass the operation to soc.wait(), or yield it in a task",
    });
  }

  /** Ends the operation with a result, unless it has ended. */
  resolve(value: T): void {
    this.#end("done", value);
  }

  /** Ends the operation with an error, unless it has ended. */
  reject(error: unknown): void {
    this.#end("failed", error);
  }

  /** Calls `listener` when the operation ends, or at once if it has. */
  whenDone(listener: () => void): void {
    if (this.done) listener();
    else this.#listeners.push(listener);
  }

  /** The same operation with its result converted. What `convert` throws fails it. */
  map<U>(convert: (value: T) => U): Pending<U> {
    const mapped = new Pending<U>(this.#what);
    mapped.source = this.source;
    this.observed = true;
    this.whenDone(() => {
      try {
        mapped.resolve(convert(this.result));
      } catch (error) {
        mapped.reject(error);
      }
    });
    return mapped;
  }

  /** Makes `await` run virtual time until the operation ends, as `soc.wait` does. */
  get then(): Promise<T>["then"] {
    // `await` reads this property at once but calls it later, so only now is its line on the stack.
    const place = new Error("awaited");
    return (onResult, onFailure) => this.#promise(place).then(onResult, onFailure);
  }

  *[Symbol.iterator](): Generator<Pending<unknown>, T, unknown> {
    return (yield this) as T;
  }

  async #promise(place: Error): Promise<T> {
    this.observed = true;
    try {
      await new Promise<void>((resolve, reject) => {
        this.whenDone(resolve);
        if (!this.done) this.source.awaiting?.add(this, reject);
      });
      return this.result;
    } catch (error) {
      if (error instanceof Error) error.stack += `\n${place.stack}`;
      throw error;
    }
  }

  #end(status: "done" | "failed", outcome: unknown): void {
    if (this.done) return;
    this.#status = status;
    this.#outcome = outcome;
    for (const listener of this.#listeners) listener();
    this.#listeners.length = 0;
    if (status === "failed" && !this.observed) this.source.onUnseen?.(this, outcome);
  }
}
