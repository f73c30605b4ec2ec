import type { Rule } from "../../../../engine/diagnostics/findings.ts";
import { bd, descriptor } from "../layout/descriptor.ts";
import type { Direction } from "../layout/engine.ts";
import { chamr, qmcChannel, qmcCursors, qmcGlobal, qmcInterrupt } from "../layout/tdm.ts";
import { RESIDUE16, RESIDUE32 } from "../layout/tdm.ts";
import { rules } from "../rules.ts";
import * as hdlc from "./hdlc.ts";
import type { QuiccProcessor } from "./processor.ts";
import { type Channel, type DescriptorRing, marks, ringOf } from "./ring.ts";

const { txb, rxb, rxf, bsy, un, mrf } = qmcInterrupt;
/** The part of RSTATE that the host writes to start a receiver. */
const FUNCTION_CODE = 0xff00_0000;

/** What a channel keeps beside its parameters. */
export interface LineState {
  framer: hdlc.Framer;
  deframer: hdlc.Deframer;
  /** Whether a buffer of the frame being received has been closed. */
  continued: boolean;
}

/** What a channel needs of its controller. */
export interface QmcHost {
  readonly engine: QuiccProcessor;
  readonly title: string;
  /** The address of the controller's parameters. */
  globals(): number;
  /** The address of a channel's parameters. */
  pageOf(id: number): number;
  lineOf(id: number): LineState;
  interrupt(id: number, events: number): void;
  report<D>(rule: Rule<D>, details: D): void;
}

/** One logical channel of a QMC: it makes and takes the octets of its slots, first bit lowest. */
export class QmcChannel implements Channel, hdlc.FrameSink {
  readonly protocol = "qmc";
  readonly cursors = qmcCursors;
  readonly engine: QuiccProcessor;
  readonly title: string;
  readonly tx: DescriptorRing;
  readonly rx: DescriptorRing;
  readonly #id: number;
  readonly #host: QmcHost;

  constructor(host: QmcHost, id: number) {
    this.#host = host;
    this.#id = id;
    this.engine = host.engine;
    this.title = `${host.title} channel ${id}`;
    this.tx = ringOf(this, "tx");
    this.rx = ringOf(this, "rx");
  }

  page(): number {
    return this.#host.pageOf(this.#id);
  }

