import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { summarize, takeCensus } from "../qmss/census.ts";
import { addressIn } from "../qmss/layout.ts";
import type { Queues } from "../qmss/queues.ts";
import type { Route } from "./chains.ts";
import {
  EPIB_WORDS,
  epibOffset,
  flowControl,
  flowRegisters,
  flowSelect,
  headerSize,
  HOST,
  info,
  MONOLITHIC,
  monolithicInfo,
  protocolOffset,
  tagSources,
  THRESHOLD_UNIT,
  words,
} from "./layout.ts";
import { type DmaPacket, packetWord, part, tagsOf, writeWords } from "./packet.ts";
import { rules } from "./rules.ts";
import type { DmaSpec } from "./tree.ts";

/** A receive flow that is set up or has had packets, as inspection shows it. */
export interface DmaFlowInfo {
  readonly flow: number;
  readonly queue: number;
  /** For a packet's first, second, third and further buffers. */
  readonly freeQueues: readonly number[];
  readonly monolithic: boolean;
  readonly retry: boolean;
  readonly received: number;
  readonly dropped: number;
}

/** What the flows need from the rest of their DMA. */
export interface FlowWiring {
  readonly queues: Queues;
  readonly by: Initiator;
  readonly route: Route;
  readonly starved: (midPacket: boolean) => void;
}

/** `receive` is done with the packet, having delivered or dropped it. */
export const DONE = -1;

const QUEUE = flowControl.queue.mask;

/** A descriptor taken for the packet in hand. */
interface Taken {
  entry: number;
  queue: number;
  buffer: number;
  size: number;
}

