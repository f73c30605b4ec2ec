import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Ring } from "../../../../engine/diagnostics/ring.ts";
import type { Field } from "../../../../engine/registers/fields.ts";
import { counted } from "../../../../engine/support/format.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { descriptor } from "../../quicc/layout/descriptor.ts";
import { type Direction, DIRECTIONS } from "../../quicc/layout/engine.ts";
import { RESIDUE32 } from "../../quicc/layout/tdm.ts";
import { EventCheck } from "../../quicc/model/events.ts";
import type { Place } from "../../quicc/model/place.ts";
import { DescriptorRing, marks, type RingOwner } from "../../quicc/model/ring.ts";
import { type Placement, Unit } from "../../quicc/model/unit.ts";
import { rules as shared } from "../../quicc/rules.ts";
import * as layout from "../layout/frame.ts";
import { DEFAULT_LINK, type EthernetLink, fixedLinkOf, phyOf } from "../layout/mii.ts";
import { rules } from "../rules.ts";
import type { EthernetCounters, FrameEnding, Mac, MacEvent, MacMode } from "./mac.ts";
import type { MacTraits, Obstacle, ReceiveSettings } from "./mac.ts";
import { MdioBus } from "./mdio.ts";
import { EthernetPhy } from "./phy.ts";
import { type EthernetInjectOptions, Receiver } from "./receiver.ts";
import { RingWatch } from "./ring_watch.ts";
import { EthernetTap, Transmitter } from "./transmitter.ts";

/** How many of the frames that have left are kept for `takeOutput`. */
const KEPT_FRAMES = 1024;

/** An Ethernet controller as inspection shows it. */
export interface EthernetInfo {
  readonly name: string;
  /** What the manuals call it: `scc4`, `fec1`, `fcc2`, `ucc1`. */
  readonly hardware: string;
  /** Its own address, while its receiver is enabled. */
  readonly address: string | null;
  readonly transmitter: "off" | "on" | "stopped";
  readonly receiver: "off" | "on" | "stopped";
  readonly loopback: boolean;
  readonly promiscuous: boolean;
  readonly link: EthernetLink;
  readonly counters: EthernetCounters;
}

/**
 * An SCC, an FEC, an FCC or a UCC that runs Ethernet. Its far end is `inject`, `takeOutput` and
 * `tap`, whose frames have no FCS.
 */
