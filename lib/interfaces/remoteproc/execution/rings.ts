// The rpmsg rings of a core that executes. Its firmware keeps its place in them to itself, so
// socsh only watches their indices.
import type { Bus } from "../../../engine/bus/bus.ts";
import { Component } from "../../../engine/component.ts";
import type { Ring } from "../../../engine/diagnostics/ring.ts";
import type { Machine } from "../../../engine/machine.ts";
import { counted } from "../../../engine/support/format.ts";
import { peek16, type RingMemory, viewOf } from "../model/ring_view.ts";
import type { LoadedTable } from "../model/search.ts";
import * as table from "../resources.ts";
import { BUFFER_SIZE, describeMessage, TO_CORE, TO_HOST } from "../rpmsg.ts";
import * as vring from "../vring.ts";
import { ahead, descriptor, type Vring } from "../vring.ts";

export class RingWatcher extends Component {
  readonly #bus: Bus;
  readonly #state = this.keep({
    table: null as LoadedTable | null,
    /** By their numbers, at their physical addresses, once the host is ready. */
    rings: null as Vring[] | null,
    /** By ring, how many messages have been traced. */
    traced: [0, 0],
    /** The most buffers that the host has had on offer in ring 0. */
    stock: 0,
  });
  /** Descriptors hold physical addresses, so the rings are read by those too. */
  readonly #memory: RingMemory = {
    peek: (address, length) => this.machine.bus.peek(address, length),
    buffer: (address, length) => this.machine.bus.peek(address, length),
  };
  readonly #trace = this.tracePoint("rpmsg", (_, __, bytes) => describeMessage(bytes), {
    to: (ring) => ring === TO_HOST ? "host" : this.name,
  });

  /** `bus` is the core's. */
  constructor(machine: Machine, name: string, bus: Bus) {
    super(machine, name, `${name}/watched-rings`);
    this.#bus = bus;
  }

  get table(): LoadedTable | null {
    return this.#state.table;
  }

  /** Starts afresh, with the table that the core has been loaded with. */
  reset(loaded: LoadedTable | null): void {
    Object.assign(this.#state, { table: loaded, rings: null, traced: [0, 0], stock: 0 });
  }

  /** Traces the messages that either side has put in since the last look. */
  look(): void {
    const state = this.#state;
    const rings = state.rings ??= this.#connect();
    if (!rings) return;
    for (const index of [TO_CORE, TO_HOST]) this.#traceNew(index, rings[index]);
    state.stock = Math.max(state.stock, this.#waiting(rings[TO_HOST]));
  }

  /** What a physical address is to the rings, in words. */
  describe(physical: number): string | undefined {
    for (const [index, ring] of this.#state.rings?.entries() ?? []) {
      if (physical === vring.availIndexAt(ring)) return `the available index of ring ${index}`;
      if (physical === vring.usedIndexAt(ring)) return `the used index of ring ${index}`;
      if (physical >= ring.address && physical < ring.end) return `ring ${index}`;
    }
    const status = this.#statusAddress;
    const isStatus = status !== undefined && this.#physical(status) === physical;
    return isStatus ? "the virtio status in its resource table" : undefined;
  }

  override notes(): string[] {
    const count = this.#state.rings ? this.#waiting(this.#state.rings[TO_CORE]) : 0;
    if (count === 0) return [];
    return [
      `ring ${TO_CORE} holds ${counted(count, "message")} that ${this.name} has not finished`,
    ];
  }

  override rings(): Ring[] {
    const { rings, stock } = this.#state;
    if (!rings) return [];
    const { name } = this;
    const [toHost, toCore] = rings.map((ring) => {
      const given = this.#index(vring.usedIndexAt(ring));
      return { ring, taken: given, given, stock };
    });
    const queues = [
      viewOf(this.#memory, toCore, { from: "host", to: name, toHost: false }),
      viewOf(this.#memory, toHost, { from: name, to: "host", toHost: true }),
    ];
    return [{ name, index: 0, protocol: "virtio rpmsg", status: "established", queues }];
  }

  #traceNew(index: number, ring: Vring): void {
    const { traced } = this.#state;
    const toHost = index === TO_HOST;
    const from = toHost ? this.#bus.initiator : this.machine.internals.host;
    const written = this.#index(toHost ? vring.usedIndexAt(ring) : vring.availIndexAt(ring));
    if (ahead(written, traced[index]) > ring.size) traced[index] = written;
    while (traced[index] !== written) {
      this.#trace(from, index, 0, this.#message(index, ring, traced[index]));
      traced[index] = (traced[index] + 1) & 0xffff;
    }
  }

  get #statusAddress(): number | undefined {
    const loaded = this.#state.table;
    const entry = loaded && table.rpmsgOf(loaded.entries);
    if (entry?.vrings.length !== 2) return undefined;
    return loaded!.address + entry.offset + table.vdev.offsets.status;
  }

  #connect(): Vring[] | null {
    const status = this.#statusAddress;
    if (status === undefined || !(this.#bus.peek(status, 1)[0] & vring.status.driverOk)) {
      return null;
    }
    const entry = table.rpmsgOf(this.#state.table!.entries)!;
    const offset = status - table.vdev.offsets.status;
    return entry.vrings.map(({ size, align }, index) => {
      const at = table.vringOffset({ offset }, index);
      const { address } = table.vring.decode(this.#bus.peek(at, table.vring.size));
      // The host leaves a device address there, or writes a physical one.
      const physical = this.#physical(address);
      const isDevice = physical !== undefined && this.machine.bus.isRam(physical, 1);
      const windowed = table.toDevice(this.#state.table!.entries, address);
      const isPhysical = !isDevice || (windowed !== undefined && this.#bus.isRam(windowed, 1));
      return vring.vringAt(isPhysical ? address : physical, size, align);
    });
  }

  #physical(address: number): number | undefined {
    const { translate } = this.#bus.initiator;
    return translate ? translate(address, "peek") : address;
  }

  /** An index is the upper half of an aligned word, which can be read without allocating. */
  #index(address: number): number {
    return this.machine.bus.peek32(address - 2) >>> 16;
  }

  /** How many buffers the host has offered, and not had back. */
  #waiting(ring: Vring): number {
    return ahead(this.#index(vring.availIndexAt(ring)), this.#index(vring.usedIndexAt(ring)));
  }

  #message(index: number, ring: Vring, count: number): Uint8Array {
    const { bus } = this.machine;
    const toHost = index === TO_HOST;
    const slot = toHost ? vring.usedAt(ring, count) : vring.availAt(ring, count);
    const head = peek16(this.#memory, slot) % ring.size;
    const { address, size } = descriptor.decode(
      bus.peek(vring.descriptorAt(ring, head), descriptor.size),
    );
    return bus.peek(address, Math.min(toHost ? bus.peek32(slot + 4) : size, BUFFER_SIZE));
  }
}
