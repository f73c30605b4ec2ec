import { Component } from "../../../../engine/component.ts";
import { nameOf } from "../../../../engine/support/format.ts";
import { swapBytes } from "../../byte_order.ts";
import { LINE, type Line } from "../../dpaa/layout.ts";
import { type Chain, emptyChain } from "../../dpaa/model/records.ts";
import { rules as dpaaRules } from "../../dpaa/rules.ts";
import {
  control,
  type Descriptor,
  descriptor,
  destination,
  type FrameQueueState,
  overheadUse,
  states,
} from "../layout/commands.ts";
import { entry, messageVerbs, queueStatus, sequence } from "../layout/entries.ts";
import { lengthAt } from "../layout/frame.ts";
import { MAX_FQID } from "../layout/chips.ts";
import { rules } from "../rules.ts";
import type { Channels } from "./channels.ts";
import type { Groups } from "./groups.ts";
import { type Hub, NOBODY } from "./hub.ts";

/** An enqueue command that came to an order point too soon. */
export interface Early {
  number: number;
  source: number;
  command: Uint8Array;
}

/** A frame queue that is in service. */
export interface Queue {
  id: number;
  state: number;
  fqd: Descriptor;
  frames: Chain;
  bytes: number;
  /** How much it adds to its group's count. */
  charged: number;
  /** What is left of its credit, in bytes. */
  surplus: number;
  nextSequence: number;
  /** As an order point: the number that it waits for, since when, and the commands after it. */
  expected: number;
  waitingSince: number;
  early: Early[];
  /** The consumer that has it, whether that is still taking from it, and its entries there. */
  holder: number;
  serving: boolean;
  unconsumed: number;
  /** The portal that has asked for its retirement. */
  retirer: number;
  forced: boolean;
  parkWanted: boolean;
  xoff: boolean;
}

export const channelOf = ({ fqd }: Queue): number => destination.channel.get(fqd.destination);
export const workQueueOf = ({ fqd }: Queue): number => destination.workQueue.get(fqd.destination);
export const inGroup = ({ fqd }: Queue): boolean => control.congestionGroup.get(fqd.control) === 1;

export function stateOf(queue: Queue | undefined): FrameQueueState {
  return nameOf(states, queue?.state ?? 0) as FrameQueueState;
}

/** The frame queues and their state machine. A queue that is out of service takes no room. */
export class Queues extends Component {
  /** Rejects what an order point has kept back. */
  releaseEarly: (queue: Queue) => void = () => {};
  readonly #hub: Hub;
  readonly #channels: Channels;
  readonly #groups: Groups;
  readonly #state = this.keep({ queues: new Map<number, Queue>(), heldBack: new Set<number>() });
  readonly #recordFill = this.machine.internals.levels.gauge(this.name, (id) => `queue ${id}`);

  constructor(hub: Hub, channels: Channels, groups: Groups) {
    super(hub.machine, hub.name, `${hub.name}/queues`);
    this.#hub = hub;
    this.#channels = channels;
    this.#groups = groups;
  }

  /** One past the highest id. */
  get limit(): number {
    return this.#hub.descriptors.size / LINE;
  }

