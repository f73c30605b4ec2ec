import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { formatTime } from "../../../../engine/support/format.ts";
import { KIB, MICROSECOND, MILLISECOND } from "../../../../engine/support/units.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { joined } from "../../../../engine/support/joined.ts";
import { toBytes } from "../../quicc/bytes.ts";
import { Turns } from "../../quicc/driver/turns.ts";
import * as packets from "./packets.ts";
import { type FullTransaction, PACKET_SIZE, requests, TO_HOST } from "./packets.ts";
import type { UsbReply, UsbRequest, UsbTransaction } from "./packets.ts";

/** Stand-ins: how often a NAK is asked again, and for how long. */
const RETRY_TIME = 50 * MICROSECOND;
const PATIENCE = 50 * MILLISECOND;
/** What the specification allows: three tries without an answer, and time to take an address. */
const TRIES = 3;
const ADDRESS_RECOVERY = 2 * MILLISECOND;
const LONGEST_TRANSFER = 64 * KIB;
const TO_ENDPOINT = 0x02;

/** The calls of a `UsbHost`, in their non-blocking form. */
export interface UsbHostOperations {
  transact(transaction: UsbTransaction): Pending<UsbReply>;
  control(request: UsbRequest): Pending<Uint8Array>;
  write(endpoint: number, data: ArrayLike<number> | string): Pending<void>;
  read(endpoint: number, length: number): Pending<Uint8Array>;
}

/** Puts one transaction on the bus. */
export type Wire = (transaction: FullTransaction) => Steps<UsbReply>;

/**
 * The host's side of USB: single transactions, and the transfers that are made of them. Transfers
 * go to one device, whose address and toggles it keeps. They ask again after a NAK, for 50 ms.
 */
export class UsbHost extends Component {
  /** The same calls in their non-blocking form. */
  readonly start: UsbHostOperations = {
    transact: (transaction) => {
      const full = packets.checkedTransaction(transaction);
      return this.#turns.take(`${this.name} transaction`, () => this.#wire(full));
    },
    control: (request) => {
      const { setup, data } = encode(request);
      return this.#turns.take(`${this.name} control transfer`, () => this.#control(setup, data));
    },
    write: (endpoint, data) => {
      const bytes = toBytes(data, LONGEST_TRANSFER);
      checkBulkEndpoint(endpoint);
      return this.#turns.take(`${this.name} write`, () => this.#write(endpoint, bytes));
    },
    read: (endpoint, length) => {
      checkBulkEndpoint(endpoint);
      checkRange(
        "a length",
        length,
        1,
        LONGEST_TRANSFER,
        "socsh's host moves up to 64 KiB in a transfer",
      );
      return this.#turns.take(`${this.name} read`, () => this.#read(endpoint, length));
    },
  };
  readonly #wire: Wire;
  readonly #turns = new Turns(this.machine);
  /** `odd` has the endpoints whose next packet is DATA1, by their addresses. */
  readonly #state = this.keep({ address: 0, controlSize: PACKET_SIZE, odd: new Set<number>() });

  /** @internal */
  constructor(machine: Machine, name: string, id: string, wire: Wire) {
    super(machine, name, id);
    this.#wire = wire;
  }

  /** The address that transfers go to. It follows SET_ADDRESS. */
  get address(): number {
    return this.#state.address;
  }

  /** Sends one token, with its data, and returns the answer as it is. */
  transact(transaction: UsbTransaction): UsbReply {
    return this.machine.block(() => this.start.transact(transaction));
  }

  /** Makes a control transfer on endpoint 0, and returns the data that it has read. */
  control(request: UsbRequest): Uint8Array {
    return this.machine.block(() => this.start.control(request));
  }

  /** Sends data to a bulk endpoint, in packets of 64 bytes. */
  write(endpoint: number, data: ArrayLike<number> | string): void {
    this.machine.block(() => this.start.write(endpoint, data));
  }

  /** Reads packets from a bulk endpoint, until it has `length` bytes or one is short. */
  read(endpoint: number, length: number): Uint8Array {
    return this.machine.block(() => this.start.read(endpoint, length));
  }

  /** @internal The device has been reset, or is another one. */
  forget(): void {
    Object.assign(this.#state, { address: 0, controlSize: PACKET_SIZE, odd: new Set() });
  }

  *#control(setup: Uint8Array, data: Uint8Array): Steps<Uint8Array> {
    const request = packets.setupPacket.decode(setup);
    const { odd } = this.#state;
    const reads = (request.type & TO_HOST) !== 0 && request.length > 0;
    yield* this.#insist({ token: "setup", endpoint: 0, data: setup });
    odd.add(0).add(TO_HOST);
    const answer = reads ? yield* this.#read(0, request.length) : new Uint8Array(0);
    if (data.length > 0) yield* this.#write(0, data);
    yield* this.#insist({ token: reads ? "out" : "in", endpoint: 0, toggle: 1 });
    yield* this.#follow(request, answer);
    return answer;
  }

