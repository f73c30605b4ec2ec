import type { Initiator } from "./initiator.ts";
import type { SavedPage } from "./ram_image.ts";

export const PAGE_SIZE = 4096;
/** Copying this many bytes one by one is quicker than making a view of them. */
const SHORT = 24;
const LINE_BITS = 8;

/** Told of each write to a watched range, after it: where in the range, how much, and by whom. */
export type Watcher = (offset: number, size: number, from: Initiator) => void;

/** A watched range, from the start of one page. It may begin before the page, and end after it. */
export interface Watch {
  readonly start: number;
  readonly end: number;
  readonly watcher: Watcher;
}

/** 4 KiB of memory, and who watches it. Call `willChange` before a store, and `written` after. */
export class Page {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  #watches: readonly Watch[] = [];
  /** For each line of the page, the watches that reach into it. */
  #byLine: readonly (readonly Watch[])[] = [];
  /** For a page that is shared and watched, its bytes as the watchers last heard of them. */
  known: Uint8Array | undefined = undefined;
  /** Cleared when its memory lets go of it, so that no cache uses it further. */
  live = true;
  /** The latest part that was copied out. Frames and buffers are read at one place many times. */
  #part: Uint8Array;
  #partAt = 0;
  readonly #index: number;
  /** Its memory's list of the pages that have changed since the last snapshot. */
  readonly #changed: Set<number>;
  #isListed = false;
  /** The snapshots' page that still uses these very bytes. */
  #borrower: SavedPage | undefined = undefined;

  constructor(
    index = 0,
    changed: Set<number> = new Set(),
    bytes: Uint8Array = new Uint8Array(PAGE_SIZE),
  ) {
    this.#index = index;
    this.#changed = changed;
    this.bytes = this.#part = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, PAGE_SIZE);
  }

  get watches(): readonly Watch[] {
    return this.#watches;
  }

  set watches(watches: readonly Watch[]) {
    this.#watches = watches;
    this.#byLine = [];
  }

  /** Copies `size` bytes from `at` into `bytes` at `start`. */
  copyOut(at: number, bytes: Uint8Array, start: number, size: number): void {
    if (size <= SHORT) {
      for (let i = 0; i < size; i++) bytes[start + i] = this.bytes[at + i];
      return;
    }
    if (this.#partAt !== at || this.#part.length !== size) {
      this.#part = new Uint8Array(this.bytes.buffer, this.bytes.byteOffset + at, size);
      this.#partAt = at;
    }
    bytes.set(this.#part, start);
  }

  /** Lists the page as changed, and leaves the snapshots a copy of what it holds. */
  willChange(): void {
    if (this.#isListed) return;
    this.#isListed = true;
    this.#changed.add(this.#index);
    if (this.#borrower) this.#borrower.bytes = this.bytes.slice();
    this.#borrower = undefined;
  }

  /** Says that a snapshot has taken note of the page as it is now. */
  markSaved(): void {
    this.#isListed = false;
  }

  /** The page for a snapshot. The copy is put off until `willChange`, which may never come. */
  lend(): SavedPage {
    return this.#borrower ??= { bytes: this.bytes };
  }

  /** Tells the watchers of a write. */
  written(at: number, size: number, from: Initiator): void {
    const { known } = this;
    if (known) { for (let i = at; i < at + size; i++) known[i] = this.bytes[i]; }
    if (this.#watches.length === 0) return;
    const line = at >> LINE_BITS;
    const watches = line === (at + size - 1) >> LINE_BITS ? this.#watchesOf(line) : this.#watches;
    for (let i = 0; i < watches.length; i++) {
      const watch = watches[i];
      if (at >= watch.end || at + size <= watch.start) continue;
      const first = Math.max(at, watch.start);
      watch.watcher(first - watch.start, Math.min(at + size, watch.end) - first, from);
    }
  }

  #watchesOf(line: number): readonly Watch[] {
    if (this.#byLine.length === 0) {
      this.#byLine = Array.from(
        { length: PAGE_SIZE >> LINE_BITS },
        (_, line) =>
          this.#watches.filter(({ start, end }) =>
            start < (line + 1) << LINE_BITS && end > line << LINE_BITS
          ),
      );
    }
    return this.#byLine[line];
  }
}

/** Whether two pages hold the same. */
export function samePage(a: Uint8Array, b: Uint8Array): boolean {
  const left = wordsOf(a);
  const right = wordsOf(b);
  for (let i = 0; i < left.length; i++) if (left[i] !== right[i]) return false;
  return true;
}

export function wordsOf({ buffer, byteOffset }: Uint8Array): Int32Array {
  return new Int32Array(buffer, byteOffset, PAGE_SIZE / 4);
}
