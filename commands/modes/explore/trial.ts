// What `explore` and its workers say to each other.
import type { Delay, Delays } from "../../library.ts";
import type { SharedOptions } from "../../shell/settings.ts";

/** One run of the file. With `delays`, those alone are varied. */
export interface Trial {
  readonly file: string;
  readonly shared: SharedOptions;
  readonly seed: number;
  readonly delays?: Delays;
  /** In milliseconds of real time. */
  readonly watchdog: number;
}

export interface Failure {
  readonly message: string;
  readonly hint?: string;
  /** As an exit status: 2 if the file or its board cannot be read at all. */
  readonly status: 1 | 2;
  /** All that were varied. */
  readonly delays?: readonly Delay[];
}

/** A thread that runs trials, one at a time. */
export class Tester {
  readonly #worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });

  /** After a failure without `delays` the thread is stuck, and takes no more trials. */
  run(trial: Trial): Promise<Failure | null> {
    let watchdog: ReturnType<typeof setTimeout>;
    return new Promise<Failure | null>((resolve, reject) => {
      const message = `no result after ${
        trial.watchdog / 1000
      } s of real time: it loops without letting virtual time run, or awaits for ever`;
      watchdog = setTimeout(() => resolve({ message, status: 1 }), trial.watchdog);
      this.#worker.onmessage = ({ data }) => resolve(data);
      this.#worker.onerror = (event) => {
        event.preventDefault();
        reject(new Error(event.message));
      };
      this.#worker.postMessage(trial);
    }).finally(() => clearTimeout(watchdog));
  }

  close(): void {
    this.#worker.terminate();
  }
}
