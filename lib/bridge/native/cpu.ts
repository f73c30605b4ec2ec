// The CPU that a native driver runs on: it turns the driver's requests into events.
import type { Initiator } from "../../engine/bus/initiator.ts";
import { SocError } from "../../engine/support/errors.ts";
import { formatTime, hex } from "../../engine/support/format.ts";
import type { Machine } from "../../engine/machine.ts";
import type { Pending } from "../../engine/time/pending.ts";
import { END_OF_TIME, type Entry, type Scheduler } from "../../engine/time/scheduler.ts";
import { SECOND } from "../../engine/support/units.ts";
import { WaitError } from "../../engine/diagnostics/wait_error.ts";
import { crashCause, placeLines, spinCause } from "./failures.ts";
import type { Vector } from "./interrupts.ts";
import type { Library } from "./library.ts";
import type { Master } from "./master.ts";
import { Pace } from "./pace.ts";
import type { Fiber, Request } from "./runtime.ts";
import { type Activity, Services } from "./services.ts";

const CALLERS_NAMED = 2;
const DEFAULT_TIMEOUT = 10 * SECOND;
/** Without a time-out of the user's, tight polling ends sooner: 10 s of it take half a minute. */
const DEFAULT_REQUESTS = 20_000_000;

export interface Limits {
  /** In virtual nanoseconds, for each call and each run of a handler. */
  readonly timeout: number | undefined;
  /** In real milliseconds. */
  readonly watchdog: number;
}

/** A call of a C function, or a run of an interrupt handler. */
interface Job {
  readonly name: string;
  readonly fiber: Fiber;
  readonly address: bigint;
  readonly args: readonly bigint[];
  readonly vector: Vector | undefined;
  readonly result: Pending<bigint>;
  /** What it has asked for. That is done at `due`, when the request's time has passed. */
  request: Request | undefined;
  due: number;
  /** Whether an interrupt ends its wait before `due`. */
  asleep: boolean;
  /** The event that ends it for taking too long. */
  deadline: Entry | undefined;
  started: boolean;
}

/** Runs calls one after another, and interrupt handlers in between their requests. */
export class Cpu {
  readonly #machine: Machine;
  readonly #scheduler: Scheduler;
  readonly #library: Library;
  readonly #limits: Limits;
  readonly #services: Services;
  readonly #initiator: Initiator;
  readonly #pace: Pace;
  readonly #calls: Job[] = [];
  #handler: Job | undefined;
  #next: Entry | undefined;
  /** Why the driver cannot go on. C code cannot be unwound, so its state is then beyond trust. */
  #stopped: string | undefined;
  /** Since the present call started, or else the present handler. */
  #requests = 0;
  #lastRead: number | undefined;
  readonly #step = { run: (): void => this.#run() };
  /** For findings. The innermost frame is often just an accessor, so its callers are named too. */
  readonly #locate = (): string | undefined =>
    this.backtrace().slice(0, 1 + CALLERS_NAMED).join(", from ") || undefined;

