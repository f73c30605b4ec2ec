// TI's QoS firmware, after its specification: token buckets, round robin and SRIO tracking.
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Processor } from "../accumulator/firmware.ts";
import { LEFT_OUT, QosFirmware, type QosInfo } from "./firmware.ts";
import {
  CLUSTER_QUEUES,
  CLUSTER_SIZE,
  clusterAt,
  type ClusterRecord,
  CLUSTERS,
  clusterWords,
  commands,
  decodeCluster,
  NEVER,
  queueAt,
  queueHead,
  queueWords,
  results,
  ROUND_ROBIN_CLUSTER,
  ROUND_ROBIN_QUEUE,
  SRIO,
  SRIO_SIZE,
} from "./layout.ts";
import { rules, type Waiting } from "./rules.ts";
import { SRIO_NAME, SrioTracking } from "./srio.ts";

/** What the credit is multiplied by below the first, second, third and fourth threshold. */
const SCALES = [2, 1, 0.5, 0.25];

interface Cluster extends ClusterRecord {
  /** The scale of the last tick. */
  scale: number;
  /** In round-robin mode, whose turn it is among the high and among the low queues. */
  turns: number[];
}

/** Credits and statistics live in the records in the shared RAM, where the host can read them. */
export class Clusters extends QosFirmware {
  readonly #state = this.keep({ enabled: new Map<number, Cluster>() });
  readonly #srio = new SrioTracking(this.pdsp, (queue, to) => this.forward(queue, to, false));

  constructor(pdsp: Processor) {
    super(pdsp, "qos");
  }

  override reset(): void {
    super.reset();
    this.#state.enabled.clear();
    this.#srio.enable(false);
  }

  isParameter(index: number): boolean {
    return index === 0;
  }

