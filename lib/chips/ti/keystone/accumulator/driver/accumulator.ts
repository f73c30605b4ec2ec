import { type Blocking, blocking } from "../../../../../engine/time/blocking.ts";
import { Component } from "../../../../../engine/component.ts";
import { checkWord } from "../../../../../engine/support/errors.ts";
import { nameOf } from "../../../../../engine/support/format.ts";
import type { Machine } from "../../../../../engine/machine.ts";
import type { Pending } from "../../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../../engine/time/runner.ts";
import { unknownName } from "../../../../../engine/support/suggest.ts";
import { QmssError, type QmssErrorCode, within } from "../../qmss/errors.ts";
import { QUEUE_RANGE } from "../../qmss/layout.ts";
import {
  type AccumulatorEntry,
  type AccumulatorListFormat,
  type AccumulatorPacing,
  commands,
  commandWord,
  decodeAccumulatorList,
  eoiVector,
  intdRegisters,
  interruptOf,
  INTERRUPTS,
  modeWord,
  PACINGS,
  pageRoomOf,
  type PdspFirmware,
  queueWord,
  refusals,
  results,
} from "../layout.ts";
import type { PdspPort } from "./pdsp.ts";

const COMMAND_BYTE = [0, 0xff, "the command has 8 bits for it"] as const;
const COMMAND_HALF_WORD = [0, 0xffff, "the command has 16 bits for it"] as const;

/** How a channel accumulates. */
export interface AccumulatorOptions {
  /** Its queue, or with `mask` the first of 32, which must be a multiple of 32. */
  readonly queue: number;
  /** A bit for each queue to watch. It selects multi-queue mode. */
  readonly mask?: number;
  /** Of a page; one of them holds the count or the terminator. 16 by default. */
  readonly entries?: number;
  /** 8 by default, or 4 for more entries than the firmware has room for at that size. */
  readonly entrySize?: 4 | 8 | 16;
  readonly counted?: boolean;
  /** `first-packet` by default. */
  readonly pacing?: AccumulatorPacing;
  /** The pacing delay in ticks of the timer, 2 by default. */
  readonly ticks?: number;
  /** The address of two pages. By default the driver allocates them. */
  readonly list?: number;
}

/** The calls of an accumulator's driver that wait. */
export interface AccumulatorOperations {
  enable(channel: number, options: AccumulatorOptions): Pending<void>;
  /** Gives the entries that had not been collected. */
  disable(channel: number): Pending<AccumulatorEntry[]>;
  /** Sets a tick to twice so many cycles of 350 MHz. */
  setTimer(constant: number): Pending<void>;
  /** Descriptors pushed on this queue go where a packet DMA would return them. 0 turns it off. */
  setReclaimQueue(queue: number): Pending<void>;
  /** The time stamp of each descriptor pushed on `queue` is written to the divert register. */
  setDiversionQueue(queue: number, completionQueue: number): Pending<void>;
  /** Waits for a channel's next list, and collects it. */
  receive(channel: number, options?: WaitOptions): Pending<AccumulatorEntry[]>;
}

/** The host's driver for a PDSP that runs the accumulator. */
export type AccumulatorDriver = Blocking<AccumulatorOperations> & {
  /** Reads, acknowledges and ends the lists that a channel has finished. It does not wait. */
  collect(channel: number): AccumulatorEntry[];
  /** Lowers an interrupt's count, or with 0 clears it. 48 and 49 are the DMA's starvation. */
  acknowledge(interrupt: number, count?: number): void;
  /** Writes an interrupt's EOI vector. */
  endInterrupt(interrupt: number): void;
};

interface Channel extends AccumulatorListFormat {
  readonly list: number;
  readonly allocated: boolean;
  readonly pageSize: number;
  readonly interrupt: number;
  readonly queue: number;
  /** Whether it serves a range of the tree, so that its entries go to those queues' handles. */
  readonly forRange: boolean;
  page: number;
}

