// One packet DMA, after SPRUGR9H, TI's cppi_drv.c and Linux's knav_dma.c.
import { checkRange } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import { SECOND } from "../../../../engine/support/units.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { addressIn, CLOCK, hintIn } from "../qmss/layout.ts";
import type { Queues } from "../qmss/queues.ts";
import { Chains } from "./chains.ts";
import { type DmaFlowInfo, DONE, Flows } from "./flows.ts";
import {
  control,
  emulation,
  globalRegisters,
  headerSize,
  HOST,
  info,
  MONOLITHIC,
  performanceControl,
  rxRegisters,
  schedulerRegisters,
  STRIDE,
  txMode,
  txRegisters,
  words,
} from "./layout.ts";
import { type DmaPacket, makePacket, PacketReader } from "./packet.ts";
import { Routes } from "./routes.ts";
import { rules } from "./rules.ts";
import { Seals } from "./seals.ts";
import { Tap } from "./tap.ts";
import type { DmaSpec } from "./tree.ts";

/** Stand-ins: to fetch a descriptor, and to tear a channel down, in ns; and 128 bits a cycle. */
const FETCH = 200;
const TEARDOWN = 200;
const BYTES_PER_NS = 16 * CLOCK / SECOND;
/** Where `waits` has a free queue, this says that it has been refilled. */
const REFILLED = -1;

/** What a channel is doing. */
export type DmaChannelState = "running" | "paused" | "tearing down" | "torn down" | "disabled";

/** A packet DMA, as inspection shows it. */
export interface PacketDmaInfo {
  readonly name: string;
  readonly loopback: boolean;
  readonly transmit: readonly {
    readonly channel: number;
    readonly queue: number | null;
    readonly state: DmaChannelState;
    readonly priority: number;
    readonly waiting: number;
    readonly sent: number;
  }[];
  readonly receive: readonly {
    readonly channel: number;
    readonly state: DmaChannelState;
    readonly waiting: number;
  }[];
  readonly flowCount: number;
  readonly flows: readonly DmaFlowInfo[];
}

interface State {
  scheduled: boolean;
  lastChannel: number;
  loopback: boolean;
  /** The transmit channels whose queues hold anything, and what each channel has sent. */
  pending: number[];
  sent: Float64Array;
  /** By receive channel: the packets that have yet to get in, and the free queue they wait for. */
  inboxes: Map<number, { flow: number; packet: DmaPacket }[]>;
  waits: Map<number, number>;
}

