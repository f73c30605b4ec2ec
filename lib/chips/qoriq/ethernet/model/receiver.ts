// Frames into a ring of descriptors, as the MPC8260's manual describes it.
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { sameBytes } from "../../../../engine/support/same_bytes.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import { MIB } from "../../../../engine/support/units.ts";
import { bd } from "../../quicc/layout/descriptor.ts";
import { RESIDUE32 } from "../../quicc/layout/tdm.ts";
import { type DescriptorRing, marks } from "../../quicc/model/ring.ts";
import { rules as shared } from "../../quicc/rules.ts";
import * as layout from "../layout/frame.ts";
import { ADDRESS_SIZE, crcOf, enetBd, FCS_SIZE, HEADER_SIZE } from "../layout/frame.ts";
import { rules } from "../rules.ts";
import type { Mac, ReceiveSettings } from "./mac.ts";

/** How many bytes can wait on the line. */
const LINE_CAPACITY = 16 * MIB;
const FAULTS = ["crc", "overrun", "short"];

/** How a frame arrives. */
export interface EthernetInjectOptions {
  /**
   * What goes wrong with it: its CRC is bad, the receiver's FIFO overruns in its first buffer, or
   * it is short and is not filled up to 64 bytes.
   */
  readonly fault?: "crc" | "overrun" | "short";
}

