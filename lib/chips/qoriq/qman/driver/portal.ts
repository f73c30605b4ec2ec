import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { hex, nameOf } from "../../../../engine/support/format.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../engine/time/runner.ts";
import { MICROSECOND } from "../../../../engine/support/units.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { CommandPort } from "../../dpaa/driver/command_port.ts";
import { PortalDriver } from "../../dpaa/driver/portal.ts";
import { Producer } from "../../dpaa/driver/producer.ts";
import { Watchers } from "../../dpaa/driver/watchers.ts";
import { producerModes } from "../../dpaa/layout.ts";
import { managerOf } from "../../dpaa/tree.ts";
import { checkGroup } from "../layout/chips.ts";
import { results, verbs } from "../layout/commands.ts";
import { decodeDelivery, decodeMessage, type QmanDelivery } from "../layout/entries.ts";
import type { QmanMessage } from "../layout/entries.ts";
import type { QmanFrame } from "../layout/frame.ts";
import * as layout from "../layout/registers.ts";
import { causes, channelBit, modes, staticDequeue, volatileDequeue } from "../layout/registers.ts";
import { CONSUMED, encodeEnqueue, type QmanEnqueueOptions } from "./enqueue.ts";
import { congestedIn } from "./groups.ts";
import { QmanDriver } from "./qman.ts";
import { Reader } from "./reader.ts";

const STATIC_DEQUEUE = staticDequeue.three.mask | staticDequeue.dedicatedFirst.mask |
  staticDequeue.type.put(layout.dequeueTypes.priority) | channelBit(0);

const REFUSALS: Readonly<Record<string, string>> = {
  badQueue: "there is no such queue",
  badState: "it is in the wrong state",
  notEmpty: "it is not empty",
  badChannel: "there is no such channel",
};

/**
 * Gets each delivery, which is then consumed unless it has seen to that. It can answer `keep`, to
 * consume it later, or `park`, to have a held queue parked. While any delivery is kept, no
 * interrupt brings new ones.
 */
export type QmanFrameHandler = (delivery: QmanDelivery) => "keep" | "park" | void;

/** How to take a delivery. */
export interface FrameReceiveOptions extends WaitOptions {
  /** Leaves it in the ring, and its queue held, until `consume` or an enqueue consumes it. */
  readonly keep?: boolean;
}

/** The calls of a `QmanPortalDriver` that wait, in their non-blocking form. */
export interface QmanPortalOperations {
  enqueue(
    fqid: number,
    frame: QmanFrame | null,
    options?: QmanEnqueueOptions & WaitOptions,
  ): Pending<void>;
  receive(options?: FrameReceiveOptions): Pending<QmanDelivery>;
  dequeue(fqid: number, count?: number): Pending<QmanDelivery[]>;
}

