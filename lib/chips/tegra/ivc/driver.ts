import type { Bus } from "../../../engine/bus/bus.ts";
import { Component } from "../../../engine/component.ts";
import { SocError } from "../../../engine/support/errors.ts";
import { hex } from "../../../engine/support/format.ts";
import type { Machine } from "../../../engine/machine.ts";
import {
  checkQueues,
  frameOffset,
  framesBetween,
  header,
  type IvcGeometry,
  ivcQueueSize,
  states,
} from "./layout.ts";

const { txCount: TX_COUNT, state: STATE, rxCount: RX_COUNT } = header.offsets;

/** Where one end of a channel finds its queues, and how it reaches its peer. */
export interface IvcChannelOptions extends IvcGeometry {
  /** The address of the queue that this end sends on. */
  readonly tx: number;
  /** The address of the queue that it receives on. */
  readonly rx: number;
  /** Who this end is; the host by default. */
  readonly bus?: Bus;
  /**
   * Tells the peer to look, usually by a doorbell: after a step of the handshake, a frame sent into
   * an empty queue, or a frame received from a full one.
   */
  readonly notify?: (reason: "handshake" | "sent" | "received") => void;
  /** Called when the handshake has cleared this end's counters. Frames under way are gone. */
  readonly onReset?: () => void;
}

/**
 * One end of an IVC channel: a queue each way in shared memory.
 *
 * ```ts
 * import { boot, IvcChannel } from "socsh";
 * const soc = await boot("lab");
 * const shape = { frames: 4, frameSize: 64 };
 * const near = new IvcChannel(soc, { tx: 0x8000_0000, rx: 0x8000_1000, ...shape });
 * const far = new IvcChannel(soc, { tx: 0x8000_1000, rx: 0x8000_0000, ...shape });
 * near.send(Uint8Array.of(42));
 * far.receive()?.[0]; // 42
 * ```
 */
export class IvcChannel extends Component {
  readonly #options: IvcChannelOptions;
  readonly #bus: Bus;
  readonly #tx: number;
  readonly #rx: number;
  /** The slots are not derived from the counters, which wrap at no multiple of the frame count. */
  readonly #position = this.keep({ tx: 0, rx: 0 });

  constructor(machine: Machine, options: IvcChannelOptions) {
    const { tx, rx, bus = machine.bus } = options;
    checkQueues(tx, rx, options);
    const outside = [tx, rx].find((address) => !bus.isRam(address, ivcQueueSize(options)));
    if (outside !== undefined) throw new SocError(`the IVC queue at ${hex(outside)} is not in RAM`);
    super(machine, `ivc@${hex(tx).slice(2)}`);
    this.#options = options;
    this.#bus = bus.inOrder("little");
    this.#tx = tx;
    this.#rx = rx;
  }

  /** Whether this end may use the channel. Zeroed memory is established without a handshake. */
  get established(): boolean {
    return this.#bus.read32(this.#tx + STATE) === states.ESTABLISHED;
  }

  /** Whether this end has answered the peer's SYNC, so that `notified` would only ring again. */
  get awaitsPeer(): boolean {
    return this.#bus.read32(this.#tx + STATE) === states.ACK &&
      this.#bus.read32(this.#rx + STATE) === states.SYNC;
  }

  /** Whether the channel is established and has a free frame. */
  get canSend(): boolean {
    return this.established && this.#used(this.#tx) < this.#options.frames;
  }

  /** Whether a frame waits. Counters that claim more than fits make the queue look empty. */
  get canReceive(): boolean {
    const used = this.#used(this.#rx);
    return used > 0 && used <= this.#options.frames && this.established;
  }

  /** Starts the handshake. Call `notified` whenever the peer signals, until it returns `true`. */
  reset(): void {
    this.#enter(states.SYNC);
  }

  /** Takes the next step of the handshake, if there is one. Returns `established`. */
  notified(): boolean {
    const peer = this.#bus.read32(this.#rx + STATE);
    const own = this.#bus.read32(this.#tx + STATE);

    if (peer === states.SYNC) this.#restart(states.ACK);
    else if (own === states.SYNC && peer === states.ACK) this.#restart(states.ESTABLISHED);
    else if (own === states.ACK) this.#enter(states.ESTABLISHED);
    else return own === states.ESTABLISHED;
    return this.established;
  }

  /** Posts a frame, or returns `false` if it cannot. Bytes beyond `frame` stay as they were. */
  send(frame: Uint8Array): boolean {
    const { frames, frameSize, notify } = this.#options;
    if (frame.length > frameSize) {
      throw new SocError(`a frame takes at most ${frameSize} bytes, not ${frame.length}`);
    }
    const count = this.#bus.read32(this.#tx + TX_COUNT);
    const used = framesBetween(count, this.#bus.read32(this.#tx + RX_COUNT));
    if (used >= frames || !this.established) return false;
    const position = this.#position;
    this.#bus.writeBytes(this.#tx + frameOffset(this.#options, position.tx), frame);
    position.tx = (position.tx + 1) % frames;
    this.#bus.write32(this.#tx + TX_COUNT, (count + 1) >>> 0);
    if (used === 0) notify?.("sent");
    return true;
  }

  /** A copy of the next frame, which stays in the queue. */
  peek(): Uint8Array | undefined {
    return this.canReceive ? this.#bus.readBytes(this.#next, this.#options.frameSize) : undefined;
  }

  /** Copies the start of the next frame to `frame`. Returns whether there is one. */
  peekInto(frame: Uint8Array): boolean {
    return this.canReceive && this.#bus.readInto(this.#next, frame);
  }

  /** Frees the next frame unread. Returns whether there was one. */
  skip(): boolean {
    return this.canReceive && this.#release();
  }

  /** Takes the next frame, if there is one. */
  receive(): Uint8Array | undefined {
    const frame = this.peek();
    if (frame) this.#release();
    return frame;
  }

  /** `receive` into a buffer of the caller's. Returns whether there was a frame. */
  receiveInto(frame: Uint8Array): boolean {
    return this.peekInto(frame) && this.#release();
  }

  get #next(): number {
    return this.#rx + frameOffset(this.#options, this.#position.rx);
  }

  #release(): true {
    const { frames, notify } = this.#options;
    this.#position.rx = (this.#position.rx + 1) % frames;
    const count = (this.#bus.read32(this.#rx + RX_COUNT) + 1) >>> 0;
    this.#bus.write32(this.#rx + RX_COUNT, count);
    if (framesBetween(this.#bus.read32(this.#rx + TX_COUNT), count) === frames - 1) {
      notify?.("received");
    }
    return true;
  }

  #restart(state: number): void {
    this.#bus.write32(this.#tx + TX_COUNT, 0);
    this.#bus.write32(this.#rx + RX_COUNT, 0);
    this.#position.tx = this.#position.rx = 0;
    this.#options.onReset?.();
    this.#enter(state);
  }

  #enter(state: number): void {
    this.#bus.write32(this.#tx + STATE, state);
    this.#options.notify?.("handshake");
  }

  #used(queue: number): number {
    return framesBetween(this.#bus.read32(queue + TX_COUNT), this.#bus.read32(queue + RX_COUNT));
  }
}
