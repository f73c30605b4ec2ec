// Keystone's queue manager subsystem, after SPRUGR9H and Linux's knav_qmss_queue.c.
import { checkRange, checkWord, SocError } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import { InterruptLine } from "../../../../engine/bus/interrupt.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { Intd } from "../accumulator/intd.ts";
import { interruptOf, STARVATION_INTERRUPT } from "../accumulator/layout.ts";
import { Pdsp } from "../accumulator/pdsp.ts";
import { type DescriptorChain, inspectChain } from "../pktdma/descriptor.ts";
import { PacketDma } from "../pktdma/engine.ts";
import { distributorOf, type DmaSpec, infrastructureDmas } from "../pktdma/tree.ts";
import { type DescriptorPlace, takeCensus } from "./census.ts";
import { pickDma, pickPdsp } from "./choose.ts";
import {
  addressIn,
  hintIn,
  holding,
  type QmssEntry,
  type QmssRegion,
  QUEUE_RANGE,
  threshold,
  thresholdEntries,
} from "./layout.ts";
import { QueueManager } from "./manager.ts";
import { Queues } from "./queues.ts";
import { channelsFor, lineNames, type PdspSpec, type QmssSpec, readQmss } from "./tree.ts";

/** A queue, as inspection shows it. */
export interface QmssQueueInfo {
  readonly queue: number;
  readonly count: number;
  readonly bytes: number;
  /** The tree's range that it is in. */
  readonly range: string | null;
  readonly threshold: { readonly atLeast: boolean; readonly entries: number };
  readonly thresholdMet: boolean;
  /** Its starvation counter, which only some queues have. */
  readonly starvation: number;
  /** Whether `starve` makes it seem empty. */
  readonly starved: boolean;
  /** The first entries, from the head on. */
  readonly entries: readonly QmssEntry[];
}

/** A queue manager, as inspection shows it. */
export interface QmssManagerInfo {
  readonly name: string;
  readonly first: number;
  readonly count: number;
  /** How many entries linking RAM 0 has; 0 if it is not set up. */
  readonly linkRam0: number;
  readonly linkRam1: boolean;
  readonly regions: readonly QmssRegion[];
}

/** The queue manager subsystem: its managers, its PDSPs, and the packet DMAs that use them. */
export class Qmss extends Device {
  override readonly standIns: readonly string[] = [
    "latencies, and a clock of 350 MHz",
    "links are kept in the model, so the linking RAM's bytes stay as they are",
    "what a push of a queued descriptor corrupts, and that a refused push loses the descriptor",
    "the accumulator holds a finished list back until the last one is acknowledged",
    "the QoS firmwares' first queue base, 0, and the scheduler's version",
    "the queue proxies only push",
  ];
  /** The PDSPs that the tree lists. */
  readonly pdsps: readonly Pdsp[];
  /** The tree's packet DMAs, and the subsystem's own. */
  readonly dmas: PacketDma[] = [];
  /** @internal */
  readonly queues: Queues;
  readonly #spec: QmssSpec;
  /** By address. */
  readonly #intds = new Map<number, Intd>();

  /** @internal */
  constructor(context: DeviceContext) {
    super(context);
    const spec = this.#spec = readQmss(this.node);
    const queues = this.queues = new Queues(this.machine, this.name, spec.managers);
    for (const manager of spec.managers) new QueueManager(context, manager, queues);
    const intds = this.#intds;
    this.pdsps = spec.pdsps.map((pdsp) => {
      const intd = intds.get(pdsp.intd) ?? new Intd(context, pdsp.intd, `intd${intds.size}`);
      intds.set(pdsp.intd, intd);
      this.#wireChannels(pdsp, intd);
      return new Pdsp(context, pdsp, queues, intd);
    });
    this.#wireQueues();
    for (const dma of infrastructureDmas(this.node, spec)) this.addDma(context, dma);
  }

  /** @internal Builds a packet DMA on these queues. */
  addDma(context: DeviceContext, spec: DmaSpec): void {
    const intd = this.#intds.get(distributorOf(spec));
    const starved = (midPacket: boolean): void =>
      intd?.trigger(STARVATION_INTERRUPT + Number(midPacket));
    this.dmas.push(new PacketDma(context, spec, this.queues, starved));
  }

  /** A PDSP by its id in the tree, or the first. */
  pdsp(id?: number): Pdsp {
    return pickPdsp(this.pdsps, id, this.name);
  }

