// TI's QoS scheduler firmware, after its specification, in the build with full and lite ports.
import type { Processor } from "../accumulator/firmware.ts";
import {
  charge,
  choose,
  hasCredit,
  type Meter,
  meterOf,
  refill,
  type Rota,
  rotaOf,
  spend,
} from "./credit.ts";
import { LEFT_OUT, QosFirmware, type QosInfo } from "./firmware.ts";
import {
  commands,
  COUNTERS,
  decodePort,
  encodeStatistics,
  firstQueueOf,
  type GroupRecord,
  groupsOf,
  PORT_SIZE,
  type PortRecord,
  PORTS,
  type QosStatistics,
  type QosUnit,
  queuesOf,
  results,
  SHADOW,
  STATISTICS,
  statisticsIndex,
  WEIGHT,
  WHOLE_GROUP,
} from "./layout.ts";
import { rules } from "./rules.ts";

interface Group {
  readonly record: GroupRecord;
  /** Its first queue, from the base. */
  readonly first: number;
  readonly committed: Meter;
  readonly peak: Meter;
  readonly rota: Rota;
}

interface Port {
  /** As the host wrote them, for it to read back. */
  readonly words: Uint32Array;
  readonly record: PortRecord;
  readonly rate: Meter;
  readonly rota: Rota;
  readonly groups: Group[];
  enabled: boolean;
}

