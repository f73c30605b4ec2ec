import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { addressIn, hintIn } from "../qmss/layout.ts";
import type { Queues } from "../qmss/queues.ts";
import { words } from "./layout.ts";
import { rules } from "./rules.ts";
import type { DmaSpec } from "./tree.ts";

/** Any odd number will do: then a change to one word always changes the checksum. */
const MIXER = 0x0100_0193;

/**
 * Notices a descriptor that is filled in after its push. Only one that finds its transmit queue
 * empty is looked at: the silicon fetches that at once, and a busy channel pays nothing.
 */
export class Seals extends Component {
  readonly #bus: Bus;
  readonly #queues: Queues;
  readonly #firstQueue: number;
  /** By channel: the entry that is sealed, or 0, and its checksum. */
  readonly #state: { entries: Uint32Array; sums: Int32Array };

  constructor(machine: Machine, bus: Bus, queues: Queues, spec: DmaSpec) {
    super(machine, bus.initiator.name, `${spec.name}/seals`);
    this.#bus = bus;
    this.#queues = queues;
    this.#firstQueue = spec.firstQueue ?? 0;
    const { txChannels } = spec;
    this.#state = this.keep({
      entries: new Uint32Array(txChannels),
      sums: new Int32Array(txChannels),
    });
  }

  /** Told of each change to a channel's queue, and whether that was empty before. */
  changed(channel: number, wasEmpty: boolean): void {
    const { entries, sums } = this.#state;
    if (!wasEmpty && entries[channel] === 0) return;
    const entry = this.#queues.front(this.#firstQueue + channel);
    if (wasEmpty && entry !== 0) {
      entries[channel] = entry;
      sums[channel] = this.#checksum(entry);
    } else if (entry !== entries[channel]) entries[channel] = 0;
  }

  /** Called before a channel pops. */
  check(channel: number): void {
    const entry = this.#state.entries[channel];
    if (entry === 0 || this.#state.sums[channel] === this.#checksum(entry)) return;
    const queue = this.#firstQueue + channel;
    this.report(rules.changedAfterPush, { descriptor: addressIn(entry), queue });
  }

  /** Of the words up to the next pointer, as far as the hint covers them. */
  #checksum(entry: number): number {
    const start = addressIn(entry);
    const end = start + Math.min(hintIn(entry), words.next + 4);
    let sum = 0;
    for (let at = start; at < end; at += 4) sum = Math.imul(sum ^ this.#bus.peek32(at), MIXER);
    return sum;
  }
}