  override wrote(index: number, from: Initiator): void {
    const within = (start: number, size: number): boolean => index >= start && index < start + size;
    const changed = (name: string, what: string): void =>
      this.report(rules.changedWhileEnabled, { owner: this.owner(name), what }, from);
    if (this.#srio.enabled && within(SRIO, SRIO_SIZE)) changed(SRIO_NAME, "its record");
    for (const [number, { queues }] of this.#state.enabled) {
      if (within(clusterAt(number), CLUSTER_SIZE)) changed(`cluster ${number}`, "its record");
      // The counters are the host's to reset at any time.
      const queue = queues.find((queue) => within(queueAt(queue), queueWords.forwarded));
      if (queue !== undefined) changed(`cluster ${number}`, `the record of QoS queue ${queue}`);
    }
  }

  protected isCongested(name: string): boolean {
    return [...this.#state.enabled]
      .some(([number, cluster]) => name === `cluster ${number}` && this.#scaleOf(cluster) === 0);
  }

  protected override explain(name: string, waiting: Waiting, egress: number): void {
    if (name === SRIO_NAME) this.#srio.explain(waiting);
    else super.explain(name, waiting, egress);
  }

  protected run(command: number, option: number, index: number): number {
    const srio = command === commands.enableSrio;
    if (!srio && command !== commands.enableCluster) return results.badCommand;
    if (!srio && index >= CLUSTERS) return results.badIndex;
    if (option > 1) return results.badOption;
    if (srio) this.#srio.enable(option === 1);
    else if (option === 1) this.#enable(index);
    else this.#disable(index);
    return results.success;
  }

  protected followAll(): void {
    for (const { queues, egress } of this.#state.enabled.values()) {
      for (const queue of queues) this.follow(this.base + queue);
      egress.forEach(this.follow);
    }
    this.#srio.watched().forEach(this.follow);
  }

  protected grant(ticks: number): void {
    for (const [number, cluster] of this.#state.enabled) this.#turn(number, cluster, ticks, false);
  }

  protected serve(): boolean {
    let busy = false;
    for (const [number, cluster] of this.#state.enabled) {
      const before = this.#progressOf(number, cluster);
      const waiting = this.#waitingIn(cluster);
      cluster.scale = this.#scaleOf(cluster);
      this.#turn(number, cluster, 1, true);
      for (const queue of cluster.queues) this.#relieve(queue);
      // A packet that has moved may have gone to another cluster, or changed this one's scale.
      busy ||= waiting > 0 && before !== this.#progressOf(number, cluster);
    }
    return busy;
  }

  protected police(): void {
    this.#srio.serve();
  }

  override backlog(): number {
    return super.backlog() + this.#srio.completions();
  }

  protected shapers(): QosInfo["shapers"] {
    const { ram, queues } = this.pdsp;
    const clusters = Array.from({ length: CLUSTERS }, (_, number) => {
      const cluster = this.#state.enabled.get(number) ?? this.#recordOf(number);
      return {
        name: `cluster ${number}`,
        enabled: this.#state.enabled.has(number),
        egress: cluster.egress,
        queues: cluster.queues.map((queue, i) => ({
          queue: this.base + queue,
          role: roleOf(cluster, i),
          waiting: queues.count(this.base + queue),
          forwarded: ram[queueAt(queue) + queueWords.forwarded],
          dropped: ram[queueAt(queue) + queueWords.dropped],
        })),
      };
    });
    return [...clusters, this.#srio.inspect()]
      .filter(({ enabled, queues }) => enabled || queues.length > 0);
  }

  #recordOf(number: number): ClusterRecord {
    const record = decodeCluster(this.pdsp.ram.subarray(clusterAt(number)));
    return {
      ...record,
      queues: record.queues.filter((queue) => queue < CLUSTER_QUEUES),
      roundRobin: record.roundRobin && number === ROUND_ROBIN_CLUSTER,
    };
  }

  #enable(number: number): void {
    const problem = this.#problemOf(number);
    if (problem) {
      this.report(rules.badConfiguration, { owner: this.owner(`cluster ${number}`), problem });
    }
    const cluster = { ...this.#recordOf(number), scale: 1, turns: [0, 0] };
    cluster.scale = this.#scaleOf(cluster);
    this.#state.enabled.set(number, cluster);
  }

  #problemOf(number: number): string | undefined {
    const { queues, roundRobin, egress } = decodeCluster(this.pdsp.ram.subarray(clusterAt(number)));
    if (queues.length === 0) return "it has no queues";
    if (queues.some((queue) => queue >= CLUSTER_QUEUES)) return "QoS queues go from 0 to 63";
    for (const [other, cluster] of this.#state.enabled) {
      const shared = queues.find((queue) => other !== number && cluster.queues.includes(queue));
      if (shared !== undefined) return `QoS queue ${shared} is in cluster ${other} too`;
    }
    const fits = number === ROUND_ROBIN_CLUSTER && egress.length === 1 && queues.length === 8 &&
      queues.every((queue, i) => queue === ROUND_ROBIN_QUEUE + i);
    if (roundRobin && !fits) return "round robin takes cluster 7, queues 56 to 63 and one egress";
    return undefined;
  }

  #disable(number: number): void {
    const cluster = this.#state.enabled.get(number) ?? this.#recordOf(number);
    this.#state.enabled.delete(number);
    for (const queue of cluster.queues) this.flush(this.base + queue);
  }

  #waitingIn({ queues }: Cluster): number {
    let count = 0;
    for (const queue of queues) count += this.pdsp.queues.count(this.base + queue);
    return count;
  }

  /** A number that changes whenever a cluster's credit or counters do. */
  #progressOf(number: number, { queues }: Cluster): number {
    const { ram } = this.pdsp;
    let credit = ram[clusterAt(number) + clusterWords.credit];
    let packets = 0;
    for (const queue of queues) {
      credit += ram[queueAt(queue) + queueWords.credit];
      packets += ram[queueAt(queue) + queueWords.forwarded] +
        ram[queueAt(queue) + queueWords.dropped];
    }
    return credit + (packets % 0x10000) * 2 ** 36;
  }

