// The shared RAM of TI's two QoS firmwares, from their specifications ("Navigator QOS Firmware" and
// the scheduler's), qmss_qos_regs.h and qmss_qos_sched_regs.h. Offsets here count words.
import { fields } from "../../../../engine/registers/fields.ts";

export const commandWord = fields({
  command: { bits: [7, 0] },
  option: { bits: [15, 8] },
  index: { bits: [31, 16] },
});
export const RESULT = 1;

export const commands = {
  getBase: 0x80,
  setBase: 0x81,
  timer: 0x82,
  enableCluster: 0x83,
  enableSrio: 0x84,
  enablePort: 0x90,
  shadow: 0x91,
  statistics: 0x92,
} as const;

export const results = { success: 1, badCommand: 2, badIndex: 3, badOption: 4 } as const;

export const refusals: Readonly<Record<number, string>> = {
  2: "there is no such command",
  3: "its index is out of range",
  4: "its option is out of range",
};

/** A queue base is a multiple of this. */
export const BASE_ALIGNMENT = 32;

/** Where each firmware signs its RAM. The version follows the magic number. */
export const signatures = {
  "qos": { at: 0xff8 / 4, magic: 0x8002_0000, version: 0x0100_0008, timer: 4375 },
  "qos-scheduler": { at: 0x1ff8 / 4, magic: 0x8010_0000, version: 0x0200_010d, timer: 17500 },
} as const;

// Clusters

export const CLUSTERS = 8;
export const CLUSTER_QUEUES = 64;
export const QUEUES_PER_CLUSTER = 9;
export const ROUND_ROBIN_CLUSTER = 7;
/** The round-robin cluster has four queues of high priority from this one on, and four of low. */
export const ROUND_ROBIN_QUEUE = 56;
export const NEVER = 0xffff_ffff;

export const clusterWords = { credit: 0, maxCredit: 1, queues: 2, egress: 5, thresholds: 10 };
export const CLUSTER_SIZE = 14;
export const queueWords = { head: 0, credit: 1, maxCredit: 2, limit: 3, forwarded: 4, dropped: 5 };
export const QUEUE_SIZE = 6;
export const queueHead = fields({ egress: { bits: [15, 0] }, credit: { bits: [31, 16] } });

export const clusterAt = (cluster: number): number => 0x40 / 4 + CLUSTER_SIZE * cluster;
export const queueAt = (queue: number): number => 0x200 / 4 + QUEUE_SIZE * queue;

/** What a cluster's record says. In round-robin mode its last three fields mean other things. */
export interface ClusterRecord {
  readonly maxCredit: number;
  readonly queues: readonly number[];
  readonly egress: readonly number[];
  readonly roundRobin: boolean;
  /** A bit for each real-time queue; or the bytes to add to each packet. */
  readonly flags: number;
  /** Backlogs that scale the credit; or the credit, the greatest backlog and disabled queues. */
  readonly thresholds: readonly number[];
}

export function encodeCluster(record: ClusterRecord): Uint32Array {
  const view = new DataView(new ArrayBuffer(4 * CLUSTER_SIZE));
  view.setUint32(0x04, record.maxCredit, true);
  [record.queues.length, ...record.queues].forEach((byte, i) => view.setUint8(0x08 + i, byte));
  view.setUint16(0x12, record.flags, true);
  view.setUint8(0x14, record.egress.length);
  view.setUint8(0x15, Number(record.roundRobin));
  record.egress.forEach((queue, i) => view.setUint16(0x16 + 2 * i, queue, true));
  record.thresholds.forEach((word, i) => view.setUint32(0x28 + 4 * i, word, true));
  return Uint32Array.from({ length: CLUSTER_SIZE }, (_, i) => view.getUint32(4 * i, true));
}

/** Counts above nine are taken as nine. */
export function decodeCluster(words: Uint32Array): ClusterRecord {
  const byte = (at: number): number => words[at >> 2] >>> 8 * (at & 3) & 0xff;
  const half = (at: number): number => byte(at) | byte(at + 1) << 8;
  const list = (count: number, item: (i: number) => number): number[] =>
    Array.from({ length: Math.min(count, QUEUES_PER_CLUSTER) }, (_, i) => item(i));
  return {
    maxCredit: words[clusterWords.maxCredit],
    queues: list(byte(0x08), (i) => byte(0x09 + i)),
    egress: list(byte(0x14), (i) => half(0x16 + 2 * i)),
    roundRobin: (byte(0x15) & 1) === 1,
    flags: half(0x12) & 0x1ff,
    thresholds: [...words.subarray(clusterWords.thresholds, CLUSTER_SIZE)],
  };
}

// SRIO tracking

export const SRIO = 0xc00 / 4;
export const SRIO_SIZE = 12;
export const srioWords = { head: 0, transmit: 1, garbage: 6 };
export const srioHead = fields({ base: { bits: [15, 0] }, count: { bits: [23, 16] } });
export const srioTransmit = fields({ threshold: { bits: [7, 0] }, queue: { bits: [31, 16] } });
export const SRIO_TRANSMIT_QUEUES = 5;
export const SRIO_GARBAGE_QUEUES = 6;
/** From the cluster's base. */
export const srioQueues = { garbage: 0, transmit: 6, sent: 11, completion: 16 };

