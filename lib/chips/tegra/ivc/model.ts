import type { Bus } from "../../../engine/bus/bus.ts";
import { Component, type TracePoint } from "../../../engine/component.ts";
import { hexBytes } from "../../../engine/support/format.ts";
import type { Initiator } from "../../../engine/bus/initiator.ts";
import type { Machine } from "../../../engine/machine.ts";
import type { Ring, RingQueue } from "../../../engine/diagnostics/ring.ts";
import { withoutTrailingZeros } from "../../../engine/registers/wire.ts";
import * as layout from "./layout.ts";
import { framesBetween, header, type IvcGeometry, stateName, states } from "./layout.ts";
import { rules } from "./rules.ts";

/** How much of a frame the trace keeps, and how much of the frame that it may answer. */
const TRACED = 128;
const CONTEXT = 16;
const SLOTS_SHOWN = 4096;
const { txCount: TX_COUNT, state: STATE, rxCount: RX_COUNT } = header.offsets;

/** One end of a monitored channel. */
export interface IvcEnd {
  /** Who it is. */
  readonly bus: Bus;
  /** @internal Another master that may play this end. */
  readonly sharedWith?: Initiator;
  /** The physical address of the queue that it sends on. */
  readonly tx: number;
  /** Puts a frame of this end's into words. `answered` is the start of the peer's latest frame. */
  readonly describe?: (frame: Uint8Array, answered: Uint8Array) => string;
  /**
   * How this end learns of news, for diagnosis; `undefined` while it is about to look anyway or has
   * other reasons not to. By default it is blamed only when the machine is idle.
   */
  readonly doorbell?: () => { readonly text: string; readonly disabled: boolean } | undefined;
}

/** What to monitor. */
export interface IvcMonitorOptions extends IvcGeometry {
  /** With `index`, what `ring show` calls the channel. */
  readonly name: string;
  readonly index?: number;
  readonly ends: readonly [IvcEnd, IvcEnd];
}

/** What the monitor has seen of the queue on which one end sends. */
interface Queue {
  txCount: number;
  state: number;
  rxCount: number;
  writeIndex: number;
  /** How many slots have carried a frame since the last handshake. */
  filled: number;
  /** Whether its sender has ever changed a word of the channel. */
  active: boolean;
  /** Whether txCount has changed since the last `checkCounters`. */
  advanced: boolean;
  /** Where in the queue its frames were last written, if txCount has not moved since; else 0. */
  unposted: number;
  answered: Uint8Array;
}

type Side = 0 | 1;
const SIDES = [0, 1] as const;
const other = (side: Side): Side => side ? 0 : 1;

/**
 * Watches an IVC channel's memory, whoever drives its ends. It traces frames and handshakes, reports
 * breaches of the protocol, and lets `ring show` draw the channel.
 */
