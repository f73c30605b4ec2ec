interface Breakpoint {
  /** Where it is in the program that runs now. */
  readonly locate: () => readonly number[];
  readonly listener: () => void;
  addresses: readonly number[];
}

/** Who wants to know when a core gets to an address. They are the user's, and no part of snapshots. */
export class Breakpoints {
  addresses: readonly number[] = [];
  readonly #all = new Set<Breakpoint>();

  /** Returns a function that removes the breakpoint. */
  add(locate: Breakpoint["locate"], listener: () => void): () => void {
    const breakpoint = { locate, listener, addresses: [] };
    this.#all.add(breakpoint);
    this.relocate();
    return () => {
      this.#all.delete(breakpoint);
      this.relocate();
    };
  }

  /** For when the core has another program. */
  relocate(): void {
    for (const breakpoint of this.#all) breakpoint.addresses = breakpoint.locate();
    this.addresses = [...new Set([...this.#all].flatMap(({ addresses }) => addresses))];
  }

  hit(address: number): void {
    for (const { addresses, listener } of [...this.#all]) {
      if (addresses.includes(address)) listener();
    }
  }
}
