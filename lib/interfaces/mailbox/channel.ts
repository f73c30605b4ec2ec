// The client's side of any mailbox. Its behaviour follows Linux's drivers/mailbox/mailbox.c.
import type { Bus } from "../../engine/bus/bus.ts";
import { Component } from "../../engine/component.ts";
import { SocError } from "../../engine/support/errors.ts";
import type { Machine } from "../../engine/machine.ts";
import type { Pending } from "../../engine/time/pending.ts";
import type { WaitOptions } from "../../engine/time/runner.ts";
import { Listeners } from "../../engine/support/listeners.ts";
import type { MailboxEvents, MailboxLink, MailboxPeer, TxDone } from "./link.ts";
import {
  checkMessage,
  describeFormat,
  describeMessage,
  type MailboxFormat,
  type MailboxKind,
  type MailboxMessages,
} from "./message.ts";
import { isNeglected } from "./neglect.ts";
import { rules } from "./rules.ts";

/** Linux's MBOX_TX_QUEUE_LEN. */
const QUEUE_LENGTH = 20;
const INBOX_LENGTH = 256;

/** How to take a channel. */
export interface MailboxOpenOptions {
  /** The client will `acknowledge` each message, so that the controller need not be polled. */
  readonly knowsTxDone?: boolean;
}

/** How to send a message. */
export interface MailboxSendOptions extends WaitOptions {
  /** On a channel that wants it, acknowledges the message as soon as the hardware has it. */
  readonly acknowledge?: boolean;
}

/** The calls of a `MailboxChannel` that wait, in their non-blocking form. */
export interface MailboxOperations<K extends MailboxKind> {
  send(message: MailboxMessages[K], options?: MailboxSendOptions): Pending<void>;
  receive(options?: WaitOptions): Pending<MailboxMessages[K]>;
}

/** A channel as inspection shows it. */
export interface MailboxInfo {
  readonly name: string;
  readonly format: MailboxFormat;
  readonly direction: "tx" | "rx" | "both";
  readonly txDone: TxDone;
  /** The hardware that it uses, in a few words. */
  readonly route: string;
  /** Who has it open, or else uses its hardware directly. */
  readonly owner: string | null;
  /** How many messages have yet to be known as gone. */
  readonly queued: number;
  /** How many messages have arrived that nobody has received. */
  readonly unread: number;
  readonly sent: number;
  readonly received: number;
}

interface Outgoing<M> {
  readonly id: number;
  readonly message: M;
  readonly acknowledge: boolean;
}

/**
 * One channel of any mailbox controller. Messages go out one at a time, from a queue of twenty.
 *
 * ```ts
 * import { boot, openMailbox } from "socsh";
 * const soc = await boot("lab");
 * const channel = openMailbox(soc, "hsp:rx1", "word");
 * channel.peer(soc.busOf("spe")).send(42);
 * channel.receive(); // 42
 * ```
 */
