import { Component } from "../../../../engine/component.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { IvcChannel } from "../../ivc/driver.ts";
import { TO_CPU } from "../layout/channels.ts";
import { requestName } from "../layout/describe.ts";
import { buildFrame, flags, type MrqReply, readFrame } from "../layout/frame.ts";
import { rules } from "../rules.ts";
import type { ServiceContext } from "./service.ts";

interface Letter {
  readonly id: number;
  readonly frame: Uint8Array;
}

/** The BPMP's own requests to the CPU. They go one at a time, each waiting for its reply. */
export class Outbox extends Component {
  readonly #channel: IvcChannel;
  readonly #wake: () => void;
  readonly #state = this.keep({ queue: [] as Letter[], sent: false, nextId: 0 });
  readonly #waiting = new Map<number, Pending<MrqReply>>();

  /** `wake` makes the firmware look at its channels soon. */
  constructor({ machine, name }: ServiceContext, channel: IvcChannel, wake: () => void) {
    super(machine, name, `${name}/outbox`);
    this.#channel = channel;
    this.#wake = wake;
  }

  /** Queues a request whose reply nobody needs. Returns its id. */
  post(mrq: number, payload: Uint8Array): number {
    const letter = buildFrame(mrq, flags.ack.mask | flags.ring.mask, payload);
    const id = this.#state.nextId++;
    this.#state.queue.push({ id, frame: letter });
    this.#wake();
    return id;
  }

  request(mrq: number, payload: Uint8Array): Pending<MrqReply> {
    const id = this.post(mrq, payload);
    const name = requestName(this.#state.queue.at(-1)!.frame);
    const reply = this.operation<MrqReply>(`the CPU's reply to the BPMP's ${name}`);
    this.#waiting.set(id, reply);
    reply.whenDone(() => this.#waiting.delete(id));
    return reply;
  }

  /** Takes a reply and sends the next request. Returns whether the CPU must be rung. */
  pump(): boolean {
    const state = this.#state;
    const reply = this.#channel.receive();
    if (reply && !state.sent) this.report(rules.noSuchChannel, { channel: TO_CPU, address: 0 });
    else if (reply) {
      const { code: err, payload: data } = readFrame(reply);
      state.sent = false;
      this.#waiting.get(state.queue.shift()!.id)?.resolve({ err, data });
    }
    if (state.sent || state.queue.length === 0) return false;
    return state.sent = this.#channel.send(state.queue[0].frame);
  }

  /** The channel was reset, so the request under way goes again. */
  resend(): void {
    this.#state.sent = false;
  }

  clear(reason: Error): void {
    Object.assign(this.#state, { queue: [], sent: false });
    for (const reply of [...this.#waiting.values()]) reply.reject(reason);
  }

  /** Reports the request that the CPU owes a reply to, if there is one. */
  reportUnanswered(): void {
    if (!this.#state.sent || this.#channel.canReceive) return;
    const request = requestName(this.#state.queue[0].frame);
    this.report(rules.requestNotAnswered, { request, channel: TO_CPU });
  }
}
