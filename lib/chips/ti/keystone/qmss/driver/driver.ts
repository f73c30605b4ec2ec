// The abilities of Linux's knav_qmss_queue.c and of TI's QMSS library, in one driver.
import { checkWord } from "../../../../../engine/support/errors.ts";
import { hex } from "../../../../../engine/support/format.ts";
import type { Pending } from "../../../../../engine/time/pending.ts";
import { unknownName } from "../../../../../engine/support/suggest.ts";
import { Listeners } from "../../../../../engine/support/listeners.ts";
import type { DriverContext } from "../../../../../platform/binding.ts";
import { Driver } from "../../../../../platform/driver.ts";
import type { AccumulatorDriver } from "../../accumulator/driver/accumulator.ts";
import type { AccumulatorEntry, PdspFirmware } from "../../accumulator/layout.ts";
import { inspectChain } from "../../pktdma/descriptor.ts";
import { PacketDmaDriver } from "../../pktdma/driver.ts";
import { words } from "../../pktdma/layout.ts";
import { type DmaPacket, makePacket, PacketReader } from "../../pktdma/packet.ts";
import { clientsOf, infrastructureDmas } from "../../pktdma/tree.ts";
import type { QosDriver } from "../../qos/driver/clusters.ts";
import type { QosSchedulerDriver } from "../../qos/driver/scheduler.ts";
import { pickDma, pickPdsp } from "../choose.ts";
import { QmssError, within } from "../errors.ts";
import {
  holding,
  MAX_QUEUES,
  type QmssEntry,
  type QmssRegion,
  QUEUE_RANGE,
  queueBlocks,
  regionAt,
} from "../layout.ts";
import {
  accumulatorProblem,
  channelsFor,
  lineNames,
  type QmssSpec,
  type RangeSpec,
  readQmss,
} from "../tree.ts";
import { DescriptorMemory, type QmssRegionOptions } from "./memory.ts";
import { PdspDriver, running } from "./pdsps.ts";
import { QmssPool, type QmssPoolInfo } from "./pool.ts";
import { type Inbox, QmssQueue } from "./queue.ts";

/** The kinds of the tree's ranges, and the blocks that Keystone II sets aside. */
export type QmssQueueType = "general-purpose" | "qpend" | "accumulator" | keyof typeof queueBlocks;

/** Every `QmssQueueType`. */
export const qmssQueueTypes: readonly QmssQueueType[] = [
  "general-purpose",
  "qpend",
  "accumulator",
  ...Object.keys(queueBlocks) as QmssQueueType[],
];

/** How to open a queue. */
export interface QmssOpenOptions {
  readonly name?: string;
  /** Lets others open it too, if they also say so. */
  readonly shared?: boolean;
}

/** A pool to create. */
export interface QmssPoolOptions {
  readonly count: number;
  /** By default the first. */
  readonly region?: number;
  /** For the free descriptors. By default it is a general-purpose one. */
  readonly queue?: number | QmssQueueType;
  /** Gives each descriptor a buffer of so many bytes. */
  readonly bufferSize?: number;
  /** Keeps packets in the descriptors themselves. */
  readonly monolithic?: boolean;
}

/** A queue that is open. */
export interface QmssOpenQueue {
  readonly queue: number;
  readonly name: string;
  readonly shared: boolean;
  readonly handles: number;
}

