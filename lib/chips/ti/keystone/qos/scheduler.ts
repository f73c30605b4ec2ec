// TI's QoS scheduler firmware, after its specification and its C model, in the build with full and
// lite ports.
import type { Processor } from "../accumulator/firmware.ts";
import { charge, choose, meterOf, rotaOf, spend } from "./credit.ts";
import { LEFT_OUT, QosFirmware, type QosInfo } from "./firmware.ts";
import {
  commands,
  COUNTERS,
  decodePort,
  encodeStatistics,
  firstQueueOf,
  groupsOf,
  isJoint,
  joinedWords,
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
  WHOLE_GROUP,
} from "./layout.ts";
import { clearCredit, type Group, idle, type Port, tick, type Traffic, weightOf } from "./port.ts";
import { rules } from "./rules.ts";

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
  readonly #traffic: Traffic = {
    hasRoom: () => this.#room > 0,
    holdsPackets: (group) => this.#unseen > 0 && this.#pendingIn(group) !== 0,
    sendOne: (port, group) => this.#sendOne(port, group),
  };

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
    for (const port of this.#state.ports.values()) if (port.enabled) idle(port, ticks);
  }

  protected serve(): boolean {
    this.police();
    let busy = false;
    for (const port of this.#state.ports.values()) {
      if (!port.enabled) continue;
      const waiting = this.#unseen = this.#waitingIn(port);
      this.#room = this.#roomOf(port.record);
      const gained = tick(port, this.#traffic);
      port.throttled = this.#room <= 0;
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
    const ports = [...this.#state.ports].filter(([number]) => !this.#isUpperHalf(number));
    return ports.map(([number, { enabled, record }]) => ({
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

  /** Whether a port's record only configures the last four queues of the joint port before it. */
  #isUpperHalf(number: number): boolean {
    const { ports } = this.#state;
    const even = ports.get(number - 1);
    if (!even || !isJoint(number - 1, even.words)) return false;
    // While the joint port is disabled, this one may have been made a port of its own again.
    return even.enabled || (ports.get(number)?.record.joint ?? true);
  }

  #configure(number: number, words: Uint32Array): void {
    const { ports } = this.#state;
    const whole = isJoint(number, words) ? joinedWords(words, ports.get(number + 1)?.words) : words;
    const { problem, ...record } = decodePort(whole, number);
    const even = ports.get(number - 1);
    const completesEven = even !== undefined && isJoint(number - 1, even.words);
    const before = ports.get(number);
    const owner = this.owner(`port ${number}`);
    const shape = ({ groups }: PortRecord): string => groups.map((it) => it.queues.length).join();
    // The firmware ignores the counts of an upper half, and TI's library miscounts them.
    if (problem && !(completesEven && record.joint)) {
      this.report(rules.badConfiguration, { owner, problem });
    }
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
      throttled: before?.throttled ?? false,
    });
    this.#state.ports = new Map([...ports].sort(([a], [b]) => a - b));
    if (completesEven) this.#configure(number - 1, even.words);
  }

  #enable(number: number, enabled: boolean): void {
    const port = this.#state.ports.get(number);
    const problem = enabled && this.#whyUnusable(number);
    if (problem) {
      this.report(rules.badConfiguration, { owner: this.owner(`port ${number}`), problem });
    }
    if (!port) return;
    port.enabled = enabled;
    port.throttled = this.#roomOf(port.record) <= 0;
    clearCredit(port, { ofQueues: !enabled });
    if (enabled) return;
    for (const { index } of slotsOf(number, port.record)) this.flush(this.base + index);
  }

  #whyUnusable(number: number): string | undefined {
    const { ports } = this.#state;
    const port = ports.get(number);
    if (this.#isUpperHalf(number)) return `its queues belong to the joint port ${number - 1}`;
    if (!port?.groups.length) return "it has no groups";
    const needsOdd = isJoint(number, port.words) && port.groups[0].record.queues.length > 4;
    const odd = number + 1;
    if (!needsOdd || ports.has(odd)) return undefined;
    return `its queues from 4 on take their weights from port ${odd}, which has no record`;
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
