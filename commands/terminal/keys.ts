/** Ctrl-], as in telnet. */
const LEAVE = 0x1d;
export const HOW_TO_LEAVE = "Ctrl-] leaves";

/** What a user has typed, or a pipe has brought, for a console. */
export class Keys {
  /** Whether a person types them. */
  readonly areLive: boolean;
  /** Whether no more will come. */
  haveEnded = false;
  /** Whether the person has asked to leave. */
  wantsToLeave = false;
  #waiting: number[] = [];
  #arrival = Promise.withResolvers<void>();

  constructor(areLive: boolean) {
    this.areLive = areLive;
  }

  get count(): number {
    return this.#waiting.length;
  }

  add(bytes: Uint8Array): void {
    this.wantsToLeave ||= this.areLive && bytes.includes(LEAVE);
    if (!this.wantsToLeave) { for (const byte of bytes) this.#waiting.push(byte); }
    this.#announce();
  }

  end(): void {
    this.haveEnded = true;
    this.#announce();
  }

  takeAll(): Uint8Array {
    return Uint8Array.from(this.#waiting.splice(0));
  }

  takeLine(): Uint8Array {
    const length = this.#waiting.indexOf(0x0a) + 1 || this.count;
    return Uint8Array.from(this.#waiting.splice(0, length));
  }

  /** Waits in real time for more, or for their end. Returns whether either has come. */
  async arrive(milliseconds: number): Promise<boolean> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise<boolean>((resolve) => {
      if (milliseconds !== Infinity) timer = setTimeout(() => resolve(false), milliseconds);
    });
    const hasCome = await Promise.race([this.#arrival.promise.then(() => true), late]);
    clearTimeout(timer);
    return hasCome;
  }

  #announce(): void {
    this.#arrival.resolve();
    this.#arrival = Promise.withResolvers();
  }
}

/** Lends the keyboard to `use`. */
export type KeyLender = <T>(use: (keys: Keys) => Promise<T>) => Promise<T>;

/** A pipe that says nothing for so long has no more to say before the guest starts. */
const PIPE_SILENCE_MS = 100;
/** No more of a pipe is read while so much waits. */
const MOST_WAITING = 1 << 16;

/** Lends standard input. With `raw`, a terminal passes on every key, Ctrl-C included. */
export function standardInput({ raw }: { readonly raw: boolean }): KeyLender {
  return async (use) => {
    const keys = new Keys(Deno.stdin.isTerminal());
    if (keys.areLive && raw) Deno.stdin.setRaw(true);
    const lease = { isOver: false };
    feed(keys, lease);
    // What is in a file or a pipe from the start then arrives at the same virtual time in every run.
    while (!keys.areLive && !keys.haveEnded && await keys.arrive(PIPE_SILENCE_MS));
    try {
      return await use(keys);
    } finally {
      lease.isOver = true;
      if (keys.areLive && raw) Deno.stdin.setRaw(false);
    }
  };
}

async function feed(keys: Keys, lease: { readonly isOver: boolean }): Promise<void> {
  const buffer = new Uint8Array(MOST_WAITING);
  while (!lease.isOver) {
    if (keys.count >= MOST_WAITING) {
      await keys.arrive(PIPE_SILENCE_MS);
      continue;
    }
    const length = await Deno.stdin.read(buffer).catch(() => null);
    if (!length) return keys.end();
    keys.add(buffer.subarray(0, length));
  }
}
