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