  /** Takes in what a standard request has changed or told. */
  *#follow({ type, request, value, index = 0 }: UsbRequest, answer: Uint8Array): Steps<void> {
    const state = this.#state;
    if (type === 0 && request === requests.setAddress) {
      state.address = value! & 0x7f;
      yield ADDRESS_RECOVERY;
    } else if (type === 0 && request === requests.setConfiguration) state.odd.clear();
    else if (type === TO_ENDPOINT && request === requests.clearFeature) state.odd.delete(index);
    else if (type === TO_HOST && request === requests.getDescriptor) {
      const isDevice = value! >> 8 === packets.descriptorTypes.device;
      if (isDevice && answer[7] > 0) state.controlSize = answer[7];
    }
  }

  *#write(endpoint: number, bytes: Uint8Array): Steps<void> {
    const size = this.#packetSize(endpoint);
    for (let done = 0; done === 0 || done < bytes.length; done += size) {
      const data = bytes.subarray(done, done + size);
      yield* this.#insist({ token: "out", endpoint, data, toggle: this.#toggleOf(endpoint) });
      this.#flip(endpoint);
    }
  }

  *#read(endpoint: number, length: number): Steps<Uint8Array> {
    const parts: Uint8Array[] = [];
    for (let done = 0, repeats = 0; done < length;) {
      const { data = new Uint8Array(0), toggle } = yield* this.#insist({ token: "in", endpoint });
      // A packet with the toggle of the one before is a repeat, and is dropped.
      if (toggle !== this.#toggleOf(endpoint | TO_HOST)) {
        if (++repeats < TRIES) continue;
        throw new SocError(
          `endpoint ${endpoint} keeps sending DATA${toggle} where the other is due`,
        );
      }
      this.#flip(endpoint | TO_HOST);
      parts.push(data);
      done += data.length;
      repeats = 0;
      if (data.length < this.#packetSize(endpoint)) break;
    }
    return joined(parts);
  }

  /** Repeats a transaction until it is acknowledged. */
  *#insist(part: Omit<UsbTransaction, "address">): Steps<UsbReply> {
    const transaction = packets.checkedTransaction({ ...part, address: this.address });
    const what =
      `${part.token.toUpperCase()} to endpoint ${part.endpoint} of device ${this.address}`;
    const hint = "`why` says what holds the controller up, and `trace` lists the transactions";
    const end = this.machine.now + PATIENCE;
    for (let silences = 0;;) {
      const reply = yield* this.#wire(transaction);
      if (reply.handshake === "ack") return reply;
      if (reply.handshake === "stall") throw new SocError(`${what} was answered with STALL`);
      silences = reply.handshake === "none" ? silences + 1 : 0;
      if (silences === TRIES) throw new SocError(`${what} got no answer`, { hint });
      if (this.machine.now >= end) {
        throw new SocError(`${what} got only NAKs for ${formatTime(PATIENCE)}`, { hint });
      }
      yield RETRY_TIME;
    }
  }

  #packetSize(endpoint: number): number {
    return endpoint === 0 ? this.#state.controlSize : PACKET_SIZE;
  }

  #toggleOf(address: number): 0 | 1 {
    return this.#state.odd.has(address) ? 1 : 0;
  }

  #flip(address: number): void {
    if (!this.#state.odd.delete(address)) this.#state.odd.add(address);
  }
}

function checkBulkEndpoint(endpoint: number): void {
  const why = "it has 4 bits, and endpoint 0 is for control transfers";
  checkRange("an endpoint's number", endpoint, 1, 15, why);
}

function encode(given: UsbRequest): { setup: Uint8Array; data: Uint8Array } {
  const { type, request, value = 0, index = 0 } = given;
  const data = toBytes(given.data ?? [], 0xffff);
  const { length = data.length } = given;
  checkRange("a request's type", type, 0, 0xff, "a setup packet has a byte for it");
  checkRange("a request", request, 0, 0xff, "a setup packet has a byte for it");
  for (const [name, word] of Object.entries({ value, index, length })) {
    checkRange(`a request's ${name}`, word, 0, 0xffff, "a setup packet has 16 bits for it");
  }
  if (type & TO_HOST ? data.length > 0 : length !== data.length) {
    throw new SocError("a request has a length if bit 7 of its type is set, and else data");
  }
  return { setup: packets.setupPacket.encode({ type, request, value, index, length }), data };
}
