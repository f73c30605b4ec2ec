import { checkRange, checkWord, SocError } from "../../../../engine/support/errors.ts";
import { nameOf } from "../../../../engine/support/format.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { isPowerOfTwo } from "../../dpaa/tree.ts";
import { channelName, checkGroup, poolOf, WORK_QUEUES } from "../layout/chips.ts";
import * as commands from "../layout/commands.ts";
import { control, type Descriptor, destination, type FrameQueueState } from "../layout/commands.ts";
import { queueStatus } from "../layout/entries.ts";
import type { QmanFrame } from "../layout/frame.ts";
import type { QmanDriver } from "./qman.ts";

const MAX_TAIL_DROP = 0xe000_0000;

/** How an order restoration point treats frames that are far out of order. */
export interface OrderPointOptions {
  /** How many numbers ahead a frame may be: a power of two from 32, the default, to 4096. */
  readonly window?: number;
  /** Gives up on missing frames when one is too far ahead, instead of rejecting that one. */
  readonly autoAdvance?: boolean;
  /** Lets frames pass that were given up on, instead of rejecting them. */
  readonly acceptLate?: boolean;
}

/** How to set a frame queue up. */
export interface FrameQueueOptions {
  /** As in `portal0`, `pool1`, `fman0.2` or `caam`, or a number. By default the first portal's. */
  readonly channel?: string | number;
  /** From 0, the most urgent, to 7; 4 by default. */
  readonly workQueue?: number;
  /** Leaves it parked, for volatile dequeues, instead of scheduling it. */
  readonly parked?: boolean;
  /** Keeps it with one portal for as long as that has frames of it. */
  readonly holdActive?: boolean;
  /** Gives it to another portal when the ring of the one that has it is full. */
  readonly avoidBlocking?: boolean;
  /** How many bytes it may give in one turn. By default a turn is one dequeue. */
  readonly credit?: number;
  /** Its congestion group. */
  readonly group?: number;
  /** Rejects frames while it holds more bytes than this, rounded up to 8 significant bits. */
  readonly tailDrop?: number;
  /** Makes it an order restoration point. */
  readonly orderPoint?: OrderPointOptions;
  readonly contextA?: bigint;
  /** Comes back with each frame. */
  readonly contextB?: number;
}

/** What QMan answers to the queries for a frame queue. */
export interface FrameQueueStatus {
  readonly state: FrameQueueState;
  readonly channel: string;
  readonly workQueue: number;
  readonly frames: number;
  readonly bytes: number;
}

/** The commands for frame queues. */
export class FrameQueues {
  readonly #machine: Machine;
  readonly #qman: QmanDriver;

  /** @internal */
  constructor(machine: Machine, qman: QmanDriver) {
    this.#machine = machine;
    this.#qman = qman;
  }

  /** Sets up a queue that is out of service or parked. */
  initialize(fqid: number, options: FrameQueueOptions = {}): Pending<void> {
    const descriptor = this.#descriptorOf(options);
    const mask = commands.maskFor(descriptor, commands.descriptorMask);
    const name = options.parked ? "initialize parked" : "initialize scheduled";
    return this.#run(name, fqid, { mask, descriptor: descriptor as Descriptor }).map(() => {});
  }

  /** Schedules a parked queue. */
  schedule(fqid: number): Pending<void> {
    return this.#run("schedule", fqid).map(() => {});
  }

  /** Stops (XOFF) or restarts (XON) dequeues from a scheduled queue. */
  setFlow(fqid: number, on: boolean): Pending<void> {
    return this.#run(on ? "XON" : "XOFF", fqid).map(() => {});
  }

  /** Has a scheduled queue show up in its portal, held, even if empty: so it can be parked. */
  forceEligible(fqid: number): Pending<void> {
    return this.#run("force eligible", fqid).map(() => {});
  }

  /** Closes a queue to new frames, and waits until it has left its channel. */
  retire(fqid: number): Pending<{ notEmpty: boolean }> {
    this.#qman.checkQueue(fqid);
    return this.#machine.spawn(() => this.#retire(fqid), { name: `retire ${fqid}` });
  }

  /** Frees a queue that is retired and empty. */
  takeOutOfService(fqid: number): Pending<void> {
    return this.#run("take out of service", fqid).map(() => {});
  }

  /** Takes a queue out of service from any state, and returns its frames that nobody has had. */
  shutDown(fqid: number): Pending<Required<QmanFrame>[]> {
    this.#qman.checkQueue(fqid);
    return this.#machine.spawn(() => this.#shutDown(fqid), { name: `shut down ${fqid}` });
  }

  /** Asks for a queue's state. */
  query(fqid: number): Pending<FrameQueueStatus> {
    this.#qman.checkQueue(fqid);
    return this.#machine.spawn(() => this.#query(fqid), { name: `query ${fqid}` });
  }

