import { Component } from "../../../../engine/component.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../engine/time/runner.ts";
import type { HspDriver } from "../../hsp/driver.ts";
import { IvcChannel } from "../../ivc/driver.ts";
import { header } from "../../ivc/layout.ts";
import { ATOMIC, CHANNELS, GEOMETRY, THREADED, TO_CPU, type Wiring } from "../layout/channels.ts";
import { requestName } from "../layout/describe.ts";
import { crcOf, flags, Frame, FRAME_SIZE } from "../layout/frame.ts";

/** How to send an MRQ. */
export interface TransferOptions extends WaitOptions {
  /** Uses the atomic channel and spins for the reply, instead of a threaded one and the doorbell. */
  readonly atomic?: boolean;
}

/** What to send, and what to make of the reply. */
export interface Exchange<T> {
  /** Puts the payload in a frame, and returns its length. */
  write(frame: Frame): number;
  /** The frame is used again, so nothing of it may be kept. What it throws fails the request. */
  read(frame: Frame): T;
}

interface Request {
  readonly id: number;
  readonly frame: Uint8Array;
  readonly atomic: boolean;
}

interface Waiter {
  readonly id: number;
  readonly reply: Pending<unknown>;
  readonly exchange: Exchange<unknown>;
}

const FREE = -1;
const ATOMIC_ONLY = [ATOMIC];
const OURS = [ATOMIC, TO_CPU, ...THREADED];

/** The host's end of the channels. Requests wait in line for a free channel of their kind. */
export class Link extends Component {
  /** The channel on which the BPMP asks. */
  readonly incoming: IvcChannel;
  readonly state = this.keep({
    queue: [] as Request[],
    /** The id of the request under way, by channel. */
    sent: new Float64Array(CHANNELS).fill(FREE),
    nextId: 0,
    suspended: false,
    crc: false,
  });
  readonly #hsp: HspDriver;
  readonly #wiring: Wiring;
  readonly #channels: IvcChannel[] = [];
  #waiters: Waiter[] = [];
  readonly #frame = new Frame();

