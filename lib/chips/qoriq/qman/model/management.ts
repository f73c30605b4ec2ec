import { Component } from "../../../../engine/component.ts";
import { counted, hex, nameOf } from "../../../../engine/support/format.ts";
import { LINE, type Line, setBit } from "../../dpaa/layout.ts";
import { MAX_FQID, WORK_QUEUES } from "../layout/chips.ts";
import * as commands from "../layout/commands.ts";
import { descriptorMask, destination, results, states, verbs } from "../layout/commands.ts";
import { errors } from "../layout/registers.ts";
import { rules } from "../rules.ts";
import type { Channels } from "./channels.ts";
import type { Groups } from "./groups.ts";
import { DIRECT, type Hub, NOBODY } from "./hub.ts";
import { type Queue, type Queues, stateOf } from "./queues.ts";

type Name = keyof typeof verbs;

/** A command under way. Its handler fills in the response, and returns the result. */
interface Request {
  readonly name: Name;
  readonly bytes: Uint8Array;
  readonly response: Uint8Array;
  readonly portal: number;
}

const IN_SERVICE = [
  states.parked,
  states["tentatively-scheduled"],
  states["truly-scheduled"],
  states.active,
];

const fqidIn = (command: Uint8Array): number =>
  commands.queueCommand.decode(command).fqid & MAX_FQID;

