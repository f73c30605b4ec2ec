import type { PrivateMemoryInfo } from "../../dpaa/model/private_memory.ts";
import { channelName, directPortals } from "../layout/chips.ts";
import { control, type FrameQueueState, thresholdOf } from "../layout/commands.ts";
import type { SharedParts } from "./shared_parts.ts";
import { DIRECT, NOBODY } from "./hub.ts";
import { channelOf, inGroup, type Queue, stateOf, workQueueOf } from "./queues.ts";

/** A frame queue as inspection shows it. */
export interface FrameQueueInfo {
  readonly fqid: number;
  readonly state: FrameQueueState;
  /** As in `portal0`, `pool1`, `fman0.2` or `caam`. */
  readonly channel: string;
  readonly workQueue: number;
  readonly frames: number;
  readonly bytes: number;
  readonly group: number | null;
  /** Above so many bytes it rejects frames. */
  readonly tailDrop: number | null;
  /** The portal that has it, while it is active. */
  readonly portal: number | null;
  readonly holdActive: boolean;
  /** Whether its retirement has been asked for, and has not ended. */
  readonly retiring: boolean;
  readonly xoff: boolean;
  readonly heldBack: boolean;
  /** If it is an order point: the number that it waits for, and how many enqueues wait for that. */
  readonly order: { readonly expected: number; readonly waiting: number } | null;
}

/** A congestion group as inspection shows it. */
export interface CongestionGroupInfo {
  readonly group: number;
  readonly unit: "bytes" | "frames";
  readonly count: number;
  readonly average: number;
  readonly threshold: number;
  readonly congested: boolean;
  readonly tailDrop: boolean;
  /** The colours that WRED judges. */
  readonly wred: readonly string[];
  /** The portals and devices that are told of changes. */
  readonly notifies: readonly string[];
  /** How many frames it has turned away. */
  readonly rejected: number;
  readonly queues: readonly number[];
}

/** QMan as inspection shows it. */
export interface QmanInfo {
  readonly name: string;
  /** As in `3.2`. */
  readonly revision: string;
  readonly fqd: PrivateMemoryInfo;
  readonly pfdr: PrivateMemoryInfo & { readonly freeRecords: number };
  /** Those that are in service. */
  readonly queues: readonly FrameQueueInfo[];
  /** Those that have a threshold, a curve or a queue. */
  readonly groups: readonly CongestionGroupInfo[];
}

export function inspectQueue({ hub, queues }: SharedParts, queue: Queue): FrameQueueInfo {
  const { id, fqd, frames, bytes, holder, retirer, xoff, expected, early } = queue;
  const has = (flag: keyof typeof control): boolean => control[flag].get(fqd.control) === 1;
  return {
    fqid: id,
    state: stateOf(queue),
    channel: channelName(hub.variant, channelOf(queue)),
    workQueue: workQueueOf(queue),
    frames: frames.length,
    bytes,
    group: inGroup(queue) ? fqd.group : null,
    tailDrop: has("tailDrop") ? thresholdOf(fqd.tailDrop) : null,
    portal: holder === NOBODY ? null : holder,
    holdActive: has("holdActive"),
    retiring: retirer !== NOBODY,
    xoff,
    heldBack: queues.isHeldBack(id),
    order: has("orderPoint") ? { expected, waiting: early.length } : null,
  };
}

export function inspectGroup({ groups, queues }: SharedParts, id: number): CongestionGroupInfo {
  const { record, targets, count, average, rejected } = groups.look(id);
  const name = (target: number): string =>
    target < DIRECT ? `portal${target}` : directPortals[target - DIRECT] ?? "no device";
  return {
    group: id,
    unit: record.countsFrames & 1 ? "frames" : "bytes",
    count,
    average: Math.round(average),
    threshold: thresholdOf(record.threshold),
    congested: record.congested === 1,
    tailDrop: (record.tailDrop & 1) === 1,
    wred: (["green", "yellow", "red"] as const).filter((it) => record[`${it}Enabled`] & 1),
    notifies: record.notify & 1 ? targets.map(name) : [],
    rejected,
    queues: queues.membersOf(id).map((queue) => queue.id),
  };
}
