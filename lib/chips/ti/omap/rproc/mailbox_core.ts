// A played core's end of an OMAP mailbox. It answers messages as TI's IPC does (VirtQueue.c).
import { RemoteCore } from "../../../../interfaces/remoteproc/model/core.ts";
import type { OmapMailboxPort } from "../mailbox/port.ts";
import { messages, type Route, routeOf } from "./layout.ts";

/** A remote core that has a pair of FIFOs to its host. */
export abstract class MailboxCore extends RemoteCore {
  /** @internal */
  protected readonly route: Route | undefined = routeOf(this.node);

  /** @internal The mailbox as the core works it, unless its firmware leaves it alone. */
  protected abstract port(): OmapMailboxPort | undefined;

  protected openMailbox(): void {
    this.port()?.enable(this.route!.tx.fifo, "new-message");
  }

  protected readMailbox(): void {
    const port = this.port();
    if (!port) return;
    const { tx, rx } = this.route!;
    if (port.isPending(rx.fifo, "not-full")) port.disable(rx.fifo, "not-full");
    if (!port.isPending(tx.fifo, "new-message")) return;
    port.drain(tx.fifo, (message) => {
      if (this.inspect().state !== "crashed") this.obey(message);
    });
  }

  protected writeMailbox(message: number): boolean {
    const port = this.port();
    if (!port || port.send(this.route!.rx.fifo, message)) return true;
    port.enable(this.route!.rx.fifo, "not-full");
    return false;
  }

  protected override announceCrash(): void {
    this.signal(messages.crash);
  }

  /** @internal Acts on a message from the host. */
  protected obey(message: number): void {
    if (message === messages.ready) return;
    if (message === messages.echoRequest) this.signal(messages.echoReply);
    else if (message === messages.abortRequest) this.crash();
    else if (message === messages.suspendAuto || message === messages.suspendSystem) {
      this.signal(messages.suspendCancel);
    } else this.kicked(message);
  }
}
