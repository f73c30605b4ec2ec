// One endpoint of a controller that is a device, as the MPC823's and the MPC8280's manuals have it.
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import { sameBytes } from "../../../../engine/support/same_bytes.ts";
import { hex } from "../../../../engine/support/format.ts";
import { joined } from "../../../../engine/support/joined.ts";
import { bd, descriptor } from "../../quicc/layout/descriptor.ts";
import { type Direction, DIRECTIONS } from "../../quicc/layout/engine.ts";
import { placeInMemory, type Word } from "../../quicc/model/place.ts";
import type { QuiccProcessor } from "../../quicc/model/processor.ts";
import { DescriptorRing, marks, type RingOwner } from "../../quicc/model/ring.ts";
import { rules as shared } from "../../quicc/rules.ts";
import * as layout from "../layout.ts";
import { endpointParameters, usbBd, usbEvents, usbParameters, usep } from "../layout.ts";
import { crcBytes, type FullTransaction, NO_REPLY, type UsbReply } from "../protocol/packets.ts";
import { rules } from "../rules.ts";

/** What an endpoint needs of its controller. */
export interface UsbPort {
  readonly engine: QuiccProcessor;
  /** The endpoints' configuration registers. */
  readonly usep: Uint32Array;
  /** The address of the controller's parameters, or -1. */
  page(): number;
  raise(events: number): void;
}

/** An endpoint's two rings, and its FIFO, which STR loads with the next packet. */
export class Endpoint extends Component {
  readonly title: string;
  readonly tx: DescriptorRing;
  readonly rx: DescriptorRing;
  /** The transmit ring as a host has it. Only endpoint 0 uses that. */
  readonly transactions: DescriptorRing;
  readonly #port: UsbPort;
  readonly #index: number;
  /** `used` says which rings a token has reached, and so which are known to be rings. */
  readonly #state = this.keep({ loaded: false, retried: false, used: { tx: false, rx: false } });

