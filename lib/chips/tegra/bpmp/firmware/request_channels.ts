import { Component } from "../../../../engine/component.ts";
import { checkRange } from "../../../../engine/support/errors.ts";
import { formatTime } from "../../../../engine/support/format.ts";
import type { Listeners } from "../../../../engine/support/listeners.ts";
import { END_OF_TIME } from "../../../../engine/time/scheduler.ts";
import { MICROSECOND } from "../../../../engine/support/units.ts";
import type { IvcChannel } from "../../ivc/driver.ts";
import { requestName } from "../layout/describe.ts";
import {
  bpmpErrors,
  checkReply,
  flags,
  Frame,
  FRAME_SIZE,
  mrqCodes,
  type MrqReply,
} from "../layout/frame.ts";

import { rules } from "../rules.ts";
import type { ServiceContext } from "./service.ts";

/** Stand-ins: how long the firmware works on a request. */
const USUAL_LATENCY = 10 * MICROSECOND;
const LATENCIES: ReadonlyMap<number, number> = new Map([
  [mrqCodes.PING, 2 * MICROSECOND],
  [mrqCodes.THREADED_PING, 20 * MICROSECOND],
  [mrqCodes.PG, 100 * MICROSECOND],
  [mrqCodes.PG_UPDATE_STATE, 100 * MICROSECOND],
  [mrqCodes.I2C, 200 * MICROSECOND],
]);

/** A request as the firmware received it. */
export interface MrqRequest {
  readonly mrq: number;
  readonly channel: number;
  /** Set if it came on the secure CPU's own channel, whose number is 0. */
  readonly secure?: true;
  readonly flags: number;
  /** All 120 bytes after the header. */
  readonly data: Uint8Array;
}

/** What to do with a request. With `err` or `data` it is answered so, and not carried out. */
export interface Interception extends Partial<MrqReply> {
  /** Extra nanoseconds before the reply. With `Infinity` none ever comes. */
  readonly delay?: number;
}

/** Decides a request's fate. Returning nothing lets it through. */
export type Interceptor = (request: MrqRequest) => Interception | void;

/** What scripts have attached to the requests of all channels. */
export interface RequestHooks {
  /** The latest is asked first. */
  readonly interceptors: { mrq: number; intercept: Interceptor }[];
  readonly listeners: Listeners<[MrqRequest]>;
}

interface Options {
  readonly hooks: RequestHooks;
  readonly ringCpu: () => void;
  /** Whether these are the secure CPU's channels. */
  readonly secure?: boolean;
}

interface Job {
  reply: MrqReply | null;
  endless: boolean;
}

const UNTOUCHED: Interception = {};
const FAILURE: MrqReply = { err: bpmpErrors.EIO, data: new Uint8Array(0) };