/** Takes frames off the line, filters them, and spreads each over as many buffers as it needs. */
export class Receiver extends Component {
  readonly #mac: Mac;
  readonly #ring: DescriptorRing;
  /** The frames that are on their way, each with its FCS, and the sum of their lengths. */
  readonly #state = this.keep({ line: [] as { frame: Uint8Array; overruns: boolean }[], bytes: 0 });
  readonly #arrive = this.event("arrive", () => this.#takeFromLine());
  readonly #traceFrame = this.tracePoint(
    "rx",
    (length, _, header) => layout.describeFrame(length, header),
  );

  constructor(machine: Machine, name: string, mac: Mac) {
    super(machine, name, `${name}/receiver`);
    this.#mac = mac;
    this.#ring = mac.descriptors.rx;
  }

  get arriving(): number {
    return this.#state.line.length;
  }

  inject(data: ArrayLike<number>, { fault }: EthernetInjectOptions): void {
    if (fault !== undefined && !FAULTS.includes(fault)) throw unknownName("fault", fault, FAULTS);
    const bytes = layout.checkedFrame(data, layout.LONGEST_DATA);
    const frame = layout.withFcs(fault === "short" ? bytes : layout.padded(bytes));
    if (fault === "crc") frame[frame.length - 1] ^= 0xff;
    const state = this.#state;
    if (state.bytes + frame.length > LINE_CAPACITY) {
      throw new SocError(`16 MiB of frames are already on their way to ${this.name}`, {
        hint: "run time, so that they arrive",
      });
    }
    state.bytes += frame.length;
    if (state.line.push({ frame, overruns: fault === "overrun" }) === 1) this.#expect();
  }

  /** Takes a frame with its FCS. */
  receive(frame: Uint8Array, overruns = false): void {
    const mac = this.#mac;
    if (!mac.isEnabled("rx") || this.#ring.has(marks.stopped)) return mac.count("missed");
    // Linux switches a UCC's flow control on in any case, so only a pause frame shows its use.
    if (mac.traits.kind === "ucc" && layout.isPause(frame)) {
      this.report(shared.notModelled, { what: `flow control on ${mac.title}` });
    }
    const settings = mac.receiveSettings();
    const flags = this.#recognise(frame, settings);
    if (flags === undefined) return mac.count("filtered");
    if (!this.#ring.isOwned) return this.#busy();
    const obstacle = mac.obstacle("rx");
    if (obstacle) {
      this.report(rules.receiverStuck, { channel: mac.title, ...obstacle });
      return mac.count("missed");
    }
    if (settings.bufferSize === 0) {
      this.report(shared.noBufferLength, { channel: mac.title });
      return mac.count("missed");
    }
    const header = frame.subarray(0, HEADER_SIZE);
    this.#traceFrame(this.machine.internals.host, frame.length - FCS_SIZE, 0, header);
    const errors = this.#errorsOf(frame, settings);
    const stored = frame.subarray(0, settings.longestStored);
    this.#store(stored, flags | errors, settings.bufferSize, overruns);
    mac.wake();
  }

  #expect(): void {
    const { frame } = this.#state.line[0];
    this.#arrive.after(this.#mac.timeOf(layout.PREAMBLE + frame.length + layout.GAP));
  }

  #takeFromLine(): void {
    const mac = this.#mac;
    const state = this.#state;
    const { frame, overruns } = state.line.shift()!;
    state.bytes -= frame.length;
    if (state.line.length > 0) this.#expect();
    if (mac.phy.obstacle) mac.count("noLink");
    else if (mac.phy.loopsBack || mac.mode().loopback) mac.count("missed");
    else this.receive(frame, overruns);
  }

  /** What the frame's last descriptor says of its address, if the frame is taken. */
  #recognise(frame: Uint8Array, settings: ReceiveSettings): number | undefined {
    const { promiscuous, rejectsBroadcast, takesShort } = this.#mac.mode();
    if (frame.length < (takesShort ? ADDRESS_SIZE + FCS_SIZE : settings.shortest)) return undefined;
    const address = frame.subarray(0, ADDRESS_SIZE);
    const [byte, bit] = layout.hashOf(address);
    const taken = (isWanted: boolean, kind: number): number | undefined =>
      isWanted ? kind : promiscuous ? kind | enetBd.miss : undefined;
    if (address.every((it) => it === 0xff)) return taken(!rejectsBroadcast, enetBd.broadcast);
    const { station, groups, individuals } = settings;
    if (layout.isGroup(address)) return taken((groups[byte] & bit) !== 0, enetBd.multicast);
    const isOwn = station !== undefined && sameBytes(station, address);
    return taken(isOwn || ((individuals?.[byte] ?? 0) & bit) !== 0, 0);
  }

  #errorsOf(frame: Uint8Array, { shortest, longest, residue }: ReceiveSettings): number {
    const crc = crcOf(frame);
    if (crc === RESIDUE32 && residue !== RESIDUE32) {
      this.report(shared.crcMask, { channel: this.#mac.title, name: "C_MASK", expected: crc });
    }
    if (crc !== residue) this.#mac.signal("badCrc");
    if (frame.length > longest) this.#mac.signal("tooLong");
    return (crc === residue ? 0 : enetBd.badCrc) | (frame.length < shortest ? enetBd.short : 0) |
      (frame.length > longest ? enetBd.tooLong : 0);
  }

  /** The last descriptor has the length of the whole frame, and each of the others its own. */
  #store(frame: Uint8Array, flags: number, bufferSize: number, overruns: boolean): void {
    const mac = this.#mac;
    const ring = this.#ring;
    let done = 0;
    let first: number = bd.first;
    while (true) {
      const part = frame.subarray(done, done + bufferSize);
      if (!ring.open(part.length)) return mac.count("missed");
      ring.putAll(part);
      done += part.length;
      const isWhole = mac.traits.closesOnEmptyBuffer
        ? part.length < bufferSize
        : done === frame.length;
      const runsOut = !isWhole && !(ring.nextStatus & bd.owned);
      if (runsOut) this.#busy();
      if (runsOut || overruns) return this.#closeFrame(first | enetBd.overrun, done);
      if (isWhole) return this.#closeFrame(first | flags, done);
      const asks = ring.release(bd.owned | enetBd.rxStatus, first, part.length);
      if (asks || !mac.traits.hasRisc) mac.signal("rxBuffer");
      first = 0;
    }
  }

  /** Linux sets no I bit in its descriptors and waits for this event, so it does not need one. */
  #closeFrame(flags: number, length: number): void {
    this.#ring.release(bd.owned | enetBd.rxStatus, flags | bd.last, length);
    this.#mac.count("received");
    if (flags & enetBd.errors) this.#mac.count("errors");
    this.#mac.signal("rxFrame");
  }

  #busy(): void {
    this.report(shared.receiverBusy, { channel: this.#mac.title });
    this.#mac.count("missed");
    this.#mac.signal("busy");
  }
}