  locate(offset: number): number {
    const { memory } = this.engine;
    const at = memory.read32(this.#host.globals() + qmcGlobal.mcbase) + offset;
    return memory.isRam(at, descriptor.size) ? at : -1;
  }

  report<D>(rule: Rule<D>, details: D): void {
    this.#host.report(rule, details);
  }

  /** CHAMR. */
  get mode(): number {
    return this.#parameter(qmcChannel.chamr);
  }

  get receives(): boolean {
    const { state } = this.rx;
    return (state & FUNCTION_CODE) !== 0 && !(state & marks.stopped);
  }

  /** Whether another frame of the TDM would change anything. */
  hasWork(direction: Direction): boolean {
    const { mode } = this;
    const started = this[direction].has(marks.started);
    if (direction === "rx") {
      if (!this.receives || !chamr.hdlc.get(mode)) return this.receives;
      return started && !this.#line.deframer.hunting && this.#line.deframer.length > 0;
    }
    if (!chamr.ent.get(mode)) return false;
    return chamr.pol.get(mode) === 1 || this.tx.isOpen ||
      (started && (this.#line.framer.inFrame || this.#line.framer.payload > 0));
  }

  /** The STOP TRANSMIT and STOP RECEIVE commands. */
  stop(direction: Direction): void {
    if (direction === "tx") this.#stopPolling();
    else this.rx.mark(marks.stopped, true);
    this[direction].mark(marks.open | marks.started, false);
  }

  transmit(): number {
    const { mode } = this;
    if (!chamr.ent.get(mode)) return hdlc.IDLE;
    if (!this.tx.has(marks.started)) this.#line.framer = hdlc.newFramer();
    this.tx.mark(marks.started, true);
    const { framer } = this.#line;
    if (!chamr.hdlc.get(mode)) return this.#transmitTransparent(framer, mode);
    while (framer.bits.length < 8) this.#frameMore(framer, mode);
    return hdlc.shiftOut(framer);
  }

  receive(octet: number): void {
    if (!this.receives) return;
    const { mode } = this;
    if (!this.rx.has(marks.started)) {
      this.#line.deframer = hdlc.newDeframer();
      this.#line.continued = false;
      this.rx.mark(marks.started, true);
    }
    if (!chamr.hdlc.get(mode)) return this.#receiveTransparent(octet, mode);
    const wide = chamr.crc32.get(mode) === 1;
    for (let i = 0; i < 8; i++) hdlc.shiftIn(this.#line.deframer, (octet >> i) & 1, wide, this);
  }

  octet(octet: number): void {
    const line = this.#line;
    const limit = this.#parameter(qmcChannel.limit);
    if (line.deframer.length === limit + 1) this.#raise(mrf.mask);
    if (line.deframer.length > limit) return;
    const room = this.engine.memory.read16(this.#host.globals() + qmcGlobal.mrblr);
    if (this.rx.isOpen && room > 0 && this.rx.count >= room) {
      if (this.rx.close(line.continued ? 0 : bd.first)) this.#raise(rxb.mask);
      line.continued = true;
    }
    if (this.#openReceive(room, true)) this.rx.put(octet);
    else line.deframer.hunting = true;
  }

  end(how: "flag" | "ragged" | "abort"): void {
    const line = this.#line;
    const { length } = line.deframer;
    const first = line.continued ? 0 : bd.first;
    line.continued = false;
    if (!this.rx.isOpen) return;
    const errors = (length > this.#parameter(qmcChannel.limit) ? bd.tooLong : 0) |
      (how === "abort" ? bd.abort : how === "ragged" ? bd.notOctets : this.#crcError());
    const asks = this.rx.close(first | bd.last | errors, errors !== 0, length);
    this.#raise(rxf.mask | (asks ? rxb.mask : 0));
  }

  #crcError(): number {
    const { memory } = this.engine;
    const globals = this.#host.globals();
    const [name, expected, mask] = chamr.crc32.get(this.mode)
      ? ["C_MASK32", RESIDUE32, memory.read32(globals + qmcGlobal.cMask32)] as const
      : ["C_MASK16", RESIDUE16, memory.read16(globals + qmcGlobal.cMask16)] as const;
    const { crc } = this.#line.deframer;
    if (crc === mask) return 0;
    if (crc === expected) this.report(rules.crcMask, { channel: this.title, name, expected });
    return bd.crc;
  }

  #frameMore(framer: hdlc.Framer, mode: number): void {
    const wide = chamr.crc32.get(mode) === 1;
    if (!this.#openTransmit()) {
      if (!framer.inFrame) return hdlc.fill(framer, chamr.idlm.get(mode) === 1);
      this.report(rules.underrun, { channel: this.title });
      this.#raise(un.mask);
      return hdlc.abortFrame(framer);
    }
    if (!framer.inFrame) hdlc.beginFrame(framer, 1 + chamr.nof.get(mode), wide);
    // An empty buffer still takes time, so that a ring of them cannot hold the processor.
    hdlc.addOctet(framer, this.tx.count > 0 ? this.tx.take() : 0, wide);
    if (this.tx.count > 0) return;
    const { status } = this.tx;
    if (status & bd.last) hdlc.endFrame(framer, status & bd.appendCrc ? wide ? 4 : 2 : 0);
    if (this.tx.close()) this.#raise(txb.mask);
  }

  #transmitTransparent(framer: hdlc.Framer, mode: number): number {
    if (!this.#openTransmit()) {
      // A stream that simply ends is no mistake, but the host is told.
      if (framer.inFrame) this.#raise(un.mask);
      framer.inFrame = false;
      framer.payload = 0;
      return hdlc.IDLE;
    }
    const octet = this.tx.count > 0 ? this.tx.take() : hdlc.IDLE;
    if (this.tx.count === 0) {
      framer.inFrame = !(this.tx.status & bd.last);
      if (this.tx.close()) this.#raise(txb.mask);
    }
    return chamr.reverse.get(mode) ? hdlc.reversed(octet) : octet;
  }

  #receiveTransparent(octet: number, mode: number): void {
    const room = this.#parameter(qmcChannel.limit);
    if (!this.#openReceive(room, octet !== hdlc.IDLE)) return;
    this.rx.put(chamr.reverse.get(mode) ? hdlc.reversed(octet) : octet);
    // A count that has come round to 0 ends a buffer without a size.
    if (this.rx.count === room || (room > 0 && this.rx.count > room)) {
      if (this.rx.close()) this.#raise(rxb.mask);
    }
  }

  /** The processor looks at descriptors only while POL is set, and clears it at the first gap. */
  #openTransmit(): boolean {
    if (this.tx.isOpen) return true;
    if (!chamr.pol.get(this.mode)) return false;
    if (this.tx.isOwned && this.tx.open()) return true;
    this.#stopPolling();
    return false;
  }

  /** Without a buffer the receiver halts, until the host writes RSTATE again. */
  #openReceive(room: number, losesData: boolean): boolean {
    if (this.rx.isOpen) return true;
    const details = { channel: this.title };
    if (this.rx.isOwned) {
      if (room === 0) this.report(rules.noBufferLength, details);
      if (this.rx.open(room || 1)) return true;
    } else {
      if (losesData) this.report(rules.receiverBusy, details);
      this.#raise(bsy.mask);
    }
    this.rx.mark(marks.stopped, true);
    return false;
  }

  #stopPolling(): void {
    this.engine.memory.write16(this.page() + qmcChannel.chamr, chamr.pol.put(0, this.mode));
  }

  #raise(events: number): void {
    const unmasked = events & this.#parameter(qmcChannel.intmsk);
    if (unmasked) this.#host.interrupt(this.#id, unmasked);
  }

  #parameter(offset: number): number {
    return this.engine.memory.read16(this.page() + offset);
  }

  get #line(): LineState {
    return this.#host.lineOf(this.#id);
  }
}
