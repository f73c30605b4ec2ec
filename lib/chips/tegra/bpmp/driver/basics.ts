import type { Pending } from "../../../../engine/time/pending.ts";
import { cString } from "../../../../engine/registers/wire.ts";
import * as abi from "../layout/abi.ts";
import { mrqCode, type MrqReply } from "../layout/frame.ts";
import type { Client } from "./client.ts";
import type { Link, TransferOptions } from "./link.ts";

const replyOf = ({ reply }: { reply: number }): number => reply;

/** The `BpmpDriver`'s own calls in their non-blocking form. */
export class BasicCalls {
  readonly #client: Client;
  readonly #link: Link;

  /** @internal */
  constructor(client: Client, link: Link) {
    this.#client = client;
    this.#link = link;
  }

  transfer(
    mrq: string | number,
    payload: Uint8Array = new Uint8Array(0),
    options?: TransferOptions,
  ): Pending<MrqReply> {
    return this.#link.transfer(mrqCode(mrq), {
      write: (frame) => frame.fill(payload),
      read: ({ code, payload }) => ({ err: code, data: payload.slice() }),
    }, options);
  }

  ping(challenge: number, options?: TransferOptions): Pending<number> {
    return this.#client.exchange(abi.ping, { challenge }, replyOf, options, true);
  }

  threadedPing(challenge: number, options?: TransferOptions): Pending<number> {
    return this.#client.exchange(abi.threadedPing, { challenge }, replyOf, options);
  }

  queryTag(): Pending<string> {
    const client = this.#client;
    return client.sequence("queryTag", () =>
      client.withBuffer(abi.TAG_SIZE, function* (address) {
        yield* client.call(abi.queryTag, { address }, { atomic: true });
        return cString(client.machine.bus.readBytes(address, abi.TAG_SIZE));
      }));
  }

  queryFirmwareTag(): Pending<string> {
    return this.#client.call(abi.queryFwTag, {}).map(({ tag }) => tag);
  }

  supports(mrq: string | number): Pending<boolean> {
    return this.#client.call(abi.queryAbi, { mrq: mrqCode(mrq) }).map(({ status }) => status === 0);
  }

  abiRatchet(ratchet: number = abi.RATCHET): Pending<number> {
    return this.#client.call(abi.abiRatchet, { ratchet }).map(({ ratchet }) => ratchet);
  }

  resetChannels(channel?: number): Pending<void> {
    return this.#link.reset(channel);
  }

  resume(): Pending<void> {
    this.#link.state.suspended = false;
    return this.#link.reset();
  }
}