// The scheduler, in its build with two full ports and ten lite ones

export const PORTS = 12;
export const FULL_PORTS = 2;
export const QUEUES_PER_GROUP = 8;
const LITE_QUEUES = 4;
export const SHADOW = 0x40 / 4;
export const PORT_SIZE = 0x220 / 4;
export const STATISTICS = 0x300 / 4;
/** In place of a queue, this asks for the whole group's statistics, in the shadow area. */
export const WHOLE_GROUP = 0xff;

export const statisticsIndex = fields({
  port: { bits: [4, 0] },
  group: { bits: [7, 5] },
  queue: { bits: [15, 8] },
});

/** In the order of the bits that reset them. */
export const COUNTERS = [
  "forwardedBytes",
  "forwardedPackets",
  "droppedBytes",
  "droppedPackets",
] as const;

/** What a queue of the scheduler has passed on and dropped. */
export type QosStatistics = Record<typeof COUNTERS[number], number>;
export const STATISTICS_SIZE = 6;

export function encodeStatistics(it: QosStatistics): number[] {
  const wide = (value: number): number[] => [value >>> 0, Math.floor(value / 2 ** 32)];
  return [
    ...wide(it.forwardedBytes),
    ...wide(it.droppedBytes),
    it.forwardedPackets,
    it.droppedPackets,
  ];
}

export function decodeStatistics(words: readonly number[]): QosStatistics {
  return {
    forwardedBytes: words[0] + words[1] * 2 ** 32,
    forwardedPackets: words[4],
    droppedBytes: words[2] + words[3] * 2 ** 32,
    droppedPackets: words[5],
  };
}

export function groupsOf(port: number): number {
  return port < FULL_PORTS ? 5 : 1;
}

/** An even lite port that is joint takes the next one's four queues too. */
export function queuesOf(port: number, joint: boolean): number {
  return port < FULL_PORTS || (joint && port % 2 === 0) ? QUEUES_PER_GROUP : LITE_QUEUES;
}

/** The odd port's record, in which a joint port's queues 4 to 7 are configured as its 0 to 3. */
export function upperHalfOf(port: PortRecord): PortRecord {
  const [group] = port.groups;
  const queues = group.queues.slice(LITE_QUEUES);
  const strict = Math.max(group.strict - LITE_QUEUES, 0);
  const weighted = Math.max(group.strict + group.weighted - LITE_QUEUES, 0) - strict;
  return { ...port, groups: [{ ...group, queues, strict, weighted }] };
}

/** The words of a joint port, with its queues 4 to 7 taken from those of the odd port. */
export function joinedWords(even: Uint32Array, odd: Uint32Array | undefined): Uint32Array {
  const first = groupAt(0) + GROUP_QUEUES;
  const length = 2 * LITE_QUEUES;
  const words = even.slice();
  words.set(odd?.subarray(first, first + length) ?? new Uint32Array(length), first + length);
  return words;
}

/** Whether a port with these words takes the next one's queues. */
export function isJoint(port: number, words: Uint32Array | undefined): boolean {
  return port >= FULL_PORTS && port % 2 === 0 && portFlags.joint.get(words?.[0] ?? 0) === 1;
}

/** Where a group's queues start, from the base. */
export function firstQueueOf(port: number, group: number): number {
  return port < FULL_PORTS ? 40 * port + QUEUES_PER_GROUP * group : 80 + 4 * (port - FULL_PORTS);
}

/** What a byte and a packet cost in credit, and in weight. */
export const CREDIT = { bytes: 1 << 11, packets: 1 << 20 } as const;
export const WEIGHT = { bytes: 1 << 8, packets: 1 << 17 } as const;

/** What a rate, a weight or a threshold counts. */
export type QosUnit = keyof typeof CREDIT;
export const UNITS: readonly QosUnit[] = ["bytes", "packets"];

/** A token bucket: what it gains with each tick, and the most that it keeps. */
export interface Bucket {
  readonly unit: QosUnit;
  readonly credit: number;
  readonly max: number;
}

export interface GroupRecord {
  readonly committed: readonly Bucket[];
  /** In the same units as `committed`. */
  readonly peak: readonly Bucket[];
  readonly weight: number;
  readonly strict: number;
  readonly weighted: number;
  readonly queues: readonly { readonly weight: number; readonly limit: number }[];
}

export interface PortRecord {
  readonly egress: number;
  readonly rate: readonly Bucket[];
  readonly weightUnit: QosUnit;
  readonly limitUnit: QosUnit;
  readonly throttleUnit: QosUnit;
  readonly throttle: number;
  readonly overhead: number;
  readonly removed: number;
  readonly joint: boolean;
  readonly groups: readonly GroupRecord[];
}

