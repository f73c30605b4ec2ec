import type { Target } from "./address_map.ts";
import type { Initiator } from "./initiator.ts";
import { Page, PAGE_SIZE, type Watch, type Watcher } from "./page.ts";

export { PAGE_SIZE, type Watcher };

/** Pages that live in memory of someone else's, who stores to them directly. */
interface Share {
  readonly start: number;
  readonly bytes: Uint8Array;
}

/** Stands for every page that was never written. */
const BLANK = new Page();
const straddle = new Page();

/** Sparse memory: a page costs nothing until it is written. */
export class Ram implements Target {
  readonly name: string;
  readonly size: number;
  readonly #pages = new Map<number, Page>();
  readonly #shares: Share[] = [];
  /** The numbers of the pages that are shared and watched, the highest first. */
  #exposed: number[] = [];
  #lastIndex = -1;
  #last = BLANK;

  constructor(name: string, size: number) {
    this.name = name;
    this.size = size;
  }

  read(offset: number, size: number, littleEndian: boolean): number {
    let at = offset & (PAGE_SIZE - 1);
    let { view } = this.#page(offset, false);
    if (at + size > PAGE_SIZE) {
      this.copyOut(offset, straddle.bytes, 0, size);
      view = straddle.view;
      at = 0;
    }
    if (size === 4) return view.getUint32(at, littleEndian);
    return size === 2 ? view.getUint16(at, littleEndian) : view.getUint8(at);
  }

  write(offset: number, size: number, littleEndian: boolean, from: Initiator, value: number): void {
    const fits = (offset & (PAGE_SIZE - 1)) + size <= PAGE_SIZE;
    const page = fits ? this.#page(offset, true) : straddle;
    const at = fits ? offset & (PAGE_SIZE - 1) : 0;
    if (size === 4) page.view.setUint32(at, value, littleEndian);
    else if (size === 2) page.view.setUint16(at, value, littleEndian);
    else page.view.setUint8(at, value);
    if (fits) page.written(at, size, from);
    else this.copyIn(offset, straddle.bytes, 0, size, from);
  }

  /** Copies `length` bytes into `bytes` at `start`. */
  copyOut(offset: number, bytes: Uint8Array, start: number, length: number): void {
    for (let done = 0; done < length;) {
      const at = (offset + done) & (PAGE_SIZE - 1);
      const size = Math.min(length - done, PAGE_SIZE - at);
      this.#page(offset + done, false).copyOut(at, bytes, start + done, size);
      done += size;
    }
  }

  /** Copies `length` bytes of `bytes` from `start`. */
  copyIn(offset: number, bytes: Uint8Array, start: number, length: number, from: Initiator): void {
    for (let done = 0; done < length;) {
      const at = (offset + done) & (PAGE_SIZE - 1);
      const size = Math.min(length - done, PAGE_SIZE - at);
      const part = size === bytes.length
        ? bytes
        : bytes.subarray(start + done, start + done + size);
      // Clearing memory that was never written keeps it sparse.
      if (this.#page(offset + done, false) !== BLANK || !isZero(part)) {
        const page = this.#page(offset + done, true);
        page.bytes.set(part, at);
        page.written(at, size, from);
      }
      done += size;
    }
  }

  /** The page at an offset, unless it was never written. */
  pageAt(offset: number): Page | undefined {
    const page = this.#page(offset, false);
    return page === BLANK ? undefined : page;
  }

