import { Component } from "../../../../engine/component.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { RingQueue } from "../../../../engine/diagnostics/ring.ts";
import { LINE, type RingPlace, VALID, validBitAt } from "../../dpaa/layout.ts";
import type { CacheArea } from "../../dpaa/model/area.ts";
import { drawRing } from "../../dpaa/model/drawing.ts";
import { rules as dpaaRules } from "../../dpaa/rules.ts";
import { consumerModes } from "../layout/registers.ts";
import { rules } from "../rules.ts";

/** What a ring needs from its portal. */
export interface ResponseOwner {
  /** The field of CFG that holds the consumer mode. */
  readonly field: string;
  mode(): number;
  /** For how many nanoseconds entries below the threshold wait for their interrupt. */
  period(): number;
  onConsume(slot: number): void;
  onTimeout(): void;
  describe(entry: Uint8Array): string;
}

const MODE_NAMES = ["CI_CINH", "CI_CENA", "DCAP", "DCAP"];

/** A ring that QMan fills for software: dequeue responses, or messages. */
export class ResponseRing extends Component {
  readonly #area: CacheArea;
  readonly #place: RingPlace;
  readonly #owner: ResponseOwner;
  /** `done` has a bit for each entry that was consumed out of turn. */
  readonly #state: {
    produced: number;
    consumed: number;
    done: number;
    overdue: boolean;
    since: number;
  };
  readonly #recordFill = this.machine.internals.levels.gauge(this.name, () => this.#place.title);
  readonly #timeout = this.event("timeout", () => {
    this.#state.overdue = true;
    this.#state.since = this.machine.now;
    this.#owner.onTimeout();
  });

  constructor(machine: Machine, area: CacheArea, place: RingPlace, owner: ResponseOwner) {
    super(machine, area.name, `${area.name}/${place.title}`);
    this.#area = area;
    this.#place = place;
    this.#owner = owner;
    const { title, size, entries, producer, consumer } = place;
    this.#state = this.keep({ produced: size, consumed: size, done: 0, overdue: false, since: 0 });
    area.publish(producer, size);
    area.protect(entries, size, title);
    area.protect(producer, 1, `${title}_PI_CENA`);
    area.onWrite(consumer, 4, (_at, _size, from) => {
      this.consumeTo(area.word(consumer), consumerModes.cachedIndex, from);
    });
  }

  /** With the valid bit of the next entry above the index. */
  get producerIndex(): number {
    return this.#state.produced;
  }

  get consumerIndex(): number {
    return this.#state.consumed & (this.#place.size - 1);
  }

  get fill(): number {
    return (this.#state.produced - this.#state.consumed) & (2 * this.#place.size - 1);
  }

  /** Since when entries have waited with their interrupt due and none consumed, if they have. */
  get neglectedSince(): number | undefined {
    return this.#state.overdue ? this.#state.since : undefined;
  }

  /** Whether it has more entries than `threshold`, or has had some for too long. */
  wantsInterrupt(threshold: number): boolean {
    return this.fill > threshold || this.#state.overdue;
  }

  /** Adds an entry, for which there must be room, and returns its slot. */
  push(entry: Uint8Array): number {
    const state = this.#state;
    const { size, entries, producer } = this.#place;
    const slot = state.produced & (size - 1);
    if (this.fill === 0) {
      const period = this.#owner.period();
      state.since = this.machine.now;
      state.overdue = period === 0;
      if (period > 0) this.#timeout.after(period);
    }
    entry[0] = entry[0] & ~VALID | validBitAt(state.produced, size);
    this.#area.write(entries + slot * LINE, entry);
    state.produced = (state.produced + 1) & (2 * size - 1);
    this.#area.publish(producer, state.produced);
    this.#recordFill(0, this.fill);
    return slot;
  }

  isWaiting(slot: number): boolean {
    const age = (slot - this.#state.consumed) & (this.#place.size - 1);
    return age < this.fill && !(this.#state.done & 1 << slot);
  }

  /** Whether the ring is in the mode that a write to `what` needs. Reports it if not. */
  isIn(needed: number, what: string, from?: Initiator): boolean {
    const { field } = this.#owner;
    const mode = Math.min(this.#owner.mode(), consumerModes.discrete);
    if (mode !== needed) this.report(dpaaRules.wrongMode, { what, field, mode, needed }, from);
    return mode === needed;
  }

  /** Software has written a consumer index, to the register that the mode `needed` uses. */
  consumeTo(index: number, needed: number, from: Initiator): void {
    const { title, size, consumer } = this.#place;
    const count = (index - this.#state.consumed) & (size - 1);
    if (!this.isIn(needed, `${title}_${MODE_NAMES[needed]}`, from)) {
      return this.#area.publish(consumer, this.consumerIndex);
    }
    if (count > this.fill) {
      this.report(rules.badConsume, { ring: title, slot: this.#state.produced % size }, from);
      return this.#area.publish(consumer, this.consumerIndex);
    }
    for (let i = 0; i < count && this.fill > 0; i++) this.consume(this.consumerIndex, from);
  }

  /** Consumes one entry. The consumer index moves on once all before it are consumed too. */
  consume(slot: number, from?: Initiator): void {
    const state = this.#state;
    const { title, size, consumer } = this.#place;
    if (!this.isWaiting(slot)) return this.report(rules.badConsume, { ring: title, slot }, from);
    state.done |= 1 << slot;
    while (state.done & 1 << this.consumerIndex) {
      state.done &= ~(1 << this.consumerIndex);
      state.consumed = (state.consumed + 1) & (2 * size - 1);
    }
    this.#area.publish(consumer, this.consumerIndex);
    this.#recordFill(0, this.fill);
    state.since = this.machine.now;
    if (this.fill === 0) {
      if (!state.overdue) this.#timeout.cancel();
      state.overdue = false;
    }
    this.#owner.onConsume(slot);
  }

  draw(): RingQueue {
    return drawRing(this.#area, this.#place, {
      ...this.#state,
      ends: [this.#place.title, "host"],
      mode: MODE_NAMES[this.#owner.mode()],
      describe: (slot) => {
        const entry = this.#area.read(this.#place.entries + slot * LINE, new Uint8Array(LINE));
        return entry.some(Boolean) ? this.#owner.describe(entry) : null;
      },
    });
  }

  /** The entries that software has yet to consume, for a finding. */
  unread() {
    const { slots, readIndex } = this.draw();
    const waiting = [...slots.slice(readIndex), ...slots.slice(0, readIndex)]
      .filter(({ pending }) => pending);
    return {
      count: waiting.length,
      slot: readIndex,
      address: slots[readIndex].address,
      valid: validBitAt(this.#state.consumed, this.#place.size) >> 7,
      entries: waiting.map(({ text }) => text!),
    };
  }
}
