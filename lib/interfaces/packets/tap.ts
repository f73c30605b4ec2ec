import { Component } from "../../engine/component.ts";
import { SocError } from "../../engine/support/errors.ts";
import { Listeners } from "../../engine/support/listeners.ts";
import { MIB } from "../../engine/support/units.ts";
import type { PcapPacket } from "../../formats/pcap.ts";

const LIMIT = 64 * MIB;
/** What a packet costs to keep, beyond its data. */
const OVERHEAD = 256;

/** Shows scripts the packets that a device sends. `writePcap` takes what it has captured. */
export abstract class PacketTap<P extends PcapPacket> extends Component {
  /** @internal The command that starts a capture. */
  protected abstract readonly startCommand: string;
  readonly #listeners = new Listeners<[P]>();
  readonly #state = this.keep({ on: false, packets: [] as P[], bytes: 0, missed: 0 });

  /** Calls `listener` with each packet. Returns a function to stop. */
  listen(listener: (packet: P) => void): () => void {
    return this.#listeners.add(listener);
  }

  /** Starts afresh to keep the packets, up to 64 MiB of them. */
  start(): void {
    Object.assign(this.#state, { on: true, packets: [], bytes: 0, missed: 0 });
  }

  /** Stops keeping packets, and forgets those kept. */
  stop(): void {
    Object.assign(this.#state, { on: false, packets: [] });
  }

  /** The packets since `start`, and how many more there was no room for. */
  captured(): { packets: P[]; missed: number } {
    const { on, packets, missed } = this.#state;
    if (on) return { packets: structuredClone(packets), missed };
    throw new SocError(`${this.name} is not capturing`, {
      hint: `start with \`${this.startCommand}\`, or tap.start(), before the packets are sent`,
    });
  }

  /** @internal Whether anybody wants the packets. */
  protected get isWanted(): boolean {
    return this.#state.on || this.#listeners.any;
  }

  /** @internal Passes on a packet of `size` bytes. The capture and the listeners each get a copy. */
  protected record(size: number, copy: () => P): void {
    const state = this.#state;
    if (state.on) {
      state.bytes += size + OVERHEAD;
      if (state.bytes <= LIMIT) state.packets.push(copy());
      else state.missed++;
    }
    if (this.#listeners.any) this.#listeners.call(copy());
  }
}