  /** Returns a function that ends the watch. */
  watch(start: number, size: number, watcher: Watcher): () => void {
    const change = (edit: (watches: readonly Watch[], own: Watch) => Watch[]): void => {
      for (let at = start - start % PAGE_SIZE; at < start + size; at += PAGE_SIZE) {
        const page = this.#page(at, true);
        page.watches = edit(page.watches, { start: start - at, end: start + size - at, watcher });
      }
      if (this.#shares.length > 0) this.#findExposed();
    };
    change((watches, own) => [...watches, own]);
    return () =>
      change((watches, own) =>
        watches.filter((it) => it.watcher !== watcher || it.start !== own.start)
      );
  }

  /** Whether one earlier `share` holds all of a range. */
  isShared(start: number, size: number): boolean {
    return this.#shares.some((share) => holds(share, start, size));
  }

  /**
   * Moves whole pages into `bytes`, which native code can then use in place. `bytes` must be blank,
   * except where it is the very memory of an earlier share. Blank pages stay untouched.
   */
  share(start: number, bytes: Uint8Array): void {
    const share = { start, bytes };
    for (const [index, old] of this.#pages) {
      const offset = index * PAGE_SIZE;
      if (!holds(share, offset, PAGE_SIZE) || this.isShared(offset, PAGE_SIZE)) continue;
      const page = new Page(pageOf(share, offset));
      page.bytes.set(old.bytes);
      page.watches = old.watches;
      old.live = false;
      this.#pages.set(index, page);
    }
    this.#shares.push(share);
    this.#lastIndex = -1;
    this.#findExposed();
  }

  /**
   * Tells watchers of the words that direct stores have changed. Their order is lost, so it goes
   * from the top down: data comes before the header that publishes it. `same` compares two pages.
   */
  noticeStores(from: Initiator, same: (a: Uint8Array, b: Uint8Array) => boolean): void {
    for (const index of this.#exposed) {
      const page = this.#pages.get(index)!;
      if (!page.known || same(page.bytes, page.known)) continue;
      const now = wordsOf(page.bytes);
      const before = wordsOf(page.known);
      for (let word = now.length; word > 0; word--) {
        const end = word;
        while (word > 0 && now[word - 1] !== before[word - 1]) word--;
        if (word < end) page.written(4 * word, 4 * (end - word), from);
      }
    }
  }

  /** The pages that hold anything, by page number. */
  save(): Map<number, Uint8Array> {
    const used = [...this.#usedPages()].sort(([a], [b]) => a - b);
    return new Map(used.map(([index, bytes]) => [index, bytes.slice()]));
  }

  load(saved: ReadonlyMap<number, Uint8Array>): void {
    for (const bytes of this.#usedPages().values()) bytes.fill(0);
    for (const [index, page] of this.#pages) {
      page.live = page.watches.length > 0;
      if (!page.live) this.#pages.delete(index);
    }
    this.#lastIndex = -1;
    for (const [index, bytes] of saved) this.#page(index * PAGE_SIZE, true).bytes.set(bytes);
    for (const { known, bytes } of this.#pages.values()) known?.set(bytes);
  }

  #page(offset: number, create: boolean): Page {
    const index = Math.floor(offset / PAGE_SIZE);
    if (index === this.#lastIndex) return this.#last;
    let page = this.#pages.get(index);
    if (!page) {
      const shared = this.#sharedPage(index * PAGE_SIZE);
      if (!create && !shared) return BLANK;
      this.#pages.set(index, page = new Page(shared));
    }
    this.#lastIndex = index;
    return this.#last = page;
  }

  #sharedPage(offset: number): Uint8Array | undefined {
    for (const share of this.#shares) {
      if (holds(share, offset, PAGE_SIZE)) return pageOf(share, offset);
    }
    return undefined;
  }

  /** A shared page may have been stored to without ever being in `#pages`. */
  #usedPages(): Map<number, Uint8Array> {
    const used = new Map<number, Uint8Array>();
    for (const [index, { bytes }] of this.#pages) if (!isZero(bytes)) used.set(index, bytes);
    for (const share of this.#shares) {
      for (let at = share.start; holds(share, at, PAGE_SIZE); at += PAGE_SIZE) {
        if (!isZero(pageOf(share, at))) used.set(at / PAGE_SIZE, pageOf(share, at));
      }
    }
    return used;
  }

  #findExposed(): void {
    this.#exposed = [];
    for (const [index, page] of this.#pages) {
      const exposed = page.watches.length > 0 && this.isShared(index * PAGE_SIZE, PAGE_SIZE);
      page.known = exposed ? page.known ?? page.bytes.slice() : undefined;
      if (exposed) this.#exposed.push(index);
    }
    this.#exposed.sort((a, b) => b - a);
  }
}

function holds({ start, bytes }: Share, offset: number, size: number): boolean {
  return offset >= start && offset + size <= start + bytes.length;
}

function pageOf({ start, bytes }: Share, offset: number): Uint8Array {
  return bytes.subarray(offset - start, offset - start + PAGE_SIZE);
}

function wordsOf({ buffer, byteOffset }: Uint8Array): Int32Array {
  return new Int32Array(buffer, byteOffset, PAGE_SIZE / 4);
}

function isZero(bytes: Uint8Array): boolean {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] !== 0) return false;
  return true;
}
