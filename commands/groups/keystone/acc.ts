import type {
  AccumulatorEntry,
  AccumulatorPacing,
  PdspInfo,
} from "../../../lib/chips/ti/keystone/mod.ts";
import { formatTime, type Soc, SocError } from "../../library.ts";
import { command, flag, one, option, optional } from "../../shell/command.ts";
import { type Style, table } from "../../shell/style.ts";
import { byte, duration, oneOf, upTo, word32 } from "../../shell/types.ts";
import { driverOf, modelOf, pdspOption, pointer, queueNumber, runs } from "./qmss_types.ts";

const channel = one(byte);
const pdsp = pdspOption;
const pacing = oneOf<AccumulatorPacing>(
  "pacing mode",
  ["none", "last-interrupt", "first-packet", "last-packet"],
);
const entrySize = oneOf("entry size", ["4", "8", "16"]);

function showPdsp({ id, state, firmware, accumulator }: PdspInfo, style: Style): string[] {
  const title = `${style.strong(`pdsp${id}`)}: ${firmware ?? "no firmware"}, ${state}`;
  if (!accumulator) return [title];
  const { timerConstant, reclaimQueue, diversionQueue, channels } = accumulator;
  const settings = [
    `timer constant ${timerConstant}`,
    ...reclaimQueue ? [`reclaims from queue ${reclaimQueue}`] : [],
    ...diversionQueue ? [`diverts by queue ${diversionQueue}`] : [],
  ];
  const rows = channels.map((it) => [
    `${it.channel}`,
    runs(it.queues),
    it.pacing === "none" ? "when full" : `${formatTime(it.delay)} from ${it.pacing}`,
    pointer(it.list),
    `${it.held.length}/${it.entries - 1} in ${it.page}`,
    `${it.lists}${it.unacknowledged > 0 ? style.warn(` (${it.unacknowledged} unread)`) : ""}`,
  ]);
  const headings = ["CHANNEL", "QUEUES", "INTERRUPT", "LIST", "FILLING", "LISTS"];
  return [
    `${title}, ${settings.join(", ")}`,
    ...rows.length ? table(style, headings, rows, [0]) : [],
  ];
}

export const pdspsOf = (soc: Soc): PdspInfo[] => modelOf(soc).pdsps.map((pdsp) => pdsp.inspect());

function showPdsps(all: readonly PdspInfo[], style: Style): string[] {
  return all.length === 0 ? ["no PDSPs"] : all.flatMap((it) => showPdsp(it, style));
}

function showEntries(entries: readonly AccumulatorEntry[], style: Style): string[] {
  if (entries.length === 0) return [];
  const rows = entries.map((
    { descriptor, queue, packetSize },
  ) => [pointer(descriptor), `${queue ?? "-"}`, `${packetSize ?? "-"}`]);
  return table(style, ["DESCRIPTOR", "QUEUE", "PACKET"], rows, [1, 2]);
}

