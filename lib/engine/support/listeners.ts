/** Functions to call when something happens. */
export class Listeners<A extends unknown[]> {
  /** Replaced, never changed, so that a listener can leave or add one while it is being called. */
  #all: readonly ((...args: A) => void)[] = [];

  /** Lets a hot path skip building the arguments. */
  any = false;

  /** Returns a function that takes the listener away. */
  add(listener: (...args: A) => void): () => void {
    const own = (...args: A): void => listener(...args);
    this.#all = [...this.#all, own];
    this.any = true;
    return () => {
      this.#all = this.#all.filter((other) => other !== own);
      this.any = this.#all.length > 0;
    };
  }

  call(...args: A): void {
    for (const listener of this.#all) listener(...args);
  }
}