export class IvcMonitor extends Component {
  readonly #options: IvcMonitorOptions;
  readonly #channel: string;
  readonly #memory: Bus;
  readonly #state: { queues: Queue[] };
  readonly #traceFrame: TracePoint;
  readonly #traceState: TracePoint;
  readonly #recordFill = this.machine.internals.levels.gauge(
    this.name,
    (side) => `channel ${this.#options.index ?? 0} to ${this.#who(other(side as Side))}`,
  );
  readonly #scratch: Uint8Array;
  readonly #scratchFrame: Uint8Array;
  #muted = false;

  constructor(machine: Machine, options: IvcMonitorOptions) {
    const { name, index = 0, ends } = options;
    layout.checkQueues(ends[0].tx, ends[1].tx, options);
    super(machine, name, `${name}/monitor${index}`);
    this.#options = options;
    this.#channel = `${name} channel ${index}`;
    this.#memory = machine.bus.inOrder("little");
    this.#scratch = new Uint8Array(CONTEXT + Math.min(options.frameSize, TRACED));
    this.#scratchFrame = this.#scratch.subarray(CONTEXT);
    for (const side of SIDES) {
      const watcher = this.#written.bind(this, side);
      this.watch(ends[side].tx, layout.ivcQueueSize(options), watcher);
    }
    const fresh = { writeIndex: 0, filled: 0, active: false, advanced: false, unposted: 0 };
    this.#state = this.keep({
      queues: SIDES.map((side) => (
        { ...this.#header(side), ...fresh, answered: new Uint8Array(CONTEXT) }
      )),
    });
    this.#traceFrame = this.tracePoint("frame", (side, _, bytes) => {
      const text = this.#describe(
        side as Side,
        bytes.subarray(CONTEXT),
        bytes.subarray(0, CONTEXT),
      );
      return `channel ${index} to ${this.#who(other(side as Side))}: ${text}`;
    }, { to: (side) => this.#who(other(side as Side)) });
    this.#traceState = this.tracePoint(
      "state",
      (before, after) => `channel ${index}: ${stateName(before)} -> ${stateName(after)}`,
    );
  }

  /** @internal Whether an end has ever changed a word of the channel. */
  isActive(side: Side): boolean {
    return this.#state.queues[side].active;
  }

  /** @internal Whether a frame from that end waits. */
  isWaiting(side: Side): boolean {
    return this.#used(side) > 0 && this.#used(side) <= this.#options.frames;
  }

  /** @internal Whether it is established, and the first end has done nothing to be answered. */
  get isQuiet(): boolean {
    const { queues } = this.#state;
    const { txCount, rxCount, advanced, state } = queues[0];
    return txCount === rxCount && !advanced && (state | queues[1].state) === states.ESTABLISHED;
  }

  /** @internal Sets all four counters, as software that ran before would have left them. */
  presetCounters(count: number): void {
    this.#muted = true;
    for (const side of SIDES) {
      const words = header.encode({ txCount: count, rxCount: count });
      this.#memory.writeBytes(this.#options.ends[side].tx, words);
      Object.assign(this.#state.queues[side], this.#header(side));
    }
    this.#muted = false;
  }

  /**
   * @internal For when the first end has rung. Counters pass through odd values while they are being
   * set, so they are judged only now, and only if the ring was not for a handshake.
   */
  checkCounters(judge: boolean): void {
    const queue = this.#state.queues[0];
    if (queue.advanced && judge) this.#reportCounters(0);
    queue.advanced = false;
  }

  /** @internal For when the first end has rung, and no channel had any news. */
  reportUnposted(): void {
    const { unposted, txCount: count } = this.#state.queues[0];
    const [{ tx: queue, bus }] = this.#options.ends;
    // Clearing the memory is no attempt to send.
    if (!unposted || !this.#memory.peek(this.#slot(0, 0), this.#options.frameSize).some(Boolean)) {
      return;
    }
    const details = { channel: this.#channel, address: queue + unposted, queue, count };
    this.report(rules.frameNotPosted, details, bus.initiator);
  }

  override diagnose(): void {
    const { queues } = this.#state;
    const idle = { text: "notification", disabled: false };
    for (const side of SIDES) {
      this.#reportCounters(side);
      const { doorbell = () => this.machine.nextEvent === undefined ? idle : undefined } =
        this.#options.ends[side];
      const bell = doorbell();
      if (!bell) continue;
      const own = queues[side].state;
      const peer = queues[other(side)].state;
      const from = this.#options.ends[other(side)].bus.initiator;
      const details = { channel: this.#channel, receiver: this.#who(side), doorbell: bell.text };
      if (peer === states.SYNC ? own !== states.ACK : own === states.SYNC && peer === states.ACK) {
        const both = {
          disabled: bell.disabled,
          sender: from.name,
          own: stateName(own),
          peer: stateName(peer),
        };
        this.report(rules.handshakeStuck, { ...details, ...both }, from);
      } else if (this.isWaiting(other(side)) && own !== states.SYNC && peer !== states.SYNC) {
        // A receiver that cannot answer may leave a frame, rung or not.
        if (this.#used(side) > this.#options.frames) continue;
        const rule = bell.disabled ? rules.doorbellDisabled : rules.frameWithoutDoorbell;
        this.report(rule, details, from);
      }
    }
  }

  override rings(): Ring[] {
    const { name, index = 0, frames } = this.#options;
    const broken = SIDES.some((side) => this.#used(side) > frames);
    const status = !this.#established ? "handshaking" : broken ? "counters apart" : "established";
    const queues = SIDES.map((side) => this.#view(side));
    return [{ name, index, protocol: "ivc", status, queues }];
  }

  get #established(): boolean {
    const { queues } = this.#state;
    return queues[0].state === states.ESTABLISHED && queues[1].state === states.ESTABLISHED;
  }

  #written(side: Side, offset: number, size: number, from: Initiator): void {
    if (this.#muted) return;
    if (offset + size > header.size) this.#frameWritten(side, offset, size, from);
    for (let at = offset & ~3; at < Math.min(offset + size, header.size); at += 4) {
      const value = this.#memory.peek32(this.#options.ends[side].tx + at);
      if (at === TX_COUNT) this.#txCountWritten(side, value, from);
      else if (at === STATE) this.#stateWritten(side, value, from);
      else if (at === RX_COUNT) this.#rxCountWritten(side, value, from);
      else if (value !== 0) {
        const queue = this.#options.ends[side].tx;
        this.report(rules.headerPadding, { channel: this.#channel, queue, offset: at }, from);
      }
    }
  }

  #txCountWritten(side: Side, value: number, from: Initiator): void {
    const queue = this.#state.queues[side];
    const posted = framesBetween(value, queue.txCount);
    if (posted === 0) return;
    queue.txCount = value;
    queue.advanced = true;
    queue.unposted = 0;
    this.#checkOwner(side, side, "txCount", from);
    const cleared = value === 0 && !this.#established;
    if (posted <= this.#options.frames && !cleared) {
      for (let i = 0; i < posted; i++) this.#posted(side, from);
    }
    this.#counterChanged(side);
  }

  #rxCountWritten(side: Side, value: number, from: Initiator): void {
    const queue = this.#state.queues[side];
    if (value === queue.rxCount) return;
    queue.rxCount = value;
    this.#checkOwner(side, other(side), "rxCount", from);
    this.#counterChanged(side);
  }

  /** Counters that are apart, as they are while being reset, stand for no frames. */
  #counterChanged(side: Side): void {
    this.#recordFill(side, this.isWaiting(side) ? this.#used(side) : 0);
  }

  #stateWritten(side: Side, value: number, from: Initiator): void {
    const queue = this.#state.queues[side];
    const before = queue.state;
    if (value === before) return;
    queue.state = value;
    this.#checkOwner(side, side, "state", from);
    this.#traceState(from, before, value);
    const address = this.#options.ends[side].tx + STATE;
    if (value > states.ACK) {
      this.report(rules.badState, { channel: this.#channel, address, value }, from);
    }
    if (value === states.ACK || before === states.SYNC) queue.writeIndex = queue.filled = 0;
  }

  #checkOwner(
    side: Side,
    owner: Side,
    word: "txCount" | "state" | "rxCount",
    from: Initiator,
  ): void {
    const { ends } = this.#options;
    const queue = this.#state.queues[owner];
    if (from === ends[owner].bus.initiator || from === ends[owner].sharedWith) queue.active = true;
    // Until its owner has used the channel, anyone may prepare its counters, or clear its state.
    else if (queue.active || (word === "state" && queue.state !== states.ESTABLISHED)) {
      const address = ends[side].tx + header.offsets[word];
      this.report(rules.wrongOwner, {
        channel: this.#channel,
        word,
        address,
        owner: this.#who(owner),
      }, from);
    }
  }

  #posted(side: Side, from: Initiator): void {
    const { frames } = this.#options;
    const queue = this.#state.queues[side];
    const peer = this.#state.queues[other(side)];
    const scratch = this.#scratch;
    const latest = (peer.writeIndex + frames - 1) % frames;
    this.#memory.peekInto(this.#slot(other(side), latest), queue.answered);
    if (this.machine.trace.enabled) {
      scratch.set(queue.answered);
      this.#memory.peekInto(this.#slot(side, queue.writeIndex), this.#scratchFrame);
      this.#traceFrame(from, side, 0, scratch);
    }
    queue.writeIndex = (queue.writeIndex + 1) % frames;
    queue.filled = Math.min(queue.filled + 1, frames);
    if (queue.state === states.ESTABLISHED && peer.state !== states.SYNC) return;
    const both = { own: stateName(queue.state), peer: stateName(peer.state) };
    this.report(rules.notEstablished, { channel: this.#channel, sender: from.name, ...both }, from);
  }

  #frameWritten(side: Side, offset: number, size: number, from: Initiator): void {
    this.#state.queues[side].unposted = Math.max(offset, header.size);
    if (!this.isWaiting(side) || !this.#established) return;
    const stride = layout.frameOffset(this.#options, 1) - header.size;
    const first = Math.max(0, Math.floor((offset - header.size) / stride));
    for (let index = first; header.size + index * stride < offset + size; index++) {
      if (this.#age(side, index) >= this.#used(side)) continue;
      const details = { channel: this.#channel, address: this.#slot(side, index) };
      return this.report(rules.frameOverwritten, details, from);
    }
  }

  #reportCounters(side: Side): void {
    const { frames, ends } = this.#options;
    const { txCount: tx, rxCount: rx } = this.#state.queues[side];
    if (this.#used(side) <= frames) return;
    if (this.#state.queues.some(({ state }) => state === states.SYNC)) return;
    const details = { channel: this.#channel, queue: ends[side].tx, tx, rx, frames };
    this.report(rules.countersApart, details, ends[side].bus.initiator);
  }

  #view(side: Side): RingQueue {
    const { frames, frameSize, ends } = this.#options;
    const { txCount, state, rxCount, writeIndex, filled, answered } = this.#state.queues[side];
    const waiting = this.isWaiting(side) ? this.#used(side) : 0;
    const slots = Array.from({ length: Math.min(frames, SLOTS_SHOWN) }, (_, index) => {
      const address = this.#slot(side, index);
      const pending = this.#age(side, index) < waiting;
      const frame = pending || index < filled
        ? this.#memory.peek(address, Math.min(frameSize, TRACED))
        : undefined;
      return {
        index,
        address,
        pending,
        text: frame ? this.#describe(side, frame, answered) : null,
      };
    });
    return {
      from: this.#who(side),
      to: this.#who(other(side)),
      address: ends[side].tx,
      header: { state: stateName(state), txCount, rxCount },
      capacity: frames,
      used: this.#used(side),
      writeIndex,
      readIndex: (writeIndex + frames - waiting) % frames,
      slots,
    };
  }

  #describe(side: Side, frame: Uint8Array, answered: Uint8Array): string {
    const { describe } = this.#options.ends[side];
    return describe?.(frame, answered) ?? `[${hexBytes(withoutTrailingZeros(frame))}]`;
  }

  #header(side: Side): Pick<Queue, "txCount" | "state" | "rxCount"> {
    const bytes = this.#memory.peek(this.#options.ends[side].tx, header.size);
    const { txCount, state, rxCount } = header.decode(bytes);
    return { txCount, state, rxCount };
  }

  #used(side: Side): number {
    const { txCount, rxCount } = this.#state.queues[side];
    return framesBetween(txCount, rxCount);
  }

  /** How many frames were posted after the one in a slot. */
  #age(side: Side, index: number): number {
    const { frames } = this.#options;
    return (this.#state.queues[side].writeIndex + frames - 1 - index) % frames;
  }

  #slot(side: Side, index: number): number {
    return this.#options.ends[side].tx + layout.frameOffset(this.#options, index);
  }

  #who(side: Side): string {
    return this.#options.ends[side].bus.initiator.name;
  }
}
