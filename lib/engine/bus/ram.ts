import { SocError } from "../support/errors.ts";
import type { Target } from "./address_map.ts";
import type { Initiator } from "./initiator.ts";
import { Page, PAGE_SIZE, samePage, type Watch, type Watcher, wordsOf } from "./page.ts";
import { type PageChange, RamImage } from "./ram_image.ts";

export { PAGE_SIZE, type Watcher };

/** Pages that live in memory of someone else's, who stores to them directly. */
interface Share {
  readonly start: number;
  readonly bytes: Uint8Array;
  readonly findChanges: () => void;
}

/** Stands for every page that was never written. */
const BLANK = new Page();
const straddle = new Page();

/**
 * Sparse memory: a page costs nothing until it is written, and a snapshot costs only the pages
 * changed since the last. Code outside the engine may store to it directly, by `share` or `pin`.
 */
export class Ram implements Target {
  readonly name: string;
  readonly size: number;
  readonly #pages = new Map<number, Page>();
  readonly #shares: Share[] = [];
  readonly #pinned = new Set<number>();
  /** The memory as it was last saved or loaded, and the pages that may differ from that now. */
  #image = RamImage.BLANK;
  readonly #changed = new Set<number>();
  /** The numbers of the pages that are stored to directly and watched, the highest first. */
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
    page.willChange();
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
        page.willChange();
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
      if (this.isUsedDirectly) this.#findExposed();
    };
    change((watches, own) => [...watches, own]);
    return () =>
      change((watches, own) =>
        watches.filter((it) => it.watcher !== watcher || it.start !== own.start)
      );
  }

  /** The numbers of the watched pages that are stored to directly. A change makes a new list. */
  get exposedPages(): readonly number[] {
    return this.#exposed;
  }

  /** Whether code outside the engine has been given any of its pages, by `share` or `pin`. */
  get isUsedDirectly(): boolean {
    return this.#shares.length + this.#pinned.size > 0;
  }

  /** Whether one earlier `share` holds all of a range. */
  isShared(start: number, size: number): boolean {
    return this.#shares.some((share) => holds(share, start, size));
  }

  /**
   * Moves whole pages into `bytes`, which native code can then use in place. `bytes` must be blank,
   * except where it is the very memory of an earlier share. Blank pages stay untouched.
   *
   * `findChanges` is called before each snapshot and restore, and must `markChanged` whatever may
   * have been stored to since its last call. Without it, the whole share is compared every time.
   */
  share(
    start: number,
    bytes: Uint8Array,
    findChanges: () => void = () => this.markChanged(start, bytes.length),
  ): void {
    const share = { start, bytes, findChanges };
    const wouldMove = (offset: number): boolean =>
      holds(share, offset, PAGE_SIZE) && !this.isShared(offset, PAGE_SIZE);
    if ([...this.#pinned].some((index) => wouldMove(index * PAGE_SIZE))) {
      throw new SocError(`${this.name} cannot be shared while a running core uses the same pages`);
    }
    for (const [index, old] of this.#pages) {
      const offset = index * PAGE_SIZE;
      if (!wouldMove(offset)) continue;
      const page = new Page(index, this.#changed, pageOf(share, offset));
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
   * The bytes of the page at an offset, for direct loads and stores. They stay the page's for ever,
   * through restores too. Each snapshot compares the pinned pages, so their stores need no marking.
   */
  pin(offset: number): Uint8Array {
    const index = Math.floor(offset / PAGE_SIZE);
    const page = this.#page(offset, true);
    page.willChange();
    this.#pinned.add(index);
    if (page.watches.length > 0) this.#findExposed();
    return page.bytes;
  }

  /** Says that direct stores may have changed a shared range. The next snapshot compares it. */
  markChanged(start: number, size: number): void {
    const end = Math.ceil((start + size) / PAGE_SIZE);
    for (let index = Math.floor(start / PAGE_SIZE); index < end; index++) this.#changed.add(index);
  }

  /**
   * Tells watchers of the words that direct stores have changed. Their order is lost, so it goes
   * from the top down: data comes before the header that publishes it. `same` compares two pages.
   */
  noticeStores(from: Initiator, same: typeof samePage = samePage): void {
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

  save(): RamImage {
    for (const { findChanges } of this.#shares) findChanges();
    for (const index of this.#pinned) this.#changed.add(index);
    const changes: PageChange[] = [];
    for (const index of this.#changed) {
      const page = this.#pages.get(index);
      page?.markSaved();
      // A shared page may have been stored to without ever being in `#pages`.
      const bytes = page?.bytes ?? this.#sharedPage(index * PAGE_SIZE) ?? BLANK.bytes;
      if (samePage(bytes, (this.#image.get(index) ?? BLANK).bytes)) continue;
      if (samePage(bytes, BLANK.bytes)) changes.push([index, undefined]);
      else if (page && !this.#isStoredDirectly(index)) changes.push([index, page.lend()]);
      else changes.push([index, { bytes: bytes.slice() }]);
    }
    this.#changed.clear();
    return this.#image = this.#image.with(changes);
  }

  load(image: RamImage): void {
    for (const [index, saved] of this.save().changesTo(image)) {
      const page = this.#page(index * PAGE_SIZE, true);
      page.willChange();
      page.bytes.set((saved ?? BLANK).bytes);
      page.markSaved();
      page.live = saved !== undefined || page.watches.length > 0 || this.#pinned.has(index);
      if (!page.live) this.#pages.delete(index);
    }
    for (const index of this.#exposed) {
      const { known, bytes } = this.#pages.get(index)!;
      known?.set(bytes);
    }
    this.#changed.clear();
    this.#image = new RamImage(image.root);
    this.#lastIndex = -1;
  }

  #page(offset: number, create: boolean): Page {
    const index = Math.floor(offset / PAGE_SIZE);
    if (index === this.#lastIndex) return this.#last;
    let page = this.#pages.get(index);
    if (!page) {
      const shared = this.#sharedPage(index * PAGE_SIZE);
      if (!create && !shared) return BLANK;
      this.#pages.set(index, page = new Page(index, this.#changed, shared));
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

  #isStoredDirectly(index: number): boolean {
    return this.#pinned.has(index) || this.isShared(index * PAGE_SIZE, PAGE_SIZE);
  }

  #findExposed(): void {
    this.#exposed = [];
    for (const [index, page] of this.#pages) {
      const exposed = page.watches.length > 0 && this.#isStoredDirectly(index);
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

function isZero(bytes: Uint8Array): boolean {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] !== 0) return false;
  return true;
}
