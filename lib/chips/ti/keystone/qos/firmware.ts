import { Firmware, type Processor } from "../accumulator/firmware.ts";
import { tickOf } from "../accumulator/layout.ts";
import {
  BASE_ALIGNMENT,
  commands,
  commandWord,
  refusals,
  RESULT,
  results,
  signatures,
} from "./layout.ts";
import { rules, type Waiting } from "./rules.ts";

/** Stand-in: from a change to a queue until the firmware's loop comes by, in nanoseconds. */
const POLL = 500;

/** The role of a queue that its cluster or port does not serve. */
export const LEFT_OUT = "left out";

/** An ingress queue, as inspection shows it. */
export interface QosQueueInfo {
  readonly queue: number;
  /** How it is served, in a word or two. */
  readonly role: string;
  readonly waiting: number;
  readonly forwarded: number;
  readonly dropped: number;
}

/** A QoS firmware, as inspection shows it. */
export interface QosInfo {
  readonly base: number;
  /** In nanoseconds. */
  readonly tick: number;
  /** The clusters or ports that are configured. */
  readonly shapers: readonly {
    readonly name: string;
    readonly enabled: boolean;
    readonly egress: readonly number[];
    readonly queues: readonly QosQueueInfo[];
  }[];
}

/**
 * What the two QoS firmwares share: their commands, and a timer that hands out credit. It ticks
 * only while that changes anything; the ticks in between are granted at once, when next needed.
 */
