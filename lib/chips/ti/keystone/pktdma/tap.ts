import { PacketTap } from "../../../../interfaces/packets/tap.ts";
import { type DmaPacket, makePacket } from "./packet.ts";

/** A packet that left a transmit channel. */
export interface CapturedPacket extends DmaPacket {
  /** In nanoseconds. */
  readonly time: number;
  readonly channel: number;
}

/** Shows scripts what a packet DMA sends, in loop-back too. */
export class Tap extends PacketTap<CapturedPacket> {
  /** @internal */
  protected override readonly startCommand = "dma capture";

  /** @internal */
  show(channel: number, packet: DmaPacket): void {
    if (!this.isWanted) return;
    const time = this.machine.now;
    this.record(packet.data.length, () => ({ time, channel, ...makePacket(packet.data, packet) }));
  }
}
