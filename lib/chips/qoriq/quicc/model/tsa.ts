// The serial interface and its time-slot assigner, as Linux's tsa.c drives them.
import type { Window } from "../../../../formats/devicetree/addresses.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { nameOf } from "../../../../engine/support/format.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { SECOND } from "../../../../engine/support/units.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { toBytes } from "../bytes.ts";
import { type Direction, DIRECTIONS } from "../layout/engine.ts";
import { diagnostics, numberedChildren, tdmClockOf, tdmMode, tdmName } from "../layout/tdm.ts";
import type { TsaFormat } from "../layout/tdm.ts";
import { rules } from "../rules.ts";
import { IDLE, reversed } from "./hdlc.ts";
import type { Qmc } from "./qmc.ts";
import { MultiProtocolController } from "./scc.ts";
import { type Placement, Unit } from "./unit.ts";

/** Stand-in for a frame sync that the tree does not give: that of E1 and T1. */
const DEFAULT_FRAME_RATE = 8_000;
/** More than SI RAM can route. */
const MAX_FRAME = 4096;
const MAX_QUEUED_FRAMES = 1 << 16;

/** A run of slots, and the controller that has them, if any. */
export interface SlotRoute {
  readonly first: number;
  readonly count: number;
  readonly controller: string | null;
}

/** A TDM as inspection shows it. */
export interface TdmInfo {
  readonly index: number;
  readonly name: string;
  readonly enabled: boolean;
  /** Whether its mode register, or a plug, sends its output back to its input. */
  readonly loopback: boolean;
  /** Frames a second. */
  readonly frameRate: number;
  readonly tx: readonly SlotRoute[];
  readonly rx: readonly SlotRoute[];
}

/** Told of each frame that a TDM sends: an octet a slot, its first bit the most significant. */
export type FrameListener = (tdm: number, slots: Uint8Array) => void;

/**
 * The time-slot assigner: in each frame of a TDM it gives runs of slots to serial controllers, as
 * SI RAM says. Frames that would change nothing are skipped, so that an idle line costs nothing.
 */
export abstract class TimeSlotAssigner extends Unit {
  override readonly standIns: readonly string[] = [
    "a frame is sent and received in one instant, and one that carries only idle is skipped",
    "delays, edges and the bit clock have no effect; without a fixed sync clock a frame is 125 µs",
  ];
  readonly #format: TsaFormat;
  readonly #ram: number;
  readonly #frameRates: number[];
  readonly #state: { tdms: { plugged: boolean; input: Uint8Array[] }[] };
  readonly #frame = this.event("frame", (tdm) => this.#runFrame(tdm));
  readonly #listeners = new Listeners<Parameters<FrameListener>>();
  /** The multichannel controllers by CSEL, found on first use. */
  #found: (Qmc | undefined)[] | undefined;
  /** Scratch: the CSEL of each slot, and the octets of the frame. */
  readonly #selects = new Uint8Array(MAX_FRAME);
  readonly #octets = new Uint8Array(MAX_FRAME);

  /** @internal */
  constructor(
    context: DeviceContext,
    placement: Placement | undefined,
    format: TsaFormat,
    ram: Window,
  ) {
    super(context, placement);
    this.#format = format;
    this.#ram = this.engine.family.base + ram.address;
    this.machine.addRam(`${this.label}.ram`, this.#ram, ram.size);
    this.watch(this.#ram, ram.size, () => this.wake());
    this.engine.routedSlots = ({ name }, direction) =>
      this.#countSlots(format.selects[name], direction);
    const nodes = this.hasNode ? numberedChildren(this.node) : undefined;
    this.#frameRates = Array.from({ length: format.tdms }, (_, tdm) => {
      const node = nodes?.get(tdm);
      return (node && tdmClockOf(node, "rsync")) ?? DEFAULT_FRAME_RATE;
    });
    this.#state = this.keep({ tdms: this.#frameRates.map(() => ({ plugged: false, input: [] })) });
  }

  override get hardware(): string {
    return "si";
  }

  /** Plays the board: puts a loop-back plug on a TDM's line, or takes it off. TDMa is 0. */
  plug(tdm: number, plugged = true): void {
    this.#state.tdms[this.#checked(tdm)].plugged = plugged;
  }

  /** Plays the far end: queues frames for a TDM to receive. Slots left out are idle. */
  inject(tdm: number, frames: readonly ArrayLike<number>[]): void {
    const { input } = this.#state.tdms[this.#checked(tdm)];
    if (!Array.isArray(frames)) throw new SocError("the frames must be a list of lists of octets");
    checkRange(
      "the number of frames",
      frames.length,
      0,
      MAX_QUEUED_FRAMES - input.length,
      `at most ${MAX_QUEUED_FRAMES} frames may wait on a line`,
    );
    for (const frame of frames.map((it) => toBytes(it, MAX_FRAME))) input.push(frame);
    this.wake();
  }

  /** Calls `listener` with each frame that goes out on a line. Returns a function to stop. */
  onFrame(listener: FrameListener): () => void {
    return this.#listeners.add(listener);
  }

