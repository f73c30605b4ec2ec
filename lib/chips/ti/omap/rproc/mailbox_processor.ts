// The host's end of an OMAP mailbox to a remote core, as all of TI's remoteproc drivers work it.
import type { MailboxChannel } from "../../../../interfaces/mailbox/channel.ts";
import { mailboxOf } from "../../../../interfaces/mailbox/controller.ts";
import { RemoteProcessor } from "../../../../interfaces/remoteproc/driver/processor.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { OmapMailboxPort } from "../mailbox/port.ts";
import { messages, type Route, routeOf } from "./layout.ts";

/** The driver of a remote core that has a pair of FIFOs to its host. */
export abstract class MailboxProcessor extends RemoteProcessor {
  /** @internal */
  protected readonly route: Route | undefined = routeOf(this.node);
  /** @internal */
  protected readonly channel: MailboxChannel<"word"> | undefined;
  /** By ring, the number of its last kick among the channel's messages. */
  readonly #kicks = this.keep({ lastOf: [0, 0] }, "kicks");

  constructor(context: DriverContext) {
    super(context);
    this.channel = this.route && mailboxOf(context, "word");
    if (!this.channel) return;
    this.use(this.channel, (word) => {
      if (word === messages.crash) this.reportCrash("fatal error");
      else this.rpmsg.kicked(word);
    });
  }

  /** A kick that has yet to leave the host's queue will do for this one too. */
  protected kick(ring: number): void {
    const channel = this.channel!;
    const { owner, sent, queued } = channel.inspect();
    if (owner !== this.name || this.#kicks.lastOf[ring] > sent) return;
    channel.post(ring);
    // Its number is at least this: one of those that count as queued may have been sent.
    this.#kicks.lastOf[ring] = sent + queued;
  }

  /** @internal For a core that is about to start. One with rpmsg is pinged, as Linux does. */
  protected greet(hasRpmsg: boolean): void {
    this.#kicks.lastOf = [0, 0];
    if (hasRpmsg) this.channel!.post(messages.echoRequest);
  }

  /** @internal A message left over, such as the news of a crash, would reach the next firmware. */
  protected emptyMailbox(coreUser: number): void {
    const { address, layout, tx, rx } = this.route!;
    for (const [fifo, user] of [[tx.fifo, coreUser], [rx.fifo, rx.user]]) {
      const port = new OmapMailboxPort(this.bus, { address, layout, user });
      port.disable(fifo, "new-message");
      port.disable(fifo === tx.fifo ? rx.fifo : tx.fifo, "not-full");
      port.drain(fifo, () => {});
    }
  }
}
