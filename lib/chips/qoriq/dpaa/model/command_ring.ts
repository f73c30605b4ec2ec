import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { RingQueue } from "../../../../engine/diagnostics/ring.ts";
import { LINE, type Line, producerModes, type RingPlace } from "../layout.ts";
import { rules } from "../rules.ts";
import type { CacheArea } from "./area.ts";
import { CommandSlots } from "./command_slots.ts";
import { drawRing } from "./drawing.ts";

/** What a command ring needs from its portal. */
export interface RingOwner {
  /** The field of CFG that holds the producer mode. */
  readonly field: string;
  mode(): number;
  onCommand(): void;
}

const MODE_NAMES = ["PI_CINH", "PI_CENA", "valid bit", "valid bit"];

/** BMan's release ring or QMan's enqueue ring, in each of the three producer modes. */
export class CommandRing extends CommandSlots {
  readonly #place: RingPlace;
  readonly #owner: RingOwner;

  constructor(machine: Machine, area: CacheArea, place: RingPlace, owner: RingOwner) {
    super(machine, area, place.title, place.entries, place.size);
    this.#place = place;
    this.#owner = owner;
    area.publish(place.producer, this.producerIndex);
    area.protect(place.consumer, 1, `${place.title}_CI_CENA`);
    area.onWrite(place.producer, 4, (_at, _size, from) => {
      this.produceTo(area.word(place.producer), producerModes.cachedIndex, from);
    });
  }

  /** With the valid bit of the next entry above the index. */
  get producerIndex(): number {
    return this.state.produced;
  }

  get consumerIndex(): number {
    return this.state.consumed & (this.size - 1);
  }

  /** Software has written a producer index, to the register that the mode `needed` uses. */
  produceTo(index: number, needed: number, from: Initiator): void {
    const { title, producer } = this.#place;
    const { field } = this.#owner;
    const mode = this.#owner.mode();
    const count = (index - this.state.produced) & (this.size - 1);
    if (mode !== needed) {
      const what = `${title}_${MODE_NAMES[needed]}`;
      this.report(rules.wrongMode, { what, field, mode, needed }, from);
    } else if (this.fill + count >= this.size) {
      this.report(rules.overrun, this.place(this.state.consumed), from);
    } else for (let i = 0; i < count; i++) this.accept();
    this.area.publish(producer, this.producerIndex);
  }

  /** The oldest command, if one waits. The line is reused. */
  peek(): Line | undefined {
    return this.fill > 0 ? this.oldest() : undefined;
  }

  pop(): void {
    this.dropOldest();
    this.area.publish(this.#place.consumer, this.consumerIndex);
    this.scan();
  }

  draw(describe: (entry: Uint8Array) => string): RingQueue {
    const { produced, consumed } = this.state;
    return drawRing(this.area, this.#place, {
      ends: ["host", this.#place.title],
      mode: MODE_NAMES[this.#owner.mode()],
      produced,
      consumed,
      describe: (slot) => {
        const entry = this.area.read(this.offsetOf(slot), new Uint8Array(LINE));
        return entry[0] === 0 ? null : describe(entry);
      },
    });
  }

  protected override get followsValidBit(): boolean {
    return this.#owner.mode() >= producerModes.validBit;
  }

  protected onCommand(): void {
    this.area.publish(this.#place.producer, this.producerIndex);
    this.#owner.onCommand();
  }

  protected override howToHandOver(): string {
    if (this.followsValidBit) return super.howToHandOver();
    const { field } = this.#owner;
    const mode = this.#owner.mode();
    return `${field} in CFG is ${mode}, so write the next index to ` +
      `${this.#place.title}_${MODE_NAMES[mode]}; or set ${field} to 2 to use valid bits`;
  }
}
