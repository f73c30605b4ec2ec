import type { StateStore } from "../state/store.ts";

/** The machine's only source of chance: a Weyl sequence through MurmurHash3's finaliser. */
export class Random {
  readonly #state: { counter: number };

  constructor(store: StateStore, key: string, seed: number) {
    this.#state = store.keep(key, { counter: seed | 0 });
  }

  /** A number from 0 up to, but not including, 1. */
  next(): number {
    let x = this.#state.counter = (this.#state.counter + 0x9e3779b9) | 0;
    x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return ((x ^ (x >>> 16)) >>> 0) / 2 ** 32;
  }
}
