// The host's side of the QoS scheduler, with the checks of TI's qmss_qosSched.c.
import { type Blocking, blocking } from "../../../../../engine/time/blocking.ts";
import type { Machine } from "../../../../../engine/machine.ts";
import type { Pending } from "../../../../../engine/time/pending.ts";
import { unknownName } from "../../../../../engine/support/suggest.ts";
import { SECOND } from "../../../../../engine/support/units.ts";
import { QmssError, type QmssErrorCode, within } from "../../qmss/errors.ts";
import { QUEUE_RANGE } from "../../qmss/layout.ts";
import {
  type Bucket,
  commands,
  COUNTERS,
  CREDIT,
  decodePort,
  decodeStatistics,
  encodePort,
  firstQueueOf,
  FULL_PORTS,
  type GroupRecord,
  groupsOf,
  isJoint,
  joinedWords,
  PORT_SIZE,
  type PortRecord,
  PORTS,
  type QosStatistics,
  type QosUnit,
  queuesOf,
  SHADOW,
  signatures,
  STATISTICS,
  STATISTICS_SIZE,
  statisticsIndex,
  UNITS,
  upperHalfOf,
  WEIGHT,
} from "../layout.ts";
import type { QosCommonOperations, QosPort } from "./commands.ts";

/** A rate for each second, in bytes, in packets, or in both at once. */
export interface QosRate {
  readonly bytes?: number;
  readonly packets?: number;
  /** The most that is saved up. By default it is a tick's worth and two packets. */
  readonly burstBytes?: number;
  readonly burstPackets?: number;
}

/** A group of a port. Its first queues are strict, the next weighted, and the rest best effort. */
export interface QosGroupConfig {
  /** What it gets before any group gets more; by default nothing. */
  readonly committed?: QosRate;
  /** The most that it gets, in the same units; by default whatever the port has. */
  readonly peak?: QosRate;
  /** Its share of what the committed rates leave, in the port's `weightUnit`. */
  readonly weight?: number;
  readonly strict?: number;
  readonly weighted?: number;
  /** A queue above its `limit` drops from its head; 0 is no limit. */
  readonly queues: readonly { readonly weight?: number; readonly limit?: number }[];
}

/** A scheduler port. Ports 0 and 1 have five groups of eight queues; the rest one of four. */
export interface QosPortConfig {
  readonly egress: number;
  readonly rate: QosRate;
  readonly groups: readonly QosGroupConfig[];
  /** Bytes charged for each packet beyond its size, and bytes of it that are not charged. */
  readonly overhead?: number;
  readonly removed?: number;
  /** It stops while the egress queue holds this much; 0 is never. */
  readonly throttle?: number;
  /** Each unit is `bytes` by default. */
  readonly weightUnit?: QosUnit;
  readonly limitUnit?: QosUnit;
  readonly throttleUnit?: QosUnit;
  /** An even lite port takes the next one's queues too. */
  readonly joint?: boolean;
}

/** The calls of a `QosSchedulerDriver` that wait. */
export interface QosSchedulerOperations extends QosCommonOperations {
  /**
   * Through the shadow area, so a running port takes new rates without a gap. For a joint port the
   * odd one is disabled first, which drops what waits on queues 4 to 7.
   */
  configurePort(port: number, config: QosPortConfig): Pending<void>;
  /** The configuration that the firmware has, with rates as they were rounded. */
  readPort(port: number): Pending<QosPortConfig>;
  enablePort(port: number): Pending<void>;
  /** The packets that wait in it are dropped. */
  disablePort(port: number): Pending<void>;
  /** Reads a queue's statistics and resets those named, in one step. */
  statistics(
    port: number,
    group: number,
    queue: number,
    reset?: readonly (keyof QosStatistics)[],
  ): Pending<QosStatistics>;
}

/** The host's driver for a PDSP that runs the QoS scheduler. */
export type QosSchedulerDriver = Blocking<QosSchedulerOperations> & {
  /** How far from the base a queue of a port is. */
  offsetOf(port: number, group: number, queue: number): number;
  version(): number;
};

/** More could overflow the firmware's signed sums. */
const MAX_CREDIT = 0x3fff_ffff;
const DEFAULT_WEIGHT = { bytes: 1500, packets: 1 };
const MIN_WEIGHT = { bytes: 50, packets: 1 };
const BURST = { bytes: "burstBytes", packets: "burstPackets" } as const;