/** Each port shares its rate among groups, and each group its share among queues. */
export class Scheduler extends QosFirmware {
  /** The ports in order, and statistics by queue from the base. */
  readonly #state = this.keep({
    ports: new Map<number, Port>(),
    statistics: new Map<number, QosStatistics>(),
  });
  /** In the port being served: what its throttle still allows, and the packets yet unseen. */
  #room = 0;
  #unseen = 0;

  constructor(pdsp: Processor) {
    super(pdsp, "qos-scheduler");
  }

  override reset(): void {
    super.reset();
    this.#state.ports.clear();
    this.#state.statistics.clear();
  }

  isParameter(index: number): boolean {
    return index === 0 || (index >= SHADOW && index < SHADOW + PORT_SIZE);
  }

  protected isCongested(name: string): boolean {
    return [...this.#state.ports]
      .some(([number, { record }]) => name === `port ${number}` && this.#roomOf(record) <= 0);
  }

  protected run(command: number, option: number, index: number): number {
    if (command === commands.statistics) return this.#reportStatistics(option, index);
    if (command !== commands.enablePort && command !== commands.shadow) return results.badCommand;
    if (index >= PORTS) return results.badIndex;
    if (option > 1) return results.badOption;
    const shadow = this.pdsp.ram.subarray(SHADOW, SHADOW + PORT_SIZE);
    if (command === commands.enablePort) this.#enable(index, option === 1);
    else if (option === 1) this.#configure(index, shadow.slice());
    else shadow.fill(0).set(this.#state.ports.get(index)?.words ?? []);
    return results.success;
  }

  protected followAll(): void {
    for (const { enabled, record, groups } of this.#state.ports.values()) {
      if (!enabled) continue;
      if (record.throttle > 0) this.follow(record.egress);
      for (const { first, record } of groups) {
        record.queues.forEach((_, i) => this.follow(this.base + first + i));
      }
    }
  }

  protected grant(ticks: number): void {
    for (const port of this.#state.ports.values()) if (port.enabled) refillPort(port, ticks);
  }

  protected serve(): boolean {
    this.police();
    let busy = false;
    for (const port of this.#state.ports.values()) {
      if (!port.enabled) continue;
      const gained = refillPort(port, 1);
      const waiting = this.#unseen = this.#waitingIn(port);
      this.#room = this.#roomOf(port.record);
      this.#sendCommitted(port);
      this.#sendExcess(port);
      busy ||= waiting > 0 && (gained || this.#unseen < waiting);
    }
    return busy;
  }

  /** Drops from the head of each queue that is over its limit. */
  protected police(): void {
    const { queues } = this.pdsp;
    for (const { enabled, record: { limitUnit }, groups } of this.#state.ports.values()) {
      if (!enabled) continue;
      for (const { first, record } of groups) {
        for (let i = 0; i < record.queues.length; i++) {
          const { limit } = record.queues[i];
          const queue = this.base + first + i;
          if (!limit) continue;
          queues.drain(queue, () => {
            if (this.#lengthOf(queue, limitUnit) <= limit) return false;
            const statistics = this.#statisticsOf(first + i);
            statistics.droppedBytes += this.drop(queue);
            statistics.droppedPackets++;
          });
        }
      }
    }
  }

  protected shapers(): QosInfo["shapers"] {
    return [...this.#state.ports].map(([number, { enabled, record }]) => ({
      name: `port ${number}`,
      enabled,
      egress: [record.egress],
      queues: slotsOf(number, record).flatMap(({ group, i, index }) => {
        const waiting = this.pdsp.queues.count(this.base + index);
        const statistics = this.#state.statistics.get(index);
        const role = roleOf(record, group, i);
        const forwarded = statistics?.forwardedPackets ?? 0;
        const dropped = statistics?.droppedPackets ?? 0;
        if (role === LEFT_OUT && waiting === 0) return [];
        return { queue: this.base + index, role, waiting, forwarded, dropped };
      }),
    }));
  }

  #configure(number: number, words: Uint32Array): void {
    const { problem, ...record } = decodePort(words, number);
    const { ports } = this.#state;
    const before = ports.get(number);
    const owner = this.owner(`port ${number}`);
    const shape = ({ groups }: PortRecord): string => groups.map((it) => it.queues.length).join();
    if (problem) this.report(rules.badConfiguration, { owner, problem });
    if (before?.enabled && shape(before.record) !== shape(record)) {
      this.report(rules.changedWhileEnabled, { owner, what: "the number of groups or queues" });
    }
    const groups = record.groups.map((group, i) => {
      const { committed, peak, rota } = before?.groups[i] ?? {};
      const weighted = group.queues.slice(group.strict, group.strict + group.weighted);
      return {
        record: group,
        first: firstQueueOf(number, i),
        committed: meterOf(group.committed, committed),
        peak: meterOf(group.peak, peak),
        rota: rotaOf(weighted.map(({ weight }) => weight), rota),
      };
    });
    ports.set(number, {
      words,
      record,
      rate: meterOf(record.rate, before?.rate),
      rota: rotaOf(record.groups.map(({ weight }) => weight), before?.rota),
      groups,
      enabled: before?.enabled ?? false,
    });
    this.#state.ports = new Map([...ports].sort(([a], [b]) => a - b));
  }

  #enable(number: number, enabled: boolean): void {
    const port = this.#state.ports.get(number);
    if (enabled && !port?.groups.length) {
      const details = { owner: this.owner(`port ${number}`), problem: "it has no groups" };
      this.report(rules.badConfiguration, details);
    }
    if (!port) return;
    port.enabled = enabled;
    if (enabled) return;
    for (const { index } of slotsOf(number, port.record)) this.flush(this.base + index);
  }

  #reportStatistics(option: number, index: number): number {
    const port = statisticsIndex.port.get(index);
    const group = statisticsIndex.group.get(index);
    const queue = statisticsIndex.queue.get(index);
    const record = this.#state.ports.get(port)?.record;
    const inRange = queue === WHOLE_GROUP || queue < queuesOf(port, record?.joint ?? false);
    if (port >= PORTS || group >= groupsOf(port) || !inRange) return results.badIndex;
    if (option >> COUNTERS.length) return results.badOption;
    const take = (queue: number): number[] => {
      const statistics = this.#statisticsOf(firstQueueOf(port, group) + queue);
      const words = encodeStatistics(statistics);
      for (const [bit, name] of COUNTERS.entries()) if (option >> bit & 1) statistics[name] = 0;
      return words;
    };
    const queues = record?.groups[group]?.queues ?? [];
    if (queue !== WHOLE_GROUP) this.pdsp.ram.set(take(queue), STATISTICS);
    else this.pdsp.ram.set([queues.length, ...queues.flatMap((_, i) => take(i))], SHADOW);
    return results.success;
  }

  #statisticsOf(index: number): QosStatistics {
    const { statistics } = this.#state;
    if (!statistics.has(index)) {
      const none = { forwardedBytes: 0, forwardedPackets: 0, droppedBytes: 0, droppedPackets: 0 };
      statistics.set(index, none);
    }
    return statistics.get(index)!;
  }

  #lengthOf(queue: number, unit: QosUnit): number {
    return unit === "bytes" ? this.pdsp.queues.bytes(queue) : this.pdsp.queues.count(queue);
  }

  #roomOf({ throttle, egress, throttleUnit }: PortRecord): number {
    return throttle === 0 ? Infinity : throttle - this.#lengthOf(egress, throttleUnit);
  }

  #waitingIn({ groups }: Port): number {
    let count = 0;
    for (const { first, record: { queues } } of groups) {
      for (let i = 0; i < queues.length; i++) {
        count += this.pdsp.queues.count(this.base + first + i);
      }
    }
    return count;
  }

  /** A bit for each queue of a group that holds anything. */
  #pendingIn({ first, record: { queues } }: Group): number {
    let pending = 0;
    for (let i = 0; i < queues.length; i++) {
      if (this.pdsp.queues.count(this.base + first + i) > 0) pending |= 1 << i;
    }
    return pending;
  }

  #canSend(port: Port): boolean {
    return this.#unseen > 0 && this.#room > 0 && hasCredit(port.rate);
  }

  /** First each group has its committed rate, a packet at a time. */
  #sendCommitted(port: Port): void {
    for (let sent = true; sent;) {
      sent = false;
      for (const group of port.groups) {
        if (!this.#canSend(port)) return;
        if (!hasCredit(group.committed) || this.#pendingIn(group) === 0) continue;
        charge(group.committed, this.#sendOne(port, group));
        sent = true;
      }
    }
  }

  /** Then they share what is left by weight, each up to its peak rate. */
  #sendExcess(port: Port): void {
    const { groups, rota, record } = port;
    while (this.#canSend(port)) {
      let pending = 0;
      for (let i = 0; i < groups.length; i++) {
        if (hasCredit(groups[i].peak) && this.#pendingIn(groups[i]) !== 0) pending |= 1 << i;
      }
      if (pending === 0) return;
      const chosen = choose(rota, pending);
      spend(rota, chosen, weightOf(record, this.#sendOne(port, groups[chosen])));
    }
  }

  /** Strict queues go first, then weighted ones, then the rest. Gives the bytes to charge. */
  #sendOne({ record, rate }: Port, group: Group): number {
    const { strict, weighted } = group.record;
    const pending = this.#pendingIn(group);
    const contenders = pending >> strict & (1 << weighted) - 1;
    const lowest = 31 - Math.clz32(pending & -pending);
    const byWeight = lowest >= strict && contenders !== 0;
    const i = byWeight ? strict + choose(group.rota, contenders) : lowest;
    const bySize = rate[0]?.unit === "bytes" || group.peak[0]?.unit === "bytes";
    const size = this.forward(this.base + group.first + i, record.egress, bySize);
    const bytes = Math.max(size + record.overhead - record.removed, 0);
    const statistics = this.#statisticsOf(group.first + i);
    statistics.forwardedBytes += size;
    statistics.forwardedPackets++;
    if (byWeight) spend(group.rota, i - strict, weightOf(record, bytes));
    charge(rate, bytes);
    charge(group.peak, bytes);
    this.#room -= record.throttleUnit === "bytes" ? bytes : 1;
    this.#unseen--;
    return bytes;
  }
}

function refillPort({ rate, groups }: Port, ticks: number): boolean {
  let gained = refill(rate, ticks);
  for (const { committed, peak } of groups) {
    gained = refill(committed, ticks) || gained;
    gained = refill(peak, ticks) || gained;
  }
  return gained;
}

function weightOf({ weightUnit }: PortRecord, bytes: number): number {
  return weightUnit === "bytes" ? bytes * WEIGHT.bytes : WEIGHT.packets;
}

/** Every queue that belongs to a port, configured or not. */
function slotsOf(
  port: number,
  { joint }: PortRecord,
): { group: number; i: number; index: number }[] {
  const length = groupsOf(port) * queuesOf(port, joint);
  return Array.from({ length }, (_, n) => (
    { group: n >> 3, i: n & 7, index: firstQueueOf(port, 0) + n }
  ));
}

function roleOf({ groups }: PortRecord, group: number, i: number): string {
  if (i >= (groups[group]?.queues.length ?? 0)) return LEFT_OUT;
  const { strict, weighted } = groups[group];
  const role = i < strict ? "strict" : i < strict + weighted ? "weighted" : "best effort";
  return `group ${group}, ${role}`;
}