/** The receive flows of a packet DMA: they take free descriptors, and fill and deliver them. */
export class Flows extends Device {
  readonly #dma: string;
  readonly #wiring: FlowWiring;
  readonly #regs: RegisterValues<ReturnType<typeof flowRegisters>>;
  readonly #state: {
    received: Float64Array;
    dropped: Float64Array;
    /** By flow: the last free queue that ran empty, and the packets that cost. */
    shortages: Map<number, { queue: number; dropped: number }>;
  };
  readonly #taken: Taken[] = [];
  #count = 0;
  readonly #traceReceive;
  readonly #traceDrop;
  readonly #where = (): string => summarize(takeCensus(this.#wiring.queues, this.bus));

  constructor(context: DeviceContext, spec: DmaSpec, wiring: FlowWiring) {
    super(context);
    this.#dma = spec.name;
    this.#wiring = wiring;
    this.#regs = this.map(flowRegisters(spec.flows), { at: spec.flow, name: `${spec.name}.flow` });
    const [received, dropped] = [0, 1].map(() => new Float64Array(spec.flows));
    this.#state = this.keep({ received, dropped, shortages: new Map() });
    this.#traceReceive = this.tracePoint(
      "packet",
      (which, size) => `flow ${which >>> 16} puts ${size} bytes on queue ${which & 0xffff}`,
    );
    this.#traceDrop = this.tracePoint("packet", (flow, size) => `flow ${flow} drops ${size} bytes`);
  }

  /** Takes a packet in. Returns `DONE`, or the free queue that a flow which retries waits for. */
  receive(packet: DmaPacket, flow: number, loopback: boolean): number {
    const { queues, route, by } = this.#wiring;
    const flows = this.#regs.control.length;
    this.#count = 0;
    if (flow >= flows || !this.#isSetUp(flow)) {
      this.report(rules.flowNotSetUp, { dma: this.#dma, flow, flows, loopback }, by);
      return this.#drop(packet, flow);
    }
    const setup = this.#regs.control[flow];
    const type = flowControl.type.get(setup);
    if (type !== HOST && type !== MONOLITHIC) {
      this.report(rules.badType, { what: `flow ${flow} of ${this.#dma}`, type }, by);
      return this.#drop(packet, flow);
    }
    const destination = route(setup & QUEUE);
    if (destination < 0) return this.#drop(packet, flow);
    const protocolWords = flowControl.protocolWords.get(setup) * packet.protocolWords.length;
    const inBuffer = type === HOST && flowControl.protocolInBuffer.get(setup) === 1;
    const lead = inBuffer ? 4 * protocolWords : 0;
    const outcome = this.#take(packet, flow, type, flowControl.offset.get(setup) + lead);
    if (outcome !== undefined) return outcome;

    this.#writeHeader(packet, flow, protocolWords, inBuffer);
    if (type === HOST) this.#scatter(packet.data, lead);
    else this.bus.writeBytes(this.#taken[0].buffer, packet.data);
    this.#state.received[flow]++;
    this.#traceReceive(by, flow << 16 | destination, packet.data.length);
    queues.push(destination, this.#taken[0].entry, packet.data.length & 0x1ffff, false, by);
    return DONE;
  }

  /** Reports that a channel is held up by `flow`. */
  reportWait(flow: number, queue: number): void {
    const details = { dma: this.#dma, flow, queue, where: this.#where };
    this.report(rules.waitsForDescriptor, details, this.#wiring.by);
  }

  override diagnose(): void {
    for (const [flow, { queue }] of this.#state.shortages) {
      if (this.#wiring.queues.count(queue) === 0) this.#reportShortage(flow);
    }
  }

  inspect(): DmaFlowInfo[] {
    const { control } = this.#regs;
    const { received, dropped } = this.#state;
    return [...control.keys()]
      .filter((flow) => this.#isSetUp(flow) || received[flow] + dropped[flow] > 0)
      .map((flow) => ({
        flow,
        queue: control[flow] & QUEUE,
        freeQueues: [0, 1, 2, 3].map((buffer) => this.#freeQueue(flow, buffer, 0)),
        monolithic: flowControl.type.get(control[flow]) === MONOLITHIC,
        retry: flowControl.retry.get(control[flow]) === 1,
        received: received[flow],
        dropped: dropped[flow],
      }));
  }

  #isSetUp(flow: number): boolean {
    return (this.#regs.control[flow] | this.#regs.free0Free1[flow]) !== 0;
  }

  #freeQueue(flow: number, buffer: number, length: number): number {
    const regs = this.#regs;
    if (buffer === 1) return regs.free0Free1[flow] & QUEUE;
    if (buffer > 1) return regs.free2Free3[flow] >>> (buffer === 2 ? 16 : 0) & QUEUE;
    const used = flowSelect.thresholds.get(regs.select[flow]);
    const units = length / THRESHOLD_UNIT;
    if (!(used & 1) || units <= regs.size0Size1[flow] >>> 16) {
      return regs.free0Free1[flow] >>> 16 & QUEUE;
    }
    if (!(used & 2) || units <= (regs.size0Size1[flow] & 0xffff)) {
      return regs.size2Sized1[flow] & QUEUE;
    }
    const fits = !(used & 4) || units <= regs.size2Sized1[flow] >>> 16;
    return regs.sized2Sized3[flow] >>> (fits ? 16 : 0) & QUEUE;
  }

  /** Pops all the descriptors that a packet needs, or none; then it says what `receive` returns. */
  #take(packet: DmaPacket, flow: number, type: number, skip: number): number | undefined {
    const { queues, route, by } = this.#wiring;
    const { length } = packet.data;
    for (let left = length; left > 0 || this.#count === 0; skip = 0) {
      const queue = route(this.#freeQueue(flow, this.#count, length));
      if (queue < 0) return this.#drop(packet, flow);
      const entry = queues.pop(queue, by.name);
      if (entry === 0) return this.#starve(packet, flow, queue);
      const taken = this.#taken[this.#count++] ??= { entry, queue, buffer: 0, size: 0 };
      const descriptor = addressIn(entry);
      const buffer = type === HOST
        ? this.bus.read32(descriptor + words.originalBuffer)
        : descriptor;
      const room = type === HOST
        ? info.length.get(this.bus.read32(descriptor + words.originalLength))
        : Infinity;
      taken.entry = entry;
      taken.queue = queue;
      taken.buffer = buffer + skip;
      taken.size = Math.min(room - skip, left);
      if (buffer === 0 || room <= skip) {
        const problem = buffer === 0 || room === 0
          ? "has no buffer"
          : `has a buffer of ${room} bytes, and the data starts at ${skip}`;
        this.report(rules.noBuffer, { dma: this.#dma, flow, descriptor, queue, problem }, by);
        return this.#drop(packet, flow);
      }
      left -= taken.size;
    }
    return undefined;
  }

  #writeHeader(packet: DmaPacket, flow: number, protocolWords: number, inBuffer: boolean): void {
    const { bus } = this;
    const setup = this.#regs.control[flow];
    const type = flowControl.type.get(setup);
    const offset = flowControl.offset.get(setup);
    const hasEpib = flowControl.epib.get(setup) === 1;
    const { length } = packet.data;
    const head = addressIn(this.#taken[0].entry);
    const size = type === HOST
      ? info.protocolInBuffer.put(Number(inBuffer), length)
      : monolithicInfo.offset.put(offset, monolithicInfo.length.put(length));
    const first = info.type.put(type, info.packetType.put(packet.packetType, size));
    const third = packetWord(packet, hasEpib, protocolWords, bus.read32(head + words.packet));
    bus.write32(head + words.info, first);
    bus.write32(head + words.packet, third);
    if (this.#regs.select[flow] >>> 16) this.#writeTags(head + words.tags, flow, tagsOf(packet));
    if (hasEpib) writeWords(bus, head + epibOffset(type), packet.epib, EPIB_WORDS);
    const at = inBuffer
      ? this.#taken[0].buffer - 4 * protocolWords
      : head + protocolOffset(type, hasEpib);
    writeWords(bus, at, packet.protocolWords, protocolWords);

    const header = headerSize(first, third);
    const room = this.#wiring.queues.regionOf(head)?.size ?? Infinity;
    if (type === MONOLITHIC) this.#checkFit(flow, head, header, offset, "the data's offset");
    this.#checkFit(flow, head, type === HOST ? header : offset + length, room, "its size");
  }

  #checkFit(flow: number, descriptor: number, needed: number, room: number, of: string): void {
    if (needed <= room) return;
    const details = { dma: this.#dma, flow, descriptor, needed, room, of };
    this.report(rules.overflow, details, this.#wiring.by);
  }

  #writeTags(address: number, flow: number, arrived: number): void {
    let word = this.bus.read32(address);
    for (let byte = 0; byte < 4; byte++) {
      const source = this.#regs.select[flow] >>> (16 + 4 * byte) & 7;
      const tag = byte < 2 ? arrived : arrived >>> 16;
      let value: number;
      if (source === tagSources.constant) value = this.#regs.tags[flow] >>> 8 * byte;
      else if (source === tagSources.flow) value = flow;
      else if (source === tagSources.low) value = tag;
      else if (source === tagSources.high && byte < 2) value = tag >>> 8;
      else continue;
      word = word & ~(0xff << 8 * byte) | (value & 0xff) << 8 * byte;
    }
    this.bus.write32(address, word);
  }

  /** `lead` bytes of protocol words come before the data: pointed to, but not counted. */
  #scatter(data: Uint8Array, lead: number): void {
    const { bus } = this;
    for (let i = 0, done = 0; i < this.#count; i++) {
      const { entry, buffer, size } = this.#taken[i];
      const descriptor = addressIn(entry);
      const next = i + 1 < this.#count ? addressIn(this.#taken[i + 1].entry) : 0;
      bus.write32(descriptor + words.bufferLength, size);
      bus.write32(descriptor + words.buffer, (i === 0 ? buffer - lead : buffer) >>> 0);
      bus.write32(descriptor + words.next, next);
      bus.writeBytes(buffer, part(data, done, size));
      if (i > 0) this.#wiring.queues.handOver(descriptor, "host");
      done += size;
    }
  }

  #starve(packet: DmaPacket, flow: number, queue: number): number {
    this.#wiring.starved(this.#count > 0);
    this.#putBack();
    if (flowControl.retry.get(this.#regs.control[flow]) === 1) return queue;
    const last = this.#state.shortages.get(flow);
    const dropped = last?.queue === queue ? last.dropped + 1 : 1;
    this.#state.shortages.set(flow, { queue, dropped });
    this.#reportShortage(flow);
    return this.#drop(packet, flow);
  }

  #reportShortage(flow: number): void {
    const details = { dma: this.#dma, flow, where: this.#where };
    this.report(
      rules.starved,
      { ...details, ...this.#state.shortages.get(flow)! },
      this.#wiring.by,
    );
  }

  #putBack(): void {
    while (this.#count > 0) {
      const { queue, entry } = this.#taken[--this.#count];
      this.#wiring.queues.push(queue, entry, 0, true, this.#wiring.by);
    }
  }

  #drop(packet: DmaPacket, flow: number): number {
    this.#putBack();
    if (flow < this.#state.dropped.length) this.#state.dropped[flow]++;
    this.#traceDrop(this.#wiring.by, flow, packet.data.length);
    return DONE;
  }
}
