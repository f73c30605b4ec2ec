import { PassThrough } from "node:stream";
import { Keys } from "../terminal/keys.ts";
import { BUSY, CTRL_C, LENT, PRESSES, SHARED_WORDS } from "./keys.ts";

type Message = Uint8Array | "ready" | "interrupt" | "redraw" | "end" | "lent" | "closed";

/** Asks a terminal for its status, which it sends as keys. */
const STATUS_REQUEST = new TextEncoder().encode("\x1b[5n");
const STATUS_TIMEOUT = 300;
const RETURN = 0x0d;
const LINE_FEED = 0x0a;

/** The keys for the line editor. What is typed during a command is held back until its prompt. */
export class Keyboard {
  readonly stream = new PassThrough();
  onRedraw: () => void = () => {};
  readonly #worker = new Worker(new URL("./keyboard_worker.ts", import.meta.url), {
    type: "module",
  });
  readonly #shared = new Int32Array(new SharedArrayBuffer(4 * SHARED_WORDS));
  readonly #ready = Promise.withResolvers<void>();
  readonly #closed = Promise.withResolvers<void>();
  #interruption = Promise.withResolvers<void>();
  #onLent: () => void = () => {};
  /** Takes the keys while a console is attached. */
  #borrower: Keys | undefined;
  #held: number[] = [];
  #listening = false;
  #ended = false;
  #afterReturn = false;

  static async open(): Promise<Keyboard> {
    const keyboard = new Keyboard();
    keyboard.#worker.onmessage = ({ data }) => keyboard.#receive(data);
    keyboard.#worker.postMessage(keyboard.#shared);
    await keyboard.#ready.promise;
    return keyboard;
  }

  /** Whether Ctrl-C was pressed during the present command. It is cheap, and works while busy. */
  get interrupted(): boolean {
    return Atomics.load(this.#shared, PRESSES) > 0;
  }

  /** Marks the start of a command. The promise tells of Ctrl-C while the command awaits something. */
  busy(): Promise<void> {
    Atomics.store(this.#shared, PRESSES, 0);
    Atomics.store(this.#shared, BUSY, 1);
    this.#interruption = Promise.withResolvers();
    return this.#interruption.promise;
  }

  /** Passes keys on, up to the end of a line. From the moment of `showPrompt`, Ctrl-C is a key too. */
  listen(showPrompt: () => void): void {
    Atomics.store(this.#shared, BUSY, 0);
    showPrompt();
    this.#listening = true;
    this.#pass();
  }

  /**
   * Leaves the keys to a program such as `less`. The worker's read cannot be cancelled, so the
   * terminal is made to end it; if it does not answer, the program misses its first key.
   */
  async lend<T>(run: () => Promise<T>): Promise<T> {
    Atomics.store(this.#shared, LENT, 1);
    try {
      if (Deno.env.get("TERM") !== "dumb") Deno.stdout.writeSync(STATUS_REQUEST);
      await new Promise<void>((resolve) => {
        this.#onLent = resolve;
        setTimeout(resolve, STATUS_TIMEOUT);
      });
      return await run();
    } finally {
      Atomics.store(this.#shared, LENT, 0);
      Atomics.notify(this.#shared, LENT);
    }
  }

  /** Passes every key to `use` instead of the editor, Ctrl-C included. */
  async lendKeys<T>(use: (keys: Keys) => Promise<T>): Promise<T> {
    const keys = this.#borrower = new Keys(true);
    Atomics.store(this.#shared, BUSY, 0);
    try {
      return await use(keys);
    } finally {
      Atomics.store(this.#shared, BUSY, 1);
      this.#borrower = undefined;
    }
  }

  /** Gives the terminal back as it was. */
  async close(): Promise<void> {
    this.#worker.postMessage("close");
    await this.#closed.promise;
  }

  #receive(message: Message): void {
    if (this.#borrower && message instanceof Uint8Array) return this.#borrower.add(message);
    if (message === "end") this.#borrower?.end();
    if (message === "ready") this.#ready.resolve();
    else if (message === "closed") this.#closed.resolve();
    else if (message === "lent") this.#onLent();
    else if (message === "redraw") this.onRedraw();
    else if (message === "end") this.#ended = true;
    else if (message !== "interrupt") this.#hold(message);
    else {
      this.#held = [];
      this.#interruption.resolve();
    }
    this.#pass();
  }

  /** Every line ending, CR LF included, becomes one Return. */
  #hold(keys: Uint8Array): void {
    for (const key of keys) {
      if (key !== LINE_FEED || !this.#afterReturn) {
        this.#held.push(key === LINE_FEED ? RETURN : key);
      }
      this.#afterReturn = key === RETURN;
    }
  }

  #pass(): void {
    if (!this.#listening) return;
    const end = this.#held.findIndex((key) => key === RETURN || key === CTRL_C);
    this.#listening = end < 0;
    const keys = this.#held.splice(0, end < 0 ? Infinity : end + 1);
    if (keys.length > 0) this.stream.write(Uint8Array.from(keys));
    if (this.#ended && this.#listening) this.stream.end();
  }
}
