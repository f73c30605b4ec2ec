import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { KIB } from "../../../../engine/support/units.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { toBytes } from "../../quicc/bytes.ts";
import type { QuiccDriver } from "../../quicc/driver/processor.ts";
import { bd } from "../../quicc/layout/descriptor.ts";
import { CRC_SIZE, HANDSHAKES, TRANSFER_TYPES, usb, usbBd, uscom, usep } from "../layout.ts";
import { answerStandard, BULK_IN, BULK_OUT } from "../protocol/device.ts";
import { PACKET_SIZE, requests, setupPacket, TO_HOST } from "../protocol/packets.ts";
import type { UsbRequest } from "../protocol/packets.ts";
import { BUFFER_SIZE, DESCRIPTORS, type EndpointMemory, USED_ENDPOINTS } from "./memory.ts";

export const QUEUE_CAPACITY = 64 * KIB;
const IGNORE = HANDSHAKES.indexOf("ignore");
const BULK = usep.tm.put(TRANSFER_TYPES.indexOf("bulk"));
/** The configuration of the three endpoints. */
const MODES = [
  0,
  usep.epn.put(BULK_OUT) | BULK | usep.ths.put(IGNORE),
  usep.epn.put(BULK_IN) | BULK | usep.rhs.put(IGNORE),
];

/** Answers a control request with its data, or leaves it to the driver with `undefined`. */
export type RequestHandler = (request: UsbRequest) => ArrayLike<number> | undefined;

/** What the device needs of its driver. */
export interface GadgetPort {
  readonly io: Bus;
  readonly address: number;
  readonly engine: QuiccDriver;
  readonly memory: EndpointMemory;
}

/** `packets` wait to be sent, and the first is in the ring if `sending`. The rest count descriptors. */
const idleEndpoint = () => ({
  packets: [] as Uint8Array[],
  sending: false,
  toggle: 0,
  given: 0,
  taken: 0,
});