export abstract class QosFirmware extends Firmware {
  readonly command = commandWord.command;
  protected readonly follow = this.pdsp.queues.watcher(() => this.wake());
  readonly #signature: typeof signatures[keyof typeof signatures];
  /** `ticks` have been granted since `origin`. */
  readonly #state = this.keep(
    { base: 0, constant: 0, origin: 0, ticks: 0, ticking: false, polling: false },
    "timer",
  );
  readonly #tick = this.event("tick", () => {
    const state = this.#state;
    const busy = this.active && this.#quietly(() => {
      state.ticks++;
      return this.serve();
    });
    state.ticking = false;
    if (busy) this.#scheduleTick();
  });
  readonly #poll = this.event("poll", () => {
    this.#state.polling = false;
    if (this.active) this.#quietly(() => this.police());
  });
  readonly #traceMove = this.tracePoint(
    "packet",
    (queues, size) => `${size} bytes go from queue ${queues >>> 16} to ${queues & 0xffff}`,
  );
  readonly #traceDrop = this.tracePoint(
    "packet",
    (queue, size) => `${size} bytes are dropped from queue ${queue}`,
  );

  constructor(pdsp: Processor, kind: keyof typeof signatures) {
    super(pdsp, kind);
    this.#signature = signatures[kind];
  }

  /** Carries out a command that is the firmware's own, and gives its return code. */
  protected abstract run(command: number, option: number, index: number): number;

  /** Gives the credit of ticks in which nothing could be sent. */
  protected abstract grant(ticks: number): void;

  /** One tick. Returns whether the next one can make a difference. */
  protected abstract serve(): boolean;

  /** What the firmware does between ticks. */
  protected abstract police(): void;

  /** Follows the queues of all that is enabled. */
  protected abstract followAll(): void;

  /** Whether a cluster or a port, given by its name, holds back for its egress queue. */
  protected abstract isCongested(name: string): boolean;

  protected abstract shapers(): QosInfo["shapers"];

  protected get base(): number {
    return this.#state.base;
  }

  reset(): void {
    this.#tick.cancel();
    this.#poll.cancel();
    Object.assign(this.#state, { base: 0, ticking: false, polling: false });
  }

  start(): void {
    const { at, magic, version, timer } = this.#signature;
    this.pdsp.ram.fill(0, 0, at).set([magic, version], at);
    this.#setTimer(timer);
  }

  execute(): { code: number; meaning: string } | undefined {
    const { ram } = this.pdsp;
    const { command, option, index } = commandWord;
    if (!this.#state.ticking) this.#catchUp();
    const code = ram[RESULT] = this.#run(
      command.get(ram[0]),
      option.get(ram[0]),
      index.get(ram[0]),
    );
    ram[0] = command.put(0, ram[0]);
    this.followAll();
    if (this.backlog() > 0) this.wake();
    return code === results.success ? undefined : { code, meaning: refusals[code] };
  }

  wake(): void {
    const state = this.#state;
    if (state.polling || !this.active) return;
    state.polling = true;
    this.#poll.after(this.latency(POLL));
    if (state.ticking) return;
    this.#catchUp();
    this.#scheduleTick();
  }

  backlog(): number {
    return this.shapers().filter(({ enabled }) => enabled).flatMap(({ queues }) => queues)
      .reduce((sum, { waiting }) => sum + waiting, 0);
  }

  inspect(): QosInfo {
    return { base: this.base, tick: this.#period, shapers: this.shapers() };
  }

  protected owner(name: string): string {
    return `${name} of ${this.pdsp.by.name}`;
  }

  /** Says why each waiting packet waits, once nothing more happens unless somebody else acts. */
  override diagnose(): void {
    if (!this.active || this.#state.ticking || this.#state.polling) return;
    for (const { name, enabled, egress, queues } of this.shapers()) {
      queues.forEach(({ queue, waiting: count, role }, i) => {
        if (count === 0) return;
        const waiting = { owner: this.owner(name), queue, count };
        if (!enabled || role === LEFT_OUT) {
          const reason = enabled ? "leaves it out" : "is disabled";
          this.report(rules.notServed, { ...waiting, reason });
        } else this.explain(name, waiting, egress[i] ?? egress[0]);
      });
    }
  }

  /** For packets on a queue that is served. */
  protected explain(name: string, waiting: Waiting, egress: number): void {
    if (this.isCongested(name)) this.report(rules.egressCongested, { ...waiting, egress });
    else this.report(rules.noCredit, waiting);
  }

  /** Moves the first packet of a queue, and gives its size. */
  protected forward(queue: number, egress: number, bySize: boolean): number {
    const size = this.pdsp.queues.move(queue, egress, this.pdsp.by);
    if (size === 0 && bySize) this.report(rules.noPacketSize, { queue });
    this.#traceMove(this.pdsp.by, queue << 16 | egress, size);
    return size;
  }

  /** Returns the first packet of a queue unsent, and gives its size. */
  protected drop(queue: number): number {
    const size = this.pdsp.chains.discard(queue);
    this.#traceDrop(this.pdsp.by, queue, size);
    return size;
  }

  protected flush(queue: number): void {
    this.pdsp.queues.drain(queue, () => this.drop(queue));
  }

  #run(command: number, option: number, index: number): number {
    const { ram, queues } = this.pdsp;
    if (command === commands.getBase) ram[0] = commandWord.index.put(this.base, ram[0]);
    else if (command === commands.timer) this.#setTimer(index);
    else if (command !== commands.setBase) return this.run(command, option, index);
    else if (index % BASE_ALIGNMENT !== 0 || !queues.exists(index)) return results.badIndex;
    else this.#state.base = index;
    return results.success;
  }

  #setTimer(constant: number): void {
    this.#tick.cancel();
    Object.assign(this.#state, { constant, origin: this.machine.now, ticks: 0, ticking: false });
  }

  /** The timer counts down, so 0 is its longest period. */
  get #period(): number {
    return tickOf(this.#state.constant || 0x10000);
  }

  #catchUp(): void {
    const state = this.#state;
    const due = Math.floor((this.machine.now - state.origin) / this.#period);
    if (due <= state.ticks) return;
    this.grant(due - state.ticks);
    state.ticks = due;
  }

  #scheduleTick(): void {
    const state = this.#state;
    const time = state.origin + Math.ceil((state.ticks + 1) * this.#period);
    state.ticking = true;
    this.#tick.after(Math.max(time - this.machine.now, 0));
  }

  /** The firmware's own pushes and pops need not wake it. */
  #quietly<T>(work: () => T): T {
    const { polling } = this.#state;
    this.#state.polling = true;
    const result = work();
    this.#state.polling = polling;
    return result;
  }
}
