/** The slot after the last. */
export const NONE = -1;

/** A descriptor's status. 0 is never pushed; from `HELD` on, it names who popped it. */
export const QUEUED = 1;
export const EMPTIED = 2;
export const HELD = 3;

const NEXT = 0;
const ENTRY = 1;
const SIZE = 2;
const PLACE = 3;
const WORDS = 4;
const PAGE_BITS = 7;
const SLOTS_PER_PAGE = 1 << PAGE_BITS;
const BLANK = new Int32Array(SLOTS_PER_PAGE * WORDS);

interface State {
  readonly pages: Map<number, Int32Array>;
  readonly holders: string[];
}

/**
 * The linking RAM: a slot for each descriptor, in pages that are made on first use. Beside what the
 * silicon keeps, a slot remembers where its descriptor went, for findings and for inspection.
 */
export class Links {
  readonly #state: State;
  #lastNumber = NONE;
  #last = BLANK as Int32Array;

  constructor(state: State) {
    this.#state = state;
  }

  next(slot: number): number {
    return this.#page(slot)[at(slot) + NEXT];
  }

  entry(slot: number): number {
    return this.#page(slot)[at(slot) + ENTRY] >>> 0;
  }

  size(slot: number): number {
    return this.#page(slot)[at(slot) + SIZE];
  }

  status(slot: number): number {
    return this.#page(slot)[at(slot) + PLACE] >>> 16;
  }

  /** The queue that the descriptor is on, or was on last. */
  queue(slot: number): number {
    return this.#page(slot)[at(slot) + PLACE] & 0xffff;
  }

  /** The status of a descriptor that `name` holds. */
  holder(name: string): number {
    const { holders } = this.#state;
    const index = holders.indexOf(name);
    return HELD + (index < 0 ? holders.push(name) - 1 : index);
  }

  holderOf(slot: number): string | undefined {
    return this.#state.holders[this.status(slot) - HELD];
  }

  /** Fills a slot for a push. The other changes are to slots that were filled before. */
  set(slot: number, entry: number, size: number, queue: number): void {
    let page = this.#page(slot);
    if (page === BLANK) this.#state.pages.set(slot >> PAGE_BITS, page = this.#last = BLANK.slice());
    const start = at(slot);
    page[start + NEXT] = NONE;
    page[start + ENTRY] = entry;
    page[start + SIZE] = size;
    page[start + PLACE] = QUEUED << 16 | queue;
  }

  join(slot: number, next: number): void {
    this.#page(slot)[at(slot) + NEXT] = next;
  }

  mark(slot: number, status: number, queue: number): void {
    this.#page(slot)[at(slot) + PLACE] = status << 16 | queue;
  }

  /** The slots of all descriptors that were ever pushed. */
  used(): number[] {
    return [...this.#state.pages.keys()].sort((a, b) => a - b)
      .flatMap((page) => Array.from({ length: SLOTS_PER_PAGE }, (_, i) => (page << PAGE_BITS) + i))
      .filter((slot) => this.status(slot) !== 0);
  }

  /** A restore replaces the pages. */
  forgetPage(): void {
    this.#lastNumber = NONE;
  }

  #page(slot: number): Int32Array {
    if (slot >> PAGE_BITS === this.#lastNumber) return this.#last;
    this.#lastNumber = slot >> PAGE_BITS;
    return this.#last = this.#state.pages.get(this.#lastNumber) ?? BLANK;
  }
}

function at(slot: number): number {
  return (slot & (SLOTS_PER_PAGE - 1)) * WORDS;
}
