import type { Bus } from "../../../engine/bus/bus.ts";
import type { Interrupt } from "../../../engine/bus/interrupt.ts";
import type { Machine } from "../../../engine/machine.ts";
import { SocError } from "../../../engine/support/errors.ts";
import { MICROSECOND } from "../../../engine/support/units.ts";
import type { Pending } from "../../../engine/time/pending.ts";
import type { DeviceEvent } from "../../../engine/time/scheduler.ts";
import type { Steps } from "../../../engine/time/task.ts";
import type { ResourceEntry } from "../resources.ts";
import type { SharedMemory } from "../tree.ts";
import { type CoreContext, type CoreProgram, echo, echoFor } from "./program.ts";
import { RpmsgDevice } from "./rpmsg.ts";
import { findTable, tableAt } from "./search.ts";
import type { CoreState, RemoteCoreInfo } from "./state.ts";

/** Stand-ins: from the end of reset to the firmware's start, and the time for each message. */
const START_LATENCY = 100 * MICROSECOND;
const STEP_LATENCY = 2 * MICROSECOND;

/** Thrown through the core's own code by an access that faults. */
const CUT_SHORT = new Error("a remote core's access has faulted");

/** What played firmware needs of the core that it runs on. */
export interface PlayedCore {
  readonly machine: Machine;
  readonly name: string;
  readonly bus: Bus;
  readonly state: CoreState;
  /** The event that calls `work`. */
  readonly next: DeviceEvent;
  latency(nanoseconds: number): number;
  condition(): RemoteCoreInfo["state"];
  /** Whether the core is held from outside, executes an image, or is left to a C driver. */
  isUnavailable(): boolean;
  visibleMemory(): Omit<SharedMemory, "name">[];
  openMailbox(): void;
  readMailbox(): void;
  writeMailbox(message: number): boolean;
  signal(message: number): void;
  wake(): void;
  crash(reason: string): void;
  haltWithoutCode(address: number): void;
  /** Adds a line to the trace. */
  note(text: string): void;
}

/** The firmware of a core that runs no instructions: a TypeScript program, and its end of rpmsg. */
export class PlayedFirmware {
  readonly #core: PlayedCore;
  readonly #state: CoreState;
  readonly #rpmsg: RpmsgDevice;
  #program: CoreProgram = echo;
  #tableAddress: number | undefined;
  #task: Pending<void> | undefined;
  #line: Interrupt | undefined;
  #inProgram = false;