  constructor(machine: Machine, name: string, port: UsbPort, index: number) {
    super(machine, name, `${name}/endpoint${index}`);
    this.#port = port;
    this.#index = index;
    this.title = `USB endpoint ${index}`;
    const { engine } = port;
    const owner: RingOwner = {
      engine,
      title: this.title,
      protocol: "usb",
      locate: (offset) => engine.muramAt(offset, descriptor.size),
      report: (rule, details, from) => this.report(rule, details, from),
    };
    const txPlace = placeInMemory(engine.memory, (word) => this.#page + layout.txCursor[word]);
    const rxPlace = placeInMemory(engine.memory, (word) => this.#receiverWord(word));
    this.tx = new DescriptorRing(owner, "tx", txPlace);
    this.rx = new DescriptorRing(owner, "rx", rxPlace);
    this.transactions = new DescriptorRing(
      {
        ...owner,
        title: "the USB host",
        protocol: "usb-host",
        stride: layout.TRANSACTION_SIZE,
        locate: (offset) => engine.muramAt(offset, layout.TRANSACTION_SIZE),
      },
      "tx",
      txPlace,
    );
  }

  get number(): number {
    return usep.epn.get(this.#mode);
  }

  get type(): typeof layout.TRANSFER_TYPES[number] {
    return layout.TRANSFER_TYPES[usep.tm.get(this.#mode)];
  }

  /** Why it has no parameters, if it has none. */
  get fault(): string | undefined {
    if (this.#port.page() < 0) return "the controller's own parameters are outside MURAM";
    const offset = this.#offset;
    if (this.#page < 0) return `its EPPTR, ${hex(offset)}, is outside MURAM`;
    if (offset % layout.ENDPOINT_SIZE !== 0) return `its EPPTR, ${hex(offset)}, is not aligned`;
    return this.tx.base === 0 && this.rx.base === 0 ? "its RBASE and TBASE are both 0" : undefined;
  }

  /** The directions in which it answers, if it has parameters. Unused ones are left at number 0. */
  get directions(): Direction[] {
    if (this.fault || (this.#index > 0 && this.#mode === 0)) return [];
    return DIRECTIONS.filter((direction) => this.handshake(direction) !== "ignore");
  }

  handshake(direction: Direction): typeof layout.HANDSHAKES[number] {
    return layout.HANDSHAKES[(direction === "tx" ? usep.ths : usep.rhs).get(this.#mode)];
  }

  /** Reports it if the endpoint has no parameters. */
  checkParameters(): boolean {
    const reason = this.fault;
    if (reason) this.report(rules.noParameters, { channel: this.title, reason });
    return reason === undefined;
  }

  /** STR: it loads only what is READY by now. */
  load(): void {
    if (this.checkParameters()) this.#state.loaded ||= this.tx.isOwned;
  }

  flush(): void {
    Object.assign(this.#state, { loaded: false, retried: false });
  }

  /** Its rings may be set up afresh from now on. */
  reconfigure(): void {
    this.#state.used = { tx: false, rx: false };
  }

  checkWrite(address: number, size: number, from: Initiator): void {
    const { used } = this.#state;
    if (!used.tx && !used.rx) return;
    for (const direction of this.directions) {
      if (used[direction]) this[direction].checkWrite(address, size, from);
    }
  }

  /** Reports what keeps it from working. `rings` are all those in use. */
  explain(rings: readonly DescriptorRing[]): void {
    for (const direction of this.directions) this[direction].diagnose(rings);
    if (this.directions.includes("tx")) this.#explainSilence();
  }

  /** Answers a token for it. `rings` gives all those in use. */
  answer(transaction: FullTransaction, rings: () => DescriptorRing[]): UsbReply {
    if (!this.checkParameters()) return NO_REPLY;
    const direction = transaction.token === "in" ? "tx" : "rx";
    if (!this.#state.used[direction]) this[direction].verify(rings());
    this.#state.used[direction] = true;
    const reply = direction === "tx" ? this.#send(transaction) : this.#receive(transaction);
    if (this.type !== "isochronous" || reply.data) return reply;
    return NO_REPLY;
  }

  get #mode(): number {
    return this.#port.usep[this.#index];
  }

  get #offset(): number {
    const pointer = this.#port.page() + usbParameters.epptr + 2 * this.#index;
    return this.#port.engine.memory.read16(pointer);
  }

  get #page(): number {
    return this.#port.engine.muramAt(this.#offset, layout.ENDPOINT_SIZE);
  }

  #receiverWord(word: Word): number {
    if (word === "base") return this.#page + endpointParameters.rbase;
    if (word === "pointer") return this.#page + endpointParameters.rbptr;
    const { rstate: state, rptr: data, rbcnt: count } = usbParameters;
    return this.#port.page() + { state, data, count }[word];
  }

  #receive({ token, data, toggle }: FullTransaction): UsbReply {
    if (token === "setup") {
      if (this.type !== "control") return NO_REPLY;
      this.#endProtocolStall();
    } else if (this.handshake("rx") !== "normal") {
      return { handshake: this.handshake("rx") === "nak" ? "nak" : "stall" };
    }
    const pid = token === "setup" ? usbBd.setup : toggle ? usbBd.data1 : 0;
    if (this.#store(joined([data, crcBytes(data)]), pid)) return { handshake: "ack" };
    // USB does not let a device refuse a SETUP.
    return token === "setup" ? NO_REPLY : { handshake: "nak" };
  }

  #endProtocolStall(): void {
    for (const [direction, field] of [["tx", usep.ths], ["rx", usep.rhs]] as const) {
      if (this.handshake(direction) === "stall") this.#port.usep[this.#index] &= ~field.mask;
    }
  }

  #store(packet: Uint8Array, pid: number): boolean {
    const { rx, title: channel } = this;
    const room = this.#port.engine.memory.read16(this.#page + endpointParameters.mrblr);
    if (room === 0) {
      this.report(shared.noBufferLength, { channel });
      return false;
    }
    for (let done = 0; done < packet.length; done += room) {
      if (!rx.isOwned) {
        this.report(shared.receiverBusy, { channel });
        this.#port.raise(usbEvents.bsy.mask);
        return false;
      }
      const part = packet.subarray(done, done + room);
      if (!rx.open(part.length)) return false;
      rx.putAll(part);
      const flags = (done === 0 ? bd.first | pid : 0) |
        (done + room >= packet.length ? bd.last : 0);
      if (rx.release(bd.owned | usbBd.rxStatus, flags, part.length)) {
        this.#port.raise(usbEvents.rxb.mask);
      }
    }
    return true;
  }

  #send({ acknowledge }: FullTransaction): UsbReply {
    const { tx } = this;
    const handshake = this.handshake("tx");
    if (handshake !== "normal" || !this.#state.loaded || !tx.isOwned || tx.has(marks.stopped)) {
      this.#flagError();
      return { handshake: handshake === "stall" ? "stall" : "nak" };
    }
    // Opening the descriptor checks its buffer. It stays as it is until the host has answered.
    if (!tx.open()) return NO_REPLY;
    tx.mark(marks.open, false);
    const { status } = tx;
    const { parts, last } = tx.peekFrame();
    if (!(last & bd.last)) {
      this.report(shared.underrun, { channel: this.title });
      this.#finish(parts.length, bd.underrun);
      return NO_REPLY;
    }
    const reply = this.#decode(joined(parts), status, last);
    const isConfirmed = !(last & usbBd.confirm) || this.type === "isochronous" ||
      (acknowledge && reply !== NO_REPLY);
    const retries = !isConfirmed && usep.rte.get(this.#mode) === 1 && !this.#state.retried;
    this.#state.retried = retries;
    if (!retries) this.#finish(parts.length, isConfirmed ? 0 : usbBd.timeout);
    return reply;
  }

  /** The packet that the host makes of the bytes, given its first and last descriptors' status. */
  #decode(bytes: Uint8Array, first: number, last: number): UsbReply {
    const bad = (reason: string, remedy: string): UsbReply => {
      this.report(rules.badPacket, { channel: this.title, reason, remedy });
      return NO_REPLY;
    };
    const hasPid = (first & usbBd.pid) !== 0;
    const toggle = hasPid
      ? Number((first & usbBd.data1) !== 0)
      : layout.DATA_PIDS.indexOf(bytes[0]);
    if (toggle < 0) {
      return bad("it has no PID", "set 0x0080 for DATA0 or 0x00c0 for DATA1 in its TxBD");
    }
    const body = bytes.subarray(hasPid ? 0 : 1);
    const data = last & bd.appendCrc ? body : body.subarray(0, -layout.CRC_SIZE);
    if (data !== body && !sameBytes(body.subarray(data.length), crcBytes(data))) {
      return bad("it does not end with its CRC", "set TC (0x0400) in its last TxBD");
    }
    return { handshake: "ack", data, toggle: toggle as 0 | 1 };
  }

  /** Gives a packet's descriptors back. After an error it waits for RESTART TX ENDPOINT. */
  #finish(descriptors: number, errors: number): void {
    const { tx } = this;
    for (let left = descriptors; left > 0; left--) {
      if (!tx.open()) return;
      const asks = tx.release(bd.owned | usbBd.txStatus, left === 1 ? errors : 0);
      if (asks) this.#port.raise(usbEvents.txb.mask);
    }
    this.#state.loaded = usep.mf.get(this.#mode) === 1 && tx.isOwned;
    if (errors === 0) return;
    tx.mark(marks.stopped, true);
    this.#flagError();
  }

  #flagError(): void {
    this.#port.raise(usbEvents.txe.put(1 << this.#index));
  }

  #explainSilence(): void {
    const { tx, title: channel } = this;
    if (!tx.isOwned) return;
    if (tx.has(marks.stopped)) this.report(shared.transmitterStuck, { channel, ...STOPPED });
    else if (!this.#state.loaded) {
      this.report(rules.notStarted, { channel, command: layout.uscom.str.mask | this.#index });
    }
  }
}

export const STOPPED = {
  reason: "it was stopped, by a command or an error",
  remedy: "issue RESTART TX ENDPOINT",
};
