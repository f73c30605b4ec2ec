import type { Bus } from "../../../../engine/bus/bus.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../engine/time/runner.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { joined } from "../../../../engine/support/joined.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import { standBy } from "../../quicc/driver/interrupts.ts";
import { HostRing } from "../../quicc/driver/ring.ts";
import { Turns } from "../../quicc/driver/turns.ts";
import { bd, descriptor } from "../../quicc/layout/descriptor.ts";
import type { Direction } from "../../quicc/layout/engine.ts";
import * as layout from "../layout/frame.ts";
import { enetBd, FCS_SIZE, HEADER_SIZE, parseAddress } from "../layout/frame.ts";
import { DEFAULT_LINK, type EthernetLink, fixedLinkOf, phyOf } from "../layout/mii.ts";
import { MdioDriver } from "./mdio.ts";

export const DESCRIPTORS = 32;
export const RING_SIZE = DESCRIPTORS * descriptor.size;
const LARGEST_BUFFER = 1536;
/** What the most demanding of the controllers, the UCC, wants a buffer's size to be a multiple of. */
const BUFFER_UNIT = 128;
/** With a VLAN tag and the FCS. */
export const LONGEST_FRAME = layout.LONGEST_FRAME + 4;
/** How many received frames wait for their reader. */
const INBOX_CAPACITY = 4096;

/** How an interface is set. */
export interface EthernetSettings {
  /** By default the tree's, and if that has none, one that is made from the registers' address. */
  readonly address: string;
  readonly promiscuous: boolean;
  /** The multicast addresses to receive. Their hash lets some others through too. */
  readonly groups: readonly string[];
  /** Whether the transmitter feeds the receiver instead of the line. */
  readonly loopback: boolean;
  /** A multiple of 128 up to 1536, the default. A longer frame takes several descriptors. */
  readonly bufferSize: number;
}

/** The calls of an `EthernetDriver` that wait, in their non-blocking form. */
export interface EthernetOperations {
  up(changes?: Partial<EthernetSettings>): Pending<EthernetLink>;
  down(): Pending<void>;
  send(frame: ArrayLike<number>, options?: WaitOptions): Pending<void>;
  receive(options?: WaitOptions): Pending<Uint8Array>;
}

/** What a controller is started with. */
export interface StartUp extends EthernetSettings {
  readonly fullDuplex: boolean;
  /** The addresses of the rings. */
  readonly rings: Readonly<Record<Direction, number>>;
}

/**
 * The host's driver for Ethernet on an SCC, an FEC, an FCC or a UCC. As in Linux, the interface is
 * down after boot. Frames have no FCS.
 *
 * ```ts
 * import { boot } from "socsh";
 * import { EthernetDriver, ethernetFrame } from "socsh/qoriq";
 * const soc = await boot("mpc8272");
 * const eth = soc.driver(EthernetDriver, "fcc1");
 * eth.up({ loopback: true });
 * eth.send(ethernetFrame("hello"));
 * eth.receive().length; // 60
 * ```
 */
