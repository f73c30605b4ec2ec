import type { Bus } from "../../../../../engine/bus/bus.ts";
import { checkWord } from "../../../../../engine/support/errors.ts";
import { hex } from "../../../../../engine/support/format.ts";
import type { Interrupt } from "../../../../../engine/bus/interrupt.ts";
import type { Machine } from "../../../../../engine/machine.ts";
import type { Pending } from "../../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../../engine/time/runner.ts";
import type { DmaPacket } from "../../pktdma/packet.ts";
import { QmssError, within } from "../errors.ts";
import {
  addressIn,
  config,
  diversion,
  entryFor,
  hintIn,
  holding,
  packetSize,
  type QmssEntry,
  queueBlocks,
  queueOffsets,
  STRIDE,
  threshold,
  thresholdEntries,
} from "../layout.ts";
import type { ManagerSpec } from "../tree.ts";

/** How to push a descriptor. */
export interface QmssPushOptions {
  /** For the hint, of up to 256 bytes. By default it is the size in the descriptor's region. */
  readonly size?: number;
  /** For the queue's byte count, and for QoS. */
  readonly packetSize?: number;
  readonly head?: boolean;
}

/** The calls of a `QmssQueue` that wait, in their non-blocking form. */
export interface QmssQueueOperations {
  take(options?: WaitOptions): Pending<number>;
  receive(options?: WaitOptions): Pending<DmaPacket>;
}

/** A queue that an accumulator channel empties into the driver. */
export interface Inbox {
  /** The entries that have come through, oldest first. */
  entries(): QmssEntry[];
  /** Whether the channel is on, so that the hardware queue is not the host's to pop. */
  isFed(): boolean;
  /** Calls `handler` when entries come, and soon if there are any. Returns a function to stop. */
  handle(handler: () => void): () => void;
}

/** What a queue's handle needs from its driver. */
export interface QueueOwner {
  readonly name: string;
  readonly machine: Machine;
  readonly manager: ManagerSpec;
  readonly inbox: Inbox | undefined;
  readonly line: Interrupt | undefined;
  sizeOf(descriptor: number): number;
  /** Reads a packet, and frees its descriptors. */
  consume(descriptor: number): DmaPacket;
  release(): number;
}

const NO_OPTIONS: QmssPushOptions = {};

