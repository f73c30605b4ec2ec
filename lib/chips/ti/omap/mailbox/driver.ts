// The host's side, with the register sequences of Linux's omap-mailbox.c.
import type { Bus } from "../../../../engine/bus/bus.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { MailboxController } from "../../../../interfaces/mailbox/controller.ts";
import type { MailboxLink, MailboxPeer } from "../../../../interfaces/mailbox/link.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { addressSeenBy } from "../iommu/window.ts";
import { enableClock } from "../prcm/port.ts";
import { common, type OmapMailboxLayout, variants } from "./layout.ts";
import { OmapMailboxPort } from "./port.ts";
import { type OmapSubMailbox, subMailboxesOf } from "./tree.ts";

/** The host's driver for an OMAP mailbox: a channel of 32-bit words for each sub-mailbox. */
export class OmapMailboxDriver extends MailboxController {
  readonly #address = this.window().address;
  readonly #layout: OmapMailboxLayout;

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    this.#layout = variants[context.compatible];
    for (const sub of subMailboxesOf(this.node)) this.addChannel(this.#link(sub));
  }

  /** The REVISION register. */
  revision(): number {
    return this.bus.read32(this.#address + common.revision.offset);
  }

  #port(bus: Bus, user: number): OmapMailboxPort {
    const address = addressSeenBy(bus, this.name, this.#address);
    return new OmapMailboxPort(bus, { address, layout: this.#layout, user });
  }

  #link(sub: OmapSubMailbox): MailboxLink<"word"> {
    const { node, tx, rx, noirq } = sub;
    const [sender, receiver] = [tx, rx].map(({ user }) => this.#port(this.bus, user));
    const interrupt = this.interrupts.find(({ name }) => name === `user${tx.user}`);
    const link = {
      id: node.name.replace(/^mbox[-_]/, ""),
      cells: [node.cell("phandle") ?? node.cell("linux,phandle") ?? -1],
      format: { kind: "word", bits: 32 },
      farSide: "peer",
      peer: (bus: Bus) => this.#peer(bus, sub),
      startup: (): void => {
        if (!node.enabled) throw new SocError(`${node.path} is disabled in the device tree`);
        if (!interrupt) throw node.error(`its mailbox has no interrupt ${tx.interrupt}`);
        enableClock(this.bus, this.node, this.name);
        receiver.enable(rx.fifo, "new-message");
      },
      shutdown(): void {
        receiver.disable(rx.fifo, "new-message");
        sender.disable(tx.fifo, "not-full");
      },
    } as const;
    if (noirq) {
      return {
        ...link,
        direction: "tx",
        txDone: "acknowledge",
        route: `FIFO ${tx.fifo} to user ${rx.user}, noirq`,
        // The Wakeup M3 cannot reach the mailbox: the host raises its line, then cleans up for it.
        trySend(message: number): boolean {
          if (sender.isFull(tx.fifo)) return false;
          receiver.enable(rx.fifo, "new-message");
          sender.send(tx.fifo, message);
          receiver.disable(rx.fifo, "new-message");
          receiver.take(rx.fifo);
          receiver.acknowledge(rx.fifo, "new-message");
          return true;
        },
      };
    }
    return {
      ...link,
      direction: "both",
      txDone: "interrupt",
      route: `FIFO ${tx.fifo} out, ${rx.fifo} in, user ${tx.user}`,
      interrupt,
      // There is no tx-done event. Not-full stands in for it: it says that another message fits.
      trySend(message): boolean {
        const taken = sender.send(tx.fifo, message);
        sender.enable(tx.fifo, "not-full");
        return taken;
      },
      service({ sent, received }): void {
        if (sender.isPending(tx.fifo, "not-full")) {
          sender.disable(tx.fifo, "not-full");
          sender.acknowledge(tx.fifo, "not-full");
          sent();
        }
        if (receiver.isPending(rx.fifo, "new-message")) receiver.drain(rx.fifo, received);
      },
    };
  }

  /** It polls, so it needs no user of its own. */
  #peer(bus: Bus, { tx, rx }: OmapSubMailbox): MailboxPeer<"word"> {
    const port = this.#port(bus, 0);
    return { send: (message) => port.send(rx.fifo, message), receive: () => port.take(tx.fifo) };
  }
}