const portFlags = fields({
  weightInBytes: { bit: 0 },
  bytes: { bit: 1 },
  limitInBytes: { bit: 2 },
  throttleInBytes: { bit: 3 },
  joint: { bit: 4 },
  packets: { bit: 5 },
  groups: { bits: [15, 8] },
  egress: { bits: [31, 16] },
});
const portSizes = fields({
  overhead: { bits: [7, 0] },
  removed: { bits: [15, 8] },
  throttle: { bits: [31, 16] },
});
const groupFlags = fields({
  queues: { bits: [7, 0] },
  strict: { bits: [15, 8] },
  weighted: { bits: [23, 16] },
  bytes: { bit: 29 },
  packets: { bit: 30 },
});

/** A port's rates are credit and maximum; a group's, both credits and then both maximums. */
const PORT_RATE = { bytes: 2, packets: 4 };
const GROUP_RATE = { bytes: 0, packets: 6 };
const GROUP_WEIGHT = 4;
const GROUP_FLAGS = 5;
const GROUP_QUEUES = 10;
const groupAt = (group: number): number => 6 + 26 * group;

export function encodePort(port: PortRecord): Uint32Array {
  const words = new Uint32Array(PORT_SIZE);
  const inBytes = (unit: QosUnit): number => Number(unit === "bytes");
  words[0] = portFlags.weightInBytes.put(inBytes(port.weightUnit)) |
    portFlags.limitInBytes.put(inBytes(port.limitUnit)) |
    portFlags.throttleInBytes.put(inBytes(port.throttleUnit)) |
    portFlags.joint.put(Number(port.joint)) |
    portFlags.groups.put(port.groups.length) | portFlags.egress.put(port.egress);
  words[1] = portSizes.overhead.put(port.overhead) | portSizes.removed.put(port.removed) |
    portSizes.throttle.put(port.throttle);
  for (const { unit, credit, max } of port.rate) {
    words[0] |= portFlags[unit].mask;
    words.set([credit, max], PORT_RATE[unit]);
  }
  port.groups.forEach(({ committed, peak, weight, strict, weighted, queues }, index) => {
    const group = words.subarray(groupAt(index));
    group[GROUP_WEIGHT] = weight;
    group[GROUP_FLAGS] = groupFlags.queues.put(queues.length) | groupFlags.strict.put(strict) |
      groupFlags.weighted.put(weighted);
    committed.forEach(({ unit, credit, max }, i) => {
      group[GROUP_FLAGS] |= groupFlags[unit].mask;
      group.set([credit, peak[i].credit, max, peak[i].max], GROUP_RATE[unit]);
    });
    group.set(queues.flatMap(({ weight, limit }) => [weight, limit]), GROUP_QUEUES);
  });
  return words;
}

/** Counts are cut to what the port has room for, and `problem` then says so. */
export function decodePort(words: Uint32Array, port: number): PortRecord & { problem?: string } {
  const [flags, sizes] = words;
  const unitOf = (inBytes: number): QosUnit => inBytes ? "bytes" : "packets";
  const joint = portFlags.joint.get(flags) === 1;
  let problem: string | undefined;
  const atMost = (count: number, most: number, what: string): number => {
    if (count > most) problem ??= `it has ${count} ${what}, and room for ${most}`;
    return Math.min(count, most);
  };
  const length = atMost(portFlags.groups.get(flags), groupsOf(port), "groups");
  const groups = Array.from({ length }, (_, index): GroupRecord => {
    const group = words.subarray(groupAt(index));
    const counts = group[GROUP_FLAGS];
    const length = atMost(
      groupFlags.queues.get(counts),
      queuesOf(port, joint),
      "queues in a group",
    );
    const strict = atMost(groupFlags.strict.get(counts), length, "strict queues in a group");
    const buckets = (at: number): Bucket[] =>
      UNITS.filter((unit) => groupFlags[unit].get(counts)).map((unit) => (
        { unit, credit: group[GROUP_RATE[unit] + at], max: group[GROUP_RATE[unit] + at + 2] }
      ));
    return {
      committed: buckets(0),
      peak: buckets(1),
      weight: group[GROUP_WEIGHT],
      strict,
      weighted: atMost(groupFlags.weighted.get(counts), length - strict, "weighted queues"),
      queues: Array.from({ length }, (_, i) => (
        { weight: group[GROUP_QUEUES + 2 * i], limit: group[GROUP_QUEUES + 2 * i + 1] }
      )),
    };
  });
  return {
    egress: portFlags.egress.get(flags),
    rate: UNITS.filter((unit) => portFlags[unit].get(flags))
      .map((unit) => ({ unit, credit: words[PORT_RATE[unit]], max: words[PORT_RATE[unit] + 1] })),
    weightUnit: unitOf(portFlags.weightInBytes.get(flags)),
    limitUnit: unitOf(portFlags.limitInBytes.get(flags)),
    throttleUnit: unitOf(portFlags.throttleInBytes.get(flags)),
    throttle: portSizes.throttle.get(sizes),
    overhead: portSizes.overhead.get(sizes),
    removed: portSizes.removed.get(sizes),
    joint,
    groups,
    problem,
  };
}
