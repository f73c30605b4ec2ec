import type { WredCurve } from "../../../lib/chips/qoriq/qman/driver/groups.ts";
import { QmanDriver } from "../../../lib/chips/qoriq/qman/driver/qman.ts";
import { describeQmanFrame, type QmanFrame } from "../../../lib/chips/qoriq/qman/layout/frame.ts";
import type {
  CongestionGroupInfo,
  FrameQueueInfo,
} from "../../../lib/chips/qoriq/qman/model/inspection.ts";
import { Qman } from "../../../lib/chips/qoriq/qman/model/qman.ts";
import { type Soc, SocError } from "../../library.ts";
import { command, flag, one, option, optional, type Type } from "../../shell/command.ts";
import { counted, type Style, table } from "../../shell/style.ts";
import { byte, nameOrId, upTo, word32 } from "../../shell/types.ts";
import { fqid, letSettle, memoryText, portalOption, queueId } from "./qman_words.ts";

const MAX_LISTED = 16;
const channel = nameOrId(({ soc }) => soc.models(Qman).flatMap((qman) => qman.channels));
const count = upTo(0xff * 2 ** 31, "a threshold is 8 bits, shifted by at most 31");

const curve: Type<WredCurve> = {
  parse(word, session) {
    const parts = word.replace(/%$/, "").split(":");
    if (parts.length !== 3) {
      throw new SocError(`"${word}" is no WRED curve`, {
        hint: "write MIN:MAX:PERCENT, as in 8:32:25",
      });
    }
    const [min, max, percent] = parts.map((it, i) =>
      (i < 2 ? count : upTo(100, "it is a percentage")).parse(it, session)
    );
    return { min, max, chance: percent / 100 };
  },
};

function notes(queue: FrameQueueInfo): string {
  const { group, tailDrop, portal, holdActive, retiring, xoff, heldBack, order } = queue;
  return [
    portal !== null && `in portal ${portal}`,
    retiring && "retiring",
    xoff && "XOFF",
    heldBack && "held back",
    holdActive && "holds active",
    group !== null && `group ${group}`,
    tailDrop !== null && `drops above ${tailDrop} bytes`,
    order && `expects number ${order.expected} (${order.waiting} waiting)`,
  ].filter(Boolean).join(", ");
}

function queueTable(queues: readonly FrameQueueInfo[], style: Style): string[] {
  return table(
    style,
    ["QUEUE", "STATE", "CHANNEL", "WQ", "FRAMES", "BYTES", "NOTES"],
    queues.map((it) => [
      ...[it.fqid, it.state, it.channel, it.workQueue, it.frames, it.bytes].map(String),
      notes(it),
    ]),
    [0, 3, 4, 5],
  );
}

function groupTable(groups: readonly CongestionGroupInfo[], style: Style): string[] {
  return table(
    style,
    ["GROUP", "STATE", "COUNT", "DROPS BY", "REJECTED", "QUEUES"],
    groups.map((it) => [
      `${it.group}`,
      it.congested ? style.warn("congested") : "clear",
      `${it.count} of ${it.threshold} ${it.unit}`,
      [it.tailDrop && "tail", it.wred.length > 0 && "WRED"].filter(Boolean).join(", ") || "-",
      `${it.rejected}`,
      it.queues.join(" "),
    ]),
    [0, 4],
  );
}

function showManager(manager: ReturnType<Qman["inspect"]>, style: Style): string[] {
  const { name, revision, fqd, pfdr, queues, groups } = manager;
  return [
    `${style.strong(name)}: revision ${revision}, ${memoryText("FQD", fqd)}, ` +
    `${memoryText("PFDR", pfdr)}`,
    ...queues.length > 0 ? queueTable(queues, style) : ["no queue is in service"],
    ...groups.length > 0 ? groupTable(groups, style) : [],
  ];
}

type QueueReport = FrameQueueInfo & { readonly oldest: readonly QmanFrame[] };

function queueOf(soc: Soc, fqid: number): QueueReport {
  const qman = soc.model(Qman);
  return { ...qman.queue(fqid), oldest: qman.frames(fqid, MAX_LISTED) };
}

function showQueue(queue: QueueReport, style: Style): string[] {
  return [
    ...queueTable([queue], style),
    ...queue.oldest.map((frame) => `  ${describeQmanFrame(frame)}`),
    ...queue.frames > MAX_LISTED ? [style.dim(`  and ${queue.frames - MAX_LISTED} more`)] : [],
  ];
}

/** The queue after what a command has set off. */
function settled(soc: Soc, fqid: number): FrameQueueInfo {
  letSettle(soc);
  return soc.model(Qman).queue(fqid);
}

const stateLine = (queue: FrameQueueInfo): string =>
  `queue ${queue.fqid} is ${queue.state}, with ${counted(queue.frames, "frame")}` +
  `${notes(queue) && ` (${notes(queue)})`}`;

type Queues = QmanDriver["queues"];

const changes: [string, string, string, (queues: Queues, fqid: number) => unknown][] = [
  ["schedule", "Schedule a parked queue.", " --parked", (it, id) => it.schedule(id)],
  [
    "retire",
    "Retire a queue, and wait until it has left its channel.",
    "",
    (it, id) => it.retire(id),
  ],
  ["xoff", "Stop dequeues from a scheduled queue.", "", (it, id) => it.setFlow(id, false)],
  ["xon", "Restart dequeues from a scheduled queue.", "", (it, id) => it.setFlow(id, true)],
];

