// The abilities of Linux's knav_dma.c, with the pause, size thresholds and tags that it leaves out.
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import { QmssError, within } from "../qmss/errors.ts";
import { QUEUE_RANGE } from "../qmss/layout.ts";
import {
  control,
  emulation,
  flowControl,
  globalRegisters,
  halves,
  HOST,
  MONOLITHIC,
  performanceControl,
  protocolOffset,
  STRIDE,
  tagSources,
  THRESHOLD_UNIT,
  txMode,
} from "./layout.ts";
import { writeWords } from "./packet.ts";
import type { DmaSpec } from "./tree.ts";

/** How a transmit channel works. */
export interface DmaChannelConfig {
  /** From 0, the highest and the default, to 3. */
  readonly priority?: number;
  /** These keep the EPIB, and the protocol words, from the streaming side. */
  readonly filterEpib?: boolean;
  readonly filterProtocolWords?: boolean;
}

/**
 * What a flow writes to one byte of a descriptor's tags: a constant, its own number, or the low or
 * high byte of the packet's tag. Only the destination tag has a high one.
 */
export type DmaTagSource = number | "keep" | "flow" | "low" | "high";

/** How a receive flow works. */
export interface DmaFlowConfig {
  /** Where packets go. */
  readonly queue: number;
  /** For a packet's first, second, third and further buffers. The last is repeated. */
  readonly freeQueues: readonly number[];
  /** Up to three other sources of a first buffer, for packets of up to so many bytes. */
  readonly sizes?: readonly { readonly upTo: number; readonly freeQueue: number }[];
  readonly monolithic?: boolean;
  /** Where the data starts in the first buffer, or in a monolithic descriptor. */
  readonly offset?: number;
  /** Whether to keep the packet's EPIB, and its protocol words. */
  readonly epib?: boolean;
  readonly protocolWords?: boolean;
  /** Puts the protocol words before the data instead of in the descriptor. */
  readonly protocolInBuffer?: boolean;
  /** Waits for a free queue that is empty, rather than drop the packet. */
  readonly retry?: boolean;
  /** By default the packet's own tags come through, but for the source tag's high byte. */
  readonly tags?: Partial<Record<keyof typeof TAGS, DmaTagSource>>;
}

/** From the lowest byte on. */
const TAGS = {
  destinationLow: "low",
  destinationHigh: "high",
  sourceLow: "low",
  sourceHigh: 0,
} as const;

/** A channel or a flow that is open: its registers as they were set, and how many have it. */
interface Use {
  readonly words: string;
  users: number;
}

/** The host's driver for one packet DMA. Users who set a channel or flow up alike share it. */
export class PacketDmaDriver extends Component {
  /** Its name, such as `dma_gbe`. */
  readonly instance: string;
  readonly inTree: boolean;
  /** @internal */
  readonly node: TreeNode;
  /** The calls that wait, in their non-blocking form. */
  readonly start = {
    closeChannel: (channel: number): Pending<void> => this.#closeChannel(channel),
  };
  readonly #spec: DmaSpec;
  readonly #bus: Bus;
  readonly #state: { loopback: boolean; channels: Map<number, Use>; flows: Map<number, Use> };

  /** @internal */
  constructor(machine: Machine, name: string, spec: DmaSpec) {
    super(machine, name, `${name}/driver/${spec.name}`);
    this.instance = spec.name;
    this.inTree = spec.inTree;
    this.node = spec.node;
    this.#spec = spec;
    this.#bus = machine.bus;
    this.#state = this.keep({ loopback: spec.loopback, channels: new Map(), flows: new Map() });
    if (!spec.enableAll) return;
    this.#startUp();
    this.#setAll(spec.tx, spec.txChannels, control.enable.mask);
  }

  /** The queue that the silicon ties to a transmit channel. */
  queueOf(channel: number): number {
    const { firstQueue } = this.#spec;
    this.#controlOf(channel);
    if (firstQueue !== undefined) return firstQueue + channel;
    const hint = "give its node the property socsh,first-queue";
    throw new QmssError("ENODEV", `the transmit queues of ${this.instance} are not known`, hint);
  }

  /** Ties each transmit channel to the receive channel of its number, or parts them. */
  setLoopback(loopback: boolean): void {
    this.#state.loopback = Boolean(loopback);
    this.#setGlobal("emulation", emulation.loopback.put(Number(this.#state.loopback)));
  }

