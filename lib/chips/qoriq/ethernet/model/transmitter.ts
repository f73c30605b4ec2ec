// Frames out of a ring of descriptors, as the MPC8260's manual describes it.
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { joined } from "../../../../engine/support/joined.ts";
import type { PcapPacket } from "../../../../formats/pcap.ts";
import { PacketTap } from "../../../../interfaces/packets/tap.ts";
import { bd } from "../../quicc/layout/descriptor.ts";
import { type DescriptorRing, marks } from "../../quicc/model/ring.ts";
import { rules as shared } from "../../quicc/rules.ts";
import { enetBd, FCS_SIZE, GAP, LONGEST_DATA, padded, PREAMBLE } from "../layout/frame.ts";
import { SHORTEST_FRAME, withFcs } from "../layout/frame.ts";
import { rules } from "../rules.ts";
import type { Mac } from "./mac.ts";

/** Stand-in: how soon a READY descriptor is noticed. */
const POLL_TIME = 2_000;

/** Shows scripts the frames that an Ethernet controller sends, in loop-back too, without the FCS. */
export class EthernetTap extends PacketTap<PcapPacket> {
  /** @internal */
  protected override readonly startCommand = "eth capture";

  /** @internal */
  show(data: Uint8Array): void {
    this.record(data.length, () => ({ time: this.machine.now, data: data.slice() }));
  }
}

/** Sends one buffer after another at the speed of the line. */
export class Transmitter extends Component {
  readonly #mac: Mac;
  readonly #ring: DescriptorRing;
  /** `parts` are the buffers of the frame so far, and `length` their sum. */
  readonly #state = this.keep({ parts: [] as Uint8Array[], length: 0, stopsAfterFrame: false });
  readonly #poll = this.event("poll", () => this.#startBuffer());
  readonly #shift = this.event("shift", () => this.#finishBuffer());

  constructor(machine: Machine, name: string, mac: Mac) {
    super(machine, name, `${name}/transmitter`);
    this.#mac = mac;
    this.#ring = mac.descriptors.tx;
  }

  get isSending(): boolean {
    return this.#shift.isScheduled();
  }

  wake(): void {
    if (this.isSending || this.#poll.isScheduled() || !this.#hasWork()) return;
    this.#poll.after(this.latency(POLL_TIME));
  }

  /** Drops the frame that is under way. Its descriptor stays READY. */
  abort(): void {
    if (this.isSending) this.#ring.mark(marks.open, false);
    this.#poll.cancel();
    this.#shift.cancel();
    if (this.#state.stopsAfterFrame) this.#halt();
    this.#forgetFrame();
  }

  /** Stops after the frame that is under way, and says so with an event. */
  stopGracefully(): void {
    if (this.isSending) this.#state.stopsAfterFrame = true;
    else this.#halt();
  }

  restart(): void {
    this.#state.stopsAfterFrame = false;
    this.#ring.mark(marks.stopped, false);
  }

  #hasWork(): boolean {
    return this.#mac.isEnabled("tx") && !this.#mac.obstacle("tx") &&
      !this.#ring.has(marks.stopped) && this.#ring.isOwned;
  }

  #halt(): void {
    this.#state.stopsAfterFrame = false;
    this.#ring.mark(marks.stopped, true);
    this.#mac.signal("stopped");
  }

  #forgetFrame(): void {
    Object.assign(this.#state, { parts: [], length: 0 });
  }

  #startBuffer(): void {
    const ring = this.#ring;
    if (!this.#hasWork() || !ring.open()) return this.abort();
    if (ring.count === 0) this.report(rules.emptyBuffer, { channel: this.#mac.title });
    const { parts, length } = this.#state;
    let bytes = ring.count + (parts.length === 0 ? PREAMBLE : 0);
    if (ring.status & bd.last) {
      bytes += Math.max(FCS_SIZE, SHORTEST_FRAME - length - ring.count) + GAP;
    }
    this.#shift.after(this.#mac.timeOf(bytes));
  }

  #finishBuffer(): void {
    const mac = this.#mac;
    const ring = this.#ring;
    const state = this.#state;
    const { status } = ring;
    const bytes = ring.takeAll().subarray(0, LONGEST_DATA - state.length);
    state.parts.push(bytes);
    state.length += bytes.length;
    const isLast = (status & bd.last) !== 0;
    const underruns = !isLast && !(ring.nextStatus & bd.owned);
    const asks = ring.release(bd.owned | enetBd.txStatus, underruns ? bd.underrun : 0);
    if (asks || !mac.traits.hasRisc) mac.signal("txBuffer");
    if (isLast) this.#finishFrame(status);
    else if (underruns) this.#underrun();
    if (state.parts.length === 0 && state.stopsAfterFrame) this.#halt();
    // A listener of the tap may have stopped the controller, or woken it.
    this.#poll.cancel();
    this.#startBuffer();
    if (!this.isSending && !ring.isOwned) mac.wake();
  }

  #finishFrame(status: number): void {
    const { filler, preset } = this.#mac.ending(status);
    let frame = joined(this.#state.parts);
    this.#forgetFrame();
    if (filler !== undefined) frame = padded(frame, filler);
    this.#mac.signal("txFrame");
    this.#mac.send(preset === undefined ? frame : withFcs(frame, preset));
  }

  #underrun(): void {
    const mac = this.#mac;
    this.#forgetFrame();
    this.report(shared.underrun, { channel: mac.title });
    if (mac.traits.hasRisc) this.#ring.mark(marks.stopped, true);
    mac.count("errors");
    mac.signal("txError");
  }
}
