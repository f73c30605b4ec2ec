// The accumulator firmware, after TI's qmss_acc.h and qmss_acc.c and Linux's knav_qmss_acc.c.
import { NOT_EMPTY } from "../qmss/layout.ts";
import { type Channel, closePage, fillPage } from "./channel.ts";
import { Firmware, type Processor } from "./firmware.ts";
import {
  type AccumulatorListFormat,
  type AccumulatorPacing,
  channelsOf,
  COMMAND_WORDS,
  commands,
  commandWord,
  DEFAULT_TIMER,
  interruptOf,
  modeWord,
  PACINGS,
  pageRoomOf,
  type PdspFirmware,
  queueWord,
  refusals,
  results,
  SIGNATURE,
  signatureOf,
  tickOf,
} from "./layout.ts";
import { rules } from "./rules.ts";
import { serveBarriers, serveDiversions, serveReclamation } from "./special_queues.ts";

/** Stand-in: from a push until the firmware's loop comes by, in nanoseconds. */
const POLL = 500;

/** An active channel, as inspection shows it. */
export interface AccumulatorChannelInfo extends AccumulatorListFormat {
  readonly channel: number;
  readonly queues: readonly number[];
  /** The address of the ping page. The pong page follows it. */
  readonly list: number;
  readonly entries: number;
  readonly pacing: AccumulatorPacing;
  /** In nanoseconds. */
  readonly delay: number;
  /** The page being filled, and the descriptors in it so far. */
  readonly page: "ping" | "pong";
  readonly held: readonly number[];
  /** The lists handed to the host, and the interrupt distributor's count. */
  readonly lists: number;
  readonly unacknowledged: number;
}

/** The accumulator, as inspection shows it. */
export interface AccumulatorInfo {
  readonly timerConstant: number;
  /** These queues are 0 where the feature is off. */
  readonly reclaimQueue: number;
  readonly diversionQueue: number;
  readonly diversionCompletionQueue: number;
  readonly channels: readonly AccumulatorChannelInfo[];
}

function initial() {
  return {
    build: "acc48" as PdspFirmware,
    channels: new Map<number, Channel>(),
    timerConstant: DEFAULT_TIMER,
    reclaimQueue: 0,
    diversionQueue: 0,
    diversionCompletionQueue: 0,
    /** The two queues of the DDR barrier, and then those of the MSMC barrier. */
    barriers: [0, 0, 0, 0],
    polling: false,
    deadline: -1,
  };
}

