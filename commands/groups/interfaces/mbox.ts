import { OmapMailbox, type OmapMailboxInfo } from "../../../lib/chips/ti/omap/mailbox/model.ts";
import type { MailboxChannel } from "../../../lib/interfaces/mailbox/channel.ts";
import { findMailbox, mailboxes } from "../../../lib/interfaces/mailbox/directory.ts";
import type { MailboxPeer } from "../../../lib/interfaces/mailbox/link.ts";
import type { MailboxFormat } from "../../../lib/interfaces/mailbox/message.ts";
import { type Bus, hex, MILLISECOND, type Soc, SocError } from "../../library.ts";
import { command, flag, many, one, option, optional } from "../../shell/command.ts";
import { columns, counted, type Style, table } from "../../shell/style.ts";
import { duration, initiator, named, word32 } from "../../shell/types.ts";
import { bytesOf, bytesOption, type Message, showMessage, timeoutOption } from "./message.ts";

const OWNER = "shell";
/** How long `mbox send` stays to see its message go. */
const PATIENCE = MILLISECOND;

/** So many channels fit a screen with all their details. */
const MAX_DETAILED = 3;

const channelName = named(({ soc }) =>
  mailboxes(soc).flatMap(({ channel, clients }) => [...clients, channel.name])
);
const channel = one(channelName);
const farOptions = {
  far: flag("act as the processor at the other end (the far side)"),
  as: option("INITIATOR", initiator, "act as the other end, using this bus master"),
};

/** The other end, if the options ask for it. */
function peerOf(soc: Soc, of: MailboxChannel, far: boolean, as?: Bus): MailboxPeer | undefined {
  return far || as ? of.peer(as ?? soc.busOf(of.farSide)) : undefined;
}

function messageOf({ kind }: MailboxFormat, values: number[], areBytes: boolean): Message {
  if (kind === "bytes") return bytesOf(values, areBytes);
  if (areBytes) throw new SocError("this channel does not carry bytes");
  if (values.length === 0) return null;
  return kind === "word" && values.length === 1 ? values[0] : values;
}

/** Opens a free channel for `action`. It stays open, unless the action fails. */
function using<T>(channel: MailboxChannel, action: () => T): T {
  if (channel.owner !== null) return action();
  channel.open(OWNER);
  try {
    return action();
  } catch (error) {
    channel.close();
    throw error;
  }
}

function sendAndLinger(soc: Soc, channel: MailboxChannel, message: Message): void {
  const end = soc.now + PATIENCE;
  channel.post(message, { acknowledge: true });
  while (channel.inspect().queued > 0 && (soc.nextEvent ?? Infinity) <= end) {
    soc.advance(soc.nextEvent! - soc.now);
  }
}

function carries({ kind, bits }: MailboxFormat): string {
  return kind === "signal" ? "rings" : kind === "bytes" ? `${bits / 8} bytes` : `${bits} bits`;
}

type ChannelReport = ReturnType<MailboxChannel["inspect"]> & {
  readonly clients: readonly string[];
};

function channelsOf(soc: Soc): ChannelReport[] {
  return mailboxes(soc).map(({ channel, clients }) => ({ ...channel.inspect(), clients }));
}

const isInUse = ({ clients, owner }: ChannelReport): boolean =>
  clients.length > 0 || owner !== null;

function channelTable(channels: readonly ChannelReport[], style: Style): string[] {
  if (channels.length === 0) return ["no channel is in use; `mbox list --all` shows any others"];
  return table(
    style,
    ["CHANNEL", "CLIENT", "WAY", "OWNER", "QUEUED", "UNREAD"],
    channels.map((it) => [
      style.name(it.name),
      it.clients.join(" ") || "-",
      it.direction,
      it.owner ?? "-",
      `${it.queued}`,
      `${it.unread}`,
    ]),
    [4, 5],
  );
}

function channelDetails(it: ChannelReport, style: Style): string[] {
  return [
    `${style.strong(it.name)}: ${it.direction}, ${it.owner ? `opened by ${it.owner}` : "free"}`,
    ...columns([
      ["  clients", it.clients.join(" ") || "none"],
      ["  route", it.route],
      ["  carries", carries(it.format)],
      ...it.direction === "rx" ? [] : [["  done by", it.txDone]],
      [
        "  messages",
        `${it.sent} sent, ${it.queued} queued, ${it.received} received, ${it.unread} unread`,
      ],
    ]),
  ];
}

function fifoLines({ name, fifos, users }: OmapMailboxInfo, style: Style): string[] {
  const usersOf = (bit: number, event: string): string[] =>
    users.flatMap(({ enabled, pending }, user) =>
      (enabled >>> bit) & 1
        ? `${event} to user ${user}${(pending >>> bit) & 1 ? style.warn(" (raised)") : ""}`
        : []
    );
  const rows = fifos.flatMap((messages, fifo) => {
    const events = [...usersOf(2 * fifo, "new-message"), ...usersOf(2 * fifo + 1, "not-full")];
    if (messages.length === 0 && events.length === 0) return [];
    const held = messages.map((message) => hex(message, 8)).join(" ") || "empty";
    return [[`  FIFO ${fifo}`, held, events.join(", ")]];
  });
  const size = `${counted(fifos.length, "FIFO")}, ${counted(users.length, "user")}`;
  return [`${style.strong(name)}: ${size}${rows.length === 0 ? ", idle" : ""}`, ...columns(rows)];
}