/** Keeps track of a PDSP's channels and their pages. */
export class Channels extends Component {
  readonly driver: AccumulatorDriver;
  readonly #port: PdspPort;
  readonly #firmware: () => PdspFirmware;
  readonly #deliver: (entries: AccumulatorEntry[]) => void;
  readonly #state = this.keep({ channels: new Map<number, Channel>() });

  constructor(
    machine: Machine,
    name: string,
    port: PdspPort,
    firmware: () => PdspFirmware,
    deliver: (entries: AccumulatorEntry[]) => void,
  ) {
    super(machine, name, `${name}/driver/pdsp${port.spec.id}`);
    this.#port = port;
    this.#firmware = firmware;
    this.#deliver = deliver;
    const queue = (value: number): number => within("a queue", value, QUEUE_RANGE);
    this.driver = {
      ...blocking<AccumulatorOperations>(machine, {
        enable: (channel, options) => this.enable(channel, options, false),
        disable: (channel) => this.#disable(channel),
        setTimer: (constant) =>
          this.#command(commands.timer, 0, [
            within("a timer constant", constant, [1, 0xffff, "the PDSP's timer has 16 bits"]),
          ]),
        setReclaimQueue: (reclaim) => this.#command(commands.reclaim, 0, [queue(reclaim)]),
        setDiversionQueue: (requests, completions) =>
          this.#command(commands.diversion, 0, [queue(completions) << 16 | queue(requests)]),
        receive: (channel, options) => this.#receive(channel, options),
      }),
      collect: (channel) => this.#collect(this.#own(channel)),
      acknowledge: (interrupt, count = 1) =>
        this.#intd(
          countOf(checked(interrupt)),
          within("a count", count, [0, 0xff, "it has 8 bits"]),
        ),
      endInterrupt: (interrupt) => this.#end(checked(interrupt)),
    };
  }

  enable(number: number, options: AccumulatorOptions, forRange: boolean): Pending<void> {
    const { queue, mask, entries = 16, counted = false } = options ?? {};
    const entrySize = options?.entrySize ?? (8 * entries <= pageRoomOf(this.#firmware()) ? 8 : 4);
    const { pacing = "first-packet", ticks = 2 } = options ?? {};
    const sizeCode = [4, 8, 16].indexOf(entrySize);
    if (sizeCode < 0) throw new QmssError("QMSS_INVALID_PARAM", "an entry has 4, 8 or 16 bytes");
    if (!PACINGS.includes(pacing)) throw unknownName("pacing mode", String(pacing), PACINGS);
    const multiQueue = mask !== undefined;
    const queues = checkWord("a mask of queues", mask ?? 0);
    const shape = queueWord.queue.put(within("a queue", queue, COMMAND_HALF_WORD)) |
      queueWord.entries.put(within("a list's length", entries, COMMAND_HALF_WORD));
    const mode = modeWord.ticks.put(within("a delay in ticks", ticks, COMMAND_HALF_WORD)) |
      modeWord.pacing.put(PACINGS.indexOf(pacing)) | modeWord.entrySize.put(sizeCode) |
      modeWord.counted.put(Number(counted)) | modeWord.multiQueue.put(Number(multiQueue));
    within("a channel", number, COMMAND_BYTE);
    const pageSize = entries * entrySize;
    const allocated = options.list === undefined;
    const list = allocated
      ? this.machine.dma.allocate(2 * pageSize || 1)
      : checkWord("a list's address", options.list);
    const interrupt = interruptOf(this.#firmware(), number);
    const format = { entrySize, counted, multiQueue, pageSize };
    const channel = { ...format, list, allocated, interrupt, queue, forRange, page: 0 };
    return this.#command(commands.enable, number, [queues, list, shape, mode], (code) => {
      if (code === results.QMSS_ACC_SOK) this.#state.channels.set(number, channel);
      else this.#release(channel);
    });
  }

  servesRange(channel: number): boolean {
    return this.#state.channels.get(channel)?.forRange ?? false;
  }

  /** The handler of a channel's interrupt. */
  service(channel: number): void {
    if (this.servesRange(channel)) this.#deliver(this.#collect(this.#state.channels.get(channel)!));
  }

  /** For a PDSP whose firmware has gone. */
  forget(): void {
    for (const channel of this.#state.channels.values()) this.#retire(channel);
    this.#state.channels.clear();
  }

  #disable(number: number): Pending<AccumulatorEntry[]> {
    let left: AccumulatorEntry[] = [];
    return this.#command(commands.disable, within("a channel", number, COMMAND_BYTE), [], () => {
      const channel = this.#state.channels.get(number);
      this.#state.channels.delete(number);
      if (channel) left = this.#retire(channel);
    }).map(() => left);
  }

  #retire(channel: Channel): AccumulatorEntry[] {
    const left = this.#collect(channel);
    this.#release(channel);
    if (!channel.forRange) return left;
    this.#deliver(left);
    return [];
  }

  #release({ allocated, list }: Channel): void {
    if (allocated) this.machine.dma.free(list);
  }

  #receive(number: number, options?: WaitOptions): Pending<AccumulatorEntry[]> {
    this.#own(number);
    const what = `a list from channel ${number} of pdsp${this.#port.spec.id}`;
    return this.machine.until(() => {
      const entries = this.#collect(this.#own(number));
      return entries.length > 0 ? entries : undefined;
    }, { ...options, what, about: this.name });
  }

  #own(number: number): Channel {
    const channel = this.#state.channels.get(number);
    if (channel && !channel.forRange) return channel;
    if (!channel) {
      throw new QmssError("QMSS_ACC_CHANNEL_NOT_ACTIVE", `channel ${number} is not active`);
    }
    const message = `channel ${number} serves a range of the tree, and the driver reads its lists`;
    throw new QmssError("EBUSY", message, "pop from the range's queues instead");
  }

  #collect(channel: Channel): AccumulatorEntry[] {
    const { bus } = this.machine;
    const { list, pageSize, interrupt, queue, multiQueue } = channel;
    const lists = bus.read32(this.#port.spec.intd + countOf(interrupt));
    const pages = Array.from({ length: lists }, () => {
      const page = bus.readBytes(list + channel.page * pageSize, pageSize);
      channel.page ^= 1;
      return decodeAccumulatorList(page, channel, bus.byteOrder);
    });
    if (lists === 0) return [];
    this.#intd(countOf(interrupt), lists);
    this.#end(interrupt);
    return pages.flat().map((entry) => multiQueue ? entry : { ...entry, queue });
  }

  #end(interrupt: number): void {
    this.#intd(intdRegisters.eoi.offset, eoiVector(interrupt));
  }

  #intd(offset: number, value: number): void {
    this.machine.bus.write32(this.#port.spec.intd + offset, value);
  }

  #command(
    command: number,
    channel: number,
    parameters: number[],
    then?: (code: number) => void,
  ): Pending<void> {
    const port = this.#port;
    const first = commandWord.command.put(command, channel);
    return port.command(commandWord.command, () => port.write(0, [first, ...parameters]), () => {
      const code = commandWord.result.get(port.read(0));
      then?.(code);
      if (code === results.QMSS_ACC_SOK) return;
      const name = (nameOf(results, code) ?? "QMSS_ACC_IDLE") as QmssErrorCode;
      throw new QmssError(name, `pdsp${port.spec.id} refused: ${refusals[code] ?? "it is idle"}`);
    });
  }
}

function checked(interrupt: number): number {
  return within("an interrupt", interrupt, [
    0,
    INTERRUPTS - 1,
    `the distributor has ${INTERRUPTS} interrupts`,
  ]);
}

function countOf(interrupt: number): number {
  return intdRegisters.count.offset + 4 * interrupt;
}
