import { Component } from "../../../../engine/component.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { lookUp } from "../../../../engine/support/suggest.ts";
import { Line } from "../../dpaa/layout.ts";
import { checkGroup, directPortals, MAX_FQID } from "../layout/chips.ts";
import * as entries from "../layout/entries.ts";
import {
  colours,
  enqueueVerb,
  entry,
  type QmanColour,
  type QmanRejection,
} from "../layout/entries.ts";
import { decodeFrame, encodeFrame, type QmanFrame } from "../layout/frame.ts";
import { NO_WORK } from "./channels.ts";
import type { SharedParts } from "./shared_parts.ts";
import { ACCEPTED } from "./groups.ts";
import { DIRECT, NOBODY } from "./hub.ts";

/** Stand-in: how long a device takes over a frame, in nanoseconds. */
const FRAME_TIME = 200;

/** A frame as a device gets it, with the contexts that tell the device what to do. */
export interface DirectDelivery {
  /** Which of the device's channels it came from. */
  readonly subportal: number;
  readonly fqid: number;
  readonly frame: Required<QmanFrame>;
  readonly contextA: bigint;
  readonly contextB: number;
}

/** What a direct-connect portal needs from QMan's registers. */
export interface DirectWiring {
  isBlocked(): boolean;
  /** The software portal that gets the device's rejected frames, or `NOBODY`. */
  rejectionsGoTo(): number;
}

/**
 * The wires between QMan and a device, such as FMan or the security engine. A script plays the
 * device.
 *
 * ```ts
 * import { boot, Qman, QmanDriver } from "socsh";
 * const soc = await boot("p4080");
 * const qman = soc.driver(QmanDriver);
 * qman.queues.initialize(5, { channel: "caam" });
 * qman.portal(0).enqueue(5, { address: 0x1000, length: 64 });
 * soc.model(Qman).directPortal("caam").dequeue()?.frame.length; // 64
 * ```
 */
export class DirectPortal extends Component {
  /** How many channels it has: one for each port of an FMan. */
  readonly subportals: number;
  readonly #shared: SharedParts;
  readonly #index: number;
  readonly #first: number;
  readonly #wiring: DirectWiring;
  readonly #state = this.keep({ last: 0 });
  readonly #serve = this.event("serve", () => this.#serveOne());
  #server: { handler: (delivery: DirectDelivery) => void; time: number } | undefined;

  /** @internal */
  constructor(shared: SharedParts, index: number, wiring: DirectWiring) {
    super(shared.hub.machine, shared.hub.name, `${shared.hub.name}/${directPortals[index]}`);
    this.#shared = shared;
    this.#index = index;
    this.#wiring = wiring;
    const [first, subportals] = shared.hub.variant.direct[index];
    this.#first = first;
    this.subportals = subportals;
  }

  /** @internal */
  get isServed(): boolean {
    return this.#server !== undefined;
  }

  /**
   * Offers a frame to a queue. Returns `null`, or why it was rejected. Unless DCP_CFG gives
   * rejected frames back to the device, a software portal gets them as messages too.
   */
  enqueue(
    fqid: number,
    frame: QmanFrame,
    { colour = "green", tag = 0 }: { readonly colour?: QmanColour; readonly tag?: number } = {},
  ): QmanRejection | null {
    const code = lookUp("colour", colour, colours);
    const bytes = entry.encode({
      verb: enqueueVerb.colour.put(code, enqueueVerb.enqueue.mask),
      fqid: checkRange("a frame queue's id", fqid, 0, MAX_FQID, "it has 24 bits"),
      tag,
      frame: encodeFrame(frame),
    });
    if (this.#wiring.isBlocked()) {
      throw new SocError(`${this.name} takes no frames now`, {
        hint: "its PFDR memory is full, or not set up",
      });
    }
    const reason = this.#shared.enqueuer.offer(new Line(bytes), DIRECT + this.#index);
    if (reason === ACCEPTED) return null;
    const portal = this.#wiring.rejectionsGoTo();
    if (portal !== NOBODY) {
      bytes[entry.offsets.verb] = entries.messageVerbs["device-rejection"];
      bytes[entry.offsets.flags] = entries.deviceRejection.colour.put(code, this.#index);
      bytes[entry.offsets.detail] = reason;
      this.#shared.hub.sendToPortal(portal, bytes);
    }
    return entries.rejectionOf(reason);
  }

  /** Takes the next frame of one of the device's channels, or of each in turn. */
  dequeue(subportal?: number): DirectDelivery | undefined {
    if (subportal !== undefined) {
      const why = `this portal has ${this.subportals} subportals`;
      checkRange("a subportal", subportal, 0, this.subportals - 1, why);
      return this.#dequeue(subportal);
    }
    for (let i = 0; i < this.subportals; i++) {
      const delivery = this.#dequeue(this.#state.last = (this.#state.last + 1) % this.subportals);
      if (delivery) return delivery;
    }
    return undefined;
  }

  /** Calls `handler` with each frame, one every `time` nanoseconds. Returns a function to stop. */
  serve(
    handler: (delivery: DirectDelivery) => void,
    { time = FRAME_TIME }: { readonly time?: number } = {},
  ): () => void {
    checkRange("a frame's time in ns", time, 1, 2 ** 40);
    if (this.#server) throw new SocError(`${directPortals[this.#index]} has a handler already`);
    const server = this.#server = { handler, time };
    this.scheduleWork();
    return () => {
      if (this.#server === server) this.#server = undefined;
    };
  }

  /** Whether a congestion group is congested, as a device that pauses its link would see. */
  isCongested(group: number): boolean {
    const { groups, hub } = this.#shared;
    return groups.look(checkGroup(hub.variant, group)).record.congested === 1;
  }

  override restored(): void {
    this.scheduleWork();
  }

  /** @internal */
  scheduleWork(): void {
    if (!this.#server || this.#serve.isScheduled()) return;
    const { channels } = this.#shared;
    for (let i = 0; i < this.subportals; i++) {
      if (channels.rank(this.#first + i) === NO_WORK) continue;
      return this.#serve.after(this.latency(this.#server.time));
    }
  }

  #serveOne(): void {
    const delivery = this.#server && this.dequeue();
    if (!delivery) return;
    this.scheduleWork();
    this.#server!.handler(delivery);
  }

  #dequeue(subportal: number): DirectDelivery | undefined {
    const { channels, queues } = this.#shared;
    const channel = this.#first + subportal;
    while (channels.rank(channel) < NO_WORK) {
      const queue = queues.activate(channel, channels.choose(channel), DIRECT + this.#index);
      queue.forced = false;
      const response = queues.isEligible(queue) ? new Line() : undefined;
      if (response) queues.shift(queue, response);
      queues.deactivate(queue);
      if (!response) continue;
      const { contextAHigh, contextALow, contextB } = queue.fqd;
      const frame = decodeFrame(response.bytes.subarray(entry.offsets.frame));
      const contextA = BigInt(contextAHigh) << 32n | BigInt(contextALow);
      return { subportal, fqid: queue.id, frame, contextA, contextB };
    }
    return undefined;
  }
}
