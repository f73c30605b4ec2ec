// The host's side of the QoS firmware, with the checks of TI's qmss_qos.c.
import { type Blocking, blocking } from "../../../../../engine/time/blocking.ts";
import type { Machine } from "../../../../../engine/machine.ts";
import type { Pending } from "../../../../../engine/time/pending.ts";
import { SECOND } from "../../../../../engine/support/units.ts";
import { QmssError, type QmssErrorCode, within } from "../../qmss/errors.ts";
import { QUEUE_RANGE } from "../../qmss/layout.ts";
import {
  CLUSTER_QUEUES,
  clusterAt,
  type ClusterRecord,
  CLUSTERS,
  commands,
  encodeCluster,
  NEVER,
  queueAt,
  queueHead,
  QUEUES_PER_CLUSTER,
  queueWords,
  ROUND_ROBIN_CLUSTER,
  ROUND_ROBIN_QUEUE,
  SRIO,
  SRIO_GARBAGE_QUEUES,
  SRIO_TRANSMIT_QUEUES,
  srioHead,
  srioTransmit,
  srioWords,
} from "../layout.ts";
import type { QosCommonOperations, QosPort } from "./commands.ts";

/** An ingress queue of a cluster. Credit counts bytes. */
export interface QosQueueConfig {
  readonly egress: number;
  /** For each tick. `creditFor` gives it for a rate. */
  readonly credit: number;
  /** The most that it saves up. It must cover the largest packet. */
  readonly maxCredit: number;
  /** The backlog in bytes at which it drops; never, by default. */
  readonly limit?: number;
}

/** A cluster of token buckets. Its queues count from the base, and come in order of priority. */
export interface TokenBucketCluster {
  readonly mode: "token-bucket";
  readonly queues: readonly number[];
  /** Those of `queues` whose credit does not scale with the backlog. */
  readonly realTime?: readonly number[];
  /** The queues whose bytes are that backlog. */
  readonly egress: readonly number[];
  /** Below these backlogs credit is doubled, whole (the default), halved and quartered. */
  readonly thresholds?: readonly [number, number, number, number];
  /** The most that one queue can leave to the others; by default nothing. */
  readonly maxCredit?: number;
}

/** Cluster 7 as two sets of four queues that take turns, the first set before the second. */
export interface RoundRobinCluster {
  readonly mode: "round-robin";
  /** These can only be 56 to 59, and 60 to 63. */
  readonly high?: readonly number[];
  readonly low?: readonly number[];
  /** Queues that are passed over. */
  readonly disabled?: readonly number[];
  /** One queue. */
  readonly egress: readonly number[];
  readonly credit: number;
  readonly maxCredit: number;
  /** It stops while the egress queue has so many bytes; never, by default. */
  readonly maxBacklog?: number;
  /** Bytes charged for each packet beyond its size. */
  readonly overhead?: number;
}

/** SRIO tracking. From `base` on come 6 garbage, 5 transmit, 5 sent and 5 completion queues. */
export interface SrioCluster {
  readonly base: number;
  /** From two to five hardware queues, each served while fewer packets than this are in flight. */
  readonly transmit: readonly { readonly queue: number; readonly threshold: number }[];
  /** Where the six garbage queues lead. */
  readonly garbage: readonly number[];
}

/** The calls of a `QosDriver` that wait. */
export interface QosOperations extends QosCommonOperations {
  enableCluster(cluster: number): Pending<void>;
  /** The packets that wait in it are dropped. */
  disableCluster(cluster: number): Pending<void>;
  enableSrio(): Pending<void>;
  disableSrio(): Pending<void>;
}

/** The host's driver for a PDSP that runs the QoS firmware. */
export type QosDriver = Blocking<QosOperations> & {
  /** The credit for each tick that comes nearest to a rate. */
  creditFor(bytesPerSecond: number): number;
  /** Writes the record of a queue, from 0 to 63, and clears its statistics. */
  configureQueue(index: number, config: QosQueueConfig): void;
  configureCluster(cluster: number, config: TokenBucketCluster | RoundRobinCluster): void;
  configureSrio(config: SrioCluster): void;
  /** A queue's packets so far. */
  statistics(index: number): { forwarded: number; dropped: number };
  resetStatistics(index: number): void;
};

const word = (what: string, value: number): number => within(what, value, [0, NEVER]);
const queue = (value: number, code?: QmssErrorCode): number =>
  within("a queue", value, QUEUE_RANGE, code);
const queueIndex = (index: number): number =>
  within(
    "a QoS queue",
    index,
    [0, CLUSTER_QUEUES - 1, `the firmware has ${CLUSTER_QUEUES} queues`],
    "QMSS_QCMD_INVALID_INDEX",
  );
const clusterIndex = (index: number): number =>
  within(
    "a cluster",
    index,
    [0, CLUSTERS - 1, `the firmware has ${CLUSTERS}`],
    "QMSS_QCMD_INVALID_INDEX",
  );

