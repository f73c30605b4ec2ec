import { Component } from "../../../../engine/component.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { MIB } from "../../../../engine/support/units.ts";
import { type DmaPacket, makePacket } from "./packet.ts";

const LIMIT = 64 * MIB;
/** What a packet costs to keep, beyond its data. */
const OVERHEAD = 256;

/** A packet that left a transmit channel. */
export interface CapturedPacket extends DmaPacket {
  /** In nanoseconds. */
  readonly time: number;
  readonly channel: number;
}

/** Shows scripts what a packet DMA sends, in loop-back too. */
export class Tap extends Component {
  readonly #listeners = new Listeners<[CapturedPacket]>();
  readonly #state = this.keep({ on: false, packets: [] as CapturedPacket[], bytes: 0, missed: 0 });

  /** Calls `listener` with each packet. Returns a function to stop. */
  listen(listener: (packet: CapturedPacket) => void): () => void {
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
  captured(): { packets: CapturedPacket[]; missed: number } {
    const { on, packets, missed } = this.#state;
    if (on) return { packets: structuredClone(packets), missed };
    throw new SocError(`${this.name} is not capturing`, {
      hint: "start with `dma capture`, or tap.start(), before the packets are sent",
    });
  }

  /** @internal */
  show(channel: number, packet: DmaPacket): void {
    const state = this.#state;
    if (state.on) {
      state.bytes += packet.data.length + OVERHEAD;
      if (state.bytes <= LIMIT) state.packets.push(this.#copy(channel, packet));
      else state.missed++;
    }
    if (this.#listeners.any) this.#listeners.call(this.#copy(channel, packet));
  }

  #copy(channel: number, packet: DmaPacket): CapturedPacket {
    return { time: this.machine.now, channel, ...makePacket(packet.data, packet) };
  }
}