  get all(): Queue[] {
    return [...this.#state.queues.values()].sort((a, b) => a.id - b.id);
  }

  get(id: number): Queue | undefined {
    return this.#state.queues.get(id);
  }

  /** Whether a queue has that id. Reports it if not. */
  exists(id: number, user: string): boolean {
    const { limit } = this;
    if (id > 0 && id < limit) return true;
    if (limit === 0) this.report(dpaaRules.noMemory, { title: "FQD", user });
    else this.report(rules.noSuchQueue, { user, fqid: id, limit });
    return false;
  }

  /**
   * Reports a word that holds an id in the wrong byte order, and says whether it does. Such a word
   * has a reserved top byte, or, if the command `needsQueue`, names no queue until it is swapped.
   */
  blameByteOrder(word: number, user: string, { needsQueue }: { needsQueue: boolean }): boolean {
    const fqid = word & MAX_FQID;
    if (this.get(fqid)) return false;
    const meant = swapBytes(word);
    const isSwapped = word > MAX_FQID ? meant < this.limit : needsQueue && !!this.get(meant);
    if (isSwapped) this.report(rules.idSwapped, { user, fqid, meant });
    return isSwapped;
  }

  membersOf(group: number): Queue[] {
    return this.all.filter((queue) => inGroup(queue) && queue.fqd.group === group);
  }

  /** Puts a queue in service, parked. */
  create(id: number): Queue {
    const queue: Queue = {
      id,
      state: states.parked,
      fqd: descriptor.decode(new Uint8Array(descriptor.size)),
      frames: emptyChain(),
      bytes: 0,
      charged: 0,
      surplus: 0,
      nextSequence: 0,
      expected: 0,
      waitingSince: 0,
      early: [],
      holder: NOBODY,
      serving: false,
      unconsumed: 0,
      retirer: NOBODY,
      forced: false,
      parkWanted: false,
      xoff: false,
    };
    this.#state.queues.set(id, queue);
    return queue;
  }

  delete(queue: Queue): void {
    this.#state.queues.delete(queue.id);
  }

  /** Gives a queue a new descriptor, and moves its frames' weight to its new group. */
  configure(queue: Queue, fqd: Descriptor): void {
    if (queue.charged) this.#groups.add(queue.fqd.group, -queue.charged);
    queue.charged = 0;
    queue.fqd = fqd;
    this.charge(queue);
  }

  /** Brings the count of a queue's group up to date. */
  charge(queue: Queue): void {
    if (!inGroup(queue)) return;
    const { fqd, frames: { length }, bytes, charged } = queue;
    const overhead = overheadUse.congestion.get(fqd.overheadUse) * fqd.overhead;
    queue.charged = this.#groups.countsFrames(fqd.group)
      ? length
      : Math.max(0, bytes + length * overhead);
    this.#groups.add(fqd.group, queue.charged - charged);
  }

  /** Adds the frame of an enqueue command. There must be a record for it. */
  push(queue: Queue, command: Line): void {
    this.#hub.records.push(queue.frames, command.bytes, entry.offsets.frame);
    this.#recordFill(queue.id, queue.frames.length);
    queue.bytes += lengthAt(command.view, entry.offsets.frame);
    this.charge(queue);
    this.reconsider(queue);
    this.#hub.recount();
  }

  /** Moves the oldest frame, with its sequence number, into a dequeue response. */
  shift(queue: Queue, response: Line): void {
    const { fqd, frames } = queue;
    this.#hub.records.shift(frames, response.bytes, entry.offsets.frame);
    this.#recordFill(queue.id, frames.length);
    response.view.setUint16(entry.offsets.sequence, queue.nextSequence);
    queue.nextSequence = sequence.number.get(queue.nextSequence + 1);
    const length = lengthAt(response.view, entry.offsets.frame);
    // A descriptor that was overwritten in memory can have any length.
    queue.bytes = frames.length > 0 ? Math.max(0, queue.bytes - length) : 0;
    queue.surplus -= length + overheadUse.credit.get(fqd.overheadUse) * fqd.overhead;
    this.charge(queue);
    this.#hub.recount();
  }

  /** Whether a scheduled queue has anything to give. */
  isEligible(queue: Queue): boolean {
    return queue.forced || (queue.frames.length > 0 && !queue.xoff && !this.isHeldBack(queue.id));
  }

  isHeldBack(id: number): boolean {
    return this.#state.heldBack.has(id);
  }

  holdBack(id: number, held: boolean): void {
    if (held) this.#state.heldBack.add(id);
    else this.#state.heldBack.delete(id);
    const queue = this.get(id);
    if (queue) this.reconsider(queue);
  }

  /** Acts on a change in whether a queue is eligible. */
  reconsider(queue: Queue): void {
    const eligible = this.isEligible(queue);
    if (queue.state === states["tentatively-scheduled"] && eligible) this.schedule(queue);
    else if (queue.state === states["truly-scheduled"] && !eligible) {
      this.#channels.remove(channelOf(queue), workQueueOf(queue), queue.id);
      this.schedule(queue);
    } else if (queue.serving && !eligible) this.#hub.askConsumerToWork(queue.holder);
  }

  /** Decides what becomes of a queue that is in no work queue and with no consumer. */
  schedule(queue: Queue, atHead = false): void {
    const { holder, parkWanted } = queue;
    queue.holder = NOBODY;
    queue.parkWanted = false;
    if (queue.retirer !== NOBODY) {
      this.#endRetirement(queue, messageVerbs.retired);
      return;
    }
    if (parkWanted) {
      queue.state = states.parked;
      return this.#sendToPortal(holder, queue, messageVerbs.parked, 0);
    }
    const eligible = this.isEligible(queue);
    queue.state = states[eligible ? "truly-scheduled" : "tentatively-scheduled"];
    if (eligible) this.#channels.add(channelOf(queue), workQueueOf(queue), queue.id, atHead);
  }

  /** Gives the queue at the head of a work queue to a consumer. */
  activate(channel: number, workQueue: number, consumer: number): Queue {
    const queue = this.get(this.#channels.queuesIn(channel, workQueue)[0])!;
    this.#channels.remove(channel, workQueue, queue.id);
    const { credit } = queue.fqd;
    // Credit that is left lapses, and a debt is carried over up to one turn's worth.
    queue.surplus = credit + Math.max(-credit, Math.min(0, queue.surplus));
    queue.state = states.active;
    queue.holder = consumer;
    queue.serving = true;
    return queue;
  }

  /** Ends a queue's turn. One that is held stays with its portal until its entries are consumed. */
  deactivate(queue: Queue, atHead = false): void {
    queue.serving = false;
    if (queue.unconsumed === 0) this.schedule(queue, atHead);
  }

  /** An entry of a held queue has been consumed. */
  acknowledge(queue: Queue): void {
    if (--queue.unconsumed === 0 && !queue.serving) this.schedule(queue);
  }

  /** Returns the queue's status if it is retired at once, as it is unless it is to be served. */
  retire(queue: Queue, portal: number): number | undefined {
    queue.retirer = portal;
    if (queue.serving) this.#hub.askConsumerToWork(queue.holder);
    if (queue.state === states.active || queue.state === states["truly-scheduled"]) {
      return undefined;
    }
    return this.#endRetirement(queue, messageVerbs["retired-at-once"]);
  }

  #endRetirement(queue: Queue, verb: number): number {
    const portal = queue.retirer;
    const status = queueStatus.notEmpty.put(Number(queue.frames.length > 0)) |
      queueStatus.orderList.put(Number(queue.early.length > 0));
    queue.state = states.retired;
    queue.retirer = NOBODY;
    queue.forced = false;
    this.#sendToPortal(portal, queue, verb, status);
    if (queue.early.length > 0) {
      this.releaseEarly(queue);
      this.#sendToPortal(portal, queue, messageVerbs["order-list-released"], 0);
    }
    return status;
  }

  #sendToPortal(portal: number, { id, fqd }: Queue, verb: number, flags: number): void {
    this.#hub.sendToPortal(portal, entry.encode({ verb, flags, fqid: id, tag: fqd.contextB }));
  }
}
