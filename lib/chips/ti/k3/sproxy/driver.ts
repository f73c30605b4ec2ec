// The host's side, with the register sequences of Linux's ti-msgmgr.c.
import { SocError } from "../../../../engine/support/errors.ts";
import { MICROSECOND } from "../../../../engine/support/units.ts";
import { MailboxController } from "../../../../interfaces/mailbox/controller.ts";
import type { MailboxLink } from "../../../../interfaces/mailbox/link.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { k3ChipOf } from "../chips/chip.ts";
import { isNonSecureA53 } from "../chips/facts.ts";
import { interruptName, regionsOf } from "./layout.ts";
import { addressesOf, FORMAT, SecureProxyPort } from "./port.ts";

/** No interrupt says that a credit has come back. */
const POLL_PERIOD = 50 * MICROSECOND;

/** The host's driver for the secure proxy: a channel of 60 bytes for each of its own threads. */
export class SecureProxyDriver extends MailboxController {
  /** The calls that bypass the channels, and never wait. */
  readonly port: SecureProxyPort = new SecureProxyPort(
    this.bus,
    addressesOf(regionsOf(this.node)!),
  );

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    for (const host of k3ChipOf(this.node.tree)!.hosts.filter(isNonSecureA53)) {
      this.addChannel(this.#link(host.replyThread, "rx", host.name));
      this.addChannel(this.#link(host.requestThread, "tx", host.name));
    }
  }

  #link(thread: number, direction: "tx" | "rx", host: string): MailboxLink<"bytes"> {
    const interrupt = this.interrupts.find(({ name }) => name === interruptName(thread));
    return {
      id: `${direction}${thread}`,
      cells: [thread],
      format: FORMAT,
      direction,
      txDone: "acknowledge",
      route: `thread ${thread}, of ${host}`,
      farSide: "peer",
      interrupt,
      pollPeriod: interrupt ? undefined : POLL_PERIOD,
      trySend: (message) => this.port.send(thread, message),
      service: ({ received, sent }) => {
        if (direction === "tx") return sent();
        const message = this.port.take(thread);
        if (message) received(message);
      },
      peer: () => {
        throw new SocError(`only the system controller has the other end of thread ${thread}`, {
          hint: "`sci raw` sends it a request",
        });
      },
    };
  }
}
