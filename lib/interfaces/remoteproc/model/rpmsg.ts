// The remote core's end of rpmsg. It treats the rings, and the physical addresses in them, as TI's
// IPC does (VirtQueue.c, Resource.c).
import type { Bus } from "../../../engine/bus/bus.ts";
import { Component } from "../../../engine/component.ts";
import { checkWord, SocError } from "../../../engine/support/errors.ts";
import { hex } from "../../../engine/support/format.ts";
import type { Machine } from "../../../engine/machine.ts";
import type { Ring } from "../../../engine/diagnostics/ring.ts";
import * as table from "../resources.ts";
import * as rpmsg from "../rpmsg.ts";
import { announcement, type RpmsgMessage, TO_CORE, TO_HOST } from "../rpmsg.ts";
import { rules } from "../rules.ts";
import * as vring from "../vring.ts";
import { ahead, descriptor, descriptorFlags } from "../vring.ts";
import { ECHO, echoHandler, type RpmsgHandler } from "./program.ts";
import { type Cursor, peek16, type RingMemory, viewOf } from "./ring_view.ts";
import type { LoadedTable } from "./search.ts";

const MAX_QUEUED = 4096;
const READY = vring.status.acknowledge | vring.status.driver | vring.status.driverOk;

/** What the device needs of its core. */
export interface RpmsgHolder {
  readonly bus: Bus;
  table(): LoadedTable | null;
  kickHost(ring: number): void;
  /** What keeps the core from serving, in a word, or `null`. */
  obstacle(): string | null;
}

/** A buffer that the host has offered. `address` is `null` if its descriptor is unusable. */
interface Offer {
  readonly head: number;
  readonly address: number | null;
  readonly size: number;
}