  constructor(machine: Machine, name: string, wiring: Wiring, hsp: HspDriver) {
    super(machine, name, `${name}/link`);
    this.#hsp = hsp;
    this.#wiring = wiring;
    for (const index of OURS) {
      this.#channels[index] = new IvcChannel(machine, {
        ...wiring.queues(index),
        ...GEOMETRY,
        // Room for a reply matters to the BPMP only with the next request, which rings anyway.
        notify: (reason) => (reason !== "received" || index === TO_CPU) && hsp.ring("bpmp"),
        onReset: () => this.#lose(index),
      });
    }
    this.incoming = this.#channels[TO_CPU];
    this.spin(() => {
      this.#collect(ATOMIC);
      if (this.state.queue.length > 0) this.#dispatch();
    });
  }

  /** Shakes hands anew on one channel, or on all of the driver's. */
  reset(only?: number): Pending<void> {
    if (only !== undefined && !OURS.includes(only)) {
      throw new SocError(`the host driver does not use channel ${only}`, {
        hint: `it uses ${OURS.toSorted((a, b) => a - b).join(", ")}`,
      });
    }
    if (!this.#hsp.port.isEnabled("bpmp", "ccplex")) {
      throw new SocError("the BPMP's doorbell has not enabled the CPU");
    }
    const indices = only === undefined ? OURS : [only];
    for (const index of indices) this.#channels[index].reset();
    const step = (): boolean =>
      indices.map((index) => this.#step(index)).every((established) => established);
    return this.machine.until(step, { what: "the handshake with the BPMP", about: this.name }).map(
      () => {},
    );
  }

  transfer<T>(
    mrq: number,
    exchange: Exchange<T>,
    options: TransferOptions | undefined,
    atomic = false,
  ): Pending<T> {
    const { state } = this;
    if (state.suspended) {
      throw new SocError("the BPMP driver is suspended", { hint: "resume it before sending" });
    }
    atomic = options?.atomic ?? atomic;
    const id = state.nextId;
    const word = atomic ? flags.ack.mask : flags.ack.mask | flags.ring.mask;
    const frame = this.#frame.seal(
      mrq,
      word,
      exchange.write(this.#frame),
      state.crc ? id % 16 : undefined,
    );
    const reply = this.operation<T>(() => this.#describe(id), options);
    state.nextId++;
    this.#waiters.push({ id, reply, exchange });
    // Only a request that must wait needs a copy of its frame.
    const index = state.queue.length === 0 ? this.#freeChannel(atomic) : undefined;
    if (index !== undefined) this.#send(index, id, frame);
    else state.queue.push({ id, atomic, frame: frame.slice() });
    reply.whenDone(() => this.#forget(id));
    if (index === undefined) this.#dispatch();
    return reply;
  }

  /** For the doorbell's handler. */
  service(): void {
    for (const index of OURS) this.#step(index);
    for (const index of THREADED) this.#collect(index);
  }

  #step(index: number): boolean {
    const channel = this.#channels[index];
    return !channel.awaitsPeer && channel.notified();
  }

  #freeChannel(atomic: boolean): number | undefined {
    for (const index of atomic ? ATOMIC_ONLY : THREADED) {
      if (this.state.sent[index] !== FREE || !this.#step(index)) continue;
      // A reply to somebody else's request must not be taken for ours.
      this.#channels[index].skip();
      if (this.#channels[index].canSend) return index;
    }
    return undefined;
  }

  #send(index: number, id: number, frame: Uint8Array): void {
    this.state.sent[index] = id;
    this.#channels[index].send(frame);
  }

  #dispatch(): void {
    const { queue, suspended } = this.state;
    for (const kind of suspended ? [] : [true, false]) {
      for (let next; (next = queue.findIndex(({ atomic }) => atomic === kind)) >= 0;) {
        const index = this.#freeChannel(kind);
        if (index === undefined) break;
        const [{ id, frame }] = queue.splice(next, 1);
        this.#send(index, id, frame);
      }
    }
  }

  #collect(index: number): void {
    const id = this.state.sent[index];
    const frame = this.#frame;
    if (id === FREE || !this.#channels[index].receiveInto(frame.bytes)) return;
    this.state.sent[index] = FREE;
    const { reply, exchange } = this.#waiter(id) ?? {};
    const word = frame.flags;
    const intact = !flags.crcPresent.get(word) ||
      (flags.crc.get(word) === crcOf(frame.bytes) && flags.xid.get(word) === id % 16);
    let result: unknown;
    try {
      if (!intact) throw new SocError(`the reply on channel ${index} has a wrong CRC or xid`);
      result = exchange?.read(frame);
    } catch (error) {
      return reply?.reject(error);
    }
    reply?.resolve(result);
  }

  #waiter(id: number): Waiter | undefined {
    for (const waiter of this.#waiters) if (waiter.id === id) return waiter;
    return undefined;
  }

  /** One that was given up is not sent late. If it is out, its reply frees the channel. */
  #forget(id: number): void {
    const { state } = this;
    if (this.#waiters.at(-1)!.id === id) this.#waiters.pop();
    else this.#waiters = this.#waiters.filter((other) => other.id !== id);
    if (state.queue.length > 0) state.queue = state.queue.filter((other) => other.id !== id);
  }

  #lose(index: number): void {
    const reply = this.#waiter(this.state.sent[index])?.reply;
    reply?.reject(new SocError(`${reply.what} will never come: the channel was reset`));
    this.state.sent[index] = FREE;
  }

  #describe(id: number): string {
    const queued = this.state.queue.find((request) => request.id === id);
    if (queued) {
      return `${queued.atomic ? "the atomic" : "a threaded"} channel to take ${
        requestName(queued.frame)
      }`;
    }
    const channel = this.state.sent.indexOf(id);
    if (channel < 0) return "a reply from the BPMP";
    const frame = this.machine.bus.peek(this.#wiring.queues(channel).tx + header.size, FRAME_SIZE);
    return `the reply to ${requestName(frame)} on channel ${channel}`;
  }
}
