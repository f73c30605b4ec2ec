// The host's side, after Linux's mailbox-sti.c.
import type { Bus } from "../../../engine/bus/bus.ts";
import { MILLISECOND } from "../../../engine/support/units.ts";
import { MailboxController, usesOf } from "../../../interfaces/mailbox/controller.ts";
import type { MailboxLink } from "../../../interfaces/mailbox/link.ts";
import type { DriverContext } from "../../../platform/binding.ts";
import { isDoorbell } from "./layout.ts";
import { Doorbell } from "./port.ts";

const POLL_PERIOD = 100 * MILLISECOND;

/** Offers the channels that the tree uses. The host receives on a mailbox that interrupts it. */
export class StiMailboxDriver extends MailboxController {
  constructor(context: DriverContext) {
    super(context);
    for (const { cells, client } of usesOf(this.node)) {
      if (!isDoorbell(cells) || this.channelAt(cells)) continue;
      this.addChannel(this.#link(cells, client.labels[0] ?? client.name));
    }
  }

  #link(cells: readonly number[], farSide: string): MailboxLink<"signal"> {
    const bellOf = (bus: Bus): Doorbell => new Doorbell(bus, this.window().address, cells);
    const bell = bellOf(this.bus);
    const [interrupt] = this.interrupts;
    const link = {
      id: cells.join("."),
      cells,
      farSide,
      format: { kind: "signal", bits: 0 },
      txDone: "poll",
      route: `instance ${cells[0]}, channel ${cells[1]}`,
      trySend: () => bell.ring(),
      peer: (bus: Bus) => ({
        send: () => bellOf(bus).ring(),
        receive: () => bellOf(bus).take() ? null : undefined,
      }),
      shutdown(): void {
        bell.setEnabled(false);
        bell.take();
      },
    } as const;
    if (!interrupt) {
      const service: MailboxLink["service"] = ({ sent }) => bell.rung || sent();
      return { ...link, direction: "tx", pollPeriod: POLL_PERIOD, service };
    }
    return {
      ...link,
      direction: "rx",
      interrupt,
      startup(): void {
        bell.take();
        bell.setEnabled(true);
      },
      service: ({ received }) => bell.take() && received(null),
    };
  }
}
