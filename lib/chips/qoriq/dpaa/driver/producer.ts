import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../engine/time/runner.ts";
import { LINE, type RingPlace, validBitAt } from "../layout.ts";

const line = new Uint8Array(LINE);

/** Writes a command with its verb last, as the manager may read it from then on. */
export function handOver(bus: Bus, address: number, command: Uint8Array, valid: number): void {
  line.fill(0).set(command);
  line[0] = 0;
  bus.writeBytes(address, line);
  bus.write8(address, command[0] | valid);
}

/** Software's end of a release or enqueue ring, in valid-bit mode. */
export class Producer extends Component {
  readonly #bus = this.machine.bus.inOrder("big");
  readonly #area: number;
  readonly #place: RingPlace;
  /** Positions that never wrap, so that a caller can wait for its own command. */
  readonly #state = this.keep({ produced: 0, consumed: 0 });

  constructor(machine: Machine, name: string, area: number, place: RingPlace) {
    super(machine, name, `${name}/driver/producer`);
    this.#area = area;
    this.#place = place;
  }

  /** Starts at the position that the ring's PI register shows. */
  startAt(position: number): void {
    this.#state.produced = this.#state.consumed = position;
  }

  /** Hands a command over if the ring has room, and returns whether it had. */
  tryPut(command: Uint8Array): boolean {
    const { size, entries } = this.#place;
    const state = this.#state;
    const limit = state.produced - (size - 1);
    if (state.consumed <= limit && this.#consumed() <= limit) return false;
    const address = this.#area + entries + state.produced % size * LINE;
    handOver(this.#bus, address, command, validBitAt(state.produced++, size));
    return true;
  }

  /** Hands commands over as room appears, and ends when the manager has taken the last. */
  put(commands: readonly Uint8Array[], options?: WaitOptions): Pending<void> {
    let sent = 0;
    let end = 0;
    const what = `${this.name} to take the commands in its ${this.#place.title}`;
    return this.machine.until(() => {
      for (; sent < commands.length && this.tryPut(commands[sent]); sent++) {
        end = this.#state.produced;
      }
      return sent === commands.length && this.#consumed() >= end;
    }, { ...options, what, about: this.name }).map(() => {});
  }

  #consumed(): number {
    const index = this.#bus.read32(this.#area + this.#place.consumer);
    return this.#state.consumed += (index - this.#state.consumed) & (this.#place.size - 1);
  }
}
