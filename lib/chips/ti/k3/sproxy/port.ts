import type { Bus } from "../../../../engine/bus/bus.ts";
import { checkRange } from "../../../../engine/support/errors.ts";
import { checkMessage } from "../../../../interfaces/mailbox/message.ts";
import * as layout from "./layout.ts";
import { MESSAGE_BYTES, status, THREAD_SIZE } from "./layout.ts";

export const FORMAT = { kind: "bytes", bits: 8 * MESSAGE_BYTES } as const;

/** Where a secure proxy's messages and their status are, as the bus master sees them. */
export interface SecureProxyAddresses {
  readonly data: number;
  readonly status: number;
}

/** A secure proxy as a processor works it: each call is a few register accesses, and none waits. */
export class SecureProxyPort {
  readonly #bus: Bus;
  readonly #at: SecureProxyAddresses;

  constructor(bus: Bus, addresses: SecureProxyAddresses) {
    this.#bus = bus;
    this.#at = addresses;
  }

  /** How many messages a thread has received, or has credits to send. */
  count(thread: number): number {
    return status.count.get(this.#bus.read32(this.#at.status + offsetOf(thread)));
  }

  /** Sends up to 60 bytes, padded with zeros. Returns false, and writes nothing, without a credit. */
  send(thread: number, message: Uint8Array): boolean {
    const words = new DataView(new ArrayBuffer(MESSAGE_BYTES));
    new Uint8Array(words.buffer).set(checkMessage(FORMAT, message));
    if (this.count(thread) === 0) return false;
    for (let at = 0; at < MESSAGE_BYTES; at += 4) {
      this.#bus.write32(this.#dataOf(thread) + at, words.getUint32(at, true));
    }
    return true;
  }

  /** Takes a thread's oldest message, all 60 bytes, if there is one. */
  take(thread: number): Uint8Array | undefined {
    if (this.count(thread) === 0) return undefined;
    const words = new DataView(new ArrayBuffer(MESSAGE_BYTES));
    for (let at = 0; at < MESSAGE_BYTES; at += 4) {
      words.setUint32(at, this.#bus.read32(this.#dataOf(thread) + at), true);
    }
    return new Uint8Array(words.buffer);
  }

  #dataOf(thread: number): number {
    return this.#at.data + offsetOf(thread) + layout.DATA_OFFSET;
  }
}

export function addressesOf({ target_data: data, rt }: layout.Regions): SecureProxyAddresses {
  return { data: data.address, status: rt.address };
}

function offsetOf(thread: number): number {
  return checkRange(
    "a thread",
    thread,
    0,
    layout.MAX_THREADS - 1,
    `Linux allows for ${layout.MAX_THREADS} threads`,
  ) * THREAD_SIZE;
}