export function qosDriver(machine: Machine, port: QosPort): QosDriver {
  const { pdsp } = port;
  const counters = (index: number): number => queueAt(queueIndex(index)) + queueWords.forwarded;
  return {
    ...blocking<QosOperations>(machine, {
      ...port.common,
      enableCluster: (cluster) => port.send(commands.enableCluster, 1, clusterIndex(cluster)),
      disableCluster: (cluster) => port.send(commands.enableCluster, 0, clusterIndex(cluster)),
      enableSrio: () => port.send(commands.enableSrio, 1, 0),
      disableSrio: () => port.send(commands.enableSrio, 0, 0),
    }),
    creditFor: (bytesPerSecond) => Math.round(bytesPerSecond * port.tick / SECOND),
    configureQueue(index, config) {
      const { egress, credit, maxCredit, limit = NEVER } = config ?? {};
      const head = queueHead.credit.put(
        within("a credit", credit, [0, 0xffff, "it has 16 bits"]),
        queue(egress),
      );
      const record = [head, 0, word("a maximum credit", maxCredit), word("a limit", limit), 0, 0];
      pdsp.write(queueAt(queueIndex(index)), record);
    },
    configureCluster: (cluster, config) =>
      pdsp.write(clusterAt(clusterIndex(cluster)), encodeCluster(recordOf(cluster, config))),
    configureSrio: (config) => pdsp.write(SRIO, srioRecord(config)),
    statistics(index) {
      const [forwarded, dropped] = pdsp.readAll(counters(index), 2);
      return { forwarded, dropped };
    },
    resetStatistics: (index) => pdsp.write(counters(index), [0, 0]),
  };
}

function recordOf(cluster: number, config: TokenBucketCluster | RoundRobinCluster): ClusterRecord {
  if (config?.mode === "round-robin") return roundRobinRecord(cluster, config);
  if (config?.mode !== "token-bucket") {
    throw new QmssError(
      "QMSS_QCMD_INVALID_MODE",
      "a cluster's mode is token-bucket or round-robin",
    );
  }
  const { queues, realTime = [], egress, thresholds = [0, NEVER, NEVER, NEVER] } = config;
  within("the number of a cluster's queues", queues?.length, [
    1,
    QUEUES_PER_CLUSTER,
    "a cluster's record has room for no more",
  ]);
  within("the number of egress queues", egress?.length, [
    1,
    QUEUES_PER_CLUSTER,
    "a cluster's record has room for no more",
  ]);
  within("the number of thresholds", thresholds.length, [4, 4]);
  return {
    roundRobin: false,
    maxCredit: word("a maximum credit", config.maxCredit ?? 0),
    queues: queues.map(queueIndex),
    egress: egress.map((it) => queue(it)),
    flags: maskOf(queues, realTime),
    thresholds: thresholds.map((it) => word("a threshold", it)),
  };
}

function roundRobinRecord(cluster: number, config: RoundRobinCluster): ClusterRecord {
  const queues = Array.from({ length: 8 }, (_, i) => ROUND_ROBIN_QUEUE + i);
  const { high = queues.slice(0, 4), low = queues.slice(4), egress, disabled = [] } = config;
  const refuse = (code: QmssErrorCode, what: string): never => {
    throw new QmssError(code, `round robin takes ${what}`);
  };
  if (cluster !== ROUND_ROBIN_CLUSTER) refuse("QMSS_QCMD_INVALID_INDEX", "cluster 7");
  if (`${high}` !== "56,57,58,59") refuse("QMSS_QCMD_INVALID_RR_HIGH_Q", "56 to 59 as high queues");
  if (`${low}` !== "60,61,62,63") refuse("QMSS_QCMD_INVALID_RR_LOW_Q", "60 to 63 as low queues");
  if (egress?.length !== 1) refuse("QMSS_QCMD_INVALID_RR_EGRESS_Q", "one egress queue");
  return {
    roundRobin: true,
    maxCredit: word("a maximum credit", config.maxCredit),
    queues,
    egress: [queue(egress[0])],
    flags: within("an overhead", config.overhead ?? 0, [0, 0x1ff, "it has 9 bits"]),
    thresholds: [
      word("a credit", config.credit),
      word("a backlog", config.maxBacklog ?? NEVER),
      maskOf(queues, disabled),
      0,
    ],
  };
}

function maskOf(queues: readonly number[], chosen: readonly number[]): number {
  const stray = chosen.find((queue) => !queues.includes(queue));
  if (stray === undefined) return chosen.reduce((mask, it) => mask | 1 << queues.indexOf(it), 0);
  throw new QmssError("QMSS_INVALID_PARAM", `QoS queue ${stray} is not in the cluster`);
}

function srioRecord(config: SrioCluster): number[] {
  const { base, transmit, garbage } = config ?? {};
  const sets = "the number of transmit queues";
  within(sets, transmit?.length, [2, SRIO_TRANSMIT_QUEUES], "QMSS_QCMD_INVALID_SRIO_NUM_Q");
  const badGarbage = "QMSS_INVALID_SRIO_GARBAGE_QUEUE";
  const six = [SRIO_GARBAGE_QUEUES, SRIO_GARBAGE_QUEUES] as const;
  within("the number of garbage queues", garbage?.length, six, badGarbage);
  const record = Array<number>(srioWords.garbage).fill(0);
  record[srioWords.head] = srioHead.count.put(transmit.length, queue(base));
  transmit.forEach((set, i) => {
    const threshold = within("a threshold", set.threshold, [0, 0xff, "it has 8 bits"]);
    record[srioWords.transmit + i] = srioTransmit.queue.put(queue(set.queue), threshold);
  });
  return [...record, ...garbage.map((it) => queue(it, badGarbage))];
}
