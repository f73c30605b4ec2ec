import type { Bus } from "../../../engine/bus/bus.ts";
import { mailbox } from "./layout.ts";

/** One doorbell, as the master of a bus works it. */
export class Doorbell {
  readonly #bus: Bus;
  readonly #base: number;
  readonly #bit: number;

  constructor(bus: Bus, address: number, [instance, channel]: readonly number[]) {
    this.#bus = bus;
    this.#base = address + 4 * instance;
    this.#bit = 2 ** channel;
  }

  get rung(): boolean {
    return (this.#bus.read32(this.#base + mailbox.irqVal.offset) & this.#bit) !== 0;
  }

  ring(): true {
    this.#write(mailbox.irqSet);
    return true;
  }

  /** Clears it, and returns whether it had been rung. */
  take(): boolean {
    const { rung } = this;
    if (rung) this.#write(mailbox.irqClr);
    return rung;
  }

  setEnabled(enabled: boolean): void {
    this.#write(enabled ? mailbox.enaSet : mailbox.enaClr);
  }

  #write({ offset }: { offset: number }): void {
    this.#bus.write32(this.#base + offset, this.#bit);
  }
}