  constructor(core: PlayedCore) {
    this.#core = core;
    this.#state = core.state;
    this.#rpmsg = new RpmsgDevice(core.machine, core.name, {
      bus: core.bus,
      table: () => core.state.table,
      kickHost: (ring) => core.signal(ring),
      obstacle: () => {
        const condition = core.condition();
        return condition === "running" ? null : condition;
      },
    });
  }

  /** Sets the program for the next start. Without an address it searches for its resource table. */
  choose(program: CoreProgram, tableAddress: number | undefined): void {
    this.#program = program;
    this.#tableAddress = tableAddress;
  }

  /** Connects the mailbox's interrupt. */
  listenTo(line: Interrupt): void {
    if (line === this.#line) return;
    this.#line = line;
    line.handle(() => this.work(), () => this.#state.phase !== "starting" && this.#canRun);
  }

  kick(ring: number): void {
    this.#rpmsg.kick(ring);
  }

  scheduleStart(): void {
    this.#core.next.after(this.#core.latency(START_LATENCY));
  }

  scheduleStep(): void {
    const { next } = this.#core;
    if (!next.isScheduled()) next.after(this.#core.latency(STEP_LATENCY));
  }

  /** Leaves the program by a throw, if the access that has faulted was the program's. */
  cutShort(): void {
    if (this.#inProgram) throw CUT_SHORT;
  }

  /** Ends the task of a program that is a generator. */
  endTask(): void {
    this.#task?.resolve();
    this.#task = undefined;
  }

  reset(): void {
    this.endTask();
    this.#core.next.cancel();
    this.#rpmsg.reset();
  }

  /** Reports what its rings wait for, if it runs and has nothing to do. */
  explainIdleness(): void {
    const isIdle = !this.#core.next.isScheduled() && !this.#line?.raised;
    if (isIdle && this.#core.condition() === "running") this.#rpmsg.explainIdleness();
  }

  /** Does what is next: starts, reads the mailbox, handles one message, and sends signals. */
  work(): void {
    const state = this.#state;
    if (!this.#canRun) return;
    this.#inProgram = true;
    try {
      if (state.phase === "starting") this.#start();
      if (!this.#canRun) return;
      if (state.dying) this.#log(`crashed: ${state.reason}`);
      state.dying = false;
      if (this.#line?.raised) this.#core.readMailbox();
      // An interrupt in the middle of a message does not speed the next one up.
      const free = state.phase === "running" && !this.#core.next.isScheduled();
      if (free && this.#rpmsg.step()) this.#core.wake();
      while (state.signals.length > 0 && this.#core.writeMailbox(state.signals[0])) {
        state.signals.shift();
      }
    } catch (error) {
      if (error === CUT_SHORT) return;
      if (state.phase !== "crashed") this.#core.crash("its program threw");
      throw error;
    } finally {
      this.#inProgram = false;
    }
  }

  get #canRun(): boolean {
    const { phase, frozen, dying, signals } = this.#state;
    if (phase === "reset" || frozen || this.#core.isUnavailable()) return false;
    return phase !== "crashed" || dying || signals.length > 0;
  }

  #start(): void {
    const state = this.#state;
    const { bus, machine } = this.#core;
    const address = state.bootAddress;
    if (!bus.readBytes(address, 16).some(Boolean)) return this.#core.haltWithoutCode(address);
    const given = this.#tableAddress;
    const table = given === undefined
      ? findTable(bus, machine.bus, this.#core.visibleMemory())
      : tableAt(bus, given);
    Object.assign(state, { table: table ?? null, logged: 0 });
    this.#rpmsg.reset();
    this.#core.openMailbox();
    const program = this.#program === echo ? echoFor(bus, address) : this.#program;
    const steps = program(this.#context());
    if (state.phase !== "starting") return;
    state.phase = "running";
    this.#core.note("runs");
    if (typeof steps?.next === "function") this.#spawn(steps);
  }

  #context(): CoreContext {
    const waking = <A extends unknown[]>(action: (...args: A) => void) => (...args: A): void => {
      if (this.#state.phase === "reset") throw new SocError(`${this.#core.name} is in reset`);
      if (this.#state.phase === "crashed") return;
      action(...args);
      if (!this.#inProgram) this.#core.wake();
    };
    const rpmsg = this.#rpmsg;
    return {
      bus: this.#core.bus,
      resources: this.#resources,
      log: waking((line) => this.#log(line)),
      serve: waking((...args) => rpmsg.serve(...args)),
      withdraw: waking((address) => rpmsg.withdraw(address)),
      send: waking((...args) => rpmsg.send(...args)),
      crash: waking((reason) => this.#core.crash(reason)),
    };
  }

  /** The program's steps, with a pause before each for as long as the core is stalled. */
  #spawn(steps: Steps<void>): void {
    const { machine, name } = this.#core;
    const runs = (): boolean => this.#core.condition() === "running";
    const ended = (): boolean => task.done;
    const task = this.#task = machine.spawn(function* () {
      for (let resume = () => steps.next();;) {
        if (!runs()) yield machine.until(runs, { what: `${name} to go on`, timeout: Infinity });
        const step = resume();
        if (step.done || ended()) return;
        try {
          const result = yield step.value;
          resume = () => steps.next(result);
        } catch (error) {
          resume = () => steps.throw(error);
        }
      }
    }, { name, background: true });
  }

  /** The buffer holds one string, which starts again when it is full. */
  #log(line: string): void {
    const state = this.#state;
    const buffer = this.#resources.find((entry) => entry.type === "trace");
    if (!buffer || buffer.size < 2) return;
    const text = new TextEncoder().encode(`${line}\n`).subarray(0, buffer.size - 1);
    const start = state.logged + text.length < buffer.size ? state.logged : 0;
    this.#core.bus.writeBytes(buffer.address + start, text);
    this.#core.bus.write8(buffer.address + start + text.length, 0);
    state.logged = start + text.length;
  }

  get #resources(): readonly ResourceEntry[] {
    return this.#state.table?.entries ?? [];
  }
}
