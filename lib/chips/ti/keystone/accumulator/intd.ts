import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { InterruptLine } from "../../../../engine/bus/interrupt.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import type { RegisterHooks } from "../../../../engine/registers/layout.ts";
import { MILLISECOND } from "../../../../engine/support/units.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import {
  CHANNELS,
  eoiVector,
  intdRegisters,
  INTERRUPTS,
  MAX_COUNT,
  STARVATION_INTERRUPT,
} from "./layout.ts";
import { rules } from "./rules.ts";

/** After its edge an interrupt is `SIGNALLED`, then `ACKNOWLEDGED`, and after the EOI `IDLE`. */
const IDLE = 0;
const SIGNALLED = 1;
const ACKNOWLEDGED = 2;

/** The interrupt distributor: it counts each interrupt, and sends one edge for each EOI. */
export class Intd extends Device {
  readonly #base: number;
  readonly #lines = new Map<number, InterruptLine>();
  readonly #listeners = new Listeners<[]>();
  readonly #state = this.keep({
    counts: new Uint8Array(INTERRUPTS),
    phases: new Uint8Array(INTERRUPTS),
    since: new Float64Array(INTERRUPTS),
  });

  constructor(context: DeviceContext, at: number, name: string) {
    super(context);
    this.#base = at;
    const channels = (act: (interrupt: number) => void): RegisterHooks =>
      this.#bits(0, CHANNELS, act);
    const starvation = (act: (interrupt: number) => void): RegisterHooks =>
      this.#bits(STARVATION_INTERRUPT, INTERRUPTS, act);
    const trigger = (interrupt: number): void => this.trigger(interrupt);
    const clear = (interrupt: number): void => this.#acknowledge(interrupt, 0);
    this.map(intdRegisters, {
      at,
      name,
      hooks: {
        eoi: { onWrite: (vector, { from }) => this.#end(vector & 0xff, from) },
        status: channels(trigger),
        starvationStatus: starvation(trigger),
        clear: channels(clear),
        starvationClear: starvation(clear),
        count: {
          value: (interrupt) => this.count(interrupt),
          onWrite: (amount, { index }) => this.#acknowledge(index, amount),
        },
      },
    });
  }

  connect(interrupt: number, line: InterruptLine): void {
    this.#lines.set(interrupt, line);
  }

  /** Calls `listener` whenever the host lowers a count. */
  onAcknowledge(listener: () => void): void {
    this.#listeners.add(listener);
  }

  count(interrupt: number): number {
    return this.#state.counts[interrupt];
  }

  trigger(interrupt: number): void {
    const { counts, phases } = this.#state;
    counts[interrupt] = Math.min(counts[interrupt] + 1, MAX_COUNT);
    if (phases[interrupt] === IDLE) this.#signal(interrupt);
  }

  /** Whether the host has had its chance to acknowledge an interrupt, and has not. */
  isIgnored(interrupt: number): boolean {
    return this.#state.phases[interrupt] === SIGNALLED && this.#isOverdue(interrupt);
  }

  /** Where the host acknowledges and ends an interrupt. */
  registersOf(
    interrupt: number,
  ): { interrupt: number; count: number; eoi: number; vector: number } {
    return {
      interrupt,
      count: this.#base + intdRegisters.count.offset + 4 * interrupt,
      eoi: this.#base + intdRegisters.eoi.offset,
      vector: eoiVector(interrupt),
    };
  }

  override diagnose(): void {
    // Without a line the host polls, and has no use for an EOI.
    for (const interrupt of this.#lines.keys()) {
      const held = this.#state.phases[interrupt] === ACKNOWLEDGED && this.count(interrupt) > 0;
      if (!held || !this.#isOverdue(interrupt)) continue;
      this.report(rules.missingEoi, this.registersOf(interrupt));
    }
  }

  #isOverdue(interrupt: number): boolean {
    const { now, nextEvent } = this.machine;
    return nextEvent === undefined || now - this.#state.since[interrupt] >= MILLISECOND;
  }

  /** Registers with a bit for each interrupt from `first` up to `end`. */
  #bits(first: number, end: number, act: (interrupt: number) => void): RegisterHooks {
    const each = (index: number): number[] =>
      Array.from(
        { length: Math.min(32, end - first - 32 * index) },
        (_, i) => first + 32 * index + i,
      );
    return {
      value: (index) =>
        each(index).reduce((word, it, bit) => this.count(it) > 0 ? word | 1 << bit : word, 0),
      onWrite: (word, { index }) => each(index).filter((_, bit) => word >>> bit & 1).forEach(act),
    };
  }

  #signal(interrupt: number): void {
    this.#state.phases[interrupt] = SIGNALLED;
    this.#state.since[interrupt] = this.machine.now;
    this.#lines.get(interrupt)?.pulse();
  }

  #acknowledge(interrupt: number, amount: number): void {
    const { counts, phases } = this.#state;
    counts[interrupt] = amount === 0 ? 0 : Math.max(counts[interrupt] - amount, 0);
    if (phases[interrupt] === SIGNALLED) phases[interrupt] = ACKNOWLEDGED;
    this.#listeners.call();
  }

  #end(vector: number, from: Initiator): void {
    if (vector >= INTERRUPTS) return;
    const { phases } = this.#state;
    const interrupt = (vector + INTERRUPTS - 2) % INTERRUPTS;
    if (phases[interrupt] === SIGNALLED) {
      this.report(rules.eoiBeforeAcknowledge, this.registersOf(interrupt), from);
    }
    phases[interrupt] = IDLE;
    if (this.count(interrupt) > 0) this.#signal(interrupt);
  }
}