export class RpmsgDevice extends Component {
  readonly #core: RpmsgHolder;
  readonly #bus: Bus;
  readonly #state = this.keep({
    /** By ring, once the host is ready. */
    cursors: null as Cursor[] | null,
    hasNames: false,
    kicked: false,
    /** Names by address. */
    endpoints: new Map<number, string | null>(),
    outbox: [] as RpmsgMessage[],
  });
  /** The echo is there from the start, so that a snapshot of it runs on a fresh machine. */
  readonly #handlers = new Map<number, RpmsgHandler>([[ECHO.address, echoHandler]]);
  readonly #memory: RingMemory = {
    peek: (address, length) => this.#bus.peek(address, length),
    buffer: (address, length) => this.#bus.peek(this.#resolve(address), length),
  };
  readonly #trace = this.tracePoint("rpmsg", (_, __, bytes) => rpmsg.describeMessage(bytes), {
    to: (ring) => ring === TO_HOST ? "host" : this.name,
  });
  readonly #recordFill = this.machine.internals.levels.gauge(
    this.name,
    (ring) => ring === TO_HOST ? "vring 0, free buffers" : "vring 1, messages",
  );

  constructor(machine: Machine, name: string, core: RpmsgHolder) {
    super(machine, name, `${name}/rpmsg`);
    this.#core = core;
    this.#bus = core.bus;
  }

  reset(): void {
    Object.assign(this.#state, { cursors: null, kicked: false, endpoints: new Map(), outbox: [] });
  }

  serve(name: string | null, address: number, handler: RpmsgHandler): void {
    if (typeof handler !== "function") throw new SocError("an endpoint's handler is a function");
    if (this.#state.endpoints.has(checkWord("an endpoint's address", address))) {
      throw new SocError(`${this.name} has an endpoint ${address} already`);
    }
    this.#announce(name, address, 0);
    this.#state.endpoints.set(address, name);
    this.#handlers.set(address, handler);
  }

  withdraw(address: number): void {
    const name = this.#state.endpoints.get(address);
    if (name === undefined) throw new SocError(`${this.name} has no endpoint ${address}`);
    this.#announce(name, address, 1);
    this.#state.endpoints.delete(address);
  }

  send(source: number, destination: number, data: Uint8Array | string): void {
    const { outbox } = this.#state;
    if (outbox.length >= MAX_QUEUED) {
      throw new SocError(`${this.name} has ${MAX_QUEUED} messages that the host has not taken`);
    }
    outbox.push({
      source: checkWord("a source address", source),
      destination: checkWord("a destination address", destination),
      data: rpmsg.payloadOf(data),
    });
  }

  kick(ring: number): void {
    if (ring === TO_CORE) this.#state.kicked = true;
    this.#recordOffers(ring);
  }

  /**
   * Moves one message, and returns whether it did. Its state changes only after its last access, so
   * a step that a fault cuts short can be taken again.
   */
  step(): boolean {
    const state = this.#state;
    const cursors = state.cursors ?? this.#connect();
    if (!cursors) return false;
    // A host that takes no replies gets no more requests served.
    if (state.outbox.length > 0) return this.#sendOne(cursors[TO_HOST]);
    return state.kicked &&= this.#receiveOne(cursors[TO_CORE]);
  }

  /** Reports what an idle core is waiting for. */
  explainIdleness(): void {
    const { cursors, outbox } = this.#state;
    const core = this.name;
    const address = this.#statusAddress;
    if (address === undefined) return;
    if (!cursors) {
      const [status] = this.#bus.peek(address, 1);
      if (status !== READY) return this.report(rules.hostNotReady, { core, status, address });
      const count = peek16(this.#memory, vring.availIndexAt(this.#readRing(TO_HOST)));
      return this.report(rules.missingKick, { core, ring: TO_HOST, count });
    }
    const ring = outbox.length > 0 ? TO_HOST : TO_CORE;
    const index = peek16(this.#memory, vring.availIndexAt(cursors[ring].ring));
    const count = this.#countOffered(ring, cursors[ring], index);
    if (count > 0) this.report(rules.missingKick, { core, ring, count });
    else if (outbox.length > 0) this.report(rules.noBuffer, { core, count: outbox.length });
  }

  override rings(): Ring[] {
    const { cursors } = this.#state;
    if (!cursors) return [];
    const { name } = this;
    const queues = [
      viewOf(this.#memory, cursors[TO_CORE], { from: "host", to: name, toHost: false }),
      viewOf(this.#memory, cursors[TO_HOST], { from: name, to: "host", toHost: true }),
    ];
    const status = this.#core.obstacle() ?? "established";
    return [{ name, index: 0, protocol: "virtio rpmsg", status, queues }];
  }

  /** The device address of the table's rpmsg entry. */
  get #entryAddress(): number | undefined {
    const loaded = this.#core.table();
    const entry = loaded && table.rpmsgOf(loaded.entries);
    return entry?.vrings.length === 2 ? loaded!.address + entry.offset : undefined;
  }

  get #statusAddress(): number | undefined {
    const entry = this.#entryAddress;
    return entry === undefined ? undefined : entry + table.vdev.offsets.status;
  }

  #connect(): Cursor[] | undefined {
    const entry = this.#entryAddress;
    if (entry === undefined) return undefined;
    const { status, accepted } = table.vdev.decode(this.#bus.readBytes(entry, table.vdev.size));
    if (status !== READY) return undefined;
    this.#state.hasNames = (accepted & rpmsg.NAME_SERVICE_FEATURE) !== 0;
    return this.#state.cursors = [TO_HOST, TO_CORE]
      .map((index) => ({ ring: this.#readRing(index), taken: 0, given: 0, stock: 0 }));
  }

  /** The host may fill in a ring's address after the core has started, but not its shape. */
  #readRing(index: number): vring.Vring {
    const at = table.vringOffset({ offset: this.#entryAddress! }, index);
    const { address } = table.vring.decode(this.#bus.peek(at, table.vring.size));
    const { size, align } = table.rpmsgOf(this.#core.table()!.entries)!.vrings[index];
    return vring.vringAt(this.#resolve(address), size, align);
  }

  /** The host gives physical addresses, except where the table named a device address. */
  #resolve(given: number): number {
    const address = table.toDevice(this.#core.table()!.entries, given);
    return address !== undefined && this.#bus.isRam(address, 1) ? address : given;
  }

  #announce(name: string | null, address: number, destroy: number): void {
    if (name === null) return;
    if (typeof name !== "string" || new TextEncoder().encode(name).length > 31 || name === "") {
      throw new SocError("a service's name is text of 1 to 31 bytes");
    }
    this.send(address, rpmsg.NAME_SERVICE, announcement.encode({ name, address, destroy }));
  }

  #sendOne(cursor: Cursor): boolean {
    const { outbox, hasNames } = this.#state;
    if (outbox[0].destination === rpmsg.NAME_SERVICE && !hasNames) return Boolean(outbox.shift());
    const bytes = rpmsg.encodeMessage(outbox[0]);
    const offer = this.#nextOffer(TO_HOST, cursor, bytes.length);
    if (!offer) return false;
    if (offer.address === null) return this.#giveBack(TO_HOST, cursor, offer.head, 0);
    this.#bus.writeBytes(offer.address, bytes);
    this.#giveBack(TO_HOST, cursor, offer.head, bytes.length);
    this.#trace(this.#bus.initiator, TO_HOST, 0, bytes);
    outbox.shift();
    return true;
  }

  #receiveOne(cursor: Cursor): boolean {
    const offer = this.#nextOffer(TO_CORE, cursor, 0);
    if (!offer) return false;
    const bytes = offer.address === null
      ? undefined
      : this.#bus.readBytes(offer.address, Math.min(offer.size, rpmsg.BUFFER_SIZE));
    const reply = bytes && this.#deliver(bytes);
    if (this.#core.obstacle() === "crashed") return false;
    this.#giveBack(TO_CORE, cursor, offer.head, offer.size);
    if (reply) this.send(reply.source, reply.destination, reply.data);
    return true;
  }

  #deliver(bytes: Uint8Array): RpmsgMessage | undefined {
    const { endpoints } = this.#state;
    const message = rpmsg.decodeMessage(bytes);
    const receiver = this.name;
    this.#trace(this.machine.internals.host, TO_CORE, 0, bytes);
    if (typeof message === "string") {
      this.report(rules.malformed, { receiver, problem: message });
      return;
    }
    const { source, destination } = message;
    const handler = endpoints.has(destination) && this.#handlers.get(destination);
    if (handler) {
      const data = handler(message);
      if (data === undefined) return undefined;
      return { source: destination, destination: source, data: rpmsg.payloadOf(data) };
    }
    // The host may announce services too.
    if (destination === rpmsg.NAME_SERVICE) return undefined;
    const known = [...endpoints].map(([at, name]) => name ? `${at} (${name})` : at).join(", ");
    this.report(rules.noRecipient, { receiver, destination, known });
    return;
  }

  #countOffered(index: number, { ring: { size }, taken }: Cursor, availIdx: number): number {
    const count = ahead(availIdx, taken);
    if (count <= size) return count;
    const details = { ring: index, half: "available", index: availIdx, seen: taken, size };
    this.report(rules.indexJumped, details);
    return 0;
  }

  /** Records how many buffers the host has on offer in a ring, for pictures. */
  #recordOffers(index: number): void {
    const cursor = this.#state.cursors?.[index];
    if (!cursor || !this.machine.trace.enabled) return;
    const availIdx = peek16(this.#memory, vring.availIndexAt(cursor.ring));
    this.#recordFill(index, ahead(availIdx, cursor.taken));
  }

  #nextOffer(index: number, cursor: Cursor, room: number): Offer | undefined {
    const bus = this.#bus;
    const { ring, taken } = cursor;
    const count = this.#countOffered(index, cursor, bus.read16(vring.availIndexAt(ring)));
    this.#recordFill(index, count);
    if (count === 0) return undefined;
    cursor.stock = Math.max(cursor.stock, count);
    const head = bus.read16(vring.availAt(ring, taken));
    const complain = (problem: string): Offer => {
      this.report(rules.badDescriptor, { ring: index, head, problem });
      return { head, address: null, size: 0 };
    };
    if (head >= ring.size) return complain(`does not exist: there are ${ring.size}`);
    const heads = new Uint16Array(bus.peek(vring.availAt(ring, 0), 2 * ring.size).buffer);
    for (let later = 1; later < count; later++) {
      if (heads[(taken + later) % ring.size] === head) complain("is on offer twice at once");
    }
    const found = descriptor.decode(bus.readBytes(vring.descriptorAt(ring, head), descriptor.size));
    const { size, flags } = found;
    if (size < room) return complain(`has ${size} bytes, too few for a message of ${room}`);
    if (size > rpmsg.BUFFER_SIZE && index === TO_CORE) complain(`has ${size} bytes, not up to 512`);
    const wanted = index === TO_HOST ? descriptorFlags.write : 0;
    if (flags !== wanted) complain(`carries the flags ${flags}, not ${wanted}`);
    const address = this.#resolve(found.address);
    // The core goes there all the same, and takes what its bus makes of that.
    if (found.addressHigh !== 0 || !bus.isRam(address, room || Math.min(size, rpmsg.BUFFER_SIZE))) {
      const whole = BigInt(found.addressHigh) << 32n | BigInt(found.address);
      complain(`points to ${hex(whole)}, where the core sees no memory`);
    }
    return { head, address, size };
  }

  #giveBack(index: number, cursor: Cursor, head: number, length: number): true {
    const bus = this.#bus;
    const { ring, given } = cursor;
    const used = bus.read16(vring.usedIndexAt(ring));
    if (used !== given) {
      this.report(rules.usedIndexWritten, { ring: index, index: used, expected: given });
    }
    const quiet = bus.read16(ring.avail) & vring.NO_KICK;
    bus.write32(vring.usedAt(ring, used), head);
    bus.write32(vring.usedAt(ring, used) + 4, length);
    bus.write16(vring.usedIndexAt(ring), (used + 1) & 0xffff);
    cursor.given = (used + 1) & 0xffff;
    cursor.taken = (cursor.taken + 1) & 0xffff;
    this.#recordOffers(index);
    if (!quiet) this.#core.kickHost(index);
    return true;
  }
}
