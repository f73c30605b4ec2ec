import { Component } from "../../../../engine/component.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { RegisterHooks } from "../../../../engine/registers/layout.ts";
import { rules } from "../rules.ts";

/** Linux's fs_enet writes 0 once in each interrupt, and the right bits straight after. */
const VAIN_WRITES = 3;

/** What the check needs to know of a channel. */
export interface EventSource {
  /** The channel and its event register, as findings call them. */
  readonly channel: string;
  readonly register: string;
  /** The events that say that something was received. */
  readonly received: number;
  pending(): number;
  mask(): number;
  /** Whether the receive ring holds data that the host has not taken. */
  holdsData(): boolean;
}

/**
 * Looks for read-modify-write on a register whose bits are cleared by writing 1. On the bus,
 * `events |= TXB` looks like a handler that writes back what it has read, so it counts as a mistake
 * only once received data are left without their event, and the driver has moved on: time has passed,
 * or it has looked for the event again.
 */
export class EventCheck extends Component {
  /** For the event register. */
  readonly hooks: RegisterHooks = {
    onRead: ({ previous }) => Object.assign(this.#state, { read: previous, writtenAt: -1 }),
    onWrite: (value, { from }) => this.#written(value, from),
  };
  readonly #source: EventSource;
  /** `read` is what the host has read since its last write, and `swept` a write that was too wide. */
  readonly #state = this.keep({ read: 0, writtenAt: -1, swept: 0, spared: 0, vainWrites: 0 });

  constructor(machine: Machine, name: string, source: EventSource) {
    super(machine, name, `${name}/events`);
    this.#source = source;
  }

  override diagnose(): void {
    const { channel, register, received } = this.#source;
    const { swept, spared, writtenAt } = this.#state;
    const pending = this.#source.pending();
    const hasMovedOn = writtenAt !== this.machine.now;
    if (swept && hasMovedOn && !(pending & received) && this.#source.holdsData()) {
      this.report(rules.eventLost, { channel, register, value: swept });
    }
    if (spared & pending) this.report(rules.eventNotCleared, { channel, register, events: spared });
  }

  #written(value: number, from: Initiator): void {
    const { channel, register, received } = this.#source;
    const state = this.#state;
    const { read } = state;
    state.read = 0;
    state.writtenAt = this.machine.now;
    if (value & received) {
      const clearsAll = value >= 0xff && (value & (value + 1)) === 0;
      const repeatsRead = (read & received) !== 0 && (read & ~value) === 0;
      state.swept = repeatsRead && value & ~received && !clearsAll ? value : 0;
    }
    // A driver that polls has no mask, and any event may be the one that it waits for.
    state.spared = value === 0 ? (read & (this.#source.mask() || -1)) >>> 0 : 0;
    state.vainWrites = state.spared ? state.vainWrites + 1 : 0;
    if (state.vainWrites < VAIN_WRITES) return;
    this.report(rules.eventNotCleared, { channel, register, events: state.spared }, from);
  }
}
