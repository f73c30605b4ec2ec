// The host's side, with the register sequences of Linux's ti-msgmgr.c.
import { MailboxController } from "../../../../interfaces/mailbox/controller.ts";
import type { MailboxLink } from "../../../../interfaces/mailbox/link.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import * as layout from "./layout.ts";
import { FORMAT, type MsgmgrAddresses, MsgmgrPort } from "./port.ts";

/** The host's driver for the Message Manager: a channel of 64 bytes for each of its queues. */
export class MsgmgrDriver extends MailboxController {
  readonly #addresses: MsgmgrAddresses = {
    proxies: this.window(layout.PROXY_REGION).address,
    states: this.window(layout.STATE_REGION).address,
  };
  /** The calls that bypass the channels, and never wait. */
  readonly port: MsgmgrPort = new MsgmgrPort(this.bus, this.#addresses);

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    for (const path of layout.hostPaths) this.addChannel(this.#link(path));
  }

  #link({ queue, proxy, direction }: layout.MsgmgrPath): MailboxLink<"bytes"> {
    const name = layout.interruptName(queue);
    const interrupt = this.interrupts.find((line) => line.name === name);
    return {
      id: `${direction}${queue}`,
      cells: [queue, proxy],
      format: FORMAT,
      direction,
      // Other senders share a queue, so its count says nothing about our message.
      txDone: "acknowledge",
      route: `queue ${queue}, proxy ${proxy}`,
      farSide: "peer",
      interrupt,
      startup: () => {
        if (direction === "rx" && !interrupt) throw this.node.error(`has no interrupt "${name}"`);
      },
      trySend: (message) => send(this.port, queue, message),
      service: ({ received }) => {
        const message = this.port.take(queue);
        if (message) received(message);
      },
      peer: (bus) => {
        const far = new MsgmgrPort(bus, this.#addresses);
        return { send: (message) => send(far, queue, message), receive: () => far.take(queue) };
      },
    };
  }
}

/** The hardware has no flag for "full" to look at first. */
function send(port: MsgmgrPort, queue: number, message: Uint8Array): true {
  port.send(queue, message);
  return true;
}