  constructor(machine: Machine, master: Master, library: Library, limits: Limits) {
    this.#machine = machine;
    this.#scheduler = machine.internals.scheduler;
    this.#library = library;
    this.#limits = limits;
    this.#initiator = master.bus.initiator;
    this.#pace = new Pace(machine.internals.timing);
    const wake = (): void => this.#wakeAt(this.#scheduler.now);
    this.#services = new Services(machine, master, library.name, wake, () => this.#activity);
    // A restore drops every event that is not a device's.
    machine.internals.restoreListeners.add(() => this.#next = undefined);
  }

  call(name: string, address: bigint, args: readonly bigint[]): Pending<bigint> {
    if (this.#stopped) {
      throw new SocError(`${this.#library.name} cannot be called any more: ${this.#stopped}`, {
        hint: "load it again",
      });
    }
    const job = this.#job(`${name}()`, address, args, undefined);
    if (this.#calls.push(job) === 1) this.#arm(job);
    this.#wakeAt(this.#scheduler.now);
    return job.result;
  }

  backtrace(): string[] {
    const job = this.#current;
    return job?.started ? this.#library.backtrace(job.fiber) : [];
  }

  get #current(): Job | undefined {
    return this.#handler ?? this.#calls[0];
  }

  get #activity(): Activity {
    if (this.#handler) return "handling";
    return this.#calls.length === 0 ? "idle" : this.#calls[0].asleep ? "sleeping" : "running";
  }

  #job(name: string, address: bigint, args: readonly bigint[], vector: Vector | undefined): Job {
    const fiber = this.#library.fibers[vector ? 1 : 0];
    const what = (): string => this.#describe(job);
    const result = this.#machine.internals.runner.operation<bigint>(what, { timeout: Infinity });
    const progress = { request: undefined, due: 0, asleep: false, deadline: undefined };
    const job: Job = { name, fiber, address, args, vector, result, ...progress, started: false };
    result.whenDone(() => this.#retire(job));
    return job;
  }

  #run(): void {
    this.#next = undefined;
    // Several drivers may play one master, and a finding is for the one that ran last.
    this.#machine.internals.findings.locators.set(this.#initiator.name, this.#locate);
    for (let job; (job = this.#choose());) {
      const woken = job.asleep && this.#services.pending !== undefined;
      if (!woken && job.due > this.#scheduler.now) return this.#wakeAt(job.due);
      try {
        this.#advance(job, woken);
      } catch (error) {
        this.#fail(job, error instanceof SocError ? this.#located(job, error) : error);
      }
    }
  }

  #choose(): Job | undefined {
    const vector = this.#handler || this.#services.held ? undefined : this.#services.pending;
    if (!vector) return this.#current;
    const call = this.#calls.at(0);
    if (call?.asleep) this.#awaken(call, true);
    vector.take();
    const name = `the handler of IRQ ${vector.irq}`;
    return this.#handler = this.#job(name, vector.handler, [vector.context], vector);
  }

  /** Does the request whose time has come, or else runs the driver up to its next one. */
  #advance(job: Job, woken: boolean): void {
    const { fiber, request } = job;
    if (job.asleep) return this.#awaken(job, woken);
    if (request) {
      job.request = undefined;
      if (request !== "waitForIrq") return this.#services.perform(request, fiber);
      job.asleep = true;
      job.due = this.#scheduler.now + fiber.operand(0);
      return;
    }
    if (!job.started) this.#start(job);
    const next = fiber.resume();
    this.#services.memory.publish(this.#initiator);
    if (next === "return" || next === "exit") this.#finish(job, next);
    else if (next === "crash") this.#reportCrash(job);
    else if (next === "spin") this.#reportSpin(job);
    else this.#accept(job, next);
  }

