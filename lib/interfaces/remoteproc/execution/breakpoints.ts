import { SocError } from "../../../engine/support/errors.ts";
import { MAX_BREAKPOINTS } from "./engine.ts";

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
    if (this.addresses.length + locate().length > MAX_BREAKPOINTS) {
      throw new SocError(`a core stops at no more than ${MAX_BREAKPOINTS} addresses`);
    }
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
    const all = new Set([...this.#all].flatMap(({ addresses }) => addresses));
    this.addresses = [...all].slice(0, MAX_BREAKPOINTS);
  }

  hit(address: number): void {
    for (const { addresses, listener } of [...this.#all]) {
      if (addresses.includes(address)) listener();
    }
  }
}