export const commands = [
  command({
    words: "qman show",
    summary: "Show QMan's memories, the queues in service and the congestion groups.",
    details: "With FQID, the command is the same as `qman queue`.",
    args: { fqid: optional(queueId) },
    example: "qman init 5 --parked; qman enqueue 5 0x1000 64; qman show",
    run: ({ soc }, { fqid }) => fqid === undefined ? soc.model(Qman).inspect() : queueOf(soc, fqid),
    show: (result, style) =>
      "oldest" in result ? showQueue(result, style) : showManager(result, style),
  }),
  command({
    words: "qman queue",
    summary: "Show a queue and its frames, the oldest first.",
    args: { fqid },
    example: "qman init 5 --parked; qman enqueue 5 0x1000 64 --count 3; qman queue 5",
    run: ({ soc }, { fqid }) => queueOf(soc, fqid),
    show: showQueue,
  }),
  command({
    words: "qman init",
    summary: "Put a frame queue in service, or change a parked one.",
    args: { fqid },
    options: {
      "channel": option(
        "NAME",
        channel,
        "the destination, such as portal0, pool1, fman0.2 or caam; by default the first portal",
      ),
      "wq": option(
        "N",
        upTo(7, "a channel has 8 work queues"),
        "its work queue, from 0 (most urgent) to 7; 4 by default",
      ),
      "parked": flag("leave the queue parked, for `qman dequeue`"),
      "hold-active": flag("keep the queue on one portal while that portal holds any of its frames"),
      "credit": option(
        "BYTES",
        word32,
        "how many bytes may be dequeued from the queue in one turn",
      ),
      "group": option("N", byte, "its congestion group"),
      "tail-drop": option("BYTES", word32, "reject frames while the queue holds more than this"),
      "order-point": flag("make the queue an order restoration point"),
    },
    example: "qman init 5 --channel pool1 --wq 2 --hold-active",
    run({ soc }, { fqid, channel, wq, parked, credit, group, ...rest }) {
      soc.driver(QmanDriver).queues.initialize(fqid, {
        channel,
        workQueue: wq,
        parked,
        credit,
        group,
        holdActive: rest["hold-active"],
        tailDrop: rest["tail-drop"],
        orderPoint: rest["order-point"] ? {} : undefined,
      });
      return settled(soc, fqid);
    },
    show: stateLine,
  }),
  ...changes.map(([verb, summary, options, change]) =>
    command({
      words: `qman ${verb}`,
      summary,
      args: { fqid },
      example: `qman init 5${options}; qman ${verb} 5`,
      run({ soc }, { fqid }) {
        change(soc.driver(QmanDriver).queues, fqid);
        return settled(soc, fqid);
      },
      show: stateLine,
    })
  ),
  command({
    words: "qman oos",
    summary: "Take a queue that is retired and empty out of service.",
    args: { fqid },
    options: { force: flag("retire and drain the queue first, from any state") },
    example: "qman init 5; qman enqueue 5 0x1000 64; qman oos 5 --force",
    run({ soc }, { fqid, force }) {
      const { queues } = soc.driver(QmanDriver);
      const drained = (force ? queues.shutDown(fqid) : queues.takeOutOfService(fqid)) ?? [];
      letSettle(soc);
      return { fqid, drained };
    },
    show: ({ fqid, drained }) =>
      `queue ${fqid} is out of service` +
      (drained.length > 0 ? `; it had ${counted(drained.length, "frame")}` : ""),
  }),
  command({
    words: "qman group",
    summary: "Set a congestion group up, or show it.",
    details: "A group becomes congested when its count exceeds the threshold, " +
      "and stays so until the count falls below 7/8 of the threshold.",
    args: { group: one(byte) },
    options: {
      "threshold": option("COUNT", count, "set the group up, with this threshold"),
      "frames": flag("count frames, not bytes"),
      "tail-drop": flag("reject all frames while the group is congested"),
      "wred": option("MIN:MAX:PERCENT", curve, "drop green frames at random, by the average count"),
      "portal": {
        ...portalOption,
        help: "the portal that is notified of state changes; by default the first",
      },
      "delete": flag("delete the group"),
    },
    example: "qman group 1 --threshold 4 --frames --tail-drop",
    run({ soc }, { group, threshold, frames, wred, portal, ...rest }) {
      const { "tail-drop": tailDrop, delete: deletes } = rest;
      const configures = frames || tailDrop || wred !== undefined || portal !== undefined;
      if (threshold === undefined ? configures : deletes) {
        throw new SocError(deletes ? "--delete takes no other option" : "that needs --threshold");
      }
      if (deletes) soc.driver(QmanDriver).groups.delete(group);
      else if (threshold !== undefined) {
        soc.driver(QmanDriver).groups.configure(group, {
          threshold,
          unit: frames ? "frames" : "bytes",
          tailDrop,
          wred: { green: wred },
          notify: portal === undefined ? undefined : [portal],
        });
      }
      if (deletes || threshold !== undefined) letSettle(soc);
      return soc.model(Qman).group(group);
    },
    show: (group, style) => groupTable([group], style),
  }),
];
