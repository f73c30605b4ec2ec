// HSP's doorbells and shared mailboxes as mailbox channels, after Linux's tegra-hsp.c.
import type { Bus } from "../../../engine/bus/bus.ts";
import type { Interrupt } from "../../../engine/bus/interrupt.ts";
import { MILLISECOND } from "../../../engine/support/units.ts";
import type { MailboxLink } from "../../../interfaces/mailbox/link.ts";
import { describeMessage, type MailboxFormat } from "../../../interfaces/mailbox/message.ts";
import { type Master, masters, message, type Variant } from "./layout.ts";
import type { HspPort, MailboxMessage } from "./port.ts";
import type { SharedInterrupt } from "./shared_interrupt.ts";
import { mailboxTypes } from "./specifier.ts";

/** Flags in the two cells of a shared mailbox, from Linux's tegra186-hsp.h. */
const WIDE = 0x100;
const TX = 0x8000_0000;
/** Linux refuses a shared mailbox that has no interrupt. Here it is polled. */
const POLL_PERIOD = MILLISECOND;

/** What the links need of the driver. */
export interface HspHost {
  readonly port: HspPort;
  readonly doorbell: Interrupt | undefined;
  readonly shared: SharedInterrupt | undefined;
  portOf(bus: Bus): HspPort;
  /** Whether the doorbell's handler, which runs first, has just seen this master. */
  hasRung(mask: number): boolean;
  /** Who listens to this master's rings without a channel. */
  listenerTo(mask: number): string | undefined;
  /** Throws if a shared mailbox is in use. */
  checkFree(index: number): void;
  reportWidth(details: { route: string; lost: string; bits: number }): void;
}

export function doorbellLink(host: HspHost, master: Master): MailboxLink<"signal"> {
  const { port } = host;
  const { mask, shift } = masters[master];
  return {
    id: master,
    cells: [mailboxTypes.doorbell, shift],
    format: { kind: "signal", bits: 0 },
    direction: "both",
    txDone: "acknowledge",
    route: `doorbell of ${master}`,
    farSide: master,
    interrupt: host.doorbell,
    startup: () => port.setEnabled("ccplex", master, true),
    shutdown: () => port.setEnabled("ccplex", master, host.listenerTo(mask) !== undefined),
    otherUser: () => host.listenerTo(mask),
    trySend: () => ring(port, master),
    service: ({ received }) => host.hasRung(mask) && received(null),
    peer(bus) {
      const far = host.portOf(bus);
      return {
        send: () => ring(far, "ccplex"),
        receive: () => masters.ccplex.get(far.acknowledge(master)) ? null : undefined,
      };
    },
  };
}

/** A doorbell always has room. */
function ring(port: HspPort, owner: string): true {
  port.ring(owner);
  return true;
}

type Link = MailboxLink<"word" | "words">;

/** One for each direction and width in which a shared mailbox can be used. */
export function mailboxLinks(host: HspHost, index: number, { wide }: Variant): Link[] {
  const formats: MailboxFormat<"word" | "words">[] = [{ kind: "word", bits: message.data.width }];
  if (wide) formats.push({ kind: "words", bits: 128 });
  return formats.flatMap((format) => [receiver(host, index, format), sender(host, index, format)]);
}

function common(
  host: HspHost,
  index: number,
  format: Link["format"],
  direction: "tx" | "rx",
): Link {
  const isWide = format.kind === "words";
  return {
    id: `${direction}${index}${isWide ? "-128" : ""}`,
    cells: [mailboxTypes.mailbox + (isWide ? WIDE : 0), index + (direction === "tx" ? TX : 0)],
    format,
    direction,
    txDone: host.shared ? "interrupt" : "poll",
    route: `shared mailbox ${index}`,
    farSide: "spe",
    interrupt: host.shared?.line,
    pollPeriod: host.shared ? undefined : POLL_PERIOD,
    trySend: (message) => postIfEmpty(host.port, index, message),
    peer(bus) {
      const far = host.portOf(bus);
      return { send: (sent) => postIfEmpty(far, index, sent), receive: () => far.take(index) };
    },
  };
}

function receiver(host: HspHost, index: number, format: Link["format"]): Link {
  const link = common(host, index, format, "rx");
  return {
    ...link,
    startup(): void {
      host.checkFree(index);
      host.shared?.enable("full", index);
    },
    shutdown: () => host.shared?.disable("full", index),
    service({ received }): void {
      const taken = host.port.take(index);
      if (taken === undefined) return;
      if (Array.isArray(taken) === (format.kind === "words")) return received(taken);
      host.reportWidth({ route: link.route, lost: describeMessage(taken), bits: format.bits });
    },
  };
}

/** EMPTY is a level, so it is enabled only while a message waits to go. */
function sender(host: HspHost, index: number, format: Link["format"]): Link {
  const { port, shared } = host;
  return {
    ...common(host, index, format, "tx"),
    startup: () => host.checkFree(index),
    shutdown: () => shared?.disable("empty", index),
    trySend(message): boolean {
      const taken = postIfEmpty(port, index, message);
      shared?.enable("empty", index);
      return taken;
    },
    service({ sent }): void {
      if (shared?.isEnabled("empty", index) === false || port.isFull(index)) return;
      shared?.disable("empty", index);
      sent();
    },
  };
}

function postIfEmpty(port: HspPort, index: number, message: MailboxMessage): boolean {
  if (port.isFull(index)) return false;
  port.post(index, message);
  return true;
}