/** A packet DMA: it moves packets between queues and its streaming side, which scripts can play. */
export class PacketDma extends Device {
  /** Its name, such as `dma_gbe`. */
  readonly instance: string;
  /** Whether the tree describes it, as it seldom does the queue managers' own. */
  readonly inTree: boolean;
  /** What it sends, for scripts to listen to or capture. */
  readonly tap: Tap;
  readonly #spec: DmaSpec;
  readonly #queues: Queues;
  readonly #by: Initiator;
  readonly #global: RegisterValues<typeof globalRegisters>;
  readonly #tx: RegisterValues<ReturnType<typeof txRegisters>>;
  readonly #rx: Uint32Array;
  readonly #priority: Uint32Array;
  readonly #flows: Flows;
  readonly #chains: Chains;
  readonly #seals: Seals;
  readonly #reader = new PacketReader(this.bus);
  readonly #state: State;
  readonly #watchFreeQueue: (queue: number) => void;
  readonly #work = this.event("work", () => this.#step());
  readonly #retry = this.event("retry", (channel) => {
    this.#state.waits.delete(channel);
    this.#wake();
  });
  /** Its argument is a transmit channel, or the complement of a receive channel. */
  readonly #tornDown = this.event("teardown", (channel) => {
    const [all, index] = channel < 0 ? [this.#rx, ~channel] : [this.#tx.control, channel];
    if (all[index] & control.teardown.mask) all[index] &= ~control.enable.mask;
  });
  readonly #traceSend = this.tracePoint(
    "packet",
    (channel, size) => `channel ${channel} sends ${size} bytes`,
  );

  /** @internal */
  constructor(context: DeviceContext, spec: DmaSpec, queues: Queues, starved = (_: boolean) => {}) {
    super({ ...context, node: spec.node });
    const { name, txChannels, firstQueue } = this.#spec = spec;
    this.instance = name;
    this.inTree = spec.inTree;
    this.tap = new Tap(this.machine, name, `${this.name}/${name}/tap`);
    this.#queues = queues;
    const by = this.#by = { name, kind: "pktdma", translate: undefined };
    const onChange = (): void => this.#wake();
    this.#state = this.keep<State>({
      scheduled: false,
      lastChannel: txChannels - 1,
      loopback: true,
      pending: [],
      sent: new Float64Array(txChannels),
      inboxes: new Map(),
      waits: new Map(),
    });
    const setLoopback = (word: number): void => {
      this.#state.loopback = emulation.loopback.get(word) === 1;
    };
    const hooks = { emulation: { onWrite: setLoopback } };
    this.#global = this.map(globalRegisters, { at: spec.global, name, hooks, onChange });
    this.#tx = this.map(txRegisters(txChannels), {
      at: spec.tx,
      name: `${name}.tx`,
      hooks: { control: { onWrite: (word, { index }) => this.#tearDown(word, index) } },
      onChange,
    });
    this.#rx = this.map(rxRegisters(spec.rxChannels), {
      at: spec.rx,
      name: `${name}.rx`,
      hooks: { control: { onWrite: (word, { index }) => this.#tearDown(word, ~index) } },
      onChange,
    }).control;
    const scheduler = { at: spec.scheduler, name: `${name}.scheduler` };
    this.#priority = this.map(schedulerRegisters(txChannels), scheduler).priority;
    const bases = this.#global.qmBase;
    const { route } = new Routes(this.machine, this.name, { spec, queues, by, bases });
    this.#flows = new Flows(context, spec, { queues, by, route, starved });
    this.#chains = new Chains(this.machine, this.bus, queues, by, route);
    this.#seals = new Seals(this.machine, this.bus, queues, spec);
    this.#watchFreeQueue = queues.watcher((queue) => this.#refilled(queue));
    if (firstQueue === undefined) return;
    const watch = queues.watcher((queue) =>
      this.#pend(queue - firstQueue, queues.count(queue) > 0)
    );
    for (let channel = 0; channel < txChannels; channel++) watch(firstQueue + channel);
  }

  /**
   * Plays the peripheral: a packet arrives on a receive channel, for a flow. Each defaults to the
   * other's number where there is such a one, or else to 0.
   */
  feed(
    data: Uint8Array,
    options: Partial<DmaPacket> & { readonly channel?: number; readonly flow?: number } = {},
  ): void {
    const { rxChannels, flows } = this.#spec;
    const { channel = options.flow! < rxChannels ? options.flow! : 0 } = options;
    const { flow = channel < flows ? channel : 0 } = options;
    checkRange(`a flow of ${this.instance}`, flow, 0, flows - 1, `it has ${flows} flows`);
    checkRange(
      `a receive channel of ${this.instance}`,
      channel,
      0,
      rxChannels - 1,
      `it has ${rxChannels} receive channels`,
    );
    this.#hold(channel, flow, makePacket(data, options));
    this.#wake();
  }

  /** Whether a packet that was fed can come in now, and so is about to. */
  get receiving(): boolean {
    return this.#nextReceiver() >= 0;
  }

  /** The channels and flows, with no side effect. */
  inspect(): PacketDmaInfo {
    const { firstQueue, flows } = this.#spec;
    return {
      name: this.instance,
      loopback: this.#state.loopback,
      transmit: Array.from(this.#tx.control, (word, channel) => ({
        channel,
        queue: firstQueue === undefined ? null : firstQueue + channel,
        state: stateOf(word),
        priority: this.#priority[channel],
        waiting: firstQueue === undefined ? 0 : this.#queues.count(firstQueue + channel),
        sent: this.#state.sent[channel],
      })),
      receive: Array.from(this.#rx, (word, channel) => ({
        channel,
        state: stateOf(word),
        waiting: this.#state.inboxes.get(channel)?.length ?? 0,
      })),
      flowCount: flows,
      flows: this.#flows.inspect(),
    };
  }

  override diagnose(): void {
    const { transmit, receive, loopback } = this.inspect();
    const stuck = (side: "tx" | "rx", index: number, waiting: number, at: string): void => {
      const state = (side === "tx" ? transmit : receive)[index]?.state ?? "missing";
      if (waiting === 0 || state === "running") return;
      const way = side === "tx" ? "transmit" : "receive";
      const channel = `${way} channel ${index} of ${this.instance}`;
      const control = this.#spec[side] + STRIDE * index;
      this.report(rules.notRunning, { channel, state, waiting, at, control });
    };
    for (const { channel, queue, waiting, state } of transmit) {
      stuck("tx", channel, waiting, `on queue ${queue}`);
      if (loopback && state === "running") stuck("rx", channel, waiting, "to be looped back");
    }
    for (const { channel, waiting } of receive) stuck("rx", channel, waiting, "to come in");
    for (const [channel, queue] of this.#state.waits) {
      const first = this.#state.inboxes.get(channel)?.[0];
      if (first && queue !== REFILLED) this.#flows.reportWait(first.flow, queue);
    }
  }

  #tearDown(word: number, channel: number): void {
    if (control.teardown.get(word) === 0) return;
    if (control.enable.get(word) === 1) this.#tornDown.after(this.latency(TEARDOWN), channel);
    if (channel >= 0) return;
    this.#state.inboxes.delete(~channel);
    this.#state.waits.delete(~channel);
  }

  #pend(channel: number, high: boolean): void {
    const { pending } = this.#state;
    const index = pending.indexOf(channel);
    this.#seals.changed(channel, index < 0);
    if (high && index < 0) pending.push(channel);
    if (!high && index >= 0) pending.copyWithin(index, -1).pop();
    if (high) this.#wake();
  }

  #wake(delay = FETCH): void {
    const state = this.#state;
    if (state.scheduled || (this.#nextSender() < 0 && this.#nextReceiver() < 0)) return;
    state.scheduled = true;
    this.#work.after(this.latency(delay));
  }

  /** Moves a packet each way. The next step comes after the time that those take. */
  #step(): void {
    let size = 0;
    try {
      const receiver = this.#nextReceiver();
      if (receiver >= 0) size = this.#admit(receiver);
      const sender = this.#nextSender();
      if (sender >= 0) size = Math.max(size, this.#send(sender));
    } finally {
      this.#state.scheduled = false;
      this.#wake(FETCH + Math.ceil(size / BYTES_PER_NS));
    }
  }

  /** The highest priority goes first, and channels of equal priority take turns. */
  #nextSender(): number {
    const { pending, lastChannel, inboxes, loopback } = this.#state;
    let best = -1;
    let bestRank = 1 << 10;
    for (const channel of pending) {
      if (!isRunning(this.#tx.control[channel])) continue;
      if (loopback && (!isRunning(this.#rx[channel]) || inboxes.has(channel))) continue;
      const rank = this.#priority[channel] << 8 | (channel - lastChannel - 1 & 0xff);
      if (rank >= bestRank) continue;
      best = channel;
      bestRank = rank;
    }
    return best;
  }

  #nextReceiver(): number {
    const { inboxes, waits } = this.#state;
    if (inboxes.size === 0) return -1;
    for (const channel of inboxes.keys()) {
      if (isRunning(this.#rx[channel]) && !waits.has(channel)) return channel;
    }
    return -1;
  }

  #send(channel: number): number {
    const queue = this.#spec.firstQueue! + channel;
    this.#seals.check(channel);
    const entry = this.#queues.pop(queue, this.instance);
    const first = this.bus.read32(addressIn(entry) + words.info);
    const third = this.bus.read32(addressIn(entry) + words.packet);
    const whole = this.#gather(entry, first, third);
    const { packet } = this.#reader;
    this.#state.lastChannel = channel;
    this.#chains.giveBack(entry, third, whole ? packet.data.length & 0x1ffff : 0);
    if (!whole) return 0;
    const mode = this.#tx.mode[channel];
    if (mode & txMode.filterEpib.mask) packet.epib.length = 0;
    if (mode & txMode.filterProtocolWords.mask) packet.protocolWords.length = 0;
    this.#state.sent[channel]++;
    this.#traceSend(this.#by, channel, packet.data.length);
    const flow = packet.sourceTag & 0xff;
    if (this.#state.loopback && !this.#deliver(channel, flow, packet)) {
      this.#hold(channel, flow, makePacket(packet.data, packet));
    }
    this.tap.show(channel, packet);
    return packet.data.length;
  }

  /** Reads a packet into the reader, and returns whether it can be sent. */
  #gather(entry: number, first: number, third: number): boolean {
    const descriptor = addressIn(entry);
    const type = info.type.get(first);
    const chains = this.#chains;
    if (!chains.walk(descriptor, type)) return false;
    if (type !== HOST && type !== MONOLITHIC) {
      this.report(rules.badType, { what: `descriptor ${hex(descriptor, 8)}`, type }, this.#by);
      return false;
    }
    const needed = headerSize(first, third);
    if (hintIn(entry) < Math.min(needed, 256)) {
      this.report(rules.hintTooSmall, { descriptor, hint: hintIn(entry), needed }, this.#by);
    }
    const missing = this.#reader.read(chains.addresses, chains.count, first, third);
    if (missing === 0) return true;
    const length = info.length.get(first);
    const problem = `its buffers hold ${length - missing} of its ${length} bytes`;
    this.report(rules.brokenChain, { descriptor, problem }, this.#by);
    return false;
  }

  #hold(channel: number, flow: number, packet: DmaPacket): void {
    const { inboxes } = this.#state;
    if (!inboxes.has(channel)) inboxes.set(channel, []);
    inboxes.get(channel)!.push({ flow, packet });
  }

  #admit(channel: number): number {
    const { inboxes } = this.#state;
    const inbox = inboxes.get(channel)!;
    const { flow, packet } = inbox[0];
    if (this.#deliver(channel, flow, packet)) inbox.shift();
    // Setting it again puts the channel last, so that channels take turns.
    if (inboxes.delete(channel) && inbox.length > 0) inboxes.set(channel, inbox);
    return packet.data.length;
  }

  /** Returns whether the packet is dealt with. If not, its channel waits for a free queue. */
  #deliver(channel: number, flow: number, packet: DmaPacket): boolean {
    const queue = this.#flows.receive(packet, flow, this.#state.loopback);
    if (queue === DONE) return true;
    this.#state.waits.set(channel, queue);
    this.#watchFreeQueue(queue);
    return false;
  }

  /** The silicon polls; trying again only after a push does the same, and lets time rest. */
  #refilled(queue: number): void {
    const { waits } = this.#state;
    if (waits.size === 0 || this.#queues.count(queue) === 0) return;
    const cycles = performanceControl.timeout.get(this.#global.perfControl);
    for (const [channel, awaited] of waits) {
      if (awaited !== queue) continue;
      waits.set(channel, REFILLED);
      this.#retry.after(Math.ceil(cycles * SECOND / CLOCK), channel);
    }
  }
}

function isRunning(word: number): boolean {
  return word === control.enable.mask;
}

function stateOf(word: number): DmaChannelState {
  if (control.teardown.get(word)) return control.enable.get(word) ? "tearing down" : "torn down";
  return !control.enable.get(word) ? "disabled" : control.pause.get(word) ? "paused" : "running";
}