  #scaleOf({ egress, thresholds, roundRobin }: Cluster): number {
    let backlog = 0;
    for (const queue of egress) backlog += this.pdsp.queues.bytes(queue);
    if (roundRobin) return Number(backlog < thresholds[1]);
    for (let i = 0; i < SCALES.length; i++) if (backlog < thresholds[i]) return SCALES[i];
    return 0;
  }

  #turn(number: number, cluster: Cluster, ticks: number, send: boolean): void {
    const { ram } = this.pdsp;
    const at = clusterAt(number) + clusterWords.credit;
    if (cluster.roundRobin) {
      const credit = ram[at] + ticks * cluster.thresholds[0];
      ram[at] = Math.min(send ? this.#sendInTurn(cluster, credit) : credit, cluster.maxCredit);
      return;
    }
    // What a queue cannot keep passes to the cluster, from which the next may borrow.
    for (let i = 0; i < cluster.queues.length; i++) {
      const record = queueAt(cluster.queues[i]);
      const scale = cluster.flags >> i & 1 ? 1 : cluster.scale;
      const earned = ticks * Math.floor(scale * queueHead.credit.get(ram[record]));
      let credit = ram[record + queueWords.credit] + earned + ram[at];
      if (send) credit = this.#sendWithin(cluster.queues[i], credit);
      const kept = ram[record + queueWords.credit] = Math.min(
        credit,
        ram[record + queueWords.maxCredit],
      );
      ram[at] = Math.min(credit - kept, cluster.maxCredit);
    }
  }

  /** Forwards a queue's packets while the credit covers them, and returns what is left. */
  #sendWithin(index: number, credit: number): number {
    const { queues, ram } = this.pdsp;
    const queue = this.base + index;
    const egress = queueHead.egress.get(ram[queueAt(index)]);
    queues.drain(queue, () => {
      if (queues.frontSize(queue) > credit) return false;
      credit -= this.forward(queue, egress, true);
      ram[queueAt(index) + queueWords.forwarded]++;
    });
    return credit;
  }

  #sendInTurn(cluster: Cluster, credit: number): number {
    const { queues, ram } = this.pdsp;
    for (let n = this.#waitingIn(cluster); n > 0 && this.#scaleOf(cluster) > 0; n--) {
      const position = this.#nextInTurn(cluster);
      if (position < 0) break;
      const index = cluster.queues[position];
      const cost = queues.frontSize(this.base + index) + cluster.flags;
      if (cost > credit) break;
      credit -= cost;
      cluster.turns[position >> 2] = position + 1 & 3;
      this.forward(this.base + index, cluster.egress[0] ?? 0, true);
      ram[queueAt(index) + queueWords.forwarded]++;
    }
    return credit;
  }

  #nextInTurn({ queues, turns, thresholds }: Cluster): number {
    for (let i = 0; i < 8; i++) {
      const position = (i & 4) + (turns[i >> 2] + i & 3);
      if (position >= queues.length || thresholds[2] >> position & 1) continue;
      if (this.pdsp.queues.count(this.base + queues[position]) > 0) return position;
    }
    return -1;
  }

  /** Drops from a congested queue until it is below its threshold again. */
  #relieve(index: number): void {
    const { queues, ram } = this.pdsp;
    const queue = this.base + index;
    const limit = ram[queueAt(index) + queueWords.limit];
    if (limit === NEVER) return;
    queues.drain(queue, () => {
      if (queues.bytes(queue) < limit) return false;
      this.drop(queue);
      ram[queueAt(index) + queueWords.dropped]++;
    });
  }
}

function roleOf({ roundRobin, flags, thresholds }: ClusterRecord, position: number): string {
  if (!roundRobin) return flags >> position & 1 ? "real time" : "token bucket";
  return thresholds[2] >> position & 1 ? LEFT_OUT : position < 4 ? "high" : "low";
}