/** The host's driver for one portal of QMan. It uses the modes that Linux does. */
export class QmanPortalDriver extends PortalDriver {
  /** The calls that wait, in their non-blocking form. */
  readonly start: QmanPortalOperations = {
    enqueue: (fqid, frame, options = {}) => {
      const done = this.#eqcr.put([encodeEnqueue(this.#qman, fqid, frame, options)], options);
      done.whenDone(() => this.#forget(options.consume));
      return done;
    },
    receive: (options = {}) =>
      this.machine.until(() => this.poll(options), {
        ...options,
        what: `a frame in ${this.name}`,
        about: this.name,
      }),
    dequeue: (...args) => this.#dequeue(...args),
  };
  readonly #qman: QmanDriver;
  readonly #layout = layout.portal[this.architecture];
  readonly #regs = this.#layout.registers;
  readonly #eqcr = new Producer(this.machine, this.name, this.area, this.#layout.eqcr);
  readonly #dqrr = new Reader(this.machine, this.name, this.area, this.#layout.dqrr);
  readonly #mr = new Reader(this.machine, this.name, this.area, this.#layout.mr);
  readonly #watchers = new Watchers(this.machine, this.name);
  readonly #commands = new CommandPort(this.machine, this.name, this.area, layout.commandPlace, {
    verb: verbs["query congestion"],
    onResponse: (response) => this.#watchers.tell(congestedIn(response)),
  });
  readonly #onMessage = new Listeners<[QmanMessage]>();
  readonly #state = this.keep({
    pools: [] as number[],
    /** What was taken out of the rings to get at something behind it. */
    deliveries: [] as QmanDelivery[],
    messages: [] as QmanMessage[],
    retirements: new Map<number, { notEmpty: boolean }>(),
    /** A bit for each slot that was read, and is yet to be consumed. */
    kept: 0,
    enabled: 0,
  });
  #onFrame: QmanFrameHandler | undefined;
  /** What the volatile dequeue that is under way has brought so far. */
  #volatile: QmanDelivery[] | undefined;

  constructor(context: DriverContext) {
    super(context, "qman");
    this.#qman = context.driverOf(managerOf(this.node, "qman"), QmanDriver);
    this.#qman.attach(this);
  }

  override probe(): void {
    const { cfg, eqcrPiCinh, dqrrPiCinh, mrPiCinh, dqrrSdqcr } = this.#regs;
    this.#eqcr.startAt(this.read(eqcrPiCinh));
    this.#dqrr.startAt(this.read(dqrrPiCinh));
    this.#mr.startAt(this.read(mrPiCinh));
    const { discrete } = layout.consumerModes;
    this.write(
      cfg,
      modes.epm.put(producerModes.validBit, modes.dcm.put(discrete, modes.maxFill.mask)),
    );
    this.write(dqrrSdqcr, STATIC_DEQUEUE);
    this.#enableInterrupts();
    this.interrupts[0]?.handle(() => this.#interrupt());
  }

  override restored(): void {
    this.#enableInterrupts();
  }

  /** The pool channels that it takes from, besides its own channel. */
  get pools(): readonly number[] {
    return this.#state.pools;
  }

  /** Takes from these pool channels, numbered from 1, and from no others. */
  listen(pools: readonly number[]): void {
    for (const pool of pools) {
      checkRange(
        "a pool channel",
        pool,
        1,
        this.#qman.variant.poolChannels,
        "this QMan has no more",
      );
    }
    this.#state.pools = [...new Set(pools)];
    this.write(
      this.#regs.dqrrSdqcr,
      pools.reduce((word, n) => word | channelBit(n), STATIC_DEQUEUE),
    );
  }

  /** Sends a frame, and waits until QMan has taken the command. A rejection comes as a message. */
  enqueue(fqid: number, frame: QmanFrame | null, options?: QmanEnqueueOptions & WaitOptions): void {
    this.machine.block(() => this.start.enqueue(fqid, frame, options));
  }

  /** Like `enqueue`, but never waits, so handlers can call it. Returns whether there was room. */
  tryEnqueue(fqid: number, frame: QmanFrame | null, options: QmanEnqueueOptions = {}): boolean {
    const sent = this.#eqcr.tryPut(encodeEnqueue(this.#qman, fqid, frame, options));
    if (sent) this.#forget(options.consume);
    return sent;
  }

  /** The next delivery from a scheduled queue, if there is one. */
  poll({ keep = false }: { readonly keep?: boolean } = {}): QmanDelivery | undefined {
    const delivery = this.#state.deliveries.shift() ?? this.#next();
    if (delivery && !keep) this.consume(delivery);
    return delivery;
  }

  /** Waits for the next delivery from a scheduled queue. */
  receive(options?: FrameReceiveOptions): QmanDelivery {
    return this.machine.block(() => this.start.receive(options));
  }

  /** Consumes a delivery that was kept. With `park`, its queue, which must be held, gets parked. */
  consume(delivery: QmanDelivery, { park = false }: { readonly park?: boolean } = {}): void {
    if (delivery.slot === CONSUMED) return;
    const { index, park: parks } = layout.acknowledgment;
    this.write(this.#regs.dqrrDcap, index.put(delivery.slot, park ? parks.mask : 0));
    this.#forget(delivery);
  }

  /** Takes up to `count` frames, from 1 to 63 or by default all, from a parked or retired queue. */
  dequeue(fqid: number, count?: number): QmanDelivery[] {
    return this.machine.block(() => this.#dequeue(fqid, count));
  }

  /** Calls `handler` with each delivery, by interrupt. Returns a function to stop. */
  onFrame(handler: QmanFrameHandler): () => void {
    this.checkInterrupt();
    if (this.#onFrame) throw new SocError(`${this.name} has a handler for frames already`);
    const own: QmanFrameHandler = this.#onFrame = (delivery) => handler(delivery);
    this.#enableInterrupts();
    for (const delivery of this.#state.deliveries.splice(0)) handler(delivery);
    return () => {
      if (this.#onFrame === own) this.#onFrame = undefined;
      this.#enableInterrupts();
    };
  }

  /** Interrupts only when more than `frames` wait, or when some have waited for `time` ns. */
  coalesce({ frames, time }: { readonly frames: number; readonly time: number }): void {
    checkRange(
      "a threshold of frames",
      frames,
      0,
      this.#layout.dqrr.size - 1,
      "the dequeue ring holds no more",
    );
    checkRange(
      "a time in ns",
      time,
      0,
      layout.MAX_PERIOD * MICROSECOND,
      "the period has 12 bits, which the driver takes for microseconds",
    );
    this.write(this.#regs.dqrrItr, frames);
    this.write(this.#regs.itpr, Math.ceil(time / MICROSECOND));
  }

  /** Takes the messages about rejected frames and parked queues that no handler has had. */
  messages(): QmanMessage[] {
    this.#readMessages();
    return this.#state.messages.splice(0);
  }

  /** Calls `handler` with each message. Returns a function to stop. */
  onMessage(handler: (message: QmanMessage) => void): () => void {
    this.checkInterrupt();
    return this.#onMessage.add(handler);
  }

  /** Calls `handler` when a group that notifies this portal changes. Returns a function to stop. */
  onCongestion(group: number, handler: (congested: boolean) => void): () => void {
    this.checkInterrupt();
    const remove = this.#watchers.add(checkGroup(this.#qman.variant, group), handler);
    this.#commands.refresh();
    return remove;
  }

  /** @internal Runs a management command, and fails if QMan refuses it. */
  command(name: keyof typeof verbs, command: Uint8Array, subject: string): Pending<Uint8Array> {
    command[0] = verbs[name];
    return this.#commands.run(command, `"${name}"`).map((response) => {
      const [, result] = response;
      if (result === results.ok || result === results.pending) return response;
      const why = REFUSALS[nameOf(results, result) ?? ""] ?? "the command is malformed";
      throw new SocError(`QMan refused "${name}" for ${subject}: ${why} (${hex(result)})`, {
        hint: "`qman` shows the queues and their states",
      });
    });
  }

  /** @internal The notice of a queue's pending retirement, if that has ended. */
  takeRetirement(fqid: number): { notEmpty: boolean } | undefined {
    this.#readMessages();
    const notice = this.#state.retirements.get(fqid);
    this.#state.retirements.delete(fqid);
    return notice;
  }

  /** @internal Empties the dequeue ring: into the handler, or else into a list for `poll`. */
  clearRing(): void {
    for (let delivery; (delivery = this.#next());) {
      if (!this.#onFrame) this.#state.deliveries.push({ ...delivery, slot: CONSUMED });
      const verdict = this.#onFrame?.(delivery);
      const left = verdict !== "keep" && this.#state.kept & 1 << delivery.slot;
      if (left) this.consume(delivery, { park: verdict === "park" });
    }
    this.#enableInterrupts();
  }

  /** @internal Removes a queue's deliveries from that list. */
  takeBack(fqid: number): QmanDelivery[] {
    const { deliveries } = this.#state;
    this.#state.deliveries = deliveries.filter((it) => it.fqid !== fqid);
    return deliveries.filter((it) => it.fqid === fqid);
  }

  #interrupt(): void {
    const status = this.read(this.#regs.isr) & this.read(this.#regs.ier);
    if (status & causes.frames.mask) this.clearRing();
    if (status & causes.messages.mask) this.#readMessages();
    if (status & causes.congestionChange.mask) this.#commands.refresh();
    this.write(this.#regs.isr, status);
  }

  /** The cause for frames lasts while any is kept, so it has to be masked meanwhile. */
  #enableInterrupts(): void {
    const frames = this.#onFrame && this.#state.kept === 0 ? causes.frames.mask : 0;
    const wanted = causes.messages.mask | causes.congestionChange.mask | frames;
    if (wanted !== this.#state.enabled) this.write(this.#regs.ier, this.#state.enabled = wanted);
  }

  #forget(delivery: QmanDelivery | undefined): void {
    if (!delivery || delivery.slot === CONSUMED) return;
    this.#state.kept &= ~(1 << delivery.slot);
    this.#enableInterrupts();
  }

  /** The next entry of the ring that is not for the volatile dequeue under way. */
  #next(): QmanDelivery | undefined {
    for (;;) {
      const { slot } = this.#dqrr;
      const entry = this.#dqrr.next();
      if (!entry) return undefined;
      const delivery = decodeDelivery(entry, slot);
      this.#state.kept |= 1 << slot;
      if (!delivery.unscheduled || !this.#volatile) return delivery;
      this.#volatile.push({ ...delivery, slot: CONSUMED });
      this.consume(delivery);
    }
  }

  #readMessages(): void {
    const { messages, retirements } = this.#state;
    for (let entry; (entry = this.#mr.next());) {
      const message = decodeMessage(entry);
      const { kind, fqid } = message;
      this.write(this.#regs.mrCiCinh, this.#mr.slot);
      if (kind === "retired") retirements.set(fqid, { notEmpty: message.notEmpty });
      if (this.#onMessage.any) this.#onMessage.call(message);
      else if (kind === "rejected" || kind === "parked") messages.push(message);
    }
  }

  #dequeue(fqid: number, count?: number): Pending<QmanDelivery[]> {
    const { frames, exact } = volatileDequeue;
    const limit = count === undefined
      ? 0
      : checkRange("a count of frames", count, 1, 63, "VDQCR counts them in 6 bits");
    const command = frames.put(limit, exact.mask | this.#qman.checkQueue(fqid));
    const taken: QmanDelivery[] = [];
    const done = this.machine.until(() => {
      if (!this.#volatile) {
        // A dequeue whose caller has given up may still be running, or have entries in the ring.
        this.clearRing();
        if (this.read(this.#regs.dqrrVdqcr) !== 0) return false;
        this.#volatile = taken;
        this.write(this.#regs.dqrrVdqcr, command);
      }
      if (this.#volatile !== taken) return false;
      this.clearRing();
      return taken.at(-1)?.expired;
    }, { what: `the frames of queue ${fqid} in ${this.name}`, about: this.name });
    done.whenDone(() => {
      if (this.#volatile !== taken) return;
      this.#volatile = undefined;
      if (taken.at(-1)?.expired) return;
      // Nobody waits any longer: stop the command, and leave what it has brought to `poll`.
      this.write(this.#regs.dqrrVdqcr, 0);
      this.#state.deliveries.push(...taken);
    });
    return done.map(() => taken.filter(({ frame }) => frame));
  }
}