/** A handle of a hardware queue. */
export class QmssQueue {
  /** Its number in the subsystem. */
  readonly id: number;
  /** Its number within its manager. */
  readonly index: number;
  /** The address of the register that a descriptor is written to. */
  readonly pushAddress: number;
  /** The calls that wait, in their non-blocking form. */
  readonly start: QmssQueueOperations = {
    take: (options) =>
      this.#owner.machine.until(
        () => this.#available() > 0 ? this.pop() : undefined,
        { ...options, what: `a descriptor on queue ${this.id}`, about: this.#owner.name },
      ),
    receive: (options) => this.start.take(options).map((it) => this.#owner.consume(it)),
  };
  readonly #owner: QueueOwner;
  readonly #bus: Bus;
  readonly #pop: number;
  readonly #peek: number;
  #notifier: (() => void) | undefined;
  #detach: (() => void) | undefined;

  /** @internal */
  constructor(id: number, owner: QueueOwner) {
    const { first, push, pop, peek } = owner.manager;
    this.id = id;
    this.index = id - first;
    this.pushAddress = push + STRIDE * this.index + queueOffsets.descriptor;
    this.#owner = owner;
    this.#bus = owner.machine.bus;
    this.#pop = pop + STRIDE * this.index;
    this.#peek = peek + STRIDE * this.index;
  }

  /** The name of its manager. */
  get manager(): string {
    return this.#owner.manager.name;
  }

  /** Its descriptors, with those that an accumulator has passed on to the driver. */
  get count(): number {
    return this.#look("entries") + (this.#owner.inbox?.entries().length ?? 0);
  }

  /** The sum of the packet sizes on the hardware queue. */
  get byteCount(): number {
    return this.#look("bytes");
  }

  /** The packet size at the head of the hardware queue. */
  get packetSize(): number {
    return this.#look("size");
  }

  /** When its status bit is set: at so many entries or more, or else below that. */
  get threshold(): { atLeast: boolean; entries: number } {
    const word = this.#look("descriptor");
    return { atLeast: threshold.atLeast.get(word) === 1, entries: thresholdEntries(word) };
  }

  /** Its bit in the status RAM. */
  get thresholdMet(): boolean {
    const { status } = this.#owner.manager;
    if (status === undefined) throw new QmssError("ENOTSUPP", "this manager has no status RAM");
    return (this.#bus.read32(status + 4 * (this.index >> 5)) >>> this.index % 32 & 1) === 1;
  }

  /** The hardware compares with 2^n - 1 entries only: 0, 1, 3 and so on up to 1023. */
  setThreshold(entries: number, { atLeast = true }: { readonly atLeast?: boolean } = {}): void {
    const level = Math.log2(
      within("a threshold", entries, [0, 1023, "it is 2^n - 1, up to n = 10"]) + 1,
    );
    if (!Number.isInteger(level)) {
      const hint = "choose from 0, 1, 3, 7, 15, 31, 63, 127, 255, 511 and 1023";
      throw new QmssError("QMSS_INVALID_PARAM", `a threshold cannot be ${entries}`, hint);
    }
    const word = threshold.atLeast.put(Number(atLeast), level);
    this.#bus.write32(this.#peek + queueOffsets.descriptor, word);
  }

  /** How often it was popped empty. The read clears its counter, and those of three neighbours. */
  readStarvation(): number {
    const { manager } = this.#owner;
    const counted = holding([queueBlocks["starvation-counter"]], this.index);
    if (!counted) {
      const hint = "each Keystone II manager has them on its queues 736 to 799";
      throw new QmssError("QMSS_INVALID_QUEUE_TYPE", `queue ${this.id} has no counter`, hint);
    }
    const nth = this.index - counted.first;
    const word = this.#bus.read32(manager.config + config.starvation.offset + (nth & ~3));
    return word >>> 8 * (nth & 3) & 0xff;
  }

  push(descriptor: number, options: QmssPushOptions = NO_OPTIONS): void {
    const address = checkWord("a descriptor's address", descriptor);
    if (address === 0 || address % 16 !== 0) {
      throw new QmssError("QMSS_INVALID_PARAM", `${hex(address)} cannot be a descriptor's address`);
    }
    const { size = this.#owner.sizeOf(address), packetSize: bytes = 0, head = false } = options;
    const entry = entryFor(
      address,
      size > 0 ? size : within("a descriptor's size", size, [1, 256]),
    );
    if (bytes !== 0 || head) {
      within("a packet size", bytes, [
        0,
        packetSize.size.mask,
        `a push has ${packetSize.size.width} bits for it`,
      ]);
      this.#bus.write32(this.pushAddress - 4, packetSize.head.put(Number(head), bytes));
    }
    this.#bus.write32(this.pushAddress, entry);
  }

  /** Takes the first descriptor, and gives its address. */
  pop(): number | undefined {
    const { inbox } = this.#owner;
    if (inbox && this.#comesThrough(inbox)) return inbox.entries().shift()?.descriptor;
    return addressIn(this.#bus.read32(this.#pop + queueOffsets.descriptor)) || undefined;
  }

  /** Like `pop`, with the sizes that were pushed. */
  popEntry(): QmssEntry | undefined {
    const { inbox } = this.#owner;
    if (inbox && this.#comesThrough(inbox)) return inbox.entries().shift();
    const packetSize = this.#bus.read32(this.#pop + queueOffsets.size);
    const entry = this.#bus.read32(this.#pop + queueOffsets.descriptor);
    return entry ? { descriptor: addressIn(entry), size: hintIn(entry), packetSize } : undefined;
  }

  /** Waits for a descriptor, and pops it. */
  take(options?: WaitOptions): number {
    return this.#owner.machine.block(() => this.start.take(options));
  }

  /** Waits for a packet, reads it, and gives its descriptors back to their pools. */
  receive(options?: WaitOptions): DmaPacket {
    return this.#owner.machine.block(() => this.start.receive(options));
  }

  /** Moves all its descriptors to one end of another queue of the same manager. */
  divert(to: QmssQueue, { head = false }: { readonly head?: boolean } = {}): void {
    if (!(to instanceof QmssQueue) || to.#owner.manager !== this.#owner.manager) {
      throw new QmssError("QMSS_INVALID_PARAM", "a diversion needs a queue of the same manager");
    }
    const word = diversion.head.put(Number(head), diversion.destination.put(to.index, this.index));
    this.#bus.write32(this.#owner.manager.config + config.divert.offset, word);
  }

  /** Forgets all its descriptors. They go back to no pool. */
  empty(): void {
    this.#owner.inbox?.entries().splice(0);
    this.#bus.write32(this.pushAddress, 0);
  }

  /**
   * Sets and enables the function to call when descriptors are there, or with `undefined` removes
   * it. A queue-pend interrupt is a level: its notifier must pop all, or disable itself.
   */
  setNotifier(notifier: (() => void) | undefined): void {
    if (!this.#owner.inbox && !this.#owner.line) {
      const hint = "open a queue of the type qpend or accumulator";
      throw new QmssError("ENOTSUPP", `queue ${this.id} has no interrupt`, hint);
    }
    this.disableNotifier();
    this.#notifier = notifier;
    if (notifier !== undefined) this.enableNotifier();
  }

  enableNotifier(): void {
    const notifier = this.#notifier;
    if (typeof notifier !== "function") {
      throw new QmssError("EINVAL", `queue ${this.id} has no notifier`, "call setNotifier first");
    }
    this.#detach ??= (this.#owner.inbox ?? this.#owner.line!).handle(() => notifier());
  }

  disableNotifier(): void {
    this.#detach?.();
    this.#detach = undefined;
  }

  /** Gives the handle up, and returns how many the queue still has. Its descriptors stay. */
  close(): number {
    const left = this.#owner.release();
    this.disableNotifier();
    return left;
  }

  #comesThrough(inbox: Inbox): boolean {
    return inbox.entries().length > 0 || inbox.isFed();
  }

  #available(): number {
    const { inbox } = this.#owner;
    return inbox && this.#comesThrough(inbox) ? inbox.entries().length : this.#look("entries");
  }

  #look(register: keyof typeof queueOffsets): number {
    return this.#bus.read32(this.#peek + queueOffsets[register]);
  }
}