const code = <S extends string>(name: S) => `QMSS_QOS_SCHED_${name}` as const;
const portIndex = (port: number): number =>
  within("a port", port, [0, PORTS - 1, `the firmware has ${PORTS} ports`], code("INVALID_PORT"));

export function schedulerDriver(machine: Machine, qos: QosPort): QosSchedulerDriver {
  const { pdsp } = qos;
  const offsetOf = (port: number, group: number, queue: number): number => {
    within(
      "a group",
      group,
      [0, groupsOf(portIndex(port)) - 1, "the port has no more groups"],
      code("INVALID_GROUP"),
    );
    within("a group's queue", queue, [
      0,
      queuesOf(port, true) - 1,
      "a group of this port has no more queues",
    ], code("INVALID_QUEUE"));
    return firstQueueOf(port, group) + queue;
  };
  const putRecord = (port: number, record: PortRecord): Pending<void> =>
    qos.send(commands.shadow, 1, port, () => pdsp.write(SHADOW, encodePort(record)));
  const getWords = (port: number): Pending<Uint32Array> =>
    qos.ask(commands.shadow, 0, port, () => Uint32Array.from(pdsp.readAll(SHADOW, PORT_SIZE)));
  return {
    ...blocking<QosSchedulerOperations>(machine, {
      ...qos.common,
      configurePort(port, config) {
        const record = portRecord(portIndex(port), config, qos.tick);
        if (!record.joint) return putRecord(port, record);
        return machine.spawn(function* () {
          yield* putRecord(port, record);
          yield* qos.send(commands.enablePort, 0, port + 1);
          yield* putRecord(port + 1, upperHalfOf(record));
        }, { name: `the configuration of joint port ${port}` });
      },
      readPort(port) {
        portIndex(port);
        return machine.spawn(function* () {
          let words = yield* getWords(port);
          if (isJoint(port, words)) words = joinedWords(words, yield* getWords(port + 1));
          return portConfig(decodePort(words, port), qos.tick);
        }, { name: `the reading of port ${port}` });
      },
      enablePort: (port) => qos.send(commands.enablePort, 1, portIndex(port)),
      disablePort: (port) => qos.send(commands.enablePort, 0, portIndex(port)),
      statistics(port, group, queue, reset = []) {
        offsetOf(port, group, queue);
        const stray = reset.find((name) => !COUNTERS.includes(name));
        if (stray !== undefined) throw unknownName("counter", String(stray), COUNTERS);
        const option = reset.reduce((mask, name) => mask | 1 << COUNTERS.indexOf(name), 0);
        const index = statisticsIndex.queue.put(queue, statisticsIndex.group.put(group, port));
        const read = (): QosStatistics =>
          decodeStatistics(pdsp.readAll(STATISTICS, STATISTICS_SIZE));
        return qos.ask(commands.statistics, option, index, read);
      },
    }),
    offsetOf,
    version: () => pdsp.read(signatures["qos-scheduler"].at + 1),
  };
}

function unitOf(unit: QosUnit | undefined, error: QmssErrorCode): QosUnit {
  if (unit === undefined || UNITS.includes(unit)) return unit ?? "bytes";
  throw new QmssError(error, `a unit is bytes or packets, not ${unit}`);
}

function bucketsOf(rate: QosRate | undefined, tick: number): Bucket[] {
  const buckets = UNITS.filter((unit) => rate?.[unit] !== undefined).map((unit) => {
    const perSecond = rate![unit]!;
    const credit = Math.round(perSecond * tick / SECOND * CREDIT[unit]);
    const burst = rate![BURST[unit]];
    const max = burst === undefined
      ? Math.min(credit + 2 * DEFAULT_WEIGHT[unit] * CREDIT[unit], MAX_CREDIT)
      : Math.round(burst * CREDIT[unit]);
    const what = `a rate of ${perSecond} ${unit} a second`;
    if (!(credit >= 0 && max >= 0) || (credit === 0 && perSecond !== 0)) {
      throw new QmssError(code("UNDERFLOW"), `${what}, or its burst, is too small to count`);
    }
    if (Math.max(credit, max) <= MAX_CREDIT) return { unit, credit, max };
    throw new QmssError(
      code("OVERFLOW"),
      `${what}, or its burst, is too large`,
      "shorten the tick",
    );
  });
  if (buckets.length > 0) return buckets;
  throw new QmssError(code("INVALID_CIRTYPE"), "a rate needs bytes, packets or both");
}

