// How requests reach the firmware, and how its replies leave.
import type { Initiator } from "../../../../../engine/bus/initiator.ts";
import { mailboxReference } from "../../../../../interfaces/mailbox/controller.ts";
import type { DeviceContext } from "../../../../../platform/binding.ts";
import { MessageManager } from "../../msgmgr/model.ts";
import { MsgmgrPort } from "../../msgmgr/port.ts";
import { hostOf, REPLY_QUEUE, REQUEST_QUEUE } from "../layout/tree.ts";

export interface SciRequest {
  /** From the header on. */
  readonly bytes: Uint8Array;
  /** The host whose queue it came on. */
  readonly host: number;
  readonly from: Initiator;
}

export interface SciTransport {
  /** How many requests wait. */
  readonly waiting: number;
  onArrival(listener: (bytes: Uint8Array, from: Initiator) => void): void;
  take(): SciRequest | undefined;
  /** The replies that a host has yet to read. */
  unread(host: number): Uint8Array[];
  reply(host: number, bytes: Uint8Array): void;
  /** What the trace calls a host. */
  nameOf(host: number): string;
}

/** K2G's: one host, with a queue of the Message Manager each way. */
export function throughMessageManager(context: DeviceContext): SciTransport {
  const { node, machine } = context;
  const host = hostOf(node);
  const from = machine.bus.initiator;
  const manager = context.modelOf(mailboxReference(node, "tx").node, MessageManager);
  const port = new MsgmgrPort(context.bus, manager.addresses);
  return {
    get waiting() {
      return manager.count(REQUEST_QUEUE);
    },
    onArrival: (listener) => manager.onArrival(REQUEST_QUEUE, listener),
    take() {
      const bytes = port.take(REQUEST_QUEUE);
      return bytes && { bytes, host, from };
    },
    unread: () => manager.messages(REPLY_QUEUE),
    reply: (_, bytes) => port.send(REPLY_QUEUE, bytes),
    nameOf: () => from.name,
  };
}
