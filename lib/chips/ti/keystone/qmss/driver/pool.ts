import type { Bus } from "../../../../../engine/bus/bus.ts";
import { checkWord } from "../../../../../engine/support/errors.ts";
import { hex } from "../../../../../engine/support/format.ts";
import {
  epibOffset,
  HOST,
  info,
  MONOLITHIC,
  monolithicInfo,
  packetInfo,
  protocolOffset,
  words,
} from "../../pktdma/layout.ts";
import { type DmaPacket, makePacket, packetWord, tagsOf, writeWords } from "../../pktdma/packet.ts";
import { QmssError, within } from "../errors.ts";
import { packetSize, QUEUE_RANGE } from "../layout.ts";
import type { QmssQueue } from "./queue.ts";

/** A pool, as its driver records it. */
export interface QmssPoolInfo {
  readonly name: string;
  readonly region: number;
  /** The first descriptor's address, and each one's size. */
  readonly base: number;
  readonly size: number;
  readonly count: number;
  /** The queue that holds the free ones. */
  readonly queue: number;
  readonly monolithic: boolean;
  /** The first buffer's address, and each one's size; 0 for a pool without buffers. */
  readonly buffers: number;
  readonly bufferSize: number;
}

/** What to write beside a packet's data. */
export interface QmssPacketOptions extends Partial<Omit<DmaPacket, "data">> {
  /** The flow that it takes in loop-back. This is the low byte of `sourceTag`. */
  readonly flow?: number;
  /** Where it goes, whole, once sent. By default each descriptor goes back to the pool. */
  readonly returnQueue?: number;
  readonly returnToHead?: boolean;
}

/** Descriptors of a region, and the queue that holds the free ones. A flow can take from it too. */
export class QmssPool {
  readonly info: QmssPoolInfo;
  readonly queue: QmssQueue;
  readonly #bus: Bus;
  readonly #release: () => void;

  /** @internal */
  constructor(bus: Bus, record: QmssPoolInfo, queue: QmssQueue, release: () => void) {
    this.info = record;
    this.queue = queue;
    this.#bus = bus;
    this.#release = release;
  }

  /** How many descriptors are free. */
  get count(): number {
    return this.queue.count;
  }

  /** Takes a free descriptor. */
  get(): number {
    return this.queue.pop() ?? this.#exhausted(1);
  }

  /** Gives one descriptor back, as new: unchained, with its own buffer, returning to the pool. */
  put(descriptor: number): void {
    const { name, base, size, count, queue, monolithic, buffers, bufferSize } = this.info;
    const index = (checkWord("a descriptor's address", descriptor) - base) / size;
    if (!Number.isInteger(index) || index < 0 || index >= count) {
      throw new QmssError("EINVAL", `${hex(descriptor)} is no descriptor of the pool ${name}`);
    }
    const returns = packetInfo.returnEachBuffer.put(Number(!monolithic), queue);
    const buffer = buffers && buffers + index * bufferSize;
    if (monolithic) this.#write(descriptor, [info.type.put(MONOLITHIC), 0, returns]);
    else if (size >= 32) this.#write(descriptor, [0, 0, returns, 0, buffer, 0, bufferSize, buffer]);
    this.queue.push(descriptor);
  }

  /** Writes a packet into as many descriptors as it needs, and gives the first. */
  write(data: Uint8Array, options: QmssPacketOptions = {}): number {
    const { flow, returnQueue, returnToHead = false } = options;
    const packet = makePacket(data, options);
    if (flow !== undefined) {
      packet.sourceTag = packet.sourceTag & 0xff00 |
        within("a flow", flow, [0, 0xff, "it goes in the low byte of the source tag"]);
    }
    const { name, size, queue, monolithic, bufferSize } = this.info;
    const type = monolithic ? MONOLITHIC : HOST;
    const hasEpib = packet.epib.length > 0;
    const protocolAt = protocolOffset(type, hasEpib);
    const header = protocolAt + 4 * packet.protocolWords.length;
    const needed = header + (monolithic ? data.length : 0);
    if (needed > size || (monolithic && data.length > monolithicInfo.length.mask)) {
      throw new QmssError("EINVAL", `the packet needs ${needed} bytes of a descriptor of ${size}`);
    }
    if (!monolithic && bufferSize === 0) {
      throw new QmssError(
        "EINVAL",
        `the pool ${name} has no buffers`,
        "create it with a bufferSize",
      );
    }
    const target = within("a queue", returnQueue ?? queue, QUEUE_RANGE);
    const returns = packetInfo.returnToHead.put(Number(returnToHead), target) |
      packetInfo.returnEachBuffer.put(Number(!monolithic && returnQueue === undefined));
    const chain = this.#take(monolithic ? 1 : Math.ceil(data.length / bufferSize) || 1);
    const [head] = chain;
    const length = monolithic ? monolithicInfo.offset.put(header, data.length) : data.length;
    this.#write(head, [
      info.type.put(type, info.packetType.put(packet.packetType, length)),
      tagsOf(packet),
      packetWord(packet, hasEpib, packet.protocolWords.length, returns),
    ]);
    this.#write(head + epibOffset(type), packet.epib);
    this.#write(head + protocolAt, packet.protocolWords);
    if (monolithic) this.#bus.writeBytes(head + header, data);
    else this.#scatter(chain, data);
    return head;
  }

  /** Writes a packet, and pushes it with its size. Gives its first descriptor. */
  send(to: QmssQueue, data: Uint8Array, options?: QmssPacketOptions): number {
    if (typeof to?.push !== "function") {
      throw new QmssError(
        "EINVAL",
        "send takes a queue's handle",
        "driver.queue(number) gives one",
      );
    }
    const descriptor = this.write(data, options);
    to.push(descriptor, { packetSize: Math.min(data.length, packetSize.size.mask) });
    return descriptor;
  }

  /** Gives the descriptors back to their region. All of them must be free. */
  destroy(): void {
    this.#release();
  }

  #take(count: number): number[] {
    if (this.count < count) this.#exhausted(count);
    return Array.from({ length: count }, () => this.get());
  }

  #scatter(chain: readonly number[], data: Uint8Array): void {
    const { bufferSize, queue } = this.info;
    chain.forEach((descriptor, i) => {
      const part = data.subarray(i * bufferSize, (i + 1) * bufferSize);
      const buffer = this.#bus.read32(descriptor + words.originalBuffer);
      if (i > 0) {
        this.#write(descriptor + words.packet, [packetInfo.returnEachBuffer.put(1, queue)]);
      }
      this.#write(descriptor + words.bufferLength, [part.length, buffer, chain[i + 1] ?? 0]);
      this.#bus.writeBytes(buffer, part);
    });
  }

  #write(address: number, values: readonly number[]): void {
    writeWords(this.#bus, address, values, values.length);
  }

  #exhausted(wanted: number): never {
    const message = `the pool ${this.info.name} has ${this.count} free descriptors, not ${wanted}`;
    throw new QmssError("ENOMEM", message, "`qmss where` says where the others are");
  }
}