/** Serves the channels on which the CPU asks. Each has one request under way at most. */
export class RequestChannels extends Component {
  readonly #context: ServiceContext;
  readonly #channels: readonly IvcChannel[];
  readonly #options: Options;
  readonly #state: { jobs: (Job | null)[]; frames: Uint8Array };
  /** Each channel's latest request, as it was when the firmware took it. */
  readonly #requests: Frame[];
  readonly #answer = new Frame();
  readonly #finish = this.event("finish", (channel) => this.#reply(channel));
  readonly #traceWork = this.tracePoint(
    "work",
    (channel, time, request) =>
      `channel ${this.#label(channel)}: works on ${requestName(request)} for ` +
      (time === Infinity ? "ever" : formatTime(time)),
  );

  constructor(context: ServiceContext, channels: readonly IvcChannel[], options: Options) {
    const { machine, name } = context;
    super(machine, name, `${name}/${options.secure ? "secure requests" : "requests"}`);
    this.#context = context;
    this.#channels = channels;
    this.#options = options;
    this.#state = this.keep({
      jobs: channels.map((): Job | null => null),
      frames: new Uint8Array(channels.length * FRAME_SIZE),
    });
    this.#requests = channels.map((_, i) =>
      new Frame(this.#state.frames.subarray(i * FRAME_SIZE, (i + 1) * FRAME_SIZE))
    );
  }

  isBusy(channel: number): boolean {
    return this.#state.jobs[channel] !== null;
  }

  /** Forgets the request under way on a channel, or on all. */
  drop(channel?: number): void {
    this.#finish.cancel(channel);
    if (channel === undefined) this.#state.jobs.fill(null);
    else this.#state.jobs[channel] = null;
  }

  /** Leaves the requests under way unfinished, or takes them up again. */
  hold(held: boolean): void {
    this.#finish.cancel();
    this.#state.jobs.forEach((job, channel) => {
      if (!held && job && !job.endless) this.#finish.after(this.latency(USUAL_LATENCY), channel);
    });
  }

  /** Starts on a channel's request, if it has one and there is room for the reply. */
  accept(channel: number): void {
    const ivc = this.#channels[channel];
    const request = this.#requests[channel];
    if (this.isBusy(channel) || !ivc.canSend || !ivc.peekInto(request.bytes)) return;
    if (!flags.ack.get(request.flags)) {
      const details = { request: requestName(request.bytes), channel: this.#label(channel) };
      this.report(rules.noAckFlag, details);
    }
    const job: Job = this.#state.jobs[channel] = { reply: FAILURE, endless: false };
    let time = this.latency(LATENCIES.get(request.code) ?? USUAL_LATENCY);
    // If a script throws, its error surfaces, and the channel still gets a reply.
    try {
      const { err, data, delay = 0 } = this.#intercept(request, channel) ?? UNTOUCHED;
      job.reply = err === undefined && !data ? null : checkReply({ err, data });
      const longest = END_OF_TIME - this.machine.now - time;
      time += delay === Infinity ? delay : checkRange("a delay in ns", delay, 0, longest);
    } finally {
      this.#traceWork(this.#context.bus.initiator, channel, time, request.bytes);
      job.endless = time === Infinity;
      if (!job.endless) this.#finish.after(time, channel);
    }
  }

  #label(channel: number): string {
    return this.#options.secure ? `${channel} of the secure CPU` : String(channel);
  }

  #intercept(frame: Frame, channel: number): Interception | undefined {
    const { upsets } = this.machine.internals;
    const { listeners, interceptors } = this.#options.hooks;
    if (!listeners.any && !upsets.any && interceptors.length === 0) return undefined;
    const request: MrqRequest = {
      mrq: frame.code >>> 0,
      channel,
      ...this.#options.secure && { secure: true },
      flags: frame.flags,
      data: frame.payload.slice(),
    };
    listeners.call(request);
    for (const point of ["mrq any", `mrq ${request.mrq}`]) {
      const err = upsets.strike(this.name, point);
      if (err !== undefined) return { err };
    }
    for (const { mrq, intercept } of interceptors.toReversed()) {
      const interception = mrq === request.mrq && intercept(request);
      if (interception) return interception;
    }
    return undefined;
  }

  #reply(channel: number): void {
    const { dispatcher } = this.#context;
    const request = this.#requests[channel];
    const frame = this.#answer;
    const { reply } = this.#state.jobs[channel]!;
    this.#state.jobs[channel] = null;
    frame.bytes.fill(0);
    let answer = { err: FAILURE.err, length: 0 };
    try {
      answer = reply
        ? { err: reply.err, length: frame.fill(reply.data) }
        : dispatcher.answer(request, frame);
    } finally {
      const word = request.flags;
      const xid = dispatcher.hasCrc(word) ? flags.xid.get(word) : undefined;
      this.#channels[channel].skip();
      if (flags.ack.get(word)) {
        this.#channels[channel].send(frame.seal(answer.err, 0, answer.length, xid));
        if (flags.ring.get(word)) this.#options.ringCpu();
      }
    }
  }
}
