// The QUICC Multichannel Controller, as Linux's qmc.c drives it.
import { Component } from "../../../../engine/component.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Ring } from "../../../../engine/diagnostics/ring.ts";
import { type Controller, type Direction, DIRECTIONS, TDM_CLOCK } from "../layout/engine.ts";
import * as layout from "../layout/tdm.ts";
import { chamr, MAX_SLOTS, qmcEvents, qmcGlobal, qmcInterrupt, slotEntry } from "../layout/tdm.ts";
import { CLOCK_REMEDY, rules } from "../rules.ts";
import { IDLE, newDeframer, newFramer } from "./hdlc.ts";
import type { QuiccProcessor } from "./processor.ts";
import { type LineState, QmcChannel, type QmcHost } from "./qmc_channel.ts";

/** What the protocol needs of its controller. */
export interface QmcPort {
  readonly engine: QuiccProcessor;
  readonly controller: Controller;
  /** The channels that the tree names. */
  readonly declared: readonly number[];
  runs(direction: Direction): boolean;
  /** The offset in MURAM of the parameters of channel 0. */
  channelBase(): number;
  raise(events: number): void;
}

/** Shares the slots that reach one controller among up to 64 channels, by a table each way. */
export class Qmc extends Component {
  readonly #port: QmcPort;
  readonly #host: QmcHost;
  readonly #channels: QmcChannel[] = [];
  readonly #state = this.keep({ lines: new Map<number, LineState>() });