  #start(job: Job): void {
    job.started = true;
    job.fiber.prepare(job.address, job.args);
    this.#services.note(`${job.name} starts`);
    if (job.vector) this.#arm(job);
  }

  /** A call's time counts from its turn, not its start: handlers might never let it start. */
  #arm(job: Job): void {
    if (!job.vector || this.#calls.length === 0) {
      this.#requests = 0;
      this.#pace.reset();
      this.#lastRead = undefined;
    }
    const { timeout = DEFAULT_TIMEOUT } = this.#limits;
    if (this.#scheduler.now + timeout > END_OF_TIME) return;
    const expire = (): void => {
      job.deadline = undefined;
      this.#giveUp(`timed out after ${formatTime(timeout)}`);
    };
    job.deadline = this.#scheduler.add(timeout, { run: expire }, 0, true);
  }

  #accept(job: Job, request: Request): void {
    const { fiber } = job;
    job.request = request;
    job.due = this.#scheduler.now + this.#pace.timeFor(request, fiber);
    if (request === "read" || request === "load") this.#lastRead = fiber.operand(0);
    if (++this.#requests <= DEFAULT_REQUESTS || this.#limits.timeout !== undefined) return;
    const when = formatTime(this.#scheduler.now);
    this.#giveUp(`timed out at ${when}, after ${DEFAULT_REQUESTS / 1e6} million calls of socsh`);
  }

  #awaken(job: Job, byInterrupt: boolean): void {
    job.asleep = false;
    job.due = 0;
    job.fiber.answer(Number(byInterrupt));
  }

  #finish(job: Job, how: "return" | "exit"): void {
    const [value] = job.fiber.words;
    // exit() in a handler ends the program that it broke into.
    const call = job.vector && how === "exit" ? this.#calls.at(0) : undefined;
    job.started = false;
    job.result.resolve(value);
    call?.result.resolve(value);
    job.vector?.done();
  }

  /** However a job ends: by returning, by failing, or by being given up from outside. */
  #retire(job: Job): void {
    if (job.deadline) this.#scheduler.remove(job.deadline);
    if (job === this.#handler) this.#handler = undefined;
    else this.#calls.splice(this.#calls.indexOf(job), 1);
    if (job.started) this.#stop(`${job.name} never returned`);
    const next = this.#calls.at(0);
    if (next && !next.deadline && !job.vector) this.#arm(next);
  }

  #stop(reason: string): void {
    if (this.#stopped) return;
    this.#stopped = reason;
    this.#sleep();
    this.#services.close();
    const error = new SocError(`${this.#library.name} was stopped: ${reason}`);
    for (const job of [this.#handler, ...this.#calls]) job?.result.reject(error);
  }

  /** A handler's failure is that of the call under way. With none, it comes out of the run. */
  #fail(job: Job, error: unknown): void {
    const { result } = this.#calls[0] ?? job;
    result.reject(error);
    job.result.reject(error);
    if (!result.observed) throw error;
  }

  #reportCrash(job: Job): void {
    const { text, hint } = crashCause(job.fiber, this.#services.memory);
    const places = placeLines(this.#library.backtrace(job.fiber));
    this.#fail(job, new SocError(`${job.name} crashed: ${text}${places}`, { hint }));
  }

  /** A loop may wait for what a stuck device never does, so the machine is asked why. */
  #reportSpin(job: Job): void {
    const { text, hint } = spinCause(this.#limits.watchdog);
    const headline = `${job.name} hangs: ${text}${placeLines(this.#library.backtrace(job.fiber))}`;
    const diagnosis = { ...this.#machine.why(), waits: [] };
    const about = { parts: [], hint: diagnosis.causes[0]?.fix ?? hint };
    this.#fail(job, new WaitError("stall", headline, diagnosis, about));
  }

  #giveUp(headline: string): void {
    const job = this.#current!;
    // Without its own next step, the machine shows as idle as it is.
    this.#sleep();
    const { name } = this.#initiator;
    const { what } = job.result;
    const own = `${name === "host" ? "the host" : name} waits for ${what}`;
    const diagnosis = this.#machine.why();
    const waits = diagnosis.waits.filter((wait) => !wait.endsWith(what));
    this.#fail(job, new WaitError("timeout", `${headline}: ${own}`, { ...diagnosis, waits }));
  }

  #located(job: Job, error: SocError): SocError {
    if (job.result.done) return error;
    const message = `${job.name}: ${error.message}${placeLines(this.backtrace())}`;
    return new SocError(message, { hint: error.hint, cause: error });
  }

  #describe(job: Job): string {
    if (!job.started) return job.name;
    const places = placeLines(this.#library.backtrace(job.fiber));
    if (job !== this.#current) return `${job.name}, which is interrupted${places}`;
    if (job.asleep) return `${job.name}, which sleeps until an interrupt${places}`;
    const address = this.#lastRead;
    const read = address === undefined
      ? ""
      : `, which last read ${hex(address)} (${this.#services.nameOf(address) ?? "nothing"})`;
    return `${job.name}${read}${places}`;
  }

  #sleep(): void {
    if (this.#next) this.#scheduler.remove(this.#next);
    this.#next = undefined;
  }

  #wakeAt(time: number): void {
    this.#sleep();
    if (time > END_OF_TIME) return;
    this.#next = this.#scheduler.add(time - this.#scheduler.now, this.#step);
  }
}
