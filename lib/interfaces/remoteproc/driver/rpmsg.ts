// The host's end of rpmsg, as Linux's virtio_rpmsg_bus.c and rpmsg_ns.c behave.
import type { Bus } from "../../../engine/bus/bus.ts";
import { Component } from "../../../engine/component.ts";
import { checkRange, SocError } from "../../../engine/support/errors.ts";
import type { Machine } from "../../../engine/machine.ts";
import type { Pending } from "../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../engine/time/runner.ts";
import { ANY, vdev } from "../resources.ts";
import * as rpmsg from "../rpmsg.ts";
import { announcement, BUFFER_SIZE, FIRST_ADDRESS, TO_CORE, TO_HOST } from "../rpmsg.ts";
import type { RpmsgMessage, RpmsgService } from "../rpmsg.ts";
import { rules } from "../rules.ts";
import * as vring from "../vring.ts";
import { ahead, descriptor, descriptorFlags, type Vring } from "../vring.ts";
import type { RpmsgPlan } from "./plan.ts";

/** Which of the host's endpoints to use, and how long to wait. */
export interface RpmsgOptions extends WaitOptions {
  /** Its address; 1024 by default. Using an endpoint opens it. */
  readonly endpoint?: number;
}

/** The calls of `Rpmsg` that wait, in their non-blocking form. */
export interface RpmsgOperations {
  send(to: string | number, data: Uint8Array | string, options?: RpmsgOptions): Pending<void>;
  receive(options?: RpmsgOptions): Pending<RpmsgMessage>;
  call(
    to: string | number,
    data: Uint8Array | string,
    options?: RpmsgOptions,
  ): Pending<RpmsgMessage>;
}

interface Queue {
  readonly ring: Vring;
  /** The physical address of the buffer of descriptor 0. The others follow. */
  readonly buffers: number;
  /** By descriptor, whether the core has it. */
  readonly lent: boolean[];
  offered: number;
  reclaimed: number;
}

/** What the link needs of its processor's driver. */
export interface RpmsgOwner {
  kick(ring: number): void;
  /** Throws if the processor is not running. */
  checkRunning(): void;
}

