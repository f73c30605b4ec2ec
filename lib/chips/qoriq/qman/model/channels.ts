import { Component } from "../../../../engine/component.ts";
import { poolOf, WORK_QUEUES } from "../layout/chips.ts";
import { channelBit, weights } from "../layout/registers.ts";
import type { Hub } from "./hub.ts";

/**
 * Stand-in: work queues 0 and 1 have a rank each. Then come two tiers, within which three take
 * turns. Linux's qman_ccsr.c shows only that 2 to 7 have weights, and that there is an elevation.
 */
const RANKS = [0, 1, 2, 2, 2, 3, 3, 3];
const MEDIUM = 2;
const LOW = 3;
const TIER_SIZE = 3;
const WEIGHTS = [weights.wq2, weights.wq3, weights.wq4, weights.wq5, weights.wq6, weights.wq7];
export const NO_WORK = 4;

interface Channel {
  /** The ids of the truly scheduled queues in each work queue. */
  workQueues: number[][];
  /** A bit for each work queue that is not empty. */
  waiting: number;
  /** For each tier, the next step of its round: 8 passes over its 3 work queues. */
  steps: number[];
  /** How many turns the medium tier has had while the low one waited. */
  passedOver: number;
}

export const rankOf = (workQueue: number): number => RANKS[workQueue];

/** The work queues of all channels, and the scheduler that chooses among each channel's eight. */
export class Channels extends Component {
  readonly #hub: Hub;
  readonly #state = this.keep({ channels: new Map<number, Channel>(), pools: 0 });

  constructor(hub: Hub) {
    super(hub.machine, hub.name, `${hub.name}/channels`);
    this.#hub = hub;
  }

  /** The pool channels that have work, with bits as in SDQCR. */
  get busyPools(): number {
    return this.#state.pools;
  }

  /** The channels that have work. */
  get busy(): number[] {
    return [...this.#state.channels].filter(([, { waiting }]) => waiting).map(([id]) => id);
  }

  /** The rank of a channel's most urgent work; the lower, the sooner. */
  rank(id: number): number {
    const waiting = this.#state.channels.get(id)?.waiting ?? 0;
    return waiting ? RANKS[31 - Math.clz32(waiting & -waiting)] : NO_WORK;
  }

  /** The ids in a work queue, the next to be served first. */
  queuesIn(id: number, workQueue: number): readonly number[] {
    return this.#state.channels.get(id)?.workQueues[workQueue] ?? NONE;
  }

  add(id: number, workQueue: number, fqid: number, atHead: boolean): void {
    const channel = this.#channel(id);
    if (atHead) channel.workQueues[workQueue].unshift(fqid);
    else channel.workQueues[workQueue].push(fqid);
    this.#update(id, channel, workQueue);
    this.#hub.offerToConsumers(id);
  }

  remove(id: number, workQueue: number, fqid: number): void {
    const channel = this.#channel(id);
    const queues = channel.workQueues[workQueue];
    if (queues[0] === fqid) queues.shift();
    else queues.splice(queues.indexOf(fqid), 1);
    this.#update(id, channel, workQueue);
  }

  /** The work queue whose turn it is, in a channel that has work. */
  choose(id: number): number {
    const channel = this.#channel(id);
    const rank = this.rank(id);
    if (rank < MEDIUM) return rank;
    const word = this.#hub.weightsOf(id);
    const elevation = weights.elevation.get(word);
    const lowWaits = channel.waiting >> (MEDIUM + TIER_SIZE) !== 0;
    const low = rank === LOW || (lowWaits && elevation > 0 && channel.passedOver >= elevation);
    channel.passedOver = low || !lowWaits ? 0 : channel.passedOver + 1;
    // Interleaved round robin: a work queue of weight n takes part in the first n passes.
    for (const tier = Number(low);;) {
      const step = channel.steps[tier];
      channel.steps[tier] = (step + 1) % (8 * TIER_SIZE);
      const place = tier * TIER_SIZE + step % TIER_SIZE;
      const takesPart = WEIGHTS[place].get(word) >= Math.floor(step / TIER_SIZE);
      if (takesPart && channel.waiting & 1 << (MEDIUM + place)) return MEDIUM + place;
    }
  }

  #update(id: number, channel: Channel, workQueue: number): void {
    channel.waiting = withBit(
      channel.waiting,
      1 << workQueue,
      channel.workQueues[workQueue].length,
    );
    const pool = poolOf(this.#hub.variant, id);
    if (pool) this.#state.pools = withBit(this.#state.pools, channelBit(pool), channel.waiting);
  }

  #channel(id: number): Channel {
    const { channels } = this.#state;
    if (!channels.has(id)) {
      const workQueues = Array.from({ length: WORK_QUEUES }, () => []);
      channels.set(id, { workQueues, waiting: 0, steps: [0, 0], passedOver: 0 });
    }
    return channels.get(id)!;
  }
}

const NONE: readonly number[] = [];

function withBit(word: number, bit: number, condition: number): number {
  return condition ? word | bit : word & ~bit;
}
