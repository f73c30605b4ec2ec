/** Functions to call when something happens. `R` is what they answer, if they are asked. */
export class Listeners<A extends unknown[], R = void> {
  /** Replaced, never changed, so that a listener can leave or add one while it is being called. */
  #all: readonly ((...args: A) => R)[] = [];

  /** Lets a hot path skip building the arguments. */
  any = false;

  /** Returns a function that takes the listener away. */
  add(listener: (...args: A) => R): () => void {
    const own = (...args: A): R => listener(...args);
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

  /** Calls them in turn until one gives a truthy answer, and returns that. */
  ask(...args: A): R | undefined {
    for (const listener of this.#all) {
      const answer = listener(...args);
      if (answer) return answer;
    }
    return undefined;
  }
}