export class MailboxChannel<K extends MailboxKind = MailboxKind> extends Component {
  readonly format: MailboxFormat<K>;
  /** The name of the bus master that usually has the other end. */
  readonly farSide: string;
  /** The calls that wait, in their non-blocking form. */
  readonly start: MailboxOperations<K> = {
    send: (...args) => this.#send(...args),
    receive: (...args) => this.#receive(...args),
  };
  /** @internal */
  readonly link: MailboxLink<K>;
  readonly #state = this.keep({
    owner: null as string | null,
    knowsTxDone: false,
    queue: [] as Outgoing<MailboxMessages[K]>[],
    /** The message that the hardware has, until it is known to have gone. */
    active: null as Outgoing<MailboxMessages[K]> | null,
    inbox: [] as MailboxMessages[K][],
    nextId: 0,
    sent: 0,
    received: 0,
    /** When a message last went to the hardware, or found the queue empty. */
    movedAt: 0,
  });
  readonly #poll = this.event("poll", () => {
    this.link.service?.(this.#events);
    this.#keepPolling();
  });
  readonly #events: MailboxEvents<K> = {
    received: (message) => this.#deliver(message),
    sent: () => this.txDone === "acknowledge" ? this.#submit() : this.#finish(),
  };
  readonly #senders = new Map<number, Pending<void>>();
  readonly #receivers = new Set<Pending<MailboxMessages[K]>>();
  readonly #handlers = new Listeners<[MailboxMessages[K]]>();
  #freeInterrupt: (() => void) | undefined;

  /** @internal */
  constructor(machine: Machine, controller: string, link: MailboxLink<K>) {
    super(machine, `${controller}:${link.id}`);
    this.link = link;
    this.format = link.format;
    this.farSide = link.farSide;
  }

  /** Who has it open, if anybody. */
  get owner(): string | null {
    return this.#state.owner;
  }

  /** How its client learns that a message has gone. */
  get txDone(): TxDone {
    const { txDone } = this.link;
    return txDone === "poll" && this.#state.knowsTxDone ? "acknowledge" : txDone;
  }

  /** Takes the channel for `owner`, and starts to receive. A channel has one owner at a time. */
  open(owner: string, { knowsTxDone = false }: MailboxOpenOptions = {}): this {
    if (this.owner !== null) {
      throw new SocError(`${this.name} is not free: ${this.owner} has it open`);
    }
    this.link.startup?.();
    Object.assign(this.#state, { owner: String(owner), knowsTxDone });
    this.#followOwner();
    this.#keepPolling();
    return this;
  }

  /** Gives the channel up. Queued and unread messages are dropped; handlers stay attached. */
  close(): void {
    if (this.owner === null) return;
    Object.assign(this.#state, { owner: null, knowsTxDone: false, active: null });
    this.#state.queue.length = this.#state.inbox.length = 0;
    this.link.shutdown?.();
    this.#followOwner();
    this.#poll.cancel();
    for (const waiter of [...this.#senders.values(), ...this.#receivers]) {
      waiter.reject(new SocError(`${this.name} was closed during the wait for ${waiter.what}`));
    }
  }

  /** Queues a message and returns at once, so a handler may call it. Throws if twenty wait. */
  post(message: MailboxMessages[K], { acknowledge }: MailboxSendOptions = {}): void {
    this.#state.queue.push(this.#admit(message, acknowledge));
    this.#submit();
  }

  /** Queues a message, and waits until it has gone. One that is given up is not sent late. */
  send(message: MailboxMessages[K], options?: MailboxSendOptions): void {
    this.machine.block(() => this.#send(message, options));
  }

  /** Says that the last message has arrived, which lets the next one go. */
  acknowledge(): void {
    if (this.txDone === "acknowledge") return this.#finish();
    throw new SocError(`${this.name} takes no acknowledgement`, {
      hint: `it learns by ${this.txDone} that a message has gone`,
    });
  }

  /** The oldest unread message, or else the next to arrive. Handlers do not see that one. */
  receive(options?: WaitOptions): MailboxMessages[K] {
    return this.machine.block(() => this.#receive(options));
  }

  /** Calls `handler` with each message that arrives from now on. Returns a function to stop. */
  onMessage(handler: (message: MailboxMessages[K]) => void): () => void {
    this.#checkDirection("rx");
    return this.#handlers.add(handler);
  }

  /** The other end, worked through the registers by the master of `bus`. */
  peer(bus: Bus): MailboxPeer<K> {
    const peer = this.link.peer(bus);
    return {
      send: (message) => {
        this.#checkDirection("rx");
        return peer.send(checkMessage(this.format, message));
      },
      receive: () => {
        this.#checkDirection("tx");
        return peer.receive();
      },
    };
  }

  /** The channel, typed by what it carries. Throws if that is another kind of message. */
  carrying<T extends MailboxKind>(kind: T): MailboxChannel<T> {
    if (this.format.kind as MailboxKind === kind) return this as unknown as MailboxChannel<T>;
    throw new SocError(`${this.name} carries ${describeFormat(this.format)}, not "${kind}"`);
  }

  /** The channel now, without side effects. */
  inspect(): MailboxInfo {
    const { name, format, txDone, link: { direction, route } } = this;
    const { sent, received, inbox: { length: unread } } = this.#state;
    const owner = this.owner ?? this.link.otherUser?.() ?? null;
    const queued = this.#waiting;
    return { name, format, direction, txDone, route, owner, queued, unread, sent, received };
  }

  /** @internal */
  override diagnose(): void {
    const { active, queue } = this.#state;
    const waiting = this.#waiting;
    // A driver that polls learns only at its next look that a message has gone.
    const { pollPeriod = 0 } = this.link;
    if (active && this.txDone === "acknowledge") {
      // Until something waits for it, a late acknowledgement harms nobody.
      if (queue.length === 0 && !this.#senders.has(active.id)) return;
      const message = describeMessage(active.message);
      this.report(rules.notAcknowledged, { message, queued: queue.length });
    } else if (waiting > 0 && this.link.interrupt?.isLost) {
      this.report(rules.interruptLost, { ...this.link, waiting });
    } else if (waiting > 0 && isNeglected(this.machine, this.#state.movedAt + pollPeriod)) {
      this.report(rules.notTaken, { ...this.link, waiting });
    }
  }

  /** @internal */
  override restored(): void {
    this.#followOwner();
  }

  get #subject(): { parts: string[] } {
    return { parts: [this.name, this.link.farSide] };
  }

  get #waiting(): number {
    return this.#state.queue.length + Number(this.#state.active !== null);
  }

  /** The interrupt is requested only while the channel is open. */
  #followOwner(): void {
    const { link } = this;
    if (this.owner !== null) {
      this.#freeInterrupt ??= link.interrupt?.handle(() => link.service?.(this.#events));
    } else {
      this.#freeInterrupt?.();
      this.#freeInterrupt = undefined;
    }
  }

  #keepPolling(): void {
    const { pollPeriod, direction } = this.link;
    if (pollPeriod === undefined || this.owner === null || this.#poll.isScheduled()) return;
    const unacknowledged = this.txDone === "acknowledge" && this.#state.active !== null;
    if (direction !== "tx" || (this.#waiting > 0 && !unacknowledged)) this.#poll.after(pollPeriod);
  }

  #checkDirection(wanted: "tx" | "rx"): void {
    const { direction } = this.link;
    if (direction === wanted || direction === "both") return;
    throw new SocError(`${this.name} carries messages ${wanted === "tx" ? "to" : "from"} the host`);
  }

  #checkUse(direction: "tx" | "rx"): void {
    this.#checkDirection(direction);
    if (this.owner === null) {
      throw new SocError(`${this.name} is not open`, { hint: "call open()" });
    }
  }

  #admit(given: MailboxMessages[K], acknowledge = false): Outgoing<MailboxMessages[K]> {
    this.#checkUse("tx");
    const message = checkMessage(this.format, given);
    if (this.#state.queue.length >= QUEUE_LENGTH) {
      throw new SocError(`the transmit queue of ${this.name} is full: ${QUEUE_LENGTH} wait`, {
        hint: "`why` tells what holds them up",
      });
    }
    if (this.#waiting === 0) this.#state.movedAt = this.machine.now;
    return { id: this.#state.nextId++, message, acknowledge };
  }

  #send(message: MailboxMessages[K], options: MailboxSendOptions = {}): Pending<void> {
    const state = this.#state;
    const outgoing = this.#admit(message, options.acknowledge);
    const { id } = outgoing;
    const what = (): string => `${describeMessage(outgoing.message)} to leave ${this.name}`;
    const gone = this.operation<void>(what, { ...options, about: this.#subject });
    this.#senders.set(id, gone);
    gone.whenDone(() => {
      // Still listed, it was given up.
      if (!this.#senders.delete(id)) return;
      state.queue = state.queue.filter((other) => other.id !== id);
      if (state.active?.id === id) this.#finish();
    });
    state.queue.push(outgoing);
    this.#submit();
    return gone;
  }

  #submit(): void {
    const state = this.#state;
    const [next] = state.queue;
    if (!state.active && next && this.link.trySend(next.message)) {
      state.active = state.queue.shift()!;
      state.sent++;
      state.movedAt = this.machine.now;
      if (next.acknowledge && this.txDone === "acknowledge") this.#finish();
    }
    this.#keepPolling();
  }

  #finish(): void {
    const id = this.#state.active?.id ?? -1;
    const sender = this.#senders.get(id);
    this.#senders.delete(id);
    this.#state.active = null;
    this.#submit();
    sender?.resolve();
  }

  #receive(options?: WaitOptions): Pending<MailboxMessages[K]> {
    this.#checkUse("rx");
    const otherwise = {
      note: `nothing was sent to the host on ${this.name}`,
      hint: `start the far side, or play it with \`mbox send ${this.name} VALUE --far\``,
    };
    const arrival = this.operation<MailboxMessages[K]>(`a message on ${this.name}`, {
      ...options,
      about: { ...this.#subject, otherwise },
    });
    this.#receivers.add(arrival);
    arrival.whenDone(() => this.#receivers.delete(arrival));
    if (this.#state.inbox.length > 0) arrival.resolve(this.#state.inbox.shift()!);
    return arrival;
  }

  #deliver(message: MailboxMessages[K]): void {
    const { inbox, owner } = this.#state;
    // A handler may close the channel while the controller is still draining it.
    if (owner === null) return;
    const [receiver] = this.#receivers;
    this.#state.received++;
    if (receiver) return receiver.resolve(message);
    if (this.#handlers.any) return this.#handlers.call(message);
    // Rings merge, as they do in a doorbell.
    if (message === null && inbox.length > 0) return;
    if (inbox.length < INBOX_LENGTH) {
      inbox.push(message);
      return;
    }
    this.report(rules.inboxOverflow, { lost: describeMessage(message), capacity: INBOX_LENGTH });
  }
}
