// The one device that socsh has of its own. The driver makes the controller into it, and a
// controller that is a host can have it plugged in.
import { Component } from "../../../../engine/component.ts";
import { descriptorTypes, type FullTransaction, NO_REPLY, PACKET_SIZE } from "./packets.ts";
import { requests, setupPacket, TO_HOST, type UsbReply, type UsbRequest } from "./packets.ts";

export const BULK_OUT = 1;
export const BULK_IN = 2;
/** How many packets the echo holds before it answers NAK. */
const ECHO_CAPACITY = 1024;

/** USB 1.1, a class of the vendor's, and the vendor 0xffff, which is nobody's. */
const DEVICE = [18, 1, 0x10, 0x01, 0xff, 0, 0, PACKET_SIZE, 0xff, 0xff, 1, 0, 0, 1, 0, 0, 0, 1];
const CONFIGURATION = [
  [9, 2, 32, 0, 1, 1, 0, 0xc0, 0],
  [9, 4, 0, 0, 2, 0xff, 0, 0, 0],
  [7, 5, BULK_OUT, 2, PACKET_SIZE, 0, 0],
  [7, 5, BULK_IN | TO_HOST, 2, PACKET_SIZE, 0, 0],
].flat();
const SELF_POWERED = [1, 0];

/** What the standard requests set. A device takes its address when the transfer has ended. */
export interface DeviceState {
  nextAddress: number;
  configuration: number;
}

/** The data for a standard request, or `undefined` if the device stalls it. */
export function answerStandard(
  { type, request, value = 0 }: UsbRequest,
  state: DeviceState,
): number[] | undefined {
  if (type === TO_HOST) {
    if (request === requests.getStatus) return SELF_POWERED;
    if (request === requests.getConfiguration) return [state.configuration];
    if (request !== requests.getDescriptor) return undefined;
    if (value === descriptorTypes.device << 8) return DEVICE;
    return value === descriptorTypes.configuration << 8 ? CONFIGURATION : undefined;
  }
  if (type === 0 && request === requests.setAddress && value <= 0x7f) state.nextAddress = value;
  else if (type === 0 && request === requests.setConfiguration && value <= 1) {
    state.configuration = value;
  } else return undefined;
  return [];
}

const atReset = () => ({
  address: 0,
  nextAddress: 0,
  configuration: 0,
  /** What is left to send for the last request; `null` if that is stalled. */
  answer: null as number[] | null,
  /** The next toggle of each endpoint. */
  toggles: [0, 0, 0] as (0 | 1)[],
  echo: [] as Uint8Array[],
});

/** That device as a far end. What is written to its endpoint 1 can be read from its endpoint 2. */
export class EchoDevice extends Component {
  readonly #state = this.keep(atReset());

  reset(): void {
    Object.assign(this.#state, atReset());
  }

  respond({ token, address, endpoint, data, toggle }: FullTransaction): UsbReply {
    const state = this.#state;
    if (address !== state.address) return NO_REPLY;
    if (endpoint === 0) return token === "setup" ? this.#setUp(data) : this.#control(token);
    if (endpoint === BULK_IN && token === "in") {
      const packet = state.echo.shift();
      return packet ? this.#packet(BULK_IN, packet) : { handshake: "nak" };
    }
    if (endpoint !== BULK_OUT || token !== "out") return NO_REPLY;
    if (state.echo.length >= ECHO_CAPACITY) return { handshake: "nak" };
    if (toggle === state.toggles[BULK_OUT]) {
      state.echo.push(data);
      state.toggles[BULK_OUT] ^= 1;
    }
    return { handshake: "ack" };
  }

  #setUp(data: Uint8Array): UsbReply {
    if (data.length !== setupPacket.size) return NO_REPLY;
    const state = this.#state;
    const request = setupPacket.decode(data);
    state.answer = answerStandard(request, state)?.slice(0, request.length) ?? null;
    if (state.answer && request.request === requests.setConfiguration) state.toggles.fill(0);
    state.toggles[0] = 1;
    return { handshake: "ack" };
  }

  #control(token: "in" | "out"): UsbReply {
    const state = this.#state;
    if (!state.answer) return { handshake: "stall" };
    if (token === "out") return { handshake: "ack" };
    state.address = state.nextAddress;
    return this.#packet(0, Uint8Array.from(state.answer.splice(0, PACKET_SIZE)));
  }

  #packet(endpoint: number, data: Uint8Array): UsbReply {
    const toggle = this.#state.toggles[endpoint];
    this.#state.toggles[endpoint] ^= 1;
    return { handshake: "ack", data, toggle };
  }
}