  /** Asks how many queues wait in each of a channel's eight work queues. */
  workQueues(channel: string | number): Pending<number[]> {
    const command = commands.workQueueQuery.encode({
      destination: destination.channel.put(this.#qman.channel(channel)),
    });
    return this.#qman.portal().command("query work queues", command, `channel ${channel}`)
      .map((response) => commands.workQueueQuery.decode(response).lengths);
  }

  #run(
    name: keyof typeof commands.verbs,
    fqid: number,
    rest: Parameters<typeof commands.queueCommand.encode>[0] = {},
  ): Pending<Uint8Array> {
    const command = commands.queueCommand.encode({ ...rest, fqid: this.#qman.checkQueue(fqid) });
    return this.#qman.portal().command(name, command, `queue ${fqid}`);
  }

  *#query(fqid: number): Steps<FrameQueueStatus> {
    const { descriptor } = commands.queueCommand.decode(yield* this.#run("query queue", fqid));
    const response = yield* this.#run("query queue state", fqid);
    const { state, frames, bytes } = commands.stateResponse.decode(response);
    return {
      state: nameOf(commands.states, commands.stateByte.state.get(state)) as FrameQueueState,
      channel: channelName(this.#qman.variant, destination.channel.get(descriptor.destination)),
      workQueue: destination.workQueue.get(descriptor.destination),
      frames,
      bytes,
    };
  }

  /** A pending retirement needs a turn in a portal, for which a full dequeue ring has no room. */
  *#retire(fqid: number): Steps<{ notEmpty: boolean }> {
    const portal = this.#qman.portal();
    portal.takeRetirement(fqid);
    const { result, status } = commands.changeResponse.decode(yield* this.#run("retire", fqid));
    if (result === commands.results.ok) return { notEmpty: queueStatus.notEmpty.get(status) === 1 };
    return yield* this.#machine.until(() => {
      this.#clearRings();
      return portal.takeRetirement(fqid);
    }, { what: `the retirement of queue ${fqid}`, about: this.#qman.name });
  }

  *#shutDown(fqid: number): Steps<Required<QmanFrame>[]> {
    const { portals, variant } = this.#qman;
    const [portal] = portals;
    const { state, channel } = yield* this.#query(fqid);
    if (state === "out-of-service") return [];
    if (state !== "retired") {
      // A queue in a work queue retires only when it gets its turn.
      const pool = poolOf(variant, this.#qman.channel(channel));
      const { pools } = portal;
      const orphan = pool > 0 && portals.every((it) => !it.pools.includes(pool));
      if (orphan) portal.listen([...pools, pool]);
      try {
        yield* this.#retire(fqid);
      } finally {
        if (orphan) portal.listen(pools);
      }
    }
    this.#clearRings();
    const delivered = portals.flatMap((it) => it.takeBack(fqid));
    const all = [...delivered, ...yield* portal.start.dequeue(fqid)];
    yield* this.takeOutOfService(fqid);
    return all.flatMap(({ frame }) => frame ?? []);
  }

  #clearRings(): void {
    for (const portal of this.#qman.portals) portal.clearRing();
  }

  #descriptorOf(options: FrameQueueOptions): Partial<Descriptor> {
    const { workQueue = 4, group, tailDrop, orderPoint, credit = 0, contextA = 0n } = options;
    const channel = this.#qman.channel(options.channel ?? this.#qman.portal().index);
    if (typeof contextA !== "bigint" || BigInt.asUintN(64, contextA) !== contextA) {
      throw new SocError(`contextA must be a bigint that fits 64 bits, not ${contextA}`);
    }
    const flags = {
      congestionGroup: group !== undefined,
      tailDrop: tailDrop !== undefined,
      orderPoint: orderPoint !== undefined,
      avoidBlocking: options.avoidBlocking,
      holdActive: options.holdActive,
    };
    return {
      control: (Object.keys(flags) as (keyof typeof flags)[])
        .reduce((word, name) => flags[name] ? word | control[name].mask : word, 0),
      destination: destination.channel.put(
        channel,
        checkRange(
          "a work queue",
          workQueue,
          0,
          WORK_QUEUES - 1,
          `a channel has ${WORK_QUEUES} work queues`,
        ),
      ),
      credit: checkRange("a credit", credit, 0, 0x7fff, "it has 15 bits"),
      group: checkGroup(this.#qman.variant, group ?? 0),
      tailDrop: commands.thresholdWord(
        checkRange(
          "a tail drop",
          tailDrop ?? 0,
          0,
          MAX_TAIL_DROP,
          "Linux's driver takes no larger threshold",
        ),
      ),
      order: orderByte(orderPoint ?? {}),
      contextAHigh: Number(contextA >> 32n),
      contextALow: Number(BigInt.asUintN(32, contextA)),
      contextB: checkWord("contextB", options.contextB ?? 0),
    };
  }
}

function orderByte({ window = 32, autoAdvance, acceptLate }: OrderPointOptions): number {
  const { orderControl, MIN_ORDER_WINDOW } = commands;
  const why = "its 3 bits choose among the powers of two from 32 on";
  checkRange("an order point's window", window, MIN_ORDER_WINDOW, 4096, why);
  if (!isPowerOfTwo(window)) {
    throw new SocError(`an order point's window must be a power of two, not ${window}`);
  }
  return orderControl.window.put(Math.log2(window / MIN_ORDER_WINDOW)) |
    (autoAdvance ? orderControl.autoAdvance.mask : 0) | (acceptLate ? orderControl.late.mask : 0);
}