/** Messages between the host and a remote processor. A processor's driver has one, as `rpmsg`. */
export class Rpmsg extends Component {
  /** The calls that wait, in their non-blocking form. */
  readonly start: RpmsgOperations = {
    send: (...args) => this.#send(...args),
    receive: (options) => this.#receive(options),
    call: (...args) => this.#call(...args),
  };
  readonly #owner: RpmsgOwner;
  readonly #bus: Bus = this.machine.bus;
  readonly #state = this.keep({
    queues: null as Queue[] | null,
    services: [] as RpmsgService[],
    /** The unread messages of each open endpoint. */
    inboxes: new Map<number, RpmsgMessage[]>(),
  });
  readonly #handlers = new Map<number, (message: RpmsgMessage) => void>();
  readonly #waiters = new Map<Pending<unknown>, () => void>();

  /** @internal */
  constructor(machine: Machine, name: string, owner: RpmsgOwner) {
    super(machine, name, `${name}/driver/rpmsg`);
    this.#owner = owner;
  }

  /** What the core has announced. */
  get services(): RpmsgService[] {
    return this.#state.services.map((service) => ({ ...service }));
  }

  /** Waits for a service to be announced, if `to` is a name, and for a buffer; then sends. */
  send(to: string | number, data: Uint8Array | string, options?: RpmsgOptions): void {
    this.machine.block(() => this.#send(to, data, options));
  }

  /** The oldest unread message of an endpoint, or else the next to arrive. */
  receive(options?: RpmsgOptions): RpmsgMessage {
    return this.machine.block(() => this.#receive(options));
  }

  /** Sends from an endpoint of its own, unless one is given, and waits for the answer there. */
  call(to: string | number, data: Uint8Array | string, options?: RpmsgOptions): RpmsgMessage {
    return this.machine.block(() => this.#call(to, data, options));
  }

  /** Has `handler` take all that arrives at an endpoint. Returns a function to stop. */
  onMessage(
    handler: (message: RpmsgMessage) => void,
    { endpoint = FIRST_ADDRESS }: { readonly endpoint?: number } = {},
  ): () => void {
    if (this.#handlers.has(checkAddress(endpoint))) {
      throw new SocError(`endpoint ${endpoint} has a handler already`);
    }
    this.#handlers.set(endpoint, handler);
    return () => {
      this.#handlers.delete(endpoint);
    };
  }

  /** @internal */
  override diagnose(): void {
    const queue = this.#state.queues?.[TO_HOST];
    // With events to come, a kick may be on its way.
    if (!queue || this.machine.nextEvent !== undefined) return;
    const used = this.#bus.peek32(queue.ring.used) >>> 16;
    const count = ahead(used, queue.reclaimed);
    if (count === 0 || count > queue.ring.size) return;
    this.report(rules.usedWithoutKick, { core: this.name, count }, this.#sender);
  }

  /** @internal The rings must have been cleared. */
  connect({ entry, features, rings, buffers, count }: RpmsgPlan): void {
    const queues = this.#state.queues = rings.map(({ physical, size, align }, i) => ({
      ring: vring.vringAt(physical, size, align),
      buffers: buffers + i * count * BUFFER_SIZE,
      lent: Array<boolean>(count).fill(false),
      offered: 0,
      reclaimed: 0,
    }));
    this.#state.inboxes.set(FIRST_ADDRESS, []);
    this.#bus.write32(entry + vdev.offsets.accepted, features & rpmsg.NAME_SERVICE_FEATURE);
    for (let head = 0; head < count; head++) this.#restock(queues[TO_HOST], head);
    const { acknowledge, driver, driverOk } = vring.status;
    this.#bus.write8(entry + vdev.offsets.status, acknowledge | driver | driverOk);
    this.#owner.kick(TO_HOST);
  }

  /** @internal */
  disconnect(): void {
    Object.assign(this.#state, { queues: null, services: [], inboxes: new Map() });
    this.failWaits("was stopped");
  }

  /** @internal */
  failWaits(event: string, hint?: string): void {
    for (const waiter of [...this.#waiters.keys()]) {
      const message = `${this.name} ${event} during the wait for ${waiter.what}`;
      waiter.reject(new SocError(message, { hint }));
    }
  }

  /** @internal The core has kicked a ring. */
  kicked(index: number): void {
    const queue = this.#state.queues?.[index];
    if (!queue) return;
    const messages: Uint8Array[] = [];
    for (let used; (used = this.#reclaim(index, queue));) {
      if (index === TO_CORE) continue;
      const length = Math.min(used.length, BUFFER_SIZE);
      messages.push(this.#bus.readBytes(queue.buffers + used.head * BUFFER_SIZE, length));
      this.#restock(queue, used.head);
    }
    if (messages.length > 0) this.#owner.kick(TO_HOST);
    for (const bytes of messages) this.#deliver(bytes);
    for (const retry of this.#waiters.values()) retry();
  }

  get #queues(): Queue[] {
    this.#owner.checkRunning();
    if (this.#state.queues) return this.#state.queues;
    throw new SocError(`the firmware of ${this.name} has no rpmsg device in its resource table`);
  }

  #inbox(endpoint: number): RpmsgMessage[] {
    const { inboxes } = this.#state;
    if (!inboxes.has(checkAddress(endpoint))) inboxes.set(endpoint, []);
    return inboxes.get(endpoint)!;
  }

  #send(to: string | number, data: Uint8Array | string, options: RpmsgOptions = {}): Pending<void> {
    const post = this.#poster(to, data, options.endpoint ?? FIRST_ADDRESS);
    return this.#poll(() => this.#obstacle(to), post, options).map(() => {});
  }

  #receive({ endpoint = FIRST_ADDRESS, ...options }: RpmsgOptions = {}): Pending<RpmsgMessage> {
    checkAddress(endpoint);
    const what = (): string => `a message from ${this.name} at endpoint ${endpoint}`;
    return this.#poll(what, () => this.#inbox(endpoint).shift(), options);
  }

  #call(
    to: string | number,
    data: Uint8Array | string,
    options: RpmsgOptions = {},
  ): Pending<RpmsgMessage> {
    let { endpoint = FIRST_ADDRESS + 1 } = options;
    const isOwn = options.endpoint === undefined;
    while (isOwn && (this.#state.inboxes.has(endpoint) || this.#handlers.has(endpoint))) endpoint++;
    const post = this.#poster(to, data, endpoint);
    const inbox = this.#inbox(endpoint);
    let sent = false;
    const what = (): string => sent ? `an answer from ${to} on ${this.name}` : this.#obstacle(to);
    const answer = this.#poll(what, () => (sent ||= post()) && inbox.shift() || undefined, options);
    // The endpoint of a call that was given up stays taken, so that no later call gets its answer.
    return answer.map((message) => {
      if (isOwn) this.#state.inboxes.delete(endpoint);
      return message;
    });
  }

  /** An operation that tries now, and again after each of the core's kicks. */
  #poll<T>(
    what: () => string,
    attempt: () => T,
    options: WaitOptions,
  ): Pending<NonNullable<T>> {
    const first = this.#queues && attempt();
    const operation = this.operation<NonNullable<T>>(what, options);
    const retry = (): void => {
      const result = attempt();
      if (result) operation.resolve(result);
    };
    this.#waiters.set(operation, retry);
    operation.whenDone(() => this.#waiters.delete(operation));
    if (first) operation.resolve(first);
    return operation;
  }

  #addressOf(to: string | number): number | undefined {
    return typeof to === "string"
      ? this.#state.services.find(({ name }) => name === to)?.address
      : to;
  }

  #obstacle(to: string | number): string {
    if (this.#addressOf(to) !== undefined) return `a free buffer for ${this.name}`;
    const names = this.#state.services.map(({ name }) => JSON.stringify(name)).join(", ");
    return `${this.name} to announce ${JSON.stringify(to)} (it has ${names || "no service"})`;
  }

  /** Checks a message, and returns a function that sends it if it can. */
  #poster(to: string | number, given: Uint8Array | string, source: number): () => boolean {
    const data = rpmsg.payloadOf(given);
    if (typeof to !== "string") checkAddress(to);
    checkAddress(source);
    const queue = this.#queues[TO_CORE];
    return () => {
      const destination = this.#addressOf(to);
      const head = queue.lent.indexOf(false);
      if (destination === undefined || head < 0) return false;
      const bytes = rpmsg.encodeMessage({ source, destination, data });
      this.#inbox(source);
      this.#bus.writeBytes(queue.buffers + head * BUFFER_SIZE, bytes);
      this.#offer(queue, head, bytes.length, 0);
      if (!(this.#bus.read16(queue.ring.used) & vring.NO_KICK)) this.#owner.kick(TO_CORE);
      return true;
    };
  }

  #restock(queue: Queue, head: number): void {
    this.#offer(queue, head, BUFFER_SIZE, descriptorFlags.write);
  }

  #offer(queue: Queue, head: number, size: number, flags: number): void {
    const { ring, buffers } = queue;
    const address = buffers + head * BUFFER_SIZE;
    this.#bus.writeBytes(
      vring.descriptorAt(ring, head),
      descriptor.encode({ address, size, flags }),
    );
    this.#bus.write16(vring.availAt(ring, queue.offered), head);
    this.#bus.write16(vring.availIndexAt(ring), queue.offered = (queue.offered + 1) & 0xffff);
    queue.lent[head] = true;
  }

  #reclaim(index: number, queue: Queue): { head: number; length: number } | undefined {
    const { ring } = queue;
    const usedIdx = this.#bus.read16(vring.usedIndexAt(ring));
    if (ahead(usedIdx, queue.reclaimed) > ring.size) {
      const details = { half: "used", index: usedIdx, seen: queue.reclaimed, size: ring.size };
      this.report(rules.indexJumped, { ring: index, ...details });
      return;
    }
    while (queue.reclaimed !== usedIdx) {
      const at = vring.usedAt(ring, queue.reclaimed);
      const head = this.#bus.read32(at);
      queue.reclaimed = (queue.reclaimed + 1) & 0xffff;
      if (queue.lent[head]) {
        queue.lent[head] = false;
        return { head, length: this.#bus.read32(at + 4) };
      }
      this.report(rules.badDescriptor, {
        ring: index,
        head,
        problem: "came back, but was not out",
      });
    }
    return undefined;
  }

  #deliver(bytes: Uint8Array): void {
    const { inboxes } = this.#state;
    const message = rpmsg.decodeMessage(bytes);
    if (typeof message === "string") return this.#drop(message);
    const { destination, data } = message;
    if (destination === rpmsg.NAME_SERVICE) return this.#learn(data);
    const handler = this.#handlers.get(destination);
    const inbox = inboxes.get(destination);
    if (handler) return handler(message);
    if (inbox) {
      inbox.push(message);
      return;
    }
    const known = [...new Set([...inboxes.keys(), ...this.#handlers.keys()])].join(", ");
    this.report(rules.noRecipient, { receiver: "the host", destination, known }, this.#sender);
  }

  #learn(data: Uint8Array): void {
    const announced = rpmsg.decodeAnnouncement(data);
    if (!announced) {
      return this.#drop(`an announcement has ${announcement.size} bytes, not ${data.length}`);
    }
    const { name, address, destroy } = announced;
    const others = this.#state.services.filter((it) => it.name !== name || it.address !== address);
    this.#state.services = destroy & 1 ? others : [...others, { name, address }];
  }

  #drop(problem: string): void {
    this.report(rules.malformed, { receiver: "the host", problem }, this.#sender);
  }

  get #sender(): { name: string; kind: string } {
    return { name: this.name, kind: "rproc" };
  }
}

function checkAddress(address: number): number {
  return checkRange(
    "an endpoint's address",
    address,
    0,
    ANY - 1,
    "it has 32 bits, and 0xffffffff means any address",
  );
}
