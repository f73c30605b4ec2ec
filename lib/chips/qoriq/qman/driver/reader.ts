import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { LINE, type RingPlace, VALID, validBitAt } from "../../dpaa/layout.ts";
import { entry } from "../layout/entries.ts";

/** Follows the valid bit through a ring that QMan fills. */
export class Reader extends Component {
  readonly #entries: number;
  readonly #size: number;
  readonly #entry = new Uint8Array(entry.size);
  readonly #state = this.keep({ position: 0 });

  constructor(machine: Machine, name: string, area: number, { title, entries, size }: RingPlace) {
    super(machine, name, `${name}/driver/${title}`);
    this.#entries = area + entries;
    this.#size = size;
  }

  /** The slot that is read next. */
  get slot(): number {
    return this.#state.position % this.#size;
  }

  /** Starts at the position that the ring's PI register shows. */
  startAt(position: number): void {
    this.#state.position = position;
  }

  /** The next entry, if it is there. The bytes are reused. */
  next(): Uint8Array | undefined {
    const { bus } = this.machine;
    const { position } = this.#state;
    const address = this.#entries + this.slot * LINE;
    if ((bus.read8(address) & VALID) !== validBitAt(position, this.#size)) return undefined;
    this.#state.position = (position + 1) % (2 * this.#size);
    bus.readInto(address, this.#entry);
    return this.#entry;
  }
}