  constructor(machine: Machine, name: string, port: QmcPort) {
    super(machine, name, `${name}/qmc`);
    const { engine, controller } = this.#port = port;
    this.#host = {
      engine,
      title: controller.name.toUpperCase(),
      globals: () => engine.parametersOf(controller),
      pageOf: (id) => this.#pageOf(id),
      lineOf: (id) => this.#lineOf(id),
      interrupt: (id, events) => this.#interrupt(id, events),
      report: (rule, details) => this.report(rule, details),
    };
  }

  /** Whether that direction is enabled and connected to the time-slot assigner. */
  isOnLine(direction: Direction): boolean {
    const { engine, controller } = this.#port;
    return this.#port.runs(direction) && engine.clockOf(controller, direction) === TDM_CLOCK;
  }

  hasWork(direction: Direction): boolean {
    if (!this.isOnLine(direction)) return false;
    for (let index = 0, length = this.#tableLength(direction); index < length; index++) {
      if (this.#channelAt(direction, index)?.hasWork(direction)) return true;
    }
    return false;
  }

  /** The octet for the next slot. */
  transmit(): number {
    return this.#next("tx")?.transmit() ?? IDLE;
  }

  /** Takes the octet of the next slot. */
  receive(octet: number): void {
    this.#next("rx")?.receive(octet);
  }

  stop(id: number, direction: Direction): void {
    this.#channel(id)?.stop(direction);
  }

  /** Reports a table that does not fit the routes, so that channels wander from slot to slot. */
  checkTable(direction: Direction): void {
    const length = this.#tableLength(direction);
    const routed = this.#routedSlots(direction);
    if (length === routed || routed === 0) return;
    this.#badTable(direction, `has ${length} entries, but a frame brings ${routed} slots`);
  }

  inspect(): Ring[] {
    return this.#known().map(([index, channel]) => {
      const [tx, rx] = DIRECTIONS.map((direction) => this.#slotsOf(channel, direction).length);
      return {
        name: this.name,
        index,
        protocol: `QMC descriptors, ${chamr.hdlc.get(channel.mode) ? "HDLC" : "transparent"}`,
        status: `slots: ${tx} out, ${rx} in; receiver ${channel.receives ? "running" : "halted"}`,
        queues: DIRECTIONS.map((direction) => channel[direction].inspect(this.name)),
      };
    });
  }

  /** Reports what keeps data from moving. */
  explain(): void {
    for (const [, channel] of this.#known()) {
      const inTable = this.#slotsOf(channel, "tx").length > 0;
      // A channel that is out of the table and does not poll was stopped on purpose.
      if (!inTable && !chamr.pol.get(channel.mode)) continue;
      channel.tx.diagnose();
      const [reason, remedy] = channel.tx.isOwned ? this.#obstacle(channel, inTable) : [];
      if (reason) this.report(rules.transmitterStuck, { channel: channel.title, reason, remedy });
    }
  }

  #obstacle(channel: QmcChannel, inTable: boolean): string[] {
    const { stoppedBy } = this.#port.engine;
    if (stoppedBy) return [stoppedBy, CLOCK_REMEDY];
    if (!this.#port.runs("tx")) {
      return ["its controller is not enabled", "set ENT in the controller"];
    }
    if (!this.isOnLine("tx")) {
      return ["its controller is not on the TDM", "set SCx in SICR, or TSA in CMXUCR"];
    }
    if (this.#routedSlots("tx") === 0) {
      return ["no running TDM has a slot for its controller", "route slots, and enable the TDM"];
    }
    if (!inTable) return ["the Tx slot table has no valid entry for it", "enter it in TSATTX"];
    if (!chamr.ent.get(channel.mode)) return ["it is not enabled", "set ENT in its CHAMR"];
    if (channel.hasWork("tx")) return [];
    return ["it does not poll", "set POL in its CHAMR after READY; the processor clears it"];
  }

  #routedSlots(direction: Direction): number {
    return this.#port.engine.routedSlots(this.#port.controller, direction);
  }

  #known(): [number, QmcChannel][] {
    const entered = DIRECTIONS.flatMap((direction) =>
      this.#entries(direction).filter((entry) => slotEntry.valid.get(entry))
    ).map((entry) => slotEntry.channel.get(entry));
    return [...new Set([...this.#port.declared, ...entered])].sort((a, b) => a - b)
      .flatMap((id): [number, QmcChannel][] => this.#channel(id) ? [[id, this.#channel(id)!]] : []);
  }

  #slotsOf(channel: QmcChannel, direction: Direction): number[] {
    return [...this.#entries(direction).keys()]
      .filter((index) => this.#channelAt(direction, index) === channel);
  }

  #entries(direction: Direction): number[] {
    return Array.from(
      { length: this.#tableLength(direction) },
      (_, i) => this.#entry(direction, i),
    );
  }

  /** The channel that owns the next slot. The table's pointer moves on. */
  #next(direction: Direction): QmcChannel | undefined {
    if (!this.isOnLine(direction)) return undefined;
    const { start, pointer } = layout.slotTables[direction];
    let index = (this.#global(pointer) - this.#global(start)) / 2;
    const length = this.#tableLength(direction);
    if (!Number.isInteger(index) || index < 0 || index >= length) {
      this.#badTable(direction, `does not hold its pointer, ${hex(this.#global(pointer))}`);
      index = 0;
    }
    const following = (this.#global(start) + 2 * ((index + 1) % length)) & 0xffff;
    this.#port.engine.memory.write16(this.#host.globals() + pointer, following);
    const channel = this.#channelAt(direction, index);
    if (channel && (this.#entry(direction, index) & layout.WHOLE_SLOT) !== layout.WHOLE_SLOT) {
      this.report(rules.notModelled, { what: "entries of a slot table that mask bits out" });
    }
    return channel;
  }

  #tableLength(direction: Direction): number {
    let length = 1;
    while (length < MAX_SLOTS && !slotEntry.wrap.get(this.#entry(direction, length - 1))) length++;
    return length;
  }

  #entry(direction: Direction, index: number): number {
    const { engine } = this.#port;
    const at = engine.muramAt(this.#global(layout.slotTables[direction].start) + 2 * index, 2);
    return at < 0 ? 0 : engine.memory.read16(at);
  }

  #channelAt(direction: Direction, index: number): QmcChannel | undefined {
    const entry = this.#entry(direction, index);
    return slotEntry.valid.get(entry) ? this.#channel(slotEntry.channel.get(entry)) : undefined;
  }

  #channel(id: number): QmcChannel | undefined {
    if (id >= layout.MAX_CHANNELS || this.#pageOf(id) < 0) return undefined;
    return this.#channels[id] ??= new QmcChannel(this.#host, id);
  }

  #pageOf(id: number): number {
    const size = layout.CHANNEL_PARAMETERS_SIZE;
    return this.#port.engine.muramAt(this.#port.channelBase() + id * size, size);
  }

  #lineOf(id: number): LineState {
    const { lines } = this.#state;
    if (!lines.has(id)) {
      lines.set(id, { framer: newFramer(), deframer: newDeframer(), continued: false });
    }
    return lines.get(id)!;
  }

  /** Channels report through a circular table in memory, and one event of the controller. */
  #interrupt(id: number, events: number): void {
    const { memory } = this.#port.engine;
    const { valid, wrap, channel } = qmcInterrupt;
    const globals = this.#host.globals();
    const at = memory.read32(globals + qmcGlobal.intptr);
    const lose = (reason: string): void =>
      this.report(rules.interruptTable, { channel: this.#host.title, reason });
    if (!memory.isRam(at, 2)) {
      this.#port.engine.busError(at);
      return lose(`INTPTR is ${hex(at)}, which is not memory`);
    }
    const entry = memory.read16(at);
    if (valid.get(entry)) {
      this.#port.raise(qmcEvents.iqov.mask);
      return lose("the table is full (IQOV)");
    }
    memory.write16(at, channel.put(id, valid.mask | (entry & wrap.mask) | events));
    const next = wrap.get(entry) ? memory.read32(globals + qmcGlobal.intbase) : (at + 2) >>> 0;
    memory.write32(globals + qmcGlobal.intptr, next);
    this.#port.raise(qmcEvents.gint.mask);
  }

  #badTable(direction: Direction, reason: string): void {
    this.report(rules.badSlotTable, { channel: this.#host.title, direction, reason });
  }

  #global(offset: number): number {
    return this.#port.engine.memory.read16(this.#host.globals() + offset);
  }
}