  /** The TDMs with the routes that SI RAM gives them, without side effects. */
  inspect(): TdmInfo[] {
    return this.#frameRates.map((frameRate, index) => ({
      index,
      name: tdmName(index),
      enabled: this.isEnabled(index),
      loopback: this.#loopsInside(index) || this.#state.tdms[index].plugged,
      frameRate,
      tx: this.#runs(index, "tx"),
      rx: this.#runs(index, "rx"),
    }));
  }

  /** @internal */
  override wake(): void {
    for (let tdm = 0; tdm < this.#format.tdms; tdm++) {
      if (!this.isEnabled(tdm) || this.#frame.isScheduled(tdm) || !this.#hasWork(tdm)) continue;
      const period = Math.ceil(SECOND / this.#frameRates[tdm]);
      this.#frame.after(period - this.machine.now % period, tdm);
    }
  }

  protected abstract isEnabled(tdm: number): boolean;

  /** The TDM's part of the mode register. */
  protected abstract modeOf(tdm: number): number;

  /** The offset in SI RAM at which a TDM's routes start. */
  protected abstract tableStart(tdm: number, direction: Direction): number;

  /** The offset at which they must have ended. */
  protected abstract tableEnd(tdm: number, direction: Direction): number;

  get #controllers(): (Qmc | undefined)[] {
    if (this.#found) return this.#found;
    this.#found = [];
    for (const { hardware, qmc } of this.engine.units(MultiProtocolController)) {
      const select = this.#format.selects[hardware];
      if (select !== undefined) this.#found[select] = qmc;
    }
    return this.#found;
  }

  #hasWork(tdm: number): boolean {
    if (this.engine.stoppedBy) return false;
    if (this.#state.tdms[tdm].input.length > 0) return true;
    for (const direction of DIRECTIONS) {
      const length = this.#decode(tdm, direction);
      let seen = 0;
      for (let slot = 0; slot < length; slot++) {
        const select = this.#selects[slot];
        if (!(seen & 1 << select) && this.#controllers[select]?.hasWork(direction)) return true;
        seen |= 1 << select;
      }
    }
    return false;
  }

  #runFrame(tdm: number): void {
    if (!this.isEnabled(tdm) || this.engine.stoppedBy) return;
    const { plugged, input } = this.#state.tdms[tdm];
    const controllers = this.#controllers;
    const octets = this.#octets;
    for (const direction of DIRECTIONS) {
      for (const qmc of controllers) if (qmc?.isOnLine(direction)) qmc.checkTable(direction);
    }
    const sent = this.#decode(tdm, "tx", true);
    for (let slot = 0; slot < sent; slot++) {
      octets[slot] = controllers[this.#selects[slot]]?.transmit() ?? IDLE;
    }
    const arriving = input.shift();
    const loops = plugged || this.#loopsInside(tdm);
    for (let slot = 0, length = this.#decode(tdm, "rx", true); slot < length; slot++) {
      const octet = loops ? slot < sent ? octets[slot] : IDLE : reversed(arriving?.[slot] ?? IDLE);
      controllers[this.#selects[slot]]?.receive(octet);
    }
    if (this.#listeners.any) {
      const echoes = tdmMode.sdm.get(this.modeOf(tdm)) === diagnostics.echo;
      const frame = echoes ? arriving : octets.slice(0, sent).map(reversed);
      if (frame) this.#listeners.call(tdm, frame);
    }
    this.wake();
  }

  /** Leaves the CSEL of each slot in `#selects`, and returns how many slots there are. */
  #decode(tdm: number, direction: Direction, complains = false): number {
    const { entry, entrySize } = this.#format;
    const end = this.#ram + this.tableEnd(tdm, direction);
    let slots = 0;
    for (let at = this.#ram + this.tableStart(tdm, direction); at < end; at += entrySize) {
      const word = entrySize === 4 ? this.memory.read32(at) : this.memory.read16(at);
      if (entry.byte.get(word)) {
        this.#selects.fill(entry.csel.get(word), slots, slots += entry.cnt.get(word) + 1);
      } else if (complains && entry.csel.get(word)) {
        this.report(rules.notModelled, { what: "routes in SI RAM that count bits" });
      }
      if (entry.last.get(word)) return slots;
    }
    if (complains) this.report(rules.routesWithoutEnd, { tdm: tdmName(tdm), direction });
    return slots;
  }

  #countSlots(select: number, direction: Direction): number {
    let count = 0;
    for (let tdm = 0; tdm < this.#format.tdms; tdm++) {
      const length = this.isEnabled(tdm) ? this.#decode(tdm, direction) : 0;
      for (let slot = 0; slot < length; slot++) count += Number(this.#selects[slot] === select);
    }
    return count;
  }

  #runs(tdm: number, direction: Direction): SlotRoute[] {
    const length = this.isEnabled(tdm) ? this.#decode(tdm, direction) : 0;
    const selects = this.#selects.subarray(0, length);
    const starts = [...selects.keys()].filter((slot) => selects[slot] !== selects[slot - 1]);
    return starts.map((first, i) => ({
      first,
      count: (starts[i + 1] ?? selects.length) - first,
      controller: nameOf(this.#format.selects, selects[first]) ?? null,
    }));
  }

  #loopsInside(tdm: number): boolean {
    return tdmMode.sdm.get(this.modeOf(tdm)) >= diagnostics.loopback;
  }

  #checked(tdm: number): number {
    return checkRange(
      "a TDM's number",
      tdm,
      0,
      this.#format.tdms - 1,
      `this chip has ${this.#format.tdms} TDMs`,
    );
  }
}