  /** A packet DMA by its name, or the first that the tree lists. */
  dma(name?: string): PacketDma {
    return pickDma(this.dmas, name);
  }

  /** The managers, as their registers are set up. */
  managers(): QmssManagerInfo[] {
    return this.#spec.managers.map((manager) => {
      const { ram0, lastInRam0, hasRam1, regions } = this.queues.setupOf(manager);
      const { name, first, count } = manager;
      const linkRam0 = ram0 === 0 ? 0 : lastInRam0 + 1;
      return { name, first, count, linkRam0, linkRam1: hasRam1, regions: structuredClone(regions) };
    });
  }

  /** The numbers of the queues that hold anything, or are starved. */
  busyQueues(): number[] {
    return this.queues.busy();
  }

  /** A queue and up to `limit` of its entries. Nothing is popped, and no counter cleared. */
  queue(queue: number, { limit = 16 }: { readonly limit?: number } = {}): QmssQueueInfo {
    const { queues } = this;
    const state = queues.look(this.#existing(queue));
    return {
      queue,
      count: state.count,
      bytes: state.bytes,
      range: holding(this.#spec.ranges, queue)?.name ?? null,
      threshold: {
        atLeast: threshold.atLeast.get(state.threshold) === 1,
        entries: thresholdEntries(state.threshold),
      },
      thresholdMet: queues.thresholdMet(queue),
      starvation: state.starvation,
      starved: state.starved,
      entries: queues.slotsOn(queue, limit).map((slot) => ({
        descriptor: addressIn(queues.links.entry(slot)),
        size: hintIn(queues.links.entry(slot)),
        packetSize: queues.links.size(slot),
      })),
    };
  }

  /** Where every descriptor that was ever pushed is now. */
  census(): DescriptorPlace[] {
    return takeCensus(this.queues, this.bus);
  }

  /** A descriptor and those chained to it, decoded. A size hint in the address is ignored. */
  chain(descriptor: number): DescriptorChain {
    const address = addressIn(checkWord("a descriptor's address", descriptor));
    if (this.bus.isRam(address, 16)) return inspectChain(this.bus, address);
    throw new SocError(`${hex(address)} is not memory, so no descriptor is there`);
  }

  /** A fault: the queue seems empty to everyone, and keeps its entries until it is released. */
  override starve(queue: number, starved = true): void {
    this.queues.starve(this.#existing(queue), starved);
  }

  /** A fault: stalls or releases all the PDSPs. `pdsp(id).stall()` does so for one. */
  override stall(stalled = true): void {
    for (const pdsp of this.#somePdsps()) pdsp.stall(stalled);
  }

  /** A fault: all the PDSPs start afresh, and so forget their channels, clusters and ports. */
  override restart(): void {
    for (const pdsp of this.#somePdsps()) pdsp.restart();
  }

  #somePdsps(): readonly Pdsp[] {
    if (this.pdsps.length > 0) return this.pdsps;
    throw new SocError(`${this.name} has no PDSP`);
  }

  #existing(queue: number): number {
    checkRange("a queue", queue, ...QUEUE_RANGE);
    if (this.queues.exists(queue)) return queue;
    throw new SocError(`${this.name} has no queue ${queue}`, { hint: "`qmss show` lists them" });
  }

  #line(name: string, number: number): InterruptLine {
    return new InterruptLine(this.machine.internals, this.name, name, number);
  }

  /** A queue's pend signal is a level: high while it holds anything. */
  #wireQueues(): void {
    const lines = new Map<number, InterruptLine>();
    const watch = this.queues.watcher((queue) =>
      lines.get(queue)!.set(this.queues.count(queue) > 0)
    );
    for (const { first, count, interrupts, accumulator } of this.#spec.ranges) {
      if (accumulator) continue;
      interrupts.slice(0, count).forEach((number, i) => {
        if (lines.has(first + i)) return;
        lines.set(first + i, this.#line(lineNames.queue(first + i), number));
        watch(first + i);
      });
    }
  }

  #wireChannels({ id, firmware }: PdspSpec, intd: Intd): void {
    const lines = this.#spec.ranges.filter(({ accumulator }) => accumulator?.pdsp === id)
      .flatMap((range) =>
        channelsFor(range).map(({ channel }, i) => [channel, range.interrupts[i]] as const)
      );
    for (const [channel, number] of new Map(lines)) {
      const line = this.#line(lineNames.channel(id, channel), number);
      intd.connect(interruptOf(firmware, channel), line);
    }
  }
}
