import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";

/** Handlers for numbered things that go in and out of a state: depleted pools, congested groups. */
export class Watchers extends Component {
  readonly #all = new Set<{ id: number; handler: (state: boolean) => void }>();
  /** What the handlers were last told is in that state. */
  readonly #state = this.keep({ told: new Set<number>() });

  constructor(machine: Machine, name: string) {
    super(machine, name, `${name}/driver/watchers`);
  }

  /** Those that have handlers. */
  get ids(): Set<number> {
    return new Set([...this.#all].map(({ id }) => id));
  }

  /** Returns a function that takes the handler away. */
  add(id: number, handler: (state: boolean) => void): () => void {
    const watcher = { id, handler };
    this.#all.add(watcher);
    return () => {
      this.#all.delete(watcher);
      if (!this.ids.has(id)) this.#state.told.delete(id);
    };
  }

  /** Calls the handlers of what has changed, given all that is in the state now. */
  tell(ids: readonly number[]): void {
    const before = this.#state.told;
    const watched = this.ids;
    const now = this.#state.told = new Set(ids.filter((id) => watched.has(id)));
    for (const { id, handler } of [...this.#all]) {
      if (now.has(id) !== before.has(id)) handler(now.has(id));
    }
  }
}
