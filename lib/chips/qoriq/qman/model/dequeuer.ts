import { Component } from "../../../../engine/component.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import { Line } from "../../dpaa/layout.ts";
import { rules as dpaaRules } from "../../dpaa/rules.ts";
import { control, states } from "../layout/commands.ts";
import { DEQUEUE_VERB, dequeueStatus, entry } from "../layout/entries.ts";
import {
  channelBit,
  dequeueTypes,
  errors,
  modes,
  type PortalRegisters,
  pullDequeue,
  staticDequeue,
  volatileDequeue,
  workQueueChoice,
} from "../layout/registers.ts";
import { rules } from "../rules.ts";
import { NO_WORK, rankOf } from "./channels.ts";
import type { SharedParts } from "./shared_parts.ts";
import { NOBODY } from "./hub.ts";
import { type Queue, stateOf, workQueueOf } from "./queues.ts";
import type { ResponseRing } from "./response_ring.ts";

const BURST = 3;
const UNSCHEDULED = dequeueStatus.unscheduled.mask;
const EXPIRED = dequeueStatus.expired.mask;

type DequeueRegister = "dqrrSdqcr" | "dqrrVdqcr" | "dqrrPdqcr";
const TITLES = { dqrrSdqcr: "SDQCR", dqrrVdqcr: "VDQCR", dqrrPdqcr: "PDQCR" };

