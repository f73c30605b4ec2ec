import { Component } from "../../../../engine/component.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { LINE, Line, VALID, validBitAt } from "../layout.ts";
import { rules } from "../rules.ts";
import type { CacheArea } from "./area.ts";

/** A 64-bit store of a line's start reaches the bus as two words, the verb's first. */
const SECOND_WORD = 4;

/**
 * Lines in which software hands commands to a manager: a ring of eight, or the command register,
 * which is a ring of one. A verb of zero is no command, since drivers clear a line before use.
 */
export abstract class CommandSlots extends Component {
  protected readonly area: CacheArea;
  protected readonly size: number;
  /** `produced` and `consumed` are positions: an index, with the lap in the next higher bit. */
  protected readonly state: {
    produced: number;
    consumed: number;
    /** A bit for each slot that was written, but not handed over. */
    drafts: number;
    seen: Uint8Array;
  };
  protected readonly line = new Line();
  readonly #title: string;
  readonly #offset: number;
  readonly #recordFill = this.machine.internals.levels.gauge(this.name, () => this.#title);

  constructor(machine: Machine, area: CacheArea, title: string, offset: number, size: number) {
    super(machine, area.name, `${area.name}/${title}`);
    this.area = area;
    this.size = size;
    this.#title = title;
    this.#offset = offset;
    const seen = new Uint8Array(size * LINE);
    this.state = this.keep({ produced: size, consumed: size, drafts: 0, seen });
    area.onWrite(offset, size * LINE, (at, length, from) => {
      for (let slot = Math.floor(at / LINE); slot * LINE < at + length; slot++) {
        this.#notice(slot, at - slot * LINE, length, from);
      }
      this.scan();
    });
  }

  /** How many commands wait. */
  get fill(): number {
    return (this.state.produced - this.state.consumed) & (2 * this.size - 1);
  }

  /** Takes in the commands whose valid bit says that they are ready. */
  scan(): void {
    while (this.followsValidBit && this.fill < this.size) {
      const { produced } = this.state;
      const verb = this.area.byte(this.offsetOf(produced));
      if (verb === 0 || (verb & VALID) !== validBitAt(produced, this.size)) return;
      this.accept();
    }
  }

  override diagnose(): void {
    const { drafts, produced } = this.state;
    for (let ahead = 0; ahead < this.size; ahead++) {
      const slot = (produced + ahead) & (this.size - 1);
      if (!(drafts & 1 << slot) || this.area.byte(this.offsetOf(slot)) === 0) continue;
      return this.report(rules.notHandedOver, {
        ...this.place(slot),
        reason: this.howToHandOver(),
      });
    }
  }

  protected get followsValidBit(): boolean {
    return true;
  }

  /** Called for each command that software has handed over. */
  protected abstract onCommand(): void;

  protected howToHandOver(): string {
    const { produced } = this.state;
    const bit = validBitAt(produced, this.size) >> 7;
    return `the next command belongs in ${this.place(produced).slot}, with a valid bit of ${bit}`;
  }

  protected accept(): void {
    const { state } = this;
    const slot = state.produced & (this.size - 1);
    this.#look(slot);
    state.drafts &= ~(1 << slot);
    state.produced = (state.produced + 1) & (2 * this.size - 1);
    this.#recordFill(0, this.fill);
    this.onCommand();
  }

  /** The oldest command as it is in memory now. The line is reused. */
  protected oldest(): Line {
    this.area.read(this.offsetOf(this.state.consumed), this.line.bytes);
    return this.line;
  }

  protected dropOldest(): void {
    this.state.consumed = (this.state.consumed + 1) & (2 * this.size - 1);
    this.#recordFill(0, this.fill);
  }

  protected offsetOf(position: number): number {
    return this.#offset + (position & (this.size - 1)) * LINE;
  }

  protected place(position: number): { slot: string; address: number } {
    const slot = this.size > 1 ? `${this.#title} slot ${position & (this.size - 1)}` : this.#title;
    return { slot, address: this.area.address + this.offsetOf(position) };
  }

  #notice(slot: number, start: number, length: number, from: Initiator): void {
    const { state, size } = this;
    const before = state.seen[slot * LINE];
    const changed = this.#look(slot);
    const verb = state.seen[slot * LINE];
    const age = (slot - state.consumed) & (size - 1);
    if (age < this.fill) {
      if (!changed || (start === SECOND_WORD && length === 4)) return;
      const late = age === this.fill - 1 && verb === before && verb !== 0;
      return this.report(late ? rules.verbFirst : rules.overrun, this.place(slot), from);
    }
    if (changed) state.drafts |= 1 << slot;
    const expected = validBitAt(state.produced, size);
    const isNext = this.followsValidBit && slot === (state.produced & (size - 1));
    const written = verb !== 0 && (verb !== before || (start === 0 && length === 1));
    if (!isNext || !written || (verb & VALID) === expected) return;
    state.drafts |= 1 << slot;
    this.report(rules.wrongValidBit, { ...this.place(slot), verb, expected: expected >> 7 }, from);
  }

  /** Notes what a slot holds, and returns whether that is new. */
  #look(slot: number): boolean {
    const { seen } = this.state;
    const bytes = this.area.read(this.offsetOf(slot), scratch);
    let changed = false;
    for (let i = 0; i < LINE; i++) changed ||= seen[slot * LINE + i] !== bytes[i];
    seen.set(bytes, slot * LINE);
    return changed;
  }
}

const scratch = new Uint8Array(LINE);
