import type { Bus } from "../../../../engine/bus/bus.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { checkMessage } from "../../../../interfaces/mailbox/message.ts";
import * as layout from "./layout.ts";
import { MESSAGE_BYTES } from "./layout.ts";

export const FORMAT = { kind: "bytes", bits: 8 * MESSAGE_BYTES } as const;

/** Where a Message Manager's two regions are. */
export interface MsgmgrAddresses {
  readonly proxies: number;
  readonly states: number;
}

/**
 * A Message Manager as a processor works it: each call is a few register accesses, and none waits.
 * The host's bus has the host's proxies; any other master reaches every queue.
 */
export class MsgmgrPort {
  readonly #bus: Bus;
  readonly #at: MsgmgrAddresses;
  readonly #words = new DataView(new ArrayBuffer(MESSAGE_BYTES));
  readonly #bytes = new Uint8Array(this.#words.buffer);

  constructor(bus: Bus, addresses: MsgmgrAddresses) {
    this.#bus = bus;
    this.#at = addresses;
  }

  /** How many messages a queue holds. */
  count(queue: number): number {
    const state = this.#bus.read32(this.#at.states + 4 * checkQueue(queue));
    return layout.queueState.entries.get(state);
  }

  /** Sends up to 64 bytes, padded with zeros. */
  send(queue: number, message: Uint8Array): void {
    const data = this.#data(queue, "tx");
    this.#bytes.fill(0).set(checkMessage(FORMAT, message));
    for (let at = 0; at < MESSAGE_BYTES; at += 4) {
      this.#bus.write32(data + at, this.#words.getUint32(at, true));
    }
  }

  /** Takes a queue's oldest message, all 64 bytes, if there is one. */
  take(queue: number): Uint8Array | undefined {
    const data = this.#data(queue, "rx");
    if (this.count(queue) === 0) return undefined;
    for (let at = 0; at < MESSAGE_BYTES; at += 4) {
      this.#words.setUint32(at, this.#bus.read32(data + at), true);
    }
    return this.#bytes.slice();
  }

  #data(queue: number, direction: "tx" | "rx"): number {
    checkQueue(queue);
    const proxy = this.#bus.initiator.kind === "host"
      ? layout.hostPaths.find((path) => path.queue === queue && path.direction === direction)?.proxy
      : layout.farProxies[direction];
    if (proxy === undefined) {
      const verb = direction === "tx" ? "send to" : "receive from";
      throw new SocError(`the host has no proxy to ${verb} queue ${queue}`, {
        hint: layout.describeHostPaths(),
      });
    }
    return this.#at.proxies + layout.windowOffset(queue, proxy) + layout.DATA_OFFSET;
  }
}

export function checkQueue(queue: number): number {
  return checkRange(
    "a queue",
    queue,
    0,
    layout.QUEUES - 1,
    `the message manager has ${layout.QUEUES} queues`,
  );
}