/** The driver as a device, with a control endpoint and a bulk endpoint each way. */
export class Gadget extends Component {
  handler: RequestHandler | undefined;
  readonly #port: GadgetPort;
  /** The endpoints whose transmitters are being emptied. That takes commands, and so a task. */
  readonly #flushing = new Set<number>();
  /** `request` is a SETUP that waits for its data. */
  readonly #state = this.keep({
    endpoints: MODES.map(idleEndpoint),
    request: null as Uint8Array | null,
    requestData: [] as number[],
    inbox: [] as number[],
    nextAddress: 0,
    configuration: 0,
  });

  constructor(machine: Machine, name: string, port: GadgetPort) {
    super(machine, name, `${name}/gadget`);
    this.#port = port;
  }

  get received(): number {
    return this.#state.inbox.length;
  }

  /** Sets the endpoints up, while the controller is off. */
  setUp(): void {
    const { io, address, memory } = this.#port;
    Object.assign(this.#state, { endpoints: MODES.map(idleEndpoint), request: null });
    Object.assign(this.#state, { nextAddress: 0, configuration: 0 });
    io.write8(address + usb.usadr.offset, 0);
    for (let endpoint = 0; endpoint < USED_ENDPOINTS; endpoint++) {
      memory.install(endpoint);
      memory.ring(endpoint, "tx").clear();
      for (let index = 0; index < DESCRIPTORS; index++) this.#offer(endpoint, index);
      this.#setMode(endpoint, MODES[endpoint]);
    }
  }

  queue(data: ArrayLike<number> | string): void {
    const { packets } = this.#state.endpoints[BULK_IN];
    const waiting = packets.reduce((sum, { length }) => sum + Math.max(1, length), 0);
    packets.push(...split(toBytes(data, QUEUE_CAPACITY - waiting), true));
    this.#pump(BULK_IN);
  }

  take(length: number): Uint8Array {
    const bytes = Uint8Array.from(this.#state.inbox.splice(0, length));
    if (bytes.length > 0) this.#controlFlow();
    return bytes;
  }

  serve(): void {
    for (const endpoint of [0, BULK_IN]) this.#confirm(endpoint);
    for (const endpoint of [0, BULK_OUT]) this.#collect(endpoint);
  }

  override restored(): void {
    this.#flushing.clear();
  }

  #collect(endpoint: number): void {
    const own = this.#state.endpoints[endpoint];
    const ring = this.#port.memory.ring(endpoint, "rx");
    for (let i = 0; i < DESCRIPTORS && !ring.isOwned(own.taken); i++) {
      const status = ring.status(own.taken);
      const data = ring.data(own.taken, BUFFER_SIZE).subarray(0, -CRC_SIZE);
      this.#offer(endpoint, own.taken++);
      if (endpoint === 0) this.#takeControl(status, data);
      else if (Number((status & usbBd.data1) !== 0) === own.toggle) {
        own.toggle ^= 1;
        this.#state.inbox.push(...data);
        this.#controlFlow();
      }
    }
  }

  #takeControl(status: number, data: Uint8Array): void {
    const state = this.#state;
    if (status & usbBd.setup) {
      Object.assign(state, {
        request: data.length === setupPacket.size ? data : null,
        requestData: [],
      });
      this.#discard(0);
    } else if (state.request) state.requestData.push(...data);
    if (!state.request) return;
    const request = setupPacket.decode(state.request);
    if (!(request.type & TO_HOST) && state.requestData.length < request.length) return;
    state.request = null;
    this.#answer({ ...request, data: Uint8Array.from(state.requestData) }, request.length);
  }

  #answer(request: UsbRequest, length: number): void {
    const state = this.#state;
    const answer = this.handler?.(request) ?? answerStandard(request, state);
    if (!answer) return this.#setMode(0, usep.ths.mask | usep.rhs.mask);
    if (request.type === 0 && request.request === requests.setConfiguration) {
      for (const endpoint of [BULK_OUT, BULK_IN]) state.endpoints[endpoint].toggle = 0;
      if (state.endpoints[BULK_IN].sending) this.#flush(BULK_IN);
    }
    const bytes = toBytes(answer, Infinity).subarray(0, request.type & TO_HOST ? length : 0);
    // An empty packet ends an answer that is shorter than was asked for and fills its packets.
    const packets = split(bytes, bytes.length < length || bytes.length === 0);
    Object.assign(state.endpoints[0], { packets, toggle: 1 });
    this.#pump(0);
  }

  #confirm(endpoint: number): void {
    const state = this.#state;
    const own = state.endpoints[endpoint];
    const status = this.#port.memory.ring(endpoint, "tx").status(own.given);
    if (!own.sending || status & bd.owned) return;
    if (status & (usbBd.timeout | bd.underrun)) return this.#flush(endpoint);
    own.packets.shift();
    Object.assign(own, { sending: false, toggle: own.toggle ^ 1, given: own.given + 1 });
    if (endpoint === 0) {
      this.#port.io.write8(this.#port.address + usb.usadr.offset, state.nextAddress);
    }
    this.#pump(endpoint);
  }

  #pump(endpoint: number): void {
    const { io, address, memory } = this.#port;
    const own = this.#state.endpoints[endpoint];
    const [packet] = own.packets;
    if (!packet || own.sending || this.#flushing.has(endpoint)) return;
    const buffer = memory.buffer(endpoint, "tx", own.given);
    const flags = bd.owned | bd.interrupt | bd.last | bd.appendCrc | usbBd.confirm | usbBd.pid |
      (own.toggle ? usbBd.data1 : 0);
    io.writeBytes(buffer, packet);
    memory.ring(endpoint, "tx").set(own.given, buffer, packet.length, flags);
    io.write8(address + usb.uscom.offset, uscom.str.mask | endpoint);
    own.sending = true;
  }

  /** Drops what an endpoint has yet to send. */
  #discard(endpoint: number): void {
    const own = this.#state.endpoints[endpoint];
    own.packets = [];
    if (own.sending) this.#flush(endpoint);
  }

  /** Takes back the packet that an endpoint has been given, and then gives it the first again. */
  #flush(endpoint: number): void {
    if (this.#flushing.has(endpoint)) return;
    this.#flushing.add(endpoint);
    this.#state.endpoints[endpoint].sending = false;
    this.machine.spawn(() => this.#restart(endpoint), { name: `${this.name} flush` });
  }

  *#restart(endpoint: number): Steps<void> {
    const { io, address, engine, memory } = this.#port;
    const own = this.#state.endpoints[endpoint];
    yield* engine.usbCommand("stop-tx", endpoint);
    io.write8(address + usb.uscom.offset, uscom.flush.mask | endpoint);
    const ring = memory.ring(endpoint, "tx");
    io.write16(ring.addressOf(own.given), ring.status(own.given) & bd.wrap);
    memory.rewind(endpoint);
    own.given = 0;
    yield* engine.usbCommand("restart-tx", endpoint);
    this.#flushing.delete(endpoint);
    this.#pump(endpoint);
  }

  /** The host gets NAKs while nobody reads. */
  #controlFlow(): void {
    const handshake = this.#state.inbox.length >= QUEUE_CAPACITY ? "nak" : "normal";
    this.#setMode(BULK_OUT, usep.rhs.put(HANDSHAKES.indexOf(handshake), MODES[BULK_OUT]));
  }

  #setMode(endpoint: number, mode: number): void {
    this.#port.io.write16(this.#port.address + usb.usep.offset + 2 * endpoint, mode);
  }

  #offer(endpoint: number, index: number): void {
    const { memory } = this.#port;
    const buffer = memory.buffer(endpoint, "rx", index);
    memory.ring(endpoint, "rx").set(index, buffer, 0, bd.owned | bd.interrupt);
  }
}

/** Data as packets. With `endsShort` the last is never full, so that the host knows the end. */
function split(bytes: Uint8Array, endsShort: boolean): Uint8Array[] {
  const full = Math.floor(bytes.length / PACKET_SIZE);
  const length = full + Number(endsShort || bytes.length % PACKET_SIZE > 0);
  return Array.from({ length }, (_, i) => bytes.slice(i * PACKET_SIZE, (i + 1) * PACKET_SIZE));
}
