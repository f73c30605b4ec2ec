import { QmanDriver } from "../../../lib/chips/qoriq/qman/driver/qman.ts";
import {
  describeQmanMessage,
  type QmanColour,
  type QmanRejection,
} from "../../../lib/chips/qoriq/qman/layout/entries.ts";
import { describeQmanFrame, type QmanFrame } from "../../../lib/chips/qoriq/qman/layout/frame.ts";
import { Qman } from "../../../lib/chips/qoriq/qman/model/qman.ts";
import { SocError } from "../../library.ts";
import { command, many, one, option, optional } from "../../shell/command.ts";
import { counted, type Style, table } from "../../shell/style.ts";
import { byte, named, upTo, word32 } from "../../shell/types.ts";
import { fqid, letSettle, portalOption, queueId } from "./qman_words.ts";

const MAX_FRAMES = 1 << 16;
const count = upTo(MAX_FRAMES, "the shell handles no more frames in one command");
const device = named(() => ["fman0", "fman1", "caam", "pme"]);

function frameTable(
  all: readonly { fqid: number; frame: QmanFrame | null }[],
  style: Style,
): string | string[] {
  const rows = all.map(({ fqid, frame }) => [`${fqid}`, frame ? describeQmanFrame(frame) : "none"]);
  return all.length === 0 ? "no frames" : table(style, ["QUEUE", "FRAME"], rows, [0]);
}

/** Calls `next` until it has no more to give, or has given `limit`. */
function collect<T>(limit: number, next: () => T | undefined): T[] {
  const all: T[] = [];
  for (let item; all.length < limit && (item = next());) all.push(item);
  return all;
}

export const commands = [
  command({
    words: "qman enqueue",
    summary: "Send frames to a queue, through a portal's enqueue ring or as a device.",
    details: "With --count, each further frame follows the previous one in memory. " +
      "Rejected frames are counted by the reason for their rejection.",
    args: {
      fqid,
      address: one(upTo(2 ** 40 - 1, "a frame's address has 40 bits")),
      length: one(word32),
    },
    options: {
      count: option("N", count, "send this many frames"),
      pool: option("N", byte, "the BMan pool that the frames' buffers belong to"),
      colour: option(
        "NAME",
        named(() => ["green", "yellow", "red", "override"]),
        "the frames' colour, for WRED",
      ),
      order: option("FQID", queueId, "go through this order restoration point"),
      sequence: option(
        "N",
        upTo(0x3fff),
        "the first frame's sequence number, with --order; 0 by default",
      ),
      portal: portalOption,
      from: option("DEVICE", device, "enqueue as this device, through its direct-connect portal"),
    },
    example: "qman init 5; qman enqueue 5 0x1000 64 --count 3; ring show qman 0",
    run({ soc }, { fqid, address, length, count = 1, pool, from, order, sequence, ...rest }) {
      if (from && (rest.portal ?? order) !== undefined) {
        throw new SocError("--from goes with neither --portal nor --order");
      }
      if (sequence !== undefined && order === undefined) {
        throw new SocError("--sequence needs --order");
      }
      if (address + (count - 1) * length >= 2 ** 40) {
        throw new SocError("the frames end beyond 40 bits");
      }
      const colour = rest.colour as QmanColour | undefined;
      const direct = from === undefined ? undefined : soc.model(Qman).directPortal(from);
      const portal = direct ? undefined : soc.driver(QmanDriver).portal(rest.portal);
      const rejected: Partial<Record<QmanRejection, number>> = {};
      const note = (reason: QmanRejection | null | undefined): void => {
        if (reason) rejected[reason] = (rejected[reason] ?? 0) + 1;
      };
      const stop = portal?.onMessage((message) =>
        message.kind === "rejected" && note(message.reason)
      );
      try {
        for (let i = 0; i < count; i++) {
          const frame = { address: address + i * length, length, pool };
          const number = ((sequence ?? 0) + i) & 0x3fff;
          const place = order === undefined ? undefined : { point: order, sequence: number };
          portal?.enqueue(fqid, frame, { colour, order: place });
          note(direct?.enqueue(fqid, frame, { colour }));
        }
        letSettle(soc);
      } finally {
        stop?.();
      }
      return { fqid, sent: count, rejected };
    },
    show: ({ sent, rejected }, style) =>
      [
        `sent ${counted(sent, "frame")}`,
        ...Object.entries(rejected).map(([reason, n]) => style.warn(`${n} rejected (${reason})`)),
      ].join(", "),
  }),
  command({
    words: "qman recv",
    summary: "Take the frames that scheduled queues have for a portal.",
    args: { count: optional(count) },
    options: { portal: portalOption },
    example: "qman init 5 --channel portal1; qman enqueue 5 0x1000 64; qman recv --portal 1",
    run({ soc }, { count = MAX_FRAMES, portal }) {
      const port = soc.driver(QmanDriver).portal(portal);
      const all = collect(count, () => {
        const frame = port.poll();
        if (frame) return frame;
        letSettle(soc);
        return port.poll();
      });
      letSettle(soc);
      return all;
    },
    show: frameTable,
  }),
  command({
    words: "qman dequeue",
    summary: "Take frames from a parked or retired queue, with a volatile dequeue.",
    args: { fqid, count: optional(count) },
    options: { portal: portalOption },
    example: "qman init 5 --parked; qman enqueue 5 0x1000 64 --count 3; qman dequeue 5 2",
    run({ soc }, { fqid, count, portal }) {
      const qman = soc.driver(QmanDriver);
      const port = qman.portal(portal);
      const { state } = qman.queues.query(fqid);
      if (state === "parked" || state === "retired") return port.dequeue(fqid, count);
      throw new SocError(`queue ${fqid} is ${state}, so it cannot be dequeued by its id`, {
        hint:
          "`qman recv` takes the frames of scheduled queues; `qman init --parked` parks a new one",
      });
    },
    show: frameTable,
  }),
  command({
    words: "qman listen",
    summary: "Have a portal dequeue from these pool channels, besides its own channel.",
    args: { pools: many(byte) },
    options: { portal: portalOption },
    example: "qman init 5 --channel pool2; qman enqueue 5 0x1000 64; qman listen 2; qman recv",
    run({ soc }, { pools, portal }) {
      const port = soc.driver(QmanDriver).portal(portal);
      port.listen(pools);
      letSettle(soc);
      return { portal: port.index, pools: port.pools };
    },
    show: ({ portal, pools }) =>
      `portal ${portal} takes from its own channel` + pools.map((pool) => `, pool${pool}`).join(""),
  }),
  command({
    words: "qman take",
    summary: "Act as a device that dequeues the frames of its channels.",
    args: { device: one(device), count: optional(count) },
    example: "qman init 5 --channel fman0.3; qman enqueue 5 0x1000 64; qman take fman0",
    run({ soc }, { device, count = MAX_FRAMES }) {
      const portal = soc.model(Qman).directPortal(device);
      const all = collect(count, () => portal.dequeue());
      letSettle(soc);
      return all.map(({ subportal, fqid, frame }) => ({ subportal, fqid, frame }));
    },
    show: frameTable,
  }),
  command({
    words: "qman messages",
    summary: "Take a portal's messages about rejected frames and parked queues.",
    options: { portal: portalOption },
    example: "qman init 5 --parked --tail-drop 0; " +
      "qman enqueue 5 0 64 --count 2 --from caam; qman messages",
    run: ({ soc }, { portal }) => soc.driver(QmanDriver).portal(portal).messages(),
    show: (messages) => messages.length > 0 ? messages.map(describeQmanMessage) : "no messages",
  }),
];
