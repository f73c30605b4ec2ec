// The host's side, with the register sequences of Linux's mailbox-altera.c.
import { MILLISECOND } from "../../../engine/support/units.ts";
import { MailboxController } from "../../../interfaces/mailbox/controller.ts";
import type { MailboxLink } from "../../../interfaces/mailbox/link.ts";
import type { DriverContext } from "../../../platform/binding.ts";
import { AlteraMailboxPort, FORMAT } from "./port.ts";

const POLL_PERIOD = 5 * MILLISECOND;

/** The host's driver for Altera's mailbox: one channel, which is polled if it has no interrupt. */
export class AlteraMailboxDriver extends MailboxController {
  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    const { address } = this.window();
    const port = new AlteraMailboxPort(this.bus, address);
    const role = port.probeRole();
    const [interrupt] = this.interrupts;
    const setInterrupt = (enabled: boolean): void => interrupt && port.setInterrupt(role, enabled);
    const direction = role === "sender" ? "tx" : "rx";
    const link: MailboxLink<"words"> = {
      id: direction,
      cells: [0],
      format: FORMAT,
      direction,
      txDone: interrupt ? "interrupt" : "poll",
      route: `${role}, ${interrupt ? "by interrupt" : "polled"}`,
      farSide: "peer",
      interrupt,
      pollPeriod: interrupt ? undefined : POLL_PERIOD,
      startup: () => setInterrupt(role === "receiver"),
      shutdown: () => setInterrupt(false),
      // Space is a level, so it is enabled only while a message waits to go.
      trySend(message): boolean {
        const taken = port.send(message);
        setInterrupt(true);
        return taken;
      },
      service({ sent, received }): void {
        const message = role === "receiver" && port.take();
        if (message) received(message);
        if (role === "receiver" || port.isFull()) return;
        setInterrupt(false);
        sent();
      },
      peer(bus) {
        const far = new AlteraMailboxPort(bus, address);
        return { send: (message) => far.send(message), receive: () => far.take() };
      },
    };
    this.addChannel(link);
  }
}