/** Fills a portal's dequeue ring, as its static, volatile and pull commands ask. */
export class Dequeuer extends Component {
  readonly #shared: SharedParts;
  readonly #portal: number;
  readonly #regs: RegisterValues<PortalRegisters>;
  readonly #ring: ResponseRing;
  readonly #response = new Line(new Uint8Array(entry.size));
  readonly #state = this.keep({
    /** The id of the queue whose turn it is, or 0. */
    active: 0,
    /** The pool channel, or 0 for the portal's own, that was served last. */
    lastSource: 0,
    /** How many frames the volatile command has had. */
    taken: 0,
    /** For each slot, the queue that is held for it, or 0. */
    held: new Uint32Array(16),
  });
  readonly #trace = this.tracePoint("dequeue", (id, slot) => `queue ${id} fills DQRR slot ${slot}`);

  constructor(
    shared: SharedParts,
    portal: number,
    regs: RegisterValues<PortalRegisters>,
    ring: ResponseRing,
  ) {
    super(shared.hub.machine, ring.name, `${ring.name}/dequeuer`);
    this.#shared = shared;
    this.#portal = portal;
    this.#regs = regs;
    this.#ring = ring;
  }

  /** Whether software asks for each dequeue. */
  get pulls(): boolean {
    return modes.pull.get(this.#regs.cfg) === 1;
  }

  /** Whether a dequeue would happen if the ring had room. */
  get hasWork(): boolean {
    const { dqrrSdqcr, dqrrVdqcr, dqrrPdqcr } = this.#regs;
    if (this.pulls) return dqrrPdqcr !== 0;
    return dqrrVdqcr !== 0 || this.#state.active !== 0 || this.#bestSource(dqrrSdqcr) !== NOBODY;
  }

  /** Whether the static command takes from a work queue of pool channel `pool`, or of its own. */
  selects(pool: number, workQueue?: number): boolean {
    const command = this.#regs.dqrrSdqcr;
    if (this.pulls || staticDequeue.type.get(command) === dequeueTypes.none) return false;
    if (!staticDequeue.oneWorkQueue.get(command)) return (command & channelBit(pool)) !== 0;
    return workQueueChoice.pool.get(command) === pool &&
      (workQueue === undefined || workQueueChoice.workQueue.get(command) === workQueue);
  }

  /** Software has written one of the command registers. Zero stops a command in any mode. */
  onCommand(register: DequeueRegister, previous: number, from: Initiator): void {
    const command = this.#regs[register];
    const mode = Number(this.pulls);
    const needed = Number(register === "dqrrPdqcr");
    const what = TITLES[register];
    const single = register !== "dqrrSdqcr";
    if (command !== 0 && mode !== needed) {
      this.#regs[register] = 0;
      return this.report(dpaaRules.wrongMode, { what, field: "DP", mode, needed }, from);
    }
    if (single && command !== 0 && previous !== 0) {
      this.#regs[register] = previous;
      // Linux repeats its command whenever it has emptied the ring of a queue that it shuts down.
      if (command !== previous) this.report(rules.dequeueBusy, { register: what }, from);
      return;
    }
    if (register === "dqrrVdqcr") {
      this.#state.taken = 0;
      return;
    }
    if (!single) this.#endTurn(true);
    const pool = workQueueChoice.pool.get(command);
    const named = staticDequeue.oneWorkQueue.get(command) && !pullDequeue.unscheduled.get(command);
    if (named && pool > this.#shared.hub.variant.poolChannels) {
      this.report(rules.noSuchChannel, { pool }, from);
      this.#shared.hub.fail(errors.dequeueSource, this.#portal, 0);
    }
  }

  /** Asks for the queue that is held for a slot to be parked. */
  park(slot: number, from?: Initiator): void {
    const queue = this.#shared.queues.get(this.#state.held[slot]);
    if (queue) queue.parkWanted = true;
    else if (this.#ring.isWaiting(slot)) this.report(rules.parkNotHeld, { slot }, from);
  }

  onConsume(slot: number): void {
    const queue = this.#shared.queues.get(this.#state.held[slot]);
    this.#state.held[slot] = 0;
    if (queue) this.#shared.queues.acknowledge(queue);
  }

  /** Runs one dequeue of up to three frames. Returns whether there was one to run. */
  step(): boolean {
    const { dqrrSdqcr, dqrrVdqcr } = this.#regs;
    const active = this.#shared.queues.get(this.#state.active);
    if (active && this.#mustGiveWay(active)) this.#endTurn(false);
    if (this.#room === 0) return false;
    if (this.pulls) return this.#pull();
    if (volatileDequeue.staticFirst.get(dqrrVdqcr)) {
      return this.#scheduled(dqrrSdqcr, 0) || this.#volatile();
    }
    return this.#volatile() || this.#scheduled(dqrrSdqcr, 0);
  }

  get #room(): number {
    return Math.max(0, modes.maxFill.get(this.#regs.cfg) - this.#ring.fill);
  }

  #mustGiveWay(queue: Queue): boolean {
    const blocked = this.#room === 0 && control.avoidBlocking.get(queue.fqd.control) === 1;
    return blocked || queue.retirer !== NOBODY || queue.parkWanted ||
      !this.#shared.queues.isEligible(queue);
  }

  #endTurn(atHead: boolean): void {
    const queue = this.#shared.queues.get(this.#state.active);
    this.#state.active = 0;
    if (queue) this.#shared.queues.deactivate(queue, atHead);
  }

  #channelOf(source: number): number {
    return source === 0 ? this.#portal : this.#shared.hub.variant.firstPool + source - 1;
  }

  /** The pool channel, or 0, with the most urgent work for a command. Equals take turns. */
  #bestSource(command: number): number {
    const { channels, hub } = this.#shared;
    if (staticDequeue.type.get(command) === dequeueTypes.none) return NOBODY;
    if (staticDequeue.oneWorkQueue.get(command)) {
      const source = workQueueChoice.pool.get(command);
      const waiting = channels.queuesIn(
        this.#channelOf(source),
        workQueueChoice.workQueue.get(command),
      );
      return source <= hub.variant.poolChannels && waiting.length > 0 ? source : NOBODY;
    }
    const own = channels.rank(this.#portal) < NO_WORK ? channelBit(0) : 0;
    const busy = command & (own | channels.busyPools);
    if (busy === 0) return NOBODY;
    if (busy & own && staticDequeue.dedicatedFirst.get(command)) return 0;
    let best = NOBODY;
    let bestRank = NO_WORK;
    for (let i = 1; i <= 16; i++) {
      const source = (this.#state.lastSource + i) % 16;
      const rank = busy & channelBit(source) ? channels.rank(this.#channelOf(source)) : NO_WORK;
      if (rank >= bestRank) continue;
      best = source;
      bestRank = rank;
    }
    return best;
  }

  /** The queue to take from: the active one, unless the command lets more urgent work go first. */
  #select(command: number): Queue | undefined {
    const { queues, channels } = this.#shared;
    const active = queues.get(this.#state.active);
    const source = this.#bestSource(command);
    if (source === NOBODY) return active;
    const channel = this.#channelOf(source);
    const named = staticDequeue.oneWorkQueue.get(command) === 1;
    if (active) {
      const gives = !named && staticDequeue.type.get(command) === dequeueTypes.priority;
      if (!gives || channels.rank(channel) >= rankOf(workQueueOf(active))) return active;
      this.#endTurn(true);
    }
    const workQueue = named ? workQueueChoice.workQueue.get(command) : channels.choose(channel);
    const queue = queues.activate(channel, workQueue, this.#portal);
    this.#state.lastSource = source;
    this.#state.active = queue.id;
    return queue;
  }

  #scheduled(command: number, lastFlags: number): boolean {
    const queue = this.#select(command);
    if (!queue) return false;
    const { held, forced } = dequeueStatus;
    const holds = queue.forced || control.holdActive.get(queue.fqd.control) === 1;
    const flags = held.put(Number(holds)) | forced.put(Number(queue.forced));
    queue.forced = false;
    const count = this.#shared.queues.isEligible(queue) ? this.#burst(queue, command) : 0;
    this.#deliver(queue, count, flags, lastFlags, staticDequeue.token.get(command));
    const keepsTurn = staticDequeue.type.get(command) === dequeueTypes.active || queue.surplus > 0;
    if (!keepsTurn || this.pulls || this.#mustGiveWay(queue)) this.#endTurn(false);
    return true;
  }

  #burst(queue: Queue, command: number): number {
    return Math.min(staticDequeue.three.get(command) ? BURST : 1, queue.frames.length, this.#room);
  }

  #volatile(): boolean {
    const command = this.#regs.dqrrVdqcr;
    const fqid = volatileDequeue.fqid.get(command);
    if (command === 0 || this.#shared.queues.isHeldBack(fqid)) return false;
    const queue = this.#unscheduled("dqrrVdqcr", fqid);
    if (!queue) return true;
    const left = (volatileDequeue.frames.get(command) || Infinity) - this.#state.taken;
    const limit = volatileDequeue.exact.get(command) ? left : BURST;
    const count = Math.min(BURST, limit, queue.frames.length, this.#room);
    const ends = count >= left || count === queue.frames.length;
    this.#state.taken += count;
    if (ends) this.#regs.dqrrVdqcr = 0;
    this.#deliver(queue, count, UNSCHEDULED, ends ? EXPIRED : 0, 0);
    return true;
  }

  #pull(): boolean {
    const command = this.#regs.dqrrPdqcr;
    const fqid = pullDequeue.fqid.get(command);
    const unscheduled = pullDequeue.unscheduled.get(command) === 1;
    if (command === 0 || (unscheduled && this.#shared.queues.isHeldBack(fqid))) return false;
    if (unscheduled) {
      const queue = this.#unscheduled("dqrrPdqcr", fqid);
      if (queue) this.#deliver(queue, this.#burst(queue, command), UNSCHEDULED, EXPIRED, 0);
    } else if (!this.#scheduled(command, EXPIRED)) this.#deliver(undefined, 0, 0, EXPIRED, 0);
    this.#regs.dqrrPdqcr = 0;
    return true;
  }

  /** The queue that a command names. If it is in the wrong state, the command ends in an error. */
  #unscheduled(register: DequeueRegister, fqid: number): Queue | undefined {
    const { queues, hub } = this.#shared;
    const queue = queues.get(fqid);
    if (queue?.state === states.parked || queue?.state === states.retired) return queue;
    this.#regs[register] = 0;
    const exists = queues.exists(fqid, TITLES[register]);
    const details = { register: TITLES[register], fqid, state: stateOf(queue) };
    if (exists) this.report(rules.dequeueState, details);
    hub.fail(exists ? errors.dequeueState : errors.dequeueQueue, this.#portal, fqid);
    return undefined;
  }

  /** Adds `count` entries with frames, or else one without. */
  #deliver(
    queue: Queue | undefined,
    count: number,
    flags: number,
    last: number,
    token: number,
  ): void {
    const { bytes, view } = this.#response;
    const at = entry.offsets;
    for (let i = 0; i === 0 || i < count; i++) {
      bytes.fill(0);
      if (queue && count > 0) this.#shared.queues.shift(queue, this.#response);
      bytes[at.verb] = DEQUEUE_VERB;
      bytes[at.flags] = flags | (i >= count - 1 ? last : 0) |
        dequeueStatus.hasFrame.put(Number(count > 0)) |
        dequeueStatus.empty.put(Number(queue?.frames.length === 0));
      bytes[at.detail] = token;
      view.setUint32(at.fqid, queue?.id ?? 0);
      view.setUint32(at.tag, queue?.fqd.contextB ?? 0);
      const slot = this.#ring.push(bytes);
      this.#trace(this.#shared.hub.initiator, queue?.id ?? 0, slot);
      if (!queue || !dequeueStatus.held.get(flags)) continue;
      this.#state.held[slot] = queue.id;
      queue.unconsumed++;
    }
  }
}