  /** Enables a transmit channel, and gives its queue. */
  openChannel(channel: number, config: DmaChannelConfig = {}): number {
    const queue = this.queueOf(channel);
    const priority = within("a priority", config.priority ?? 0, [0, 3, "it has 2 bits"], "EINVAL");
    const mode = txMode.filterEpib.put(Number(config.filterEpib ?? false)) |
      txMode.filterProtocolWords.put(Number(config.filterProtocolWords ?? false));
    if (!this.#open(this.#state.channels, "channel", channel, [priority, mode])) return queue;
    this.#bus.write32(this.#controlOf(channel) + 4, mode);
    this.#bus.write32(this.#spec.scheduler + 4 * channel, priority);
    this.#bus.write32(this.#controlOf(channel), control.enable.mask);
    return queue;
  }

  /** The numbers of the open channels and flows. */
  opened(): { channels: number[]; flows: number[] } {
    return { channels: [...this.#state.channels.keys()], flows: [...this.#state.flows.keys()] };
  }

  /** Holds an open channel back between two packets. */
  pause(channel: number): void {
    this.#useOf(this.#state.channels, "channel", channel);
    this.#bus.write32(this.#controlOf(channel), control.enable.mask | control.pause.mask);
  }

  resume(channel: number): void {
    this.#useOf(this.#state.channels, "channel", channel);
    this.#bus.write32(this.#controlOf(channel), control.enable.mask);
  }

  /** Gives a channel up. The last user tears it down; what it has not sent stays on its queue. */
  closeChannel(channel: number): void {
    this.machine.block(() => this.#closeChannel(channel));
  }

  /** Sets a flow up. With `replace`, one that is open takes the new settings. */
  openFlow(
    flow: number,
    config: DmaFlowConfig,
    { replace = false }: { readonly replace?: boolean } = {},
  ): void {
    const { flows } = this.#spec;
    within(`a flow of ${this.instance}`, flow, [0, flows - 1, `it has ${flows} flows`], "EINVAL");
    const words = flowWords(config);
    if (replace) this.#state.flows.delete(flow);
    if (this.#open(this.#state.flows, "flow", flow, words)) this.#setFlow(flow, words);
  }

  closeFlow(flow: number): void {
    if (--this.#useOf(this.#state.flows, "flow", flow).users > 0) return;
    this.#state.flows.delete(flow);
    this.#setFlow(flow, []);
    this.#shutDownIfUnused();
  }

  #closeChannel(channel: number): Pending<void> {
    const use = this.#useOf(this.#state.channels, "channel", channel);
    const what = `the teardown of channel ${channel} of ${this.instance}`;
    if (--use.users > 0) return this.machine.until(() => true).map(() => {});
    const register = this.#controlOf(channel);
    this.#state.channels.delete(channel);
    this.#bus.write32(register, control.enable.mask | control.teardown.mask);
    return this.machine.until(() => control.enable.get(this.#bus.read32(register)) === 0, {
      what,
      about: this.name,
    })
      .map(() => this.#shutDownIfUnused());
  }

  /** Returns whether this is the first user. */
  #open(all: Map<number, Use>, kind: string, number: number, values: readonly number[]): boolean {
    const words = values.join();
    const use = all.get(number);
    if (use && use.words !== words) {
      const message = `${kind} ${number} of ${this.instance} is open, and set up differently`;
      throw new QmssError("EBUSY", message, "close it first");
    }
    if (this.#isUnused) this.#startUp();
    all.set(number, { words, users: (use?.users ?? 0) + 1 });
    return !use;
  }

  #useOf(all: Map<number, Use>, kind: string, number: number): Use {
    const use = all.get(number);
    if (use) return use;
    throw new QmssError("EINVAL", `${kind} ${number} of ${this.instance} is not open`);
  }

  get #isUnused(): boolean {
    return this.#state.channels.size + this.#state.flows.size === 0 && !this.#spec.enableAll;
  }

  #startUp(): void {
    const { global, rx, rxChannels, retryTimeout, managerBases } = this.#spec;
    const performance = this.#bus.read32(global + globalRegisters.perfControl.offset);
    this.setLoopback(this.#state.loopback);
    this.#setGlobal("perfControl", performanceControl.timeout.put(retryTimeout, performance));
    writeWords(
      this.#bus,
      global + globalRegisters.qmBase.offset,
      managerBases,
      managerBases.length,
    );
    // Flows decide what is received, so every receive channel runs.
    this.#setAll(rx, rxChannels, control.enable.mask);
  }

  #shutDownIfUnused(): void {
    if (this.#isUnused) this.#setAll(this.#spec.rx, this.#spec.rxChannels, control.teardown.mask);
  }

  #controlOf(channel: number): number {
    const { tx, txChannels } = this.#spec;
    const what = `a transmit channel of ${this.instance}`;
    within(what, channel, [0, txChannels - 1, `it has ${txChannels} transmit channels`], "EINVAL");
    return tx + STRIDE * channel;
  }

  #setGlobal(register: "emulation" | "perfControl", word: number): void {
    this.#bus.write32(this.#spec.global + globalRegisters[register].offset, word);
  }

  #setAll(window: number, channels: number, word: number): void {
    for (let i = 0; i < channels; i++) this.#bus.write32(window + STRIDE * i, word);
  }

  #setFlow(flow: number, words: readonly number[]): void {
    writeWords(this.#bus, this.#spec.flow + STRIDE * flow, words, STRIDE / 4);
  }
}

/** A flow's eight registers. */
function flowWords(config: DmaFlowConfig): number[] {
  const { freeQueues, sizes = [], monolithic = false, epib = false } = config ?? {};
  const queue = (value: number): number => within("a queue", value, QUEUE_RANGE, "EINVAL");
  within("the number of free queues", freeQueues?.length, [1, 4, "a flow names four"], "EINVAL");
  within("the number of sizes", sizes.length, [0, 3, "a flow has three thresholds"], "EINVAL");
  const type = monolithic ? MONOLITHIC : HOST;
  // In a monolithic descriptor the data goes after the header, with room for 16 protocol words.
  const header = protocolOffset(type, epib) + (config.protocolWords ? 64 : 0);
  const offset = within(
    "an offset",
    config.offset ?? (monolithic ? header : 0),
    [0, 511],
    "EINVAL",
  );
  const flags = (["epib", "protocolWords", "protocolInBuffer", "retry"] as const)
    .reduce((word, name) => flowControl[name].put(Number(Boolean(config[name])), word), 0);
  const free = [0, 1, 2, 3].map((i) => queue(freeQueues[i] ?? freeQueues.at(-1)));
  const sized = [...sizes.map(({ freeQueue }) => queue(freeQueue)), free[0]];
  const limits = sizes.map(({ upTo }, i) => {
    if (upTo % THRESHOLD_UNIT === 0 && upTo > (sizes[i - 1]?.upTo ?? 0) && upTo < 2 ** 21) {
      return upTo / THRESHOLD_UNIT;
    }
    throw new QmssError("EINVAL", `sizes must rise in multiples of 32 bytes, and ${upTo} does not`);
  });
  const [tags, select] = tagWords({ ...TAGS, ...config.tags });
  const pair = (high = 0, low = 0): number => halves.high.put(high, low);
  return [
    flowControl.type.put(type, flowControl.offset.put(offset, flags | queue(config.queue))),
    tags,
    select | (1 << sizes.length) - 1,
    pair(sized[0], free[1]),
    pair(free[2], free[3]),
    pair(limits[0], limits[1]),
    pair(limits[2], sized[1]),
    pair(sized[2], sized[3]),
  ];
}

function tagWords(tags: Record<string, DmaTagSource>): [number, number] {
  let constants = 0;
  let select = 0;
  Object.keys(TAGS).forEach((name, byte) => {
    const source = tags[name];
    const isConstant = typeof source === "number";
    const valid = ["keep", "flow", "low", ...byte < 2 ? ["high"] : []];
    if (!isConstant && !valid.includes(source)) {
      throw new QmssError(
        "EINVAL",
        `${name} is a byte or one of ${valid.join(", ")}, not ${source}`,
      );
    }
    if (isConstant) {
      constants |=
        within("a tag", source, [0, 0xff, "a flow has a byte for each constant"], "EINVAL") <<
        8 * byte;
    }
    select |= tagSources[isConstant ? "constant" : source] << 16 + 4 * byte;
  });
  return [constants, select];
}
