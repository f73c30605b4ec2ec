import { Component } from "../../../../engine/component.ts";
import { Line, VALID } from "../../dpaa/layout.ts";
import { MAX_FQID } from "../layout/chips.ts";
import {
  control,
  MIN_ORDER_WINDOW,
  orderControl,
  states,
  thresholdOf,
} from "../layout/commands.ts";
import { enqueueVerb, entry, reasons, rejectionOf, sequence } from "../layout/entries.ts";
import { lengthAt } from "../layout/frame.ts";
import { errors } from "../layout/registers.ts";
import { rules } from "../rules.ts";
import { ACCEPTED, type Groups } from "./groups.ts";
import type { Hub } from "./hub.ts";
import { inGroup, type Queue, type Queues, stateOf } from "./queues.ts";

const at = entry.offsets;
/** Of the 14-bit numbers, this many count as early, and as many as late. */
const HALF = 2 ** (sequence.number.width - 1);

/** How far `number` lies ahead of `other`. */
const distance = (number: number, other: number): number => sequence.number.get(number - other);

/** Runs enqueue commands: it restores their order, and accepts or rejects their frames. */
export class Enqueuer extends Component {
  readonly #hub: Hub;
  readonly #queues: Queues;
  readonly #groups: Groups;
  readonly #traceAccept = this.tracePoint("enqueue", (id, n) => `queue ${id} takes ${n} bytes`);
  readonly #traceReject = this.tracePoint(
    "reject",
    (id, reason) => `queue ${id} rejects a frame: ${rejectionOf(reason)}`,
  );

  constructor(hub: Hub, queues: Queues, groups: Groups) {
    super(hub.machine, hub.name, `${hub.name}/enqueuer`);
    this.#hub = hub;
    this.#queues = queues;
    this.#groups = groups;
    queues.releaseEarly = (point) => {
      for (const { command, source } of point.early.splice(0)) {
        this.#reject(new Line(command), source, reasons["order-point-retired"]);
      }
    };
  }

  /** Runs a command from a software portal. Rejections go back to it as messages. */
  execute(command: Line, source: number): void {
    if (enqueueVerb.ordered.get(command.bytes[at.verb])) this.#restoreOrder(command, source);
    else this.#deliver(command, source);
  }

  /** Adds a command's frame to its queue. Returns `ACCEPTED`, or the reason why not. */
  offer(command: Line, source: number): number {
    const word = command.view.getUint32(at.fqid);
    const fqid = word & MAX_FQID;
    const length = lengthAt(command.view, at.frame);
    const queue = this.#queues.get(fqid);
    const reason = this.#isOpen(queue, word, length, source)
      ? this.#judge(queue!, enqueueVerb.colour.get(command.bytes[at.verb]))
      : reasons.error;
    if (reason === ACCEPTED) {
      this.#traceAccept(this.#hub.initiator, fqid, length);
      this.#queues.push(queue!, command);
    } else this.#traceReject(this.#hub.initiator, fqid, reason);
    return reason;
  }

  #isOpen(queue: Queue | undefined, word: number, length: number, source: number): boolean {
    const fqid = word & MAX_FQID;
    if (!queue && this.#queues.blameByteOrder(word, "an enqueue", { needsQueue: true })) {
      const exists = fqid > 0 && fqid < this.#queues.limit;
      this.#hub.fail(exists ? errors.enqueueState : errors.enqueueQueue, source, fqid);
    } else if (!this.#queues.exists(fqid, "an enqueue")) {
      this.#hub.fail(errors.enqueueQueue, source, fqid);
    } else if (!queue || queue.state === states.retired) {
      this.report(rules.enqueueState, { fqid, state: stateOf(queue) });
      this.#hub.fail(errors.enqueueState, source, fqid);
    } else if (queue.bytes + length >= 2 ** 32) {
      this.report(rules.overflow, { fqid });
      this.#hub.fail(errors.enqueueOverflow, source, fqid);
    } else return true;
    return false;
  }

  #judge(queue: Queue, colour: number): number {
    const { fqd, bytes, frames } = queue;
    const { records } = this.#hub;
    // Only a long run of frames from an order point can outrun the reserve of records.
    if (records.needed(frames, 1) > records.free) return reasons.error;
    if (control.tailDrop.get(fqd.control) && bytes > thresholdOf(fqd.tailDrop)) {
      return reasons["queue-tail-drop"];
    }
    return inGroup(queue) ? this.#groups.admit(fqd.group, colour) : ACCEPTED;
  }

  /** A command without a frame only stands for its sequence number. */
  #deliver(command: Line, source: number): void {
    if (!enqueueVerb.enqueue.get(command.bytes[at.verb])) return;
    const reason = this.offer(command, source);
    if (reason !== ACCEPTED) this.#reject(command, source, reason);
  }

  #reject({ bytes }: Line, source: number, reason: number): void {
    if (!enqueueVerb.enqueue.get(bytes[at.verb])) return;
    const message = bytes.slice(0, entry.size);
    message[at.verb] &= ~VALID;
    message[at.detail] = reason;
    this.#hub.sendToPortal(source, message);
  }

  #restoreOrder(command: Line, source: number): void {
    const named = command.view.getUint32(at.detail);
    const id = named & MAX_FQID;
    const point = this.#queues.get(id);
    if (point?.state === states.retired) {
      return this.#reject(command, source, reasons["order-point-retired"]);
    }
    if (!point || !control.orderPoint.get(point.fqd.control)) {
      const user = "an enqueue's order point";
      const isSwapped = this.#queues.blameByteOrder(named, user, { needsQueue: true });
      if (!isSwapped) this.report(rules.noOrderPoint, { fqid: id });
      return this.#reject(command, source, reasons["order-point-disabled"]);
    }
    const word = command.view.getUint16(at.sequence);
    const number = sequence.number.get(word);
    if (sequence.setNext.get(word)) return this.#advanceTo(point, number);
    const { order } = point.fqd;
    const window = MIN_ORDER_WINDOW << orderControl.window.get(order);
    const ahead = distance(number, point.expected);
    if (ahead >= HALF) {
      const grace = [0, MIN_ORDER_WINDOW, window, HALF][orderControl.late.get(order)];
      if (distance(point.expected, number) <= grace) return this.#deliver(command, source);
      return this.#reject(command, source, reasons["too-late"]);
    }
    if (ahead >= window) {
      if (!orderControl.autoAdvance.get(order)) {
        return this.#reject(command, source, reasons["too-early"]);
      }
      this.#advanceTo(point, sequence.number.get(number - window + 1));
    }
    if (number !== point.expected) return this.#defer(point, number, command, source);
    this.#pass(point, command, source);
    this.#advanceTo(point, point.expected);
  }

  #defer(point: Queue, number: number, { bytes }: Line, source: number): void {
    const { early, expected } = point;
    const ahead = distance(number, expected);
    const before = early.findLastIndex((other) => distance(other.number, expected) <= ahead);
    early.splice(before + 1, 0, { number, source, command: bytes.slice(0, entry.size) });
    point.waitingSince = this.machine.now;
  }

  /** Lets a command with the expected number through. */
  #pass(point: Queue, command: Line, source: number): void {
    if (!sequence.moreToCome.get(command.view.getUint16(at.sequence))) {
      point.expected = sequence.number.get(point.expected + 1);
    }
    this.#deliver(command, source);
  }

  /** Gives up on the numbers before `number`, and releases all that no longer has to wait. */
  #advanceTo(point: Queue, number: number): void {
    const { early } = point;
    point.expected = number;
    while (early.length > 0) {
      const ahead = distance(early[0].number, point.expected);
      if (ahead > 0 && ahead < HALF) return;
      const { command, source } = early.shift()!;
      if (ahead === 0) this.#pass(point, new Line(command), source);
      else this.#deliver(new Line(command), source);
    }
  }
}