export const commands = [
  command({
    words: "mbox list",
    summary: "List the mailbox channels that the tree names or that are open.",
    options: { all: flag("list every channel that the drivers offer") },
    example: "mbox list",
    run: ({ soc }, { all }) => channelsOf(soc).filter((it) => all || isInUse(it)),
    show: channelTable,
  }),
  command({
    words: "mbox show",
    summary: "Show all that is known of a channel, or list those in use.",
    args: { channel: optional(channelName) },
    example: "mbox show mbox_test",
    run({ soc }, { channel: name }) {
      const all = channelsOf(soc);
      if (name === undefined) return all.filter(isInUse);
      const ofClient = all.filter(({ clients }) => clients.some((it) => it.split(":")[0] === name));
      if (ofClient.length > 0) return ofClient;
      const channel = findMailbox(soc, name);
      return all.filter((it) => it.name === channel.name);
    },
    show: (channels, style) =>
      channels.length === 0 || channels.length > MAX_DETAILED
        ? channelTable(channels, style)
        : channels.flatMap((it) => channelDetails(it, style)),
  }),
  command({
    words: "mbox send",
    summary: "Send a message on a channel, as the host or as the remote processor.",
    details: "Name a channel as `mbox list` shows it, or by its client. The host opens the " +
      "channel if it is free. A message that cannot be sent yet stays in the transmit " +
      "queue.",
    args: { channel, value: many(word32) },
    options: {
      ...farOptions,
      bytes: bytesOption,
      timeout: option("DURATION", duration, "wait this long for the message to go, then fail"),
    },
    example: "mbox send mbox_test 0x41; mbox recv mbox_test --far",
    run({ soc }, { channel: name, value, far, as, bytes, timeout }) {
      const channel = findMailbox(soc, name, far || as ? "rx" : "tx");
      const message = messageOf(channel.format, value, bytes);
      const peer = peerOf(soc, channel, far, as);
      const what = `room for the far side's message on ${channel.name}`;
      if (peer) {
        soc.block(() =>
          soc.until(() => peer.send(message), { what, timeout, about: channel.name })
        );
      } else if (timeout === undefined) using(channel, () => sendAndLinger(soc, channel, message));
      else using(channel, () => channel.send(message, { acknowledge: true, timeout }));
      return { channel: channel.name, message, queued: peer ? 0 : channel.inspect().queued };
    },
    show: ({ channel, queued }) =>
      queued > 0
        ? `${channel} waits for the far side, with ${queued} queued`
        : `sent on ${channel}`,
  }),
  command({
    words: "mbox recv",
    summary: "Wait for a message on a channel, as the host or as the remote processor.",
    details: "The host opens the channel if it is free. If a driver has the channel open, " +
      "this command takes the message and the driver does not see it.",
    args: { channel },
    options: { ...farOptions, timeout: timeoutOption },
    example: "mbox send mbox_test 0x42 --far; mbox recv mbox_test",
    run({ soc }, { channel: name, far, as, timeout }) {
      const channel = findMailbox(soc, name, far || as ? "tx" : "rx");
      const peer = peerOf(soc, channel, far, as);
      if (!peer) {
        return {
          channel: channel.name,
          message: using(channel, () => channel.receive({ timeout })),
        };
      }
      const take = (): { channel: string; message: Message } | undefined => {
        const message = peer.receive();
        return message === undefined ? undefined : { channel: channel.name, message };
      };
      const what = `a message for the far side of ${channel.name}`;
      return soc.block(() => soc.until(take, { what, timeout, about: channel.name }));
    },
    show: ({ message }) => showMessage(message),
  }),
  command({
    words: "mbox open",
    summary: "Open a channel, so that incoming messages are kept for `mbox recv`.",
    args: { channel },
    example: "mbox open mbox_test:rx",
    run: ({ soc }, { channel }) => findMailbox(soc, channel, "rx").open(OWNER).inspect(),
    show: ({ name }) => `${name} is open`,
  }),
  command({
    words: "mbox close",
    summary: "Close a channel that the shell has open, and discard its queued and unread messages.",
    args: { channel },
    example: "mbox open mbox_test:rx; mbox close mbox_test:rx",
    run({ soc }, { channel: name }) {
      const channel = findMailbox(soc, name);
      const { owner } = channel.inspect();
      if (owner !== OWNER) {
        throw new SocError(`${owner ?? "nobody"} has ${channel.name} open, not the shell`);
      }
      channel.close();
      return channel.inspect();
    },
    show: ({ name }) => `${name} is closed`,
  }),
  command({
    words: "mbox fifos",
    needs: ["mailbox"],
    summary: "Show what an OMAP mailbox's FIFOs hold, and whom they interrupt.",
    args: {
      mailbox: optional(named(({ soc }) => soc.models(OmapMailbox).map(({ name }) => name))),
    },
    example: "write mailbox5.MESSAGE6 0xffffff03; mbox fifos",
    run({ soc }, { mailbox }) {
      const all = mailbox === undefined ? soc.models(OmapMailbox) : [];
      return (all.length > 0 ? all : [soc.model(OmapMailbox, mailbox)]).map((it) => it.inspect());
    },
    show: (all, style) => all.flatMap((mailbox) => fifoLines(mailbox, style)),
  }),
];