/** The host's driver for the queue manager subsystem, and the way to its PDSPs and packet DMAs. */
export class QmssDriver extends Driver {
  /** The calls that wait, in their non-blocking form. */
  readonly start = {
    loadFirmware: (pdsp: number, image: PdspFirmware | Uint8Array): Pending<void> =>
      pickPdsp(this.#pdsps, pdsp, this.name).load(image),
  };
  /** The drivers of the tree's packet DMAs, and of the subsystem's own. */
  readonly dmas: PacketDmaDriver[];
  readonly #spec: QmssSpec;
  readonly #memory: DescriptorMemory;
  readonly #pdsps: readonly PdspDriver[];
  readonly #reader = new PacketReader(this.bus);
  readonly #state = this.keep({
    open: new Map<number, QmssOpenQueue>(),
    /** By queue: what the accumulator has passed on. */
    inboxes: new Map<number, QmssEntry[]>(),
  });
  readonly #notifiers = new Listeners<[queue: number]>();
  readonly #notify = this.event("notify", (queue) => this.#notifiers.call(queue));

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    const { machine, name, interrupts } = this;
    const spec = this.#spec = readQmss(this.node);
    for (const range of spec.ranges) {
      const problem = accumulatorProblem(range, spec);
      if (problem) throw range.node.error(problem, "mend the tree, or boot with --bare");
    }
    this.#memory = new DescriptorMemory(machine, name, spec);
    const deliver = (entries: AccumulatorEntry[]): void => this.#deliver(entries);
    const wiring = { ranges: spec.ranges, interrupts, deliver };
    this.#pdsps = spec.pdsps.map((pdsp) => new PdspDriver(machine, name, pdsp, wiring));
    this.dmas = infrastructureDmas(this.node, spec)
      .map((dma) => new PacketDmaDriver(machine, name, dma));
  }

  override probe(): void {
    this.#memory.probe();
    for (const queue of this.#spec.ranges.flatMap(queuesIn)) {
      if (!holding(this.#spec.managers, queue)) continue;
      const handle = this.queue(queue);
      handle.setThreshold(1);
      handle.empty();
    }
    for (const pdsp of this.#pdsps) this.machine.wait(pdsp.load(pdsp.firmware));
  }

  /** The release of TI's QMSS library whose calls, checks and error numbers it follows. */
  version(): { id: number; text: string } {
    return { id: 0x0201_0010, text: "socsh, after QMSS LLD 02.01.00.16" };
  }

  /** A handle that claims nothing, as for a queue that somebody else has opened. */
  queue(id: number): QmssQueue {
    const manager = holding(
      this.#spec.managers,
      within("a queue", id, QUEUE_RANGE),
    );
    if (!manager) throw new QmssError("ENODEV", `${this.name} has no queue ${id}`);
    return new QmssQueue(id, {
      name: this.name,
      machine: this.machine,
      manager,
      inbox: this.#inboxOf(id),
      line: this.interrupts.find(({ name }) => name === lineNames.queue(id)),
      sizeOf: (descriptor) => regionAt(this.#memory.regions, descriptor)?.size ?? 16,
      consume: (descriptor) => {
        const packet = this.readPacket(descriptor);
        this.free(descriptor);
        return packet;
      },
      release: () => this.#release(id),
    });
  }

  /** Opens a queue by its number, or the first free one of a type. */
  open(
    which: number | QmssQueueType = "general-purpose",
    options: QmssOpenOptions = {},
  ): QmssQueue {
    if (typeof which === "string") {
      return this.#openAny(this.#ofType(which), `of the type ${which}`, options);
    }
    const handle = this.queue(which);
    const { name = "", shared = false } = options;
    const open = this.#state.open.get(which);
    if (open && !(shared && open.shared)) {
      const message = `queue ${which} is open${open.name && ` as ${open.name}`}`;
      throw new QmssError(shared ? "EBUSY" : "EEXIST", message, "all who share it must say so");
    }
    const handles = (open?.handles ?? 0) + 1;
    this.#state.open.set(which, {
      queue: which,
      name: open?.name ?? String(name),
      shared,
      handles,
    });
    return handle;
  }

  /** Opens the first free queue from `first` to `last`. */
  openInRange(first: number, last: number, options: QmssOpenOptions = {}): QmssQueue {
    within("a range's end", last, [
      within("a queue", first, QUEUE_RANGE),
      MAX_QUEUES - 1,
    ]);
    const queues = queuesIn({ first, count: last - first + 1 });
    return this.#openAny(queues, `from ${first} to ${last}`, options);
  }

  openQueues(): QmssOpenQueue[] {
    return [...this.#state.open.values()].map((it) => ({ ...it })).sort((a, b) =>
      a.queue - b.queue
    );
  }

  regions(): QmssRegion[] {
    return this.#memory.regions.map((region) => ({ ...region }));
  }

  /** Sets a further region up on every manager. */
  insertRegion(options: QmssRegionOptions): QmssRegion {
    return this.#memory.insert(options);
  }

  /** Takes descriptors from a region, and pushes them on a queue that it opens. */
  createPool(name: string, options: QmssPoolOptions): QmssPool {
    const { count, bufferSize = 0, monolithic = false } = options ?? {};
    if (this.#memory.pools.has(name)) throw new QmssError("EEXIST", `the pool ${name} exists`);
    const { region: { id, size }, base } = this.#memory.findRoom(options?.region, count);
    within("a buffer's size", bufferSize, [
      0,
      monolithic || size < 32 ? 0 : 0x3f_ffff,
      "only a host descriptor of 32 bytes or more has a buffer, and 22 bits for its size",
    ]);
    const handle = this.open(options.queue, { name });
    let buffers = 0;
    try {
      if (bufferSize > 0) buffers = this.machine.dma.allocate(count * bufferSize);
    } catch (error) {
      handle.close();
      throw error;
    }
    const record = { name, region: id, base, size, count, monolithic, buffers, bufferSize };
    this.#memory.pools.set(name, { ...record, queue: handle.id });
    const pool = this.pool(name);
    for (let i = 0; i < count; i++) pool.put(base + i * size);
    return pool;
  }

  pool(name: string): QmssPool {
    const { pools } = this.#memory;
    const record = pools.get(name);
    if (!record) throw unknownName("pool", String(name), pools.keys(), "`qmss pool` creates one");
    return new QmssPool(
      this.bus,
      { ...record },
      this.queue(record.queue),
      () => this.#destroy(name),
    );
  }

  pools(): QmssPoolInfo[] {
    return [...this.#memory.pools.values()].map((pool) => ({ ...pool }));
  }

  /** The packet that a descriptor and its chain hold. */
  readPacket(descriptor: number): DmaPacket {
    const chain = this.#chainOf(descriptor);
    const first = this.bus.read32(chain[0] + words.info);
    const third = this.bus.read32(chain[0] + words.packet);
    this.#reader.read(chain, chain.length, first, third);
    return makePacket(this.#reader.packet.data, this.#reader.packet);
  }

  /** Gives each descriptor of a chain back to its pool. */
  free(descriptor: number): void {
    const pools = [...this.#memory.pools.values()];
    const owners = this.#chainOf(descriptor).map((address) => {
      const owner = regionAt(pools, address);
      if (owner) return [this.pool(owner.name), address] as const;
      throw new QmssError("EINVAL", `descriptor ${hex(address)} belongs to no pool`);
    });
    for (const [pool, address] of owners) pool.put(address);
  }

  /**
   * Loads and starts a PDSP. No instruction runs, so the bytes of an image stand for the firmware
   * that the model has chosen. Descriptors in an accumulator's unfinished lists are lost.
   */
  loadFirmware(pdsp: number, image: PdspFirmware | Uint8Array): void {
    this.machine.block(() => this.start.loadFirmware(pdsp, image));
  }

  /** The driver for the accumulator on a PDSP, by default the first that runs one. */
  accumulator(pdsp?: number): AccumulatorDriver {
    return running(this.#pdsps, pdsp, "acc48").accumulator;
  }

  /** The driver for the QoS clusters on a PDSP, by default the first that runs them. */
  qos(pdsp?: number): QosDriver {
    return running(this.#pdsps, pdsp, "qos").qos;
  }

  /** The driver for the QoS scheduler on a PDSP, by default the first that runs it. */
  scheduler(pdsp?: number): QosSchedulerDriver {
    return running(this.#pdsps, pdsp, "qos-scheduler").scheduler;
  }

  /** The driver for a packet DMA, by default the first that the tree lists. */
  dma(name?: string): PacketDmaDriver {
    return pickDma(this.dmas, name);
  }

  /** The DMA, and the number of the channel or flow, that a client's node calls `name`. */
  dmaOfClient(name: string): { dma: PacketDmaDriver; number: number } {
    const clients = clientsOf(this.node.tree);
    const client = clients.find((client) => client.name === name);
    const dma = this.dmas.find(({ node }) => node === client?.dma);
    if (client && dma) return { dma, number: client.number };
    throw unknownName("DMA channel", String(name), clients.map(({ name }) => name));
  }

  #chainOf(descriptor: number): number[] {
    const head = checkWord("a descriptor's address", descriptor);
    if (!regionAt(this.#memory.regions, head)) {
      throw new QmssError("EINVAL", `${hex(head)} lies in no region`);
    }
    const { descriptors, problem } = inspectChain(this.bus, head);
    if (!problem) return descriptors.map(({ address }) => address);
    throw new QmssError("EINVAL", `the chain of descriptor ${hex(head)} is broken: ${problem}`);
  }

  #ofType(type: QmssQueueType): number[] {
    if (!qmssQueueTypes.includes(type)) throw unknownName("type of queue", type, qmssQueueTypes);
    const { ranges, managers, lite } = this.#spec;
    if (Object.hasOwn(queueBlocks, type)) {
      const { first, count } = queueBlocks[type as keyof typeof queueBlocks];
      return managers.flatMap((manager) => queuesIn({ first: manager.first + first, count }))
        .filter((queue) => !lite && !holding(ranges, queue));
    }
    return ranges.filter((range) => !range.byIdOnly && typeOf(range) === type).flatMap(queuesIn);
  }

  #openAny(candidates: number[], what: string, options: QmssOpenOptions): QmssQueue {
    const free = candidates
      .find((queue) => !this.#state.open.has(queue) && holding(this.#spec.managers, queue));
    if (free !== undefined) return this.open(free, options);
    const hint = candidates.length > 0
      ? "`qmss` lists those that are open"
      : "the board has none, or only in a range with qalloc-by-id, which gives them by number";
    throw new QmssError("QMSS_QUEUE_OPEN_ERROR", `no queue ${what} is free`, hint);
  }

  #release(queue: number): number {
    const open = this.#state.open.get(queue);
    if (!open) throw new QmssError("QMSS_INVALID_PARAM", `queue ${queue} is not open`);
    if (open.handles === 1) this.#state.open.delete(queue);
    else this.#state.open.set(queue, { ...open, handles: open.handles - 1 });
    return open.handles - 1;
  }

  #destroy(name: string): void {
    const { queue, info: { count, buffers } } = this.pool(name);
    if (queue.count !== count) {
      const message = `the pool ${name} has ${queue.count} of its ${count} descriptors`;
      throw new QmssError("EBUSY", message, "`qmss where` says where the others are");
    }
    queue.close();
    while (queue.pop() !== undefined);
    if (buffers !== 0) this.machine.dma.free(buffers);
    this.#memory.pools.delete(name);
  }

  #inboxOf(queue: number): Inbox | undefined {
    const range = holding(this.#spec.ranges, queue);
    const spec = range?.accumulator;
    const feed = spec && channelsFor(range).find((it) => spec.multiQueue || it.queue === queue);
    if (!feed) return undefined;
    return {
      entries: () => this.#state.inboxes.get(queue) ?? [],
      isFed: () =>
        this.#pdsps.some((it) => it.id === spec.pdsp && it.channels.servesRange(feed.channel)),
      handle: (handler) => {
        if (this.#state.inboxes.get(queue)?.length) this.#notify.after(0, queue);
        return this.#notifiers.add((notified) => {
          if (notified === queue) handler();
        });
      },
    };
  }

  #deliver(entries: readonly AccumulatorEntry[]): void {
    const { inboxes } = this.#state;
    for (const { queue, descriptor, size, packetSize } of entries) {
      if (!inboxes.has(queue!)) inboxes.set(queue!, []);
      inboxes.get(queue!)!.push({ descriptor, size, packetSize: packetSize! });
    }
    for (const queue of new Set(entries.map(({ queue }) => queue!))) this.#notifiers.call(queue);
  }
}

function queuesIn({ first, count }: { readonly first: number; readonly count: number }): number[] {
  return Array.from({ length: count }, (_, i) => first + i);
}

function typeOf({ accumulator, interrupts }: RangeSpec): QmssQueueType {
  return accumulator ? "accumulator" : interrupts.length > 0 ? "qpend" : "general-purpose";
}