/** It pops descriptors into lists in the host's memory, and interrupts once for each list. */
export class Accumulator extends Firmware {
  readonly command = commandWord.command;
  readonly #state = this.keep(initial());
  readonly #watch = this.pdsp.queues.watcher((queue) => {
    if (this.pdsp.queues.count(queue) > 0) this.wake();
  });
  readonly #poll = this.event("poll", () => this.#serve());
  readonly #timer = this.event("timer", () => {
    this.#state.deadline = -1;
    if (!this.#state.polling) this.#serve();
  });
  readonly #traceList = this.tracePoint(
    "list",
    (channel, count) => `channel ${channel} hands over a list of ${count}`,
  );

  constructor(pdsp: Processor) {
    super(pdsp, "accumulator");
    pdsp.intd.onAcknowledge(() => {
      for (const { held } of this.#state.channels.values()) if (held.length > 0) this.wake();
    });
  }

  reset(): void {
    this.#poll.cancel();
    this.#timer.cancel();
    Object.assign(this.#state, initial());
  }

  start(build: PdspFirmware): void {
    this.#state.build = build;
    this.pdsp.ram.set(signatureOf(build), SIGNATURE);
  }

  isParameter(index: number): boolean {
    return index < COMMAND_WORDS;
  }

  execute(): { code: number; meaning: string } | undefined {
    const { ram } = this.pdsp;
    const code = this.#run(commandWord.command.get(ram[0]), commandWord.channel.get(ram[0]));
    ram[0] = commandWord.result.put(code, commandWord.command.put(0, ram[0]));
    if (this.backlog() > 0) this.wake();
    // Linux disables each channel before it enables it, just in case.
    const fine = code === results.QMSS_ACC_SOK || code === results.QMSS_ACC_CHANNEL_NOT_ACTIVE;
    return fine ? undefined : { code, meaning: refusals[code] };
  }

  wake(): void {
    if (this.#state.polling || !this.active) return;
    this.#state.polling = true;
    this.#poll.after(this.latency(POLL));
  }

  backlog(): number {
    const { channels, reclaimQueue, diversionQueue, barriers } = this.#state;
    const special = [reclaimQueue, diversionQueue, ...barriers].filter((queue) => queue !== 0);
    return [...channels.values()].flatMap(({ queues }) => queues).concat(special)
      .reduce((sum, queue) => sum + this.pdsp.queues.count(queue), 0);
  }

  inspect(): AccumulatorInfo {
    const { timerConstant, reclaimQueue, diversionQueue, channels } = this.#state;
    return {
      timerConstant,
      reclaimQueue,
      diversionQueue,
      diversionCompletionQueue: this.#state.diversionCompletionQueue,
      channels: [...channels.values()].sort((a, b) => a.channel - b.channel).map((it) => ({
        channel: it.channel,
        queues: [...it.queues],
        list: it.list,
        entries: it.entries,
        entrySize: it.entrySize,
        counted: it.counted,
        multiQueue: it.multiQueue,
        pacing: it.pacing,
        delay: this.#delayOf(it),
        page: it.page === 0 ? "ping" : "pong",
        held: [...it.held],
        lists: it.lists,
        unacknowledged: this.pdsp.intd.count(it.interrupt),
      })),
    };
  }

  override diagnose(): void {
    if (!this.active || this.#state.polling) return;
    const { queues, intd, by } = this.pdsp;
    for (const it of this.#state.channels.values()) {
      const which = { pdsp: by.name, channel: it.channel };
      const held = it.held.length;
      if (held > 0 && intd.isIgnored(it.interrupt)) {
        this.report(rules.notAcknowledged, { ...which, ...intd.registersOf(it.interrupt), held });
      } else if (held > 0 && this.#deadlineOf(it) === Infinity) {
        this.report(rules.neverFills, { ...which, held, room: it.entries - 1 });
      }
      for (const queue of it.queues) {
        const word = queues.look(queue).threshold;
        if (word === NOT_EMPTY || queues.count(queue) === 0 || queues.thresholdMet(queue)) continue;
        this.report(rules.threshold, { ...which, queue, word });
      }
    }
  }

  #run(command: number, channel: number): number {
    const state = this.#state;
    const parameter = this.pdsp.ram[1];
    const low = parameter & 0xffff;
    const high = parameter >>> 16;
    switch (command) {
      case commands.enable:
      case commands.disable:
        if (channel >= channelsOf(state.build)) return results.QMSS_ACC_INVALID_CHANNEL;
        return command === commands.enable ? this.#enable(channel) : this.#disable(channel);
      case commands.timer:
        state.timerConstant = low;
        if (state.deadline >= 0) this.wake();
        return results.QMSS_ACC_SOK;
      case commands.reclaim:
        state.reclaimQueue = this.#follow(low, "reclaims from");
        return results.QMSS_ACC_SOK;
      case commands.diversion:
        state.diversionQueue = this.#follow(low, "takes diversions from");
        state.diversionCompletionQueue = high;
        return results.QMSS_ACC_SOK;
      case commands.ddrBarrier:
      case commands.msmcBarrier: {
        const pair = [low, high].map((queue) => this.#follow(queue, "keeps a barrier on"));
        state.barriers.splice(command === commands.ddrBarrier ? 0 : 2, 2, ...pair);
        return results.QMSS_ACC_SOK;
      }
      default:
        return results.QMSS_ACC_INVALID_COMMAND;
    }
  }

  /** These commands have no return code for a wrong queue. */
  #follow(queue: number, use: string): number {
    const { queues, by } = this.pdsp;
    if (queue === 0 || queues.exists(queue)) this.#watch(queue);
    else queues.reportMissing(queue, `${by.name} ${use}`, this.machine.bus.initiator);
    return queue;
  }

  #enable(channel: number): number {
    const { ram: [, mask, list, shape, mode], queues, bus, by } = this.pdsp;
    const first = queueWord.queue.get(shape);
    const entries = queueWord.entries.get(shape);
    const multiQueue = modeWord.multiQueue.get(mode) === 1;
    if (this.#state.channels.has(channel)) return results.QMSS_ACC_CHANNEL_ALREADY_ACTIVE;
    if (!queues.exists(first) || (multiQueue && first % 32 !== 0)) {
      return results.QMSS_ACC_INVALID_QUEUE_NUMBER;
    }
    const entrySize = ([4, 8, 16, 16] as const)[modeWord.entrySize.get(mode)];
    if (entries < 2 || entries * entrySize > pageRoomOf(this.#state.build)) {
      return results.QMSS_ACC_INVALID_MAXENTRIES;
    }
    const size = 2 * entries * entrySize;
    if (!bus.isRam(list, size)) this.report(rules.badList, { pdsp: by.name, channel, list, size });
    const watched = Array.from({ length: 32 }, (_, bit) => first + bit)
      .filter((_, bit) => (multiQueue ? mask : 1) >>> bit & 1);
    if (watched.length === 0) this.report(rules.emptyMask, { pdsp: by.name, channel });
    watched.forEach(this.#watch);
    this.#state.channels.set(channel, {
      channel,
      interrupt: interruptOf(this.#state.build, channel),
      queues: watched,
      list,
      entries,
      entrySize,
      counted: modeWord.counted.get(mode) === 1,
      multiQueue,
      pacing: PACINGS[modeWord.pacing.get(mode)],
      ticks: modeWord.ticks.get(mode),
      page: 0,
      held: [],
      since: this.machine.now,
      turn: 0,
      lists: 0,
    });
    return results.QMSS_ACC_SOK;
  }

  /** Stand-in: a list that has been begun is handed over, so that no descriptor is lost. */
  #disable(number: number): number {
    const channel = this.#state.channels.get(number);
    if (!channel) return results.QMSS_ACC_CHANNEL_NOT_ACTIVE;
    this.#state.channels.delete(number);
    if (channel.held.length > 0) this.#handOver(channel);
    if (this.#state.deadline >= 0) this.wake();
    return results.QMSS_ACC_SOK;
  }

  #serve(): void {
    const state = this.#state;
    // The firmware's own pops need not wake it.
    state.polling = true;
    let deadline = Infinity;
    if (this.active) {
      for (const it of state.channels.values()) deadline = Math.min(deadline, this.#gather(it));
    }
    state.polling = false;
    if (!this.active) return;
    serveReclamation(this.pdsp, state.reclaimQueue);
    serveDiversions(this.pdsp, state.diversionQueue, state.diversionCompletionQueue);
    serveBarriers(this.pdsp, state.barriers);
    if (deadline === state.deadline) return;
    if (state.deadline >= 0) this.#timer.cancel();
    state.deadline = deadline === Infinity ? -1 : deadline;
    if (deadline !== Infinity) this.#timer.after(deadline - this.machine.now);
  }

  /** Fills a channel's pages as far as the host allows. Returns when it must be looked at again. */
  #gather(channel: Channel): number {
    for (;;) {
      fillPage(this.pdsp, channel);
      const deadline = this.#deadlineOf(channel);
      if (deadline > this.machine.now) return deadline;
      if (this.pdsp.intd.count(channel.interrupt) > 0) return Infinity;
      this.#handOver(channel);
    }
  }

  #delayOf({ ticks }: Channel): number {
    return Math.ceil(ticks * tickOf(this.#state.timerConstant));
  }

  #deadlineOf(channel: Channel): number {
    const { held, entries, pacing, since } = channel;
    if (held.length === entries - 1) return 0;
    return held.length === 0 || pacing === "none" ? Infinity : since + this.#delayOf(channel);
  }

  #handOver(channel: Channel): void {
    const { intd, by } = this.pdsp;
    const { held } = channel;
    closePage(this.pdsp, channel);
    this.#traceList(by, channel.channel, held.length);
    held.length = 0;
    channel.page ^= 1;
    channel.since = this.machine.now;
    channel.lists++;
    intd.trigger(channel.interrupt);
  }
}