export abstract class EthernetDriver extends Driver {
  /** The calls that wait, in their non-blocking form. */
  readonly start: EthernetOperations = {
    up: (changes = {}) => {
      this.#settingsWith(changes);
      return this.#turns.take(`${this.name} up`, () => this.#up(changes));
    },
    down: () => this.#turns.take(`${this.name} down`, () => this.#down()),
    send: (frame, options) => {
      const bytes = layout.checkedFrame(frame, LONGEST_FRAME - FCS_SIZE);
      checkRange(
        "a frame's length",
        bytes.length,
        HEADER_SIZE,
        LONGEST_FRAME - FCS_SIZE,
        "a frame has a whole header, and Ethernet allows no longer one",
      );
      const queued = this.#turns.take(`${this.name} queue`, () => this.#queue(bytes, options));
      return this.machine.spawn(() => this.#awaitSent(queued, options), {
        name: `${this.name} send`,
      });
    },
    receive: (options) =>
      this.machine.until(() => this.#state.inbox.shift(), {
        ...options,
        what: `a frame from ${this.name}${this.isUp ? "" : ", which is down"}`,
        about: this.name,
      }),
  };
  /** @internal */
  protected readonly io: Bus = this.bus.inOrder("big");
  /** @internal */
  protected readonly address: number = this.window().address;
  readonly #turns = new Turns(this.machine);
  readonly #setUnmasked: (unmasked: boolean) => void;
  readonly #phy: { mdio: MdioDriver; address: number } | undefined;
  /** `given` and `taken` count descriptors since the interface came up; `parts` is a frame so far. */
  readonly #state = this.keep({
    settings: {
      address: this.#addressAtBoot(),
      promiscuous: false,
      groups: [],
      loopback: false,
      bufferSize: LARGEST_BUFFER,
    } as EthernetSettings,
    isUp: false,
    rings: 0,
    buffers: 0,
    given: 0,
    taken: 0,
    dropped: 0,
    parts: [] as Uint8Array[],
    inbox: [] as Uint8Array[],
  });

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    this.#setUnmasked = standBy(context, () => this.#serve(), () => this.isUp);
    const phy = phyOf(this.node);
    this.#phy = phy && { mdio: context.driverOf(phy.bus, MdioDriver), address: phy.address };
  }

  get isUp(): boolean {
    return this.#state.isUp;
  }

  get settings(): EthernetSettings {
    return structuredClone(this.#state.settings);
  }

  /** How many received frames it has thrown away: those with errors, and those that nobody read. */
  get dropped(): number {
    return this.#state.dropped;
  }

  /**
   * Starts the controller at the duplex of its link, and returns that link. One that is up is
   * stopped and started again, as it must be after its link has changed.
   */
  up(changes?: Partial<EthernetSettings>): EthernetLink {
    return this.machine.block(() => this.start.up(changes));
  }

  /** Lets what has been queued leave, and stops the controller gracefully. */
  down(): void {
    this.machine.block(() => this.start.down());
  }

  /** Sends a frame and waits until it has left. An interface that is down is brought up first. */
  send(frame: ArrayLike<number>, options?: WaitOptions): void {
    this.machine.block(() => this.start.send(frame, options));
  }

  /** Waits for a frame, and takes it. */
  receive(options?: WaitOptions): Uint8Array {
    return this.machine.block(() => this.start.receive(options));
  }

  /** Takes the frames that have arrived, without waiting. */
  take(): Uint8Array[] {
    return this.#state.inbox.splice(0);
  }

  /** @internal Sets the controller up on rings that are ready, with its interrupts, and enables it. */
  protected abstract enable(startUp: StartUp): Steps<void>;

  /** @internal Stops the transmitter gracefully, and disables the controller. */
  protected abstract disable(): Steps<void>;

  /** @internal Clears the events that interrupt. */
  protected abstract acknowledge(): void;

  /** @internal Tells the controller that a ring has new descriptors, if it needs telling. */
  protected announce(_direction: Direction): void {}

  /** @internal The address of memory for both rings. */
  protected allocateRings(): number {
    return this.machine.dma.allocate(2 * RING_SIZE);
  }

  /** @internal Waits until `isFlagged` sees the event that ends a graceful stop. */
  protected untilStopped(isFlagged: () => number): Pending<number> {
    return this.machine.until(isFlagged, {
      what: `${this.name} to stop gracefully`,
      about: this.name,
    });
  }

  #addressAtBoot(): string {
    const given = ["mac-address", "local-mac-address"].map((name) => this.node.properties.get(name))
      .find((bytes) => bytes?.length === 6 && bytes.some(Boolean) && !layout.isGroup(bytes));
    const made = Uint8Array.of(2, 0, 0, 0, this.address >> 8 & 0xff, this.address & 0xff);
    return layout.formatAddress(given ?? made);
  }

  #settingsWith(changes: Partial<EthernetSettings>): EthernetSettings {
    const { settings } = this;
    const given = Object.entries(changes).filter(([, value]) => value !== undefined);
    const stray = given.find(([name]) => !Object.hasOwn(settings, name));
    if (stray) throw unknownName("setting", stray[0], Object.keys(settings));
    const merged: EthernetSettings = { ...settings, ...Object.fromEntries(given) };
    const { address, groups, bufferSize } = merged;
    const why = `buffers come in units of ${BUFFER_UNIT} bytes, and the largest holds any frame`;
    checkRange("a buffer's size", bufferSize, BUFFER_UNIT, LARGEST_BUFFER, why);
    if (bufferSize % BUFFER_UNIT !== 0) {
      throw new SocError(`a buffer's size must be a multiple of ${BUFFER_UNIT}, not ${bufferSize}`);
    }
    if (layout.isGroup(parseAddress(address))) {
      throw new SocError(`${address} is a group's address, since its first byte is odd`);
    }
    if (!Array.isArray(groups)) throw new SocError("groups must be a list of addresses");
    const single = groups.find((group) => !layout.isGroup(parseAddress(group)));
    if (single) throw new SocError(`${single} is no group's address, since its first byte is even`);
    return { ...merged, groups: [...groups] };
  }

  *#up(changes: Partial<EthernetSettings>): Steps<EthernetLink> {
    const state = this.#state;
    yield* this.#down();
    const link = this.#phy
      ? yield* this.#phy.mdio.start.link(this.#phy.address)
      : { up: true, ...fixedLinkOf(this.node) ?? DEFAULT_LINK };
    state.rings ||= this.allocateRings();
    state.buffers ||= this.machine.dma.allocate(2 * DESCRIPTORS * LARGEST_BUFFER);
    Object.assign(state, { settings: this.#settingsWith(changes), given: 0, taken: 0, parts: [] });
    this.#ring("tx").clear();
    for (let index = 0; index < DESCRIPTORS; index++) this.#offer(index);
    this.#setUnmasked(true);
    const rings = { rx: state.rings, tx: state.rings + RING_SIZE };
    yield* this.enable({ ...state.settings, fullDuplex: link.fullDuplex, rings });
    state.isUp = true;
    return link;
  }

  *#down(): Steps<void> {
    if (!this.isUp) return;
    const last = this.#state.given + DESCRIPTORS - 1;
    const what = `${this.name} to send what it has queued`;
    yield this.machine.until(() => !this.#ring("tx").isOwned(last), { what, about: this.name });
    yield* this.disable();
    this.#collect();
    this.#setUnmasked(false);
    this.#state.isUp = false;
  }

  /** Hands a frame's descriptors over, the first one last. Returns the index of its last one. */
  *#queue(frame: Uint8Array, options?: WaitOptions): Steps<number> {
    if (!this.isUp) yield* this.#up({});
    const state = this.#state;
    const ring = this.#ring("tx");
    const size = state.settings.bufferSize;
    const first = state.given;
    const last = first + Math.ceil(frame.length / size) - 1;
    const what = `room in the ring of ${this.name}`;
    yield this.machine.until(() => !ring.isOwned(last), { ...options, what, about: this.name });
    for (let index = last; index >= first; index--) {
      const part = frame.subarray((index - first) * size, (index - first + 1) * size);
      const buffer = this.#buffer("tx", index);
      const ending = index === last ? bd.last | bd.appendCrc | enetBd.pad : 0;
      this.io.writeBytes(buffer, part);
      ring.set(index, buffer, part.length, bd.owned | ending);
    }
    state.given = last + 1;
    this.announce("tx");
    return last;
  }

  *#awaitSent(queued: Pending<number>, options?: WaitOptions): Steps<void> {
    const last = yield* queued;
    const ring = this.#ring("tx");
    // A later frame may have taken the descriptor again by the time that this looks at it.
    const hasLeft = (): boolean => this.#state.given > last + DESCRIPTORS || !ring.isOwned(last);
    yield this.machine.until(hasLeft, {
      ...options,
      what: `${this.name} to send a frame`,
      about: this.name,
    });
  }

  #serve(): void {
    this.acknowledge();
    this.#collect();
    this.announce("rx");
  }

  #collect(): void {
    const state = this.#state;
    const ring = this.#ring("rx");
    for (let i = 0; i < DESCRIPTORS && !ring.isOwned(state.taken); i++) {
      const status = ring.status(state.taken);
      state.parts.push(ring.data(state.taken, state.settings.bufferSize));
      if (status & bd.last) this.#deliver(status, ring.length(state.taken));
      this.#offer(state.taken++);
    }
  }

  /** `length` is that of the whole frame, so the last part may reach beyond its data. */
  #deliver(status: number, length: number): void {
    const state = this.#state;
    const frame = joined(state.parts.splice(0)).slice(0, Math.max(0, length - FCS_SIZE));
    if (status & enetBd.errors || state.inbox.length >= INBOX_CAPACITY) state.dropped++;
    else state.inbox.push(frame);
  }

  #offer(index: number): void {
    this.#ring("rx").set(index, this.#buffer("rx", index), 0, bd.owned | bd.interrupt);
  }

  #ring(direction: Direction): HostRing {
    return new HostRing(
      this.io,
      this.#state.rings + (direction === "tx" ? RING_SIZE : 0),
      DESCRIPTORS,
    );
  }

  #buffer(direction: Direction, index: number): number {
    const slot = index % DESCRIPTORS + (direction === "tx" ? DESCRIPTORS : 0);
    return this.#state.buffers + slot * LARGEST_BUFFER;
  }
}