function weightOf(weight: number | undefined, unit: QosUnit): number {
  const most = Math.floor(MAX_CREDIT / WEIGHT[unit]);
  const value = within(
    "a weight",
    weight ?? DEFAULT_WEIGHT[unit],
    [0, most],
    code("INVALID_WRR_CREDIT"),
  );
  if (value === 0 || value >= MIN_WEIGHT[unit]) return value * WEIGHT[unit];
  throw new QmssError(code("SMALL_WRR_CREDIT"), "a weight in bytes is at least 50");
}

function portRecord(port: number, config: QosPortConfig, tick: number): PortRecord {
  const { egress, groups, overhead = 0, removed = 0, throttle = 0, joint = false } = config ?? {};
  const bad = code("INVALID_PARAM");
  if (joint && (port < FULL_PORTS || port % 2 === 1)) {
    const error = code(port < FULL_PORTS ? "ISJOINT_LITE_ONLY" : "ISJOINT_EVEN_ONLY");
    throw new QmssError(error, "only an even port from 2 on can be joint");
  }
  within(
    "the number of groups",
    groups?.length,
    [1, groupsOf(port), "the port has no more groups"],
    code("INVALID_GROUP"),
  );
  const rate = bucketsOf(config.rate, tick);
  const weightUnit = unitOf(config.weightUnit, code("INVALID_WRRTYPE"));
  const groupRecord = (group: QosGroupConfig): GroupRecord => {
    const { queues, strict = 0 } = group;
    const count = (what: string, value: number, min: number, max: number): number =>
      within(`the number of ${what}`, value, [min, max], code("INVALID_QUEUE"));
    count("a group's queues", queues?.length, 1, queuesOf(port, joint));
    count("strict queues", strict, 0, queues.length);
    return {
      ...groupRates(group, rate, tick),
      weight: weightOf(group.weight, weightUnit),
      strict,
      weighted: count("weighted queues", group.weighted ?? 0, 0, queues.length - strict),
      queues: queues.map(({ weight, limit = 0 }) => (
        {
          weight: weightOf(weight, weightUnit),
          limit: within("a limit", limit, [0, 2 ** 32 - 1], bad),
        }
      )),
    };
  };
  return {
    egress: within(
      "the egress queue",
      egress,
      QUEUE_RANGE,
      bad,
    ),
    rate,
    weightUnit,
    limitUnit: unitOf(config.limitUnit, code("INVALID_CONGTYPE")),
    throttleUnit: unitOf(config.throttleUnit, code("INVALID_THROTTYPE")),
    throttle: within("a throttle", throttle, [0, 0xffff, "it has 16 bits"], bad),
    overhead: within("an overhead", overhead, [0, 0xff, "it has 8 bits"], bad),
    removed: within("the bytes removed", removed, [0, 0xff, "the record has 8 bits for them"], bad),
    joint,
    groups: groups.map(groupRecord),
  };
}

function groupRates(
  group: QosGroupConfig,
  port: readonly Bucket[],
  tick: number,
): Pick<GroupRecord, "committed" | "peak"> {
  const [committed, peak] = [group.committed, group.peak].map((it) => it && bucketsOf(it, tick));
  const units = (committed ?? peak ?? port).map(({ unit }) => unit);
  if (peak && `${peak.map(({ unit }) => unit)}` !== `${units}`) {
    throw new QmssError(code("INVALID_CIRTYPE"), "a group's two rates must have the same units");
  }
  const all = (credit: number): Bucket[] => units.map((unit) => ({ unit, credit, max: credit }));
  return { committed: committed ?? all(0), peak: peak ?? all(MAX_CREDIT) };
}

function portConfig(record: PortRecord, tick: number): QosPortConfig {
  const rateOf = (buckets: readonly Bucket[]): QosRate =>
    Object.fromEntries(buckets.flatMap(({ unit, credit, max }) => [
      [unit, credit / CREDIT[unit] * SECOND / tick],
      [BURST[unit], max / CREDIT[unit]],
    ]));
  const { egress, overhead, removed, throttle, weightUnit, limitUnit, throttleUnit, joint } =
    record;
  const scale = WEIGHT[weightUnit];
  return {
    ...{ egress, overhead, removed, throttle, weightUnit, limitUnit, throttleUnit, joint },
    rate: rateOf(record.rate),
    groups: record.groups.map(({ committed, peak, weight, strict, weighted, queues }) => ({
      committed: rateOf(committed),
      peak: rateOf(peak),
      weight: weight / scale,
      strict,
      weighted,
      queues: queues.map(({ weight, limit }) => ({ weight: weight / scale, limit })),
    })),
  };
}
