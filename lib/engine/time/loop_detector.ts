// Tells a loop that polls from other code, by its bus accesses alone.

/** A loop that only reads is polling once it has gone round this often and seen nothing new. */
const QUIET_LAPS = 16;
/** One that also writes may well be doing work, so it takes this many. */
const WRITING_LAPS = 1 << 18;
/** The most reads in a lap: of a loop that is found at once, and of any that is found at all. */
const SHORT_LAP = 8;
const LONG_LAP = 1 << 14;
/** A loop may read its first address more than once, and so be made of several laps. */
const LAPS_REMEMBERED = 4;

/**
 * Follows a stream of accesses, and says which reads end a fruitless lap of a polling loop. It takes
 * addresses and values as signed 32-bit numbers, which are passed without being allocated.
 */
export class LoopDetector {
  readonly #short = new Laps(SHORT_LAP);
  readonly #long = new Laps(LONG_LAP);

  /** Returns how many reads the lap took if this read ends a fruitless one, and else 0. */
  read(address: number, value: number): number {
    const short = this.#short.read(address, value);
    return this.#short.isPolling ? short : this.#long.read(address, value);
  }

  write(address: number, value: number): void {
    this.#short.write(address, value);
    this.#long.write(address, value);
  }

  /** How many reads the present loop has made in vain. */
  get wasted(): number {
    return Math.max(this.#short.wasted, this.#long.wasted);
  }

  reset(): void {
    this.#short.reset();
    this.#long.reset();
  }
}

/** Cuts the accesses into laps at each read of one address, and compares the laps by a hash. */
class Laps {
  wasted = 0;
  readonly #longest: number;
  readonly #recent = new Int32Array(LAPS_REMEMBERED);
  #place = 0;
  /** The address at which laps are cut, and what it last gave. */
  #anchor = 0;
  #hasAnchor = false;
  #value = 0;
  #hash = 0;
  #reads = 0;
  #hasWritten = false;
  /** Grows with each lap that repeats an earlier one. At `WRITING_LAPS` the loop is polling. */
  #evidence = 0;

  constructor(longest: number) {
    this.#longest = longest;
  }

  get isPolling(): boolean {
    return this.#evidence >= WRITING_LAPS;
  }

  read(address: number, value: number): number {
    this.#mix(address, value);
    this.#reads++;
    if (address === this.#anchor && this.#hasAnchor) return this.#endLap(value);
    if (!this.#hasAnchor || this.#reads >= this.#longest) {
      this.reset();
      this.#anchor = address;
      this.#hasAnchor = true;
      this.#value = value;
    }
    return 0;
  }

  write(address: number, value: number): void {
    this.#mix(~address, value);
    this.#hasWritten = true;
  }

  reset(): void {
    this.#hasAnchor = false;
    this.#evidence = this.wasted = 0;
    this.#startLap();
  }

  #endLap(value: number): number {
    const reads = this.#reads;
    const isRepeat = value === this.#value && this.#isRecent(this.#hash);
    if (isRepeat) {
      if (!this.isPolling) this.#evidence += this.#hasWritten ? 1 : WRITING_LAPS / QUIET_LAPS;
    } else if (this.#hasWritten || !this.isPolling) {
      // A loop that is known to poll goes on doing so when a value changes, as a counter's does.
      this.#evidence = this.wasted = 0;
    }
    this.#recent[this.#place++ & (LAPS_REMEMBERED - 1)] = this.#hash;
    this.#value = value;
    this.#startLap();
    if (!isRepeat || !this.isPolling) return 0;
    this.wasted += reads;
    return reads;
  }

  #startLap(): void {
    this.#hash = this.#reads = 0;
    this.#hasWritten = false;
  }

  #isRecent(hash: number): boolean {
    for (let i = 0; i < LAPS_REMEMBERED; i++) if (this.#recent[i] === hash) return true;
    return false;
  }

  #mix(address: number, value: number): void {
    const mixed = Math.imul(this.#hash ^ address, 0x9e3779b1);
    this.#hash = Math.imul(mixed ^ (mixed >>> 15) ^ value, 0x85ebca6b);
  }
}
