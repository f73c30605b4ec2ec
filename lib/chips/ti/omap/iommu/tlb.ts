import type { IommuTlbEntry } from "./info.ts";
import { cam, PAGE_SIZES, ram } from "./layout.ts";
import { type IommuWalk, roundDown } from "./tables.ts";

export const MISS = -1;
export const MULTI_HIT = -2;

/** The entries, and for those that the walker made, the words that it read. */
export type TlbWords = Readonly<Record<"cam" | "ram" | "ttb" | "first" | "second", Uint32Array>>;

export function emptyTlb(size: number): TlbWords {
  const words = (): Uint32Array => new Uint32Array(size);
  return { cam: words(), ram: words(), ttb: words(), first: words(), second: words() };
}

export const sizeOf = (tag: number): number => PAGE_SIZES[cam.pageSize.get(tag)];

/** The CAM word of a valid entry. */
export function tagOf(address: number, size: number): number {
  return (roundDown(address, size) | cam.valid.mask | PAGE_SIZES.indexOf(size)) >>> 0;
}

/** A translation look-aside buffer. Nothing but a flush or a new entry changes an entry. */
export class Tlb {
  readonly words: TlbWords;
  readonly size: number;

  constructor(words: TlbWords) {
    this.words = words;
    this.size = words.cam.length;
  }

  covers(index: number, address: number): boolean {
    const tag = this.words.cam[index];
    return (tag & cam.valid.mask) !== 0 && ((tag ^ address) & -sizeOf(tag)) === 0;
  }

  /** The entry for an address, `MISS` or `MULTI_HIT`. */
  find(address: number): number {
    let found = MISS;
    for (let index = 0; index < this.size; index++) {
      if (!this.covers(index, address)) continue;
      if (found !== MISS) return MULTI_HIT;
      found = index;
    }
    return found;
  }

  translate(index: number, address: number): number {
    const size = sizeOf(this.words.cam[index]);
    return roundDown(this.words.ram[index], size) + (address & size - 1);
  }

  /** Whether an entry came from the tables, and so must agree with them. */
  isWalked(index: number): boolean {
    return this.words.first[index] !== 0;
  }

  /** The valid entries. Those below `base` are locked; `walk` tells what the tables say now. */
  entries(base: number, walk: (address: number) => IommuWalk): IommuTlbEntry[] {
    return [...this.words.cam].flatMap((tag, index) => {
      if (!cam.valid.get(tag)) return [];
      const size = sizeOf(tag);
      const address = roundDown(tag, size);
      const physical = this.translate(index, address);
      return {
        index,
        address,
        physical,
        size,
        locked: index < base,
        preserved: cam.preserved.get(tag) === 1,
        source: this.isWalked(index) ? "walk" : "software",
        stale: this.isWalked(index) && walk(address).physical !== physical,
      };
    });
  }

  load(index: number, tag: number, frame: number): void {
    this.words.cam[index] = tag;
    this.words.ram[index] = frame;
    this.words.first[index] = 0;
  }

  /** Makes an entry of a walk that succeeded. */
  fill(index: number, ttb: number, { address, steps, physical, pageSize }: IommuWalk): void {
    const [first, second] = steps.map(({ descriptor }) => descriptor!);
    // A section has the attributes of a page, six bits higher.
    const attributes = second ?? first >>> 6;
    const frame = roundDown(physical!, pageSize!) | ram.mixed.put(attributes >>> 11) |
      ram.bigEndian.put(attributes >>> 9) | ram.elementSize.put(attributes >>> 4);
    this.load(index, tagOf(address, pageSize!), frame);
    this.words.ttb[index] = ttb;
    this.words.first[index] = first;
    this.words.second[index] = second ?? 0;
  }

  /** The addresses that an entry is for. */
  pageOf(index: number): { address: number; size: number } {
    const size = sizeOf(this.words.cam[index]);
    return { address: roundDown(this.words.cam[index], size), size };
  }

  /** Drops the entries for an address, preserved or not, and gives their indices. */
  flush(address: number): number[] {
    return this.#drop((index) => this.covers(index, address));
  }

  /** Drops every entry that is not preserved, and gives their indices. */
  flushAll(): number[] {
    return this.#drop((index) => !cam.preserved.get(this.words.cam[index]));
  }

  clear(): void {
    for (const words of Object.values(this.words)) words.fill(0);
  }

  #drop(isDropped: (index: number) => boolean): number[] {
    const tags = this.words.cam;
    const dropped = [...tags.keys()].filter((index) =>
      cam.valid.get(tags[index]) && isDropped(index)
    );
    for (const index of dropped) tags[index] &= ~cam.valid.mask;
    return dropped;
  }
}
