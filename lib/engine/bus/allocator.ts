import { checkRange, SocError } from "../support/errors.ts";
import { formatSize, hex } from "../support/format.ts";
import type { StateStore } from "../state/store.ts";
import { GIB } from "../support/units.ts";

interface Block {
  readonly start: number;
  readonly end: number;
}

/** Hands out buffers for DMA, first fit. It does not clear them, and neither does a kernel's. */
export class Allocator {
  readonly #state: { used: Block[] };
  #pool: Block = { start: 0, end: 0 };
  #reserved: readonly Block[] = [];

  /** @internal */
  constructor(store: StateStore) {
    this.#state = store.keep("allocator", { used: [] });
  }

  /** @internal */
  setPool(pool: Block, reserved: readonly Block[]): void {
    this.#pool = pool;
    this.#reserved = reserved;
  }

  /** The address of `size` free bytes of RAM below 4 GiB. */
  allocate(size: number, { align = 64 }: { readonly align?: number } = {}): number {
    checkRange("a buffer's size", size, 1, 4 * GIB);
    checkRange("a buffer's alignment", align, 1, GIB);
    const alignUp = (address: number): number => Math.ceil(address / align) * align;
    let start = alignUp(this.#pool.start);
    for (
      const block of [...this.#reserved, ...this.#state.used].sort((a, b) => a.start - b.start)
    ) {
      if (start + size <= block.start) break;
      start = Math.max(start, alignUp(block.end));
    }
    if (start + size > this.#pool.end) {
      throw new SocError(`no room for a DMA buffer of ${formatSize(size)} below 4 GiB`, {
        hint: "free buffers that are no longer used, or give the board more memory there",
      });
    }
    this.#state.used.push({ start, end: start + size });
    return start;
  }

  /** Gives a buffer back. */
  free(address: number): void {
    const index = this.#state.used.findIndex(({ start }) => start === address);
    if (index < 0) throw new SocError(`${hex(address)} is not an allocated buffer`);
    this.#state.used.splice(index, 1);
  }
}
