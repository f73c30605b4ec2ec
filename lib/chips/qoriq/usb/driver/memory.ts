import type { Bus } from "../../../../engine/bus/bus.ts";
import { HostRing } from "../../quicc/driver/ring.ts";
import { BIG_ENDIAN_BUFFERS, descriptor } from "../../quicc/layout/descriptor.ts";
import type { Direction } from "../../quicc/layout/engine.ts";
import { ENDPOINT_SIZE, endpointParameters, TRANSACTION_SIZE, txCursor } from "../layout.ts";
import { usbParameters } from "../layout.ts";

export const USED_ENDPOINTS = 3;
export const DESCRIPTORS = 4;
/** The longest packet and its CRC, and a multiple of four. */
export const BUFFER_SIZE = 1028;

const RX_RING = ENDPOINT_SIZE;
const TX_RING = RX_RING + DESCRIPTORS * descriptor.size;
/** An endpoint's parameters and rings, rounded up to what the next parameters are aligned to. */
const SHARE = Math.ceil((TX_RING + DESCRIPTORS * TRANSACTION_SIZE) / ENDPOINT_SIZE) * ENDPOINT_SIZE;

export const MURAM_NEEDED = USED_ENDPOINTS * SHARE;
export const BUFFERS_NEEDED = USED_ENDPOINTS * 2 * DESCRIPTORS * BUFFER_SIZE;

/** What the driver has allocated. All but `offset`, which is that of `block`, are addresses. */
export interface Allocation {
  page: number;
  block: number;
  offset: number;
  buffers: number;
}

/** The endpoints' parameters, rings and buffers, as the driver lays them out. */
export class EndpointMemory {
  readonly #io: Bus;
  readonly #allocation: Allocation;

  constructor(io: Bus, allocation: Allocation) {
    this.#io = io;
    this.#allocation = allocation;
  }

  /** Clears an endpoint's memory, and enters its rings in its parameters. */
  install(endpoint: number): void {
    const io = this.#io;
    const at = this.#parameters(endpoint);
    const offset = this.#allocation.offset + endpoint * SHARE;
    io.writeBytes(at, new Uint8Array(SHARE));
    io.write16(this.#allocation.page + usbParameters.epptr + 2 * endpoint, offset);
    io.write16(at + endpointParameters.rbase, offset + RX_RING);
    io.write16(at + endpointParameters.rbptr, offset + RX_RING);
    io.write16(at + txCursor.base, offset + TX_RING);
    io.write8(at + endpointParameters.rbmr, BIG_ENDIAN_BUFFERS);
    io.write8(at + endpointParameters.tbmr, BIG_ENDIAN_BUFFERS);
    io.write16(at + endpointParameters.mrblr, BUFFER_SIZE);
    this.rewind(endpoint);
  }

  /** Points an endpoint that is not sending at its first TxBD. */
  rewind(endpoint: number): void {
    const at = this.#parameters(endpoint);
    this.#io.write16(at + txCursor.pointer, this.#io.read16(at + txCursor.base));
  }

  ring(endpoint: number, direction: Direction, stride?: number): HostRing {
    const at = this.#parameters(endpoint) + (direction === "tx" ? TX_RING : RX_RING);
    return new HostRing(this.#io, at, DESCRIPTORS, stride);
  }

  buffer(endpoint: number, direction: Direction, index: number): number {
    const ring = 2 * endpoint + Number(direction === "tx");
    return this.#allocation.buffers + (ring * DESCRIPTORS + index % DESCRIPTORS) * BUFFER_SIZE;
  }

  #parameters(endpoint: number): number {
    return this.#allocation.block + endpoint * SHARE;
  }
}