export const commands = [
  command({
    words: "acc show",
    isDefault: true,
    summary: "Show the PDSPs, and each accumulator channel with the list that it is filling.",
    example: "qmss push 480; run 10us; acc show",
    run: ({ soc }) => pdspsOf(soc),
    show: showPdsps,
  }),
  command({
    words: "acc enable",
    summary: "Start an accumulator channel that collects a queue's descriptors.",
    args: { channel, queue: one(queueNumber) },
    options: {
      mask: option(
        "BITS",
        word32,
        "watch several queues: bit N selects queue QUEUE + N, up to 32 queues",
      ),
      entries: option(
        "N",
        upTo(0xffff),
        "entries in a list page, which holds one descriptor fewer; 16 by default",
      ),
      size: option(
        "BYTES",
        entrySize,
        "bytes in an entry: 4, 8 or 16; by default 8, or 4 if 8 does not fit",
      ),
      counted: flag("begin a list with its count, rather than end it with a null entry"),
      pacing: option(
        "MODE",
        pacing,
        "the event that starts the interrupt delay; first-packet by default",
      ),
      ticks: option("N", upTo(0xffff), "the interrupt delay in timer ticks; 2 by default"),
      pdsp,
    },
    example: "acc enable 0 704 --entries 4 --pacing last-packet",
    run({ soc }, { channel, pdsp, size, ...options }) {
      const entrySize = size === undefined ? undefined : Number(size) as 4 | 8 | 16;
      driverOf(soc).accumulator(pdsp).enable(channel, { ...options, entrySize });
      return { channel, queue: options.queue };
    },
    show: ({ channel, queue }) => `channel ${channel} watches queue ${queue}`,
  }),
  command({
    words: "acc disable",
    summary: "Stop a channel, and show what was left in its lists.",
    args: { channel },
    options: { pdsp },
    example: "acc enable 0 704; qmss push 704; run 5us; acc disable 0",
    run: ({ soc }, { channel, pdsp }) => driverOf(soc).accumulator(pdsp).disable(channel),
    show: (left, style) => ["the channel is disabled", ...showEntries(left, style)],
  }),
  command({
    words: "acc list",
    summary: "Wait for a channel's next list, read it, acknowledge it and end its interrupt.",
    details: "Without CHANNEL, the command lists the channels, as `acc show` does.",
    args: { channel: optional(byte) },
    options: { timeout: option("TIME", duration, "how long to wait"), pdsp },
    example: "acc enable 0 704; qmss push 704 --size 64; acc list 0",
    run: ({ soc }, { channel, timeout, pdsp }) =>
      channel === undefined
        ? { pdsps: pdspsOf(soc) }
        : driverOf(soc).accumulator(pdsp).receive(channel, { timeout }),
    show: (result, style) =>
      "pdsps" in result ? showPdsps(result.pdsps, style) : showEntries(result, style),
  }),
  command({
    words: "acc timer",
    summary: "Set the timer tick in which channels count their delay; 25us at boot.",
    args: { tick: one(duration) },
    options: { pdsp },
    example: "acc timer 20us",
    run({ soc }, { tick, pdsp }) {
      const constant = timerConstant(tick);
      driverOf(soc).accumulator(pdsp).setTimer(constant);
      return { constant };
    },
    show: ({ constant }) => `timer constant ${constant}`,
  }),
  command({
    words: "acc reclaim",
    summary: "Set the reclaim queue, whose descriptors go to their return queues; 0 turns it off.",
    args: { queue: one(queueNumber) },
    options: { pdsp },
    example: "acc reclaim 4010; qmss push 4010; run 5us; qmss where",
    run({ soc }, { queue, pdsp }) {
      driverOf(soc).accumulator(pdsp).setReclaimQueue(queue);
      return { queue };
    },
    show: ({ queue }) => queue ? `the PDSP reclaims from queue ${queue}` : "reclaiming is off",
  }),
  command({
    words: "acc diversion",
    summary: "Set the firmware's diversion queue, and its completion queue.",
    details: "For each descriptor pushed on QUEUE, the PDSP takes the time stamp word as a value " +
      "for the queue manager's diversion register, carries that diversion out, and pushes the " +
      "descriptor on COMPLETION.",
    args: { queue: one(queueNumber), completion: one(queueNumber) },
    options: { pdsp },
    example: "acc diversion 4010 4011",
    run({ soc }, { queue, completion, pdsp }) {
      driverOf(soc).accumulator(pdsp).setDiversionQueue(queue, completion);
      return { queue, completion };
    },
    show: ({ queue, completion }) =>
      `the PDSP diverts by queue ${queue}, and completes to queue ${completion}`,
  }),
];

/** A PDSP's timer counts pairs of cycles of 350 MHz, in 16 bits. */
export function timerConstant(nanoseconds: number): number {
  const constant = Math.round(nanoseconds * 0.175);
  if (constant >= 1 && constant <= 0xffff) return constant;
  throw new SocError(`a tick cannot be ${formatTime(nanoseconds)}`, {
    hint: "the timer reaches from 6ns to 374us",
  });
}