/** Runs the management commands of all portals. Queries fail silently: drivers probe with them. */
export class Management extends Component {
  readonly #hub: Hub;
  readonly #queues: Queues;
  readonly #groups: Groups;
  readonly #channels: Channels;
  readonly #trace = this.tracePoint("command", (verb, result, bytes) => {
    const subject = verb < verbs["initialize group"]
      ? `queue ${fqidIn(bytes)}`
      : `group ${commands.groupCommand.decode(bytes).group}`;
    const name = nameOf(verbs, verb)!;
    const about = /work queues|congestion/.test(name) ? "" : `, ${subject}`;
    return `${name}${about}: ${nameOf(results, result)}`;
  });
  readonly #handlers: Readonly<Record<Name, (request: Request) => number>> = {
    "initialize parked": (request) => this.#initialize(request),
    "initialize scheduled": (request) => this.#initialize(request),
    "query queue": (request) => this.#query(request),
    "query queue state": (request) => this.#query(request),
    "query work queues": (request) => this.#queryWorkQueues(request),
    "query own work queues": (request) => this.#queryWorkQueues(request),
    "schedule": (request) =>
      this.#change(request, [states.parked], (queue) => this.#queues.schedule(queue)),
    "force eligible": (request) =>
      this.#change(request, IN_SERVICE.slice(1), (queue) => {
        queue.forced = true;
        this.#queues.reconsider(queue);
      }),
    "retire": (request) =>
      this.#change(request, IN_SERVICE, (queue) => {
        const status = this.#queues.retire(queue, request.portal);
        request.response[commands.changeResponse.offsets.status] = status ?? 0;
        return status === undefined ? results.pending : results.ok;
      }),
    "take out of service": (request) =>
      this.#change(request, [states.retired], (queue) => this.#takeOutOfService(request, queue)),
    "XON": (request) => this.#controlFlow(request),
    "XOFF": (request) => this.#controlFlow(request),
    "initialize group": (request) => this.#onGroup(request),
    "modify group": (request) => this.#onGroup(request),
    "test-write group": (request) => this.#onGroup(request),
    "query group": (request) => this.#onGroup(request),
    "query congestion": ({ response }) => {
      for (const [id, { record }] of this.#groups.all) {
        if (record.congested) setBit(response, commands.CONGESTION_BITS, id);
      }
      return results.ok;
    },
  };

  constructor(hub: Hub, queues: Queues, groups: Groups, channels: Channels) {
    super(hub.machine, hub.name, `${hub.name}/management`);
    this.#hub = hub;
    this.#queues = queues;
    this.#groups = groups;
    this.#channels = channels;
  }

  execute({ bytes }: Line, response: Uint8Array, portal: number): void {
    const [verb] = bytes;
    const name = nameOf(verbs, verb) as Name | undefined;
    const result = name ? this.#run({ name, bytes, response, portal }) : undefined;
    response[0] = verb;
    response[1] = result ?? results.badCommand;
    if (name) return this.#trace(this.machine.bus.initiator, verb, result, bytes);
    this.report(rules.invalidVerb, { place: "command register", verb });
    this.#hub.fail(errors.invalidVerb, portal, 0);
  }

  /** What a byte-swapped id does to the queue that it seems to name would only mislead. */
  #run(request: Request): number {
    const { name, bytes } = request;
    const handle = (): number => this.#handlers[name](request);
    if (/group|work queues|congestion/.test(name)) return handle();
    const word = commands.queueCommand.decode(bytes).fqid;
    const needsQueue = !/^(initialize|query)/.test(name);
    const isSwapped = this.#queues.blameByteOrder(word, `"${name}"`, { needsQueue });
    return isSwapped ? this.machine.internals.findings.without(handle) : handle();
  }

  #refuse({ name }: Request, subject: string, result: number, why: string, fix: string): number {
    this.report(rules.refused, { command: name, subject, result, why, fix });
    return result;
  }

  #wrongState(request: Request, fqid: number, allowed: readonly number[]): number {
    const queue = this.#queues.get(fqid);
    const retiring = queue !== undefined && queue.retirer !== NOBODY;
    const why = `it is ${stateOf(queue)}${retiring ? ", and its retirement has not ended" : ""}`;
    const names = allowed.map((state) => nameOf(states, state)).join(", ")
      .replace(/, (?!.*,)/, " or ");
    const fix = retiring ? "wait for FQRN in the message ring" : `the queue must be ${names}`;
    return this.#refuse(request, `queue ${fqid}`, results.badState, why, fix);
  }

  #initialize(request: Request): number {
    const { mask, fqid: word, more, descriptor: given } = commands.queueCommand.decode(
      request.bytes,
    );
    const first = word & MAX_FQID;
    const last = (word & MAX_FQID) + more;
    const user = `"${request.name}"`;
    if (!this.#queues.exists(first, user) || !this.#queues.exists(last, user)) {
      return results.badQueue;
    }
    if (mask & descriptorMask.overhead && mask & descriptorMask.tailDrop) {
      const why = "the overhead and the tail-drop threshold share their bytes";
      const fix = "set the two with separate commands, while the queue is parked";
      return this.#refuse(request, `queue ${first}`, results.badCommand, why, fix);
    }
    const channel = destination.channel.get(given.destination);
    if (mask & descriptorMask.destination && !this.#hub.hasChannel(channel)) {
      const why = `there is no channel ${hex(channel)}`;
      const fix = "put the channel in bits 15:3 of the destination; pool channel 1 is " +
        `${hex(this.#hub.variant.firstPool)} on this chip`;
      return this.#refuse(request, `queue ${first}`, results.badChannel, why, fix);
    }
    for (let id = first; id <= last; id++) {
      const state = this.#queues.get(id)?.state;
      if (state === undefined && !this.#isBlank(id)) return results.badState;
      if (state === undefined || state === states.parked) continue;
      return this.#wrongState(request, id, [states["out-of-service"], states.parked]);
    }
    given.overheadUse = given.tailDrop >> 8;
    given.overhead = given.tailDrop << 24 >> 24;
    given.credit &= 0x7fff;
    for (let id = first; id <= last; id++) {
      const queue = this.#queues.get(id) ?? this.#queues.create(id);
      const fqd = { ...queue.fqd };
      commands.copyMasked(fqd, given, descriptorMask, mask);
      this.#queues.configure(queue, fqd);
      if (request.name === "initialize scheduled") this.#queues.schedule(queue);
    }
    return results.ok;
  }

  /** A descriptor is read from memory once, and then stays in QMan's cache. */
  #isBlank(fqid: number): boolean {
    const { bus, address: base } = this.#hub.descriptors;
    const address = base + fqid * LINE;
    if (bus.readBytes(address, LINE).every((byte) => byte === 0)) return true;
    this.report(rules.dirtyDescriptor, { fqid, address });
    return false;
  }

  #change(
    request: Request,
    allowed: readonly number[],
    act: (queue: Queue) => number | void,
  ): number {
    const fqid = fqidIn(request.bytes);
    if (!this.#queues.exists(fqid, `"${request.name}"`)) return results.badQueue;
    const queue = this.#queues.get(fqid);
    if (!queue || !allowed.includes(queue.state)) return this.#wrongState(request, fqid, allowed);
    return act(queue) ?? results.ok;
  }

  #takeOutOfService(request: Request, queue: Queue): number | void {
    const { id, frames: { length } } = queue;
    if (length === 0) return this.#queues.delete(queue);
    const why = `it still has ${counted(length, "frame")}`;
    const fix = "drain the queue with a volatile dequeue first";
    return this.#refuse(request, `queue ${id}`, results.notEmpty, why, fix);
  }

  #controlFlow(request: Request): number {
    const result = this.#change(request, IN_SERVICE.slice(1), (queue) => {
      queue.xoff = request.name === "XOFF";
      this.#queues.reconsider(queue);
    });
    if (result === results.badState) {
      this.#hub.fail(errors.flowControlState, request.portal, fqidIn(request.bytes));
    }
    return result;
  }

  #query({ name, bytes, response }: Request): number {
    const fqid = fqidIn(bytes);
    if (fqid >= this.#queues.limit) return results.badQueue;
    const queue = this.#queues.get(fqid);
    if (!queue) return results.ok;
    const { state, forced, retiring } = commands.stateByte;
    response.set(
      name === "query queue"
        ? commands.queueCommand.encode({ descriptor: queue.fqd })
        : commands.stateResponse.encode({
          state: state.put(queue.state) | forced.put(Number(queue.forced)) |
            retiring.put(Number(queue.retirer !== NOBODY)),
          nextSequence: queue.nextSequence,
          expectedSequence: queue.expected,
          bytes: queue.bytes,
          frames: queue.frames.length,
        }),
    );
    return results.ok;
  }

  #queryWorkQueues({ name, bytes, response, portal }: Request): number {
    const asked = destination.channel.get(commands.workQueueQuery.decode(bytes).destination);
    const channel = name === "query work queues" ? asked : portal;
    if (!this.#hub.hasChannel(channel)) return results.badChannel;
    const lengths = Array.from(
      { length: WORK_QUEUES },
      (_, workQueue) => this.#channels.queuesIn(channel, workQueue).length,
    );
    const word = destination.channel.put(channel);
    response.set(commands.workQueueQuery.encode({ destination: word, lengths }));
    return results.ok;
  }

  #onGroup(request: Request): number {
    const { name, bytes, response } = request;
    const { group, mask, record } = commands.groupCommand.decode(bytes);
    const { groups } = this.#hub.variant;
    if (group >= groups) {
      // Linux initializes all 256 on every chip, with nothing to set.
      if (name === "query group" || mask === 0) return results.badCommand;
      const fix = `use a group below ${groups}`;
      return this.#refuse(request, `group ${group}`, results.badCommand, "there is none", fix);
    }
    if (name === "test-write group") {
      const { high, low } = commands.testWrite.decode(bytes);
      this.#groups.add(group, high * 2 ** 32 + low - this.#groups.look(group).count);
    } else if (name !== "query group") {
      this.#configureGroup(group, record, mask, name === "initialize group");
      return results.ok;
    }
    response.set(this.#describeGroup(group));
    return results.ok;
  }

  #configureGroup(group: number, record: commands.GroupRecord, mask: number, anew: boolean): void {
    const { count, targets } = this.#groups.look(group);
    const members = this.#queues.membersOf(group);
    const fqids = members.map(({ id }) => id);
    if (anew) {
      // Linux wipes every group at boot, before it cleans up after kexec.
      if (count > 0 && mask !== 0) this.report(rules.groupReset, { group, count, fqids });
      this.#groups.reset(group);
    }
    this.#groups.modify(group, record, mask);
    if (mask & commands.groupMask.countsFrames) members.forEach((it) => this.#queues.charge(it));
    const deleted = !anew && targets.length > 0 && this.#groups.look(group).targets.length === 0;
    if (deleted && fqids.length > 0) this.report(rules.groupDeleted, { group, fqids });
  }

  #describeGroup(id: number): Uint8Array {
    const { record, targets, count, average } = this.#groups.look(id);
    const { third } = this.#hub.variant;
    const portals = new Uint8Array(16);
    let devices = 0;
    for (const target of third ? targets : []) {
      if (target < DIRECT) setBit(portals, 0, target);
      else devices |= 1 << (target - DIRECT);
    }
    return commands.groupCommand.encode({
      record: third ? { ...record, targets: devices } : record,
      count: BigInt(count),
      average: BigInt(Math.round(average)),
      portals,
    });
  }
}