export abstract class EthernetController extends Unit implements Mac {
  override readonly standIns: readonly string[] = [
    "there are no FIFOs and no collisions: a descriptor is closed when its last byte has left",
    "a READY descriptor is noticed after 2 µs, with or without transmit on demand",
    "a frame that runs out of buffers ends with OV, and one that is too long is cut off",
    "a frame that meets no link is lost, and its descriptor shows no error",
    "without a PHY on a modelled bus or a fixed-link, the link is 100 Mbit/s at full duplex",
  ];
  /** Its PHY, or what stands for one on a fixed link. */
  readonly phy: EthernetPhy;
  readonly tap: EthernetTap;
  /** @internal */
  readonly traits: MacTraits;
  /** @internal */
  readonly descriptors: Readonly<Record<Direction, DescriptorRing>>;
  /** @internal */
  protected readonly transmitter: Transmitter;
  /** @internal */
  protected readonly eventCheck: EventCheck;
  readonly #receiver: Receiver;
  readonly #watches: Readonly<Record<Direction, RingWatch>>;
  readonly #knowsLink: boolean;
  readonly #state: {
    enabled: Record<Direction, boolean>;
    counters: Record<keyof EthernetCounters, number>;
    output: Uint8Array[];
  };
  readonly #traceFrame = this.tracePoint(
    "tx",
    (length, _, header) => layout.describeFrame(length, header),
  );

  /** @internal */
  constructor(context: DeviceContext, placement: Placement | undefined, traits: MacTraits) {
    super(context, placement);
    const { machine, label } = this;
    this.traits = traits;
    const counters = { sent: 0, received: 0, filtered: 0, missed: 0, noLink: 0, errors: 0 };
    const state = { enabled: { tx: false, rx: false }, counters, output: [] };
    this.#state = this.keep(state, `${label}/ethernet`);
    const named = this.hasNode ? phyOf(this.node) : undefined;
    const fixed = this.hasNode ? fixedLinkOf(this.node) : undefined;
    this.#knowsLink = named !== undefined || fixed !== undefined;
    this.phy = named
      ? context.modelOf(named.bus, MdioBus).phy(named.address)
      : new EthernetPhy(machine, label, { address: null, fixed: fixed ?? DEFAULT_LINK });
    this.descriptors = { tx: this.#ringOf("tx"), rx: this.#ringOf("rx") };
    this.#watches = { tx: this.#watchOf("tx"), rx: this.#watchOf("rx") };
    this.tap = new EthernetTap(machine, label, `${label}/tap`);
    this.transmitter = new Transmitter(machine, label, this);
    this.#receiver = new Receiver(machine, label, this);
    this.eventCheck = new EventCheck(machine, label, {
      channel: this.title,
      register: traits.eventRegister,
      received: traits.events.rxFrame!,
      pending: () => this.pendingEvents,
      mask: () => this.eventMask,
      holdsData: () => this.isEnabled("rx") && this.descriptors.rx.holdsData,
    });
  }

  /** Plays the far end: puts a frame on the line, behind those that are already on their way. */
  inject(frame: ArrayLike<number>, options: EthernetInjectOptions = {}): void {
    this.#receiver.inject(frame, options);
  }

  /** How many injected frames have yet to arrive. */
  get arriving(): number {
    return this.#receiver.arriving;
  }

  /** Plays the far end: the frames that have reached it since the last call, the last 1024. */
  takeOutput(): Uint8Array[] {
    return this.#state.output.splice(0);
  }

  /** Its condition, without side effects. */
  inspect(): EthernetInfo {
    const condition = (direction: Direction): EthernetInfo["receiver"] => {
      if (!this.isEnabled(direction)) return "off";
      return this.descriptors[direction].has(marks.stopped) ? "stopped" : "on";
    };
    const station = this.isEnabled("rx") ? this.receiveSettings().station : undefined;
    const { loopback, promiscuous } = this.mode();
    return {
      name: this.label,
      hardware: this.hardware,
      address: station ? layout.formatAddress(station) : null,
      transmitter: condition("tx"),
      receiver: condition("rx"),
      loopback: loopback || this.phy.loopsBack,
      promiscuous,
      link: { ...this.phy.link, speed: this.#speed },
      counters: { ...this.#state.counters },
    };
  }

  override rings(): Ring[] {
    const shown = DIRECTIONS.filter((it) => this.isEnabled(it) || this.#hasRing(it));
    if (shown.length === 0) return [];
    const { transmitter, receiver, loopback, link } = this.inspect();
    const status = `transmitter ${transmitter}, receiver ${receiver}` +
      (loopback ? ", loop-back" : link.up ? "" : ", no link");
    const queues = shown.map((direction) => this.descriptors[direction].inspect(this.label));
    return [{ name: this.label, index: 0, protocol: "Ethernet descriptors", status, queues }];
  }

  override diagnose(): void {
    const inUse = this.#ringsInUse();
    for (const ring of inUse) ring.diagnose(inUse);
    const { tx } = this.descriptors;
    if (!this.#hasRing("tx") || !tx.isOwned) return;
    const stopped = tx.has(marks.stopped) ? this.stoppedObstacle : undefined;
    const obstacle = (this.isEnabled("tx") ? this.obstacle("tx") : this.offObstacle) ?? stopped;
    if (obstacle) this.report(shared.transmitterStuck, { channel: this.title, ...obstacle });
  }

  override notes(): string[] {
    if (this.#ringsInUse().length === 0) return [];
    const notes = this.phy.obstacle ? [`${this.label} has no link: ${this.phy.obstacle}`] : [];
    const { filtered } = this.#state.counters;
    if (filtered === 0) return notes;
    return [
      ...notes,
      `${this.label} has dropped ${counted(filtered, "frame")} by address or as too short`,
    ];
  }

  override restored(): void {
    for (const direction of DIRECTIONS) this.#watches[direction].stop();
    this.#followRings();
  }

  /** @internal */
  override wake(): void {
    this.#followRings();
    this.transmitter.wake();
  }

  /** @internal */
  override muramWritten(address: number, size: number, from: Initiator): void {
    if (this.traits.isExternal) return;
    for (const ring of this.#ringsInUse()) ring.checkWrite(address, size, from);
  }

  /** @internal */
  get title(): string {
    return this.hardware.toUpperCase();
  }

  /** @internal */
  timeOf(bytes: number): number {
    return Math.ceil(bytes * 8_000 / this.#speed);
  }

  /** @internal */
  count(counter: keyof EthernetCounters): void {
    this.#state.counters[counter]++;
  }

  /** @internal */
  signal(event: MacEvent): void {
    this.raise(this.traits.events[event] ?? 0);
  }

  /** @internal */
  send(frame: Uint8Array): void {
    const { loopback, fullDuplex } = this.mode();
    const data = frame.slice(0, -layout.FCS_SIZE);
    const isGood = this.#checkFrame(frame);
    this.count(isGood ? "sent" : "errors");
    this.#traceFrame(this.memory.initiator, data.length, 0, data.subarray(0, layout.HEADER_SIZE));
    if (!loopback && this.phy.obstacle) return this.count("noLink");
    if (loopback || this.phy.loopsBack) this.#receiver.receive(frame);
    else if (isGood) {
      if (this.#knowsLink && fullDuplex !== this.phy.link.fullDuplex) {
        const details = { channel: this.title, full: fullDuplex, bit: this.traits.duplexBit };
        this.report(rules.duplexMismatch, details);
      }
      const { output } = this.#state;
      if (output.push(data) > KEPT_FRAMES) output.shift();
    }
    if (isGood) this.tap.show(data);
  }

  /** @internal */
  abstract isEnabled(direction: Direction): boolean;
  /** @internal */
  abstract obstacle(direction: Direction): Obstacle | undefined;
  /** @internal */
  abstract mode(): MacMode;
  /** @internal */
  abstract receiveSettings(): ReceiveSettings;
  /** @internal */
  abstract ending(status: number): FrameEnding;
  /** @internal What to say of a transmitter that is not enabled, and of one that was stopped. */
  protected abstract readonly offObstacle: Obstacle;
  /** @internal */
  protected abstract readonly stoppedObstacle: Obstacle;
  /** @internal */
  protected abstract get pendingEvents(): number;
  /** @internal */
  protected abstract get eventMask(): number;
  /** @internal Flags events, and derives the interrupt. */
  protected abstract raise(events: number): void;
  /** @internal It is called before the subclass is built, so the place must look at it later. */
  protected abstract placeOf(direction: Direction): Place;

  /** @internal Checks the set-up of a direction that has just been enabled. */
  protected checkSetUp(direction: Direction): void {
    this.descriptors[direction].verify(this.#ringsInUse());
  }

  /** @internal Flags an address at which its DMA found nothing. */
  protected busError(address: number): void {
    this.engine.busError(address);
  }

  /** @internal Reports each of some features that `word` switches on. */
  protected refuse(word: number, features: readonly (readonly [Field, string])[]): void {
    for (const [field, feature] of features) {
      if (field.get(word)) this.report(shared.notModelled, { what: `${feature} on ${this.title}` });
    }
  }

  /** @internal Takes in whatever a register write has changed. */
  protected update(): void {
    const { enabled } = this.#state;
    for (const direction of DIRECTIONS) {
      if (enabled[direction] === this.isEnabled(direction)) continue;
      enabled[direction] = !enabled[direction];
      if (enabled[direction]) this.checkSetUp(direction);
      else if (direction === "tx") this.transmitter.abort();
    }
    this.raise(0);
    this.wake();
  }

  get #speed(): number {
    return Math.min(this.phy.link.speed, this.traits.topSpeed);
  }

  #checkFrame(frame: Uint8Array): boolean {
    const { length } = frame;
    const bad = (reason: string, remedy: string): false => {
      this.report(rules.badFrame, { channel: this.title, reason, remedy });
      return false;
    };
    if (layout.crcOf(frame) !== RESIDUE32) {
      return bad("it does not end with its CRC", "set TC (0x0400) in the frame's last descriptor");
    }
    return length >= layout.SHORTEST_FRAME ||
      bad(`it has only ${length} bytes`, "set PAD (0x4000) in the frame's last descriptor");
  }

  #hasRing(direction: Direction): boolean {
    return this.descriptors[direction].base !== 0;
  }

  #ringsInUse(): DescriptorRing[] {
    return DIRECTIONS.filter((it) => this.isEnabled(it)).map((it) => this.descriptors[it]);
  }

  #followRings(): void {
    if (!this.traits.isExternal) return;
    for (const direction of DIRECTIONS) {
      if (this.isEnabled(direction)) this.#watches[direction].follow();
      else this.#watches[direction].stop();
    }
  }

  #watchOf(direction: Direction): RingWatch {
    const ring = this.descriptors[direction];
    return new RingWatch(this.machine, ring, (address, size, from) => {
      if (from === this.memory.initiator) return;
      ring.checkWrite(address, size, from);
      this.wake();
    });
  }

  #ringOf(direction: Direction): DescriptorRing {
    const { engine, memory, title, traits: { isExternal } } = this;
    const owner: RingOwner = {
      engine: { memory, busError: (address) => this.busError(address) },
      title,
      protocol: "ethernet",
      isExternal,
      locate: isExternal
        ? (address) => memory.isRam(address, descriptor.size) ? address : -1
        : (offset) => engine.muramAt(offset, descriptor.size),
      report: (rule, details, from) => this.report(rule, details, from),
    };
    return new DescriptorRing(owner, direction, this.placeOf(direction));
  }
}
