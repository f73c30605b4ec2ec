import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { rules } from "../rules.ts";
import { Unit } from "./unit.ts";

/** A pin as inspection shows it. */
export interface PinInfo {
  readonly pin: number;
  /** `peripheral` if it is assigned to one. */
  readonly mode: "input" | "output" | "open-drain" | "peripheral";
  readonly level: 0 | 1;
  /** What the board drives, if anything. */
  readonly driven: 0 | 1 | null;
}

/** What a port's registers say, a bit for each pin. */
export interface PinSettings {
  readonly latch: number;
  readonly outputs: number;
  readonly openDrain: number;
  readonly peripheral: number;
}

/** A port of parallel I/O. Its pin 0 is the most significant bit, and its data reads the pins. */
export abstract class GpioPort extends Unit {
  override readonly standIns: readonly string[] = [
    "a pin that nobody drives is high, and one that is driven both ways is low",
    "peripherals work whatever their pins are assigned to, and do not move them",
  ];
  /** How many pins it has. */
  abstract readonly width: 16 | 32;
  readonly #state = this.keep({ high: 0, low: 0, levels: -1, clashes: 0 });

  /** @internal Told of every change, for what the board has wired to its pins. */
  readonly changes: Listeners<[PinSettings, number]> = new Listeners();

  /** Plays the board: drives a pin, or with `null` lets it go. */
  drive(pin: number, level: 0 | 1 | null): void {
    checkRange("a pin", pin, 0, this.width - 1, `this port has ${this.width} pins`);
    const bit = this.bitOf(pin);
    if (![0, 1, null].includes(level)) throw new SocError(`a level is 0, 1 or null, not ${level}`);
    const state = this.#state;
    state.high = level === 1 ? state.high | bit : state.high & ~bit;
    state.low = level === 0 ? state.low | bit : state.low & ~bit;
    this.update();
  }

  /** Its pins, without side effects. */
  pins(): PinInfo[] {
    const { outputs, openDrain, peripheral } = this.settings();
    const { high, low, levels } = this.#state;
    return Array.from({ length: this.width }, (_, pin) => {
      const bit = this.bitOf(pin);
      const output = openDrain & bit ? "open-drain" : "output";
      return {
        pin,
        mode: peripheral & bit ? "peripheral" : outputs & bit ? output : "input",
        level: levels & bit ? 1 : 0,
        driven: high & bit ? 1 : low & bit ? 0 : null,
      };
    });
  }

  protected abstract settings(): PinSettings;

  /** Called with the pins that have changed their level. */
  protected moved(_pins: number): void {}

  protected get levels(): number {
    return (this.#state.levels << (32 - this.width)) >>> (32 - this.width);
  }

  protected bitOf(pin: number): number {
    return 1 << (this.width - 1 - pin);
  }

  protected update(): void {
    const settings = this.settings();
    const { latch, outputs, openDrain, peripheral } = settings;
    const state = this.#state;
    const sinks = outputs & ~peripheral & ~latch;
    const sources = outputs & ~peripheral & latch & ~openDrain;
    const clashes = (sinks & ~openDrain & state.high) | (sources & state.low);
    for (let pin = 0; pin < this.width && clashes & ~state.clashes; pin++) {
      if (!(clashes & ~state.clashes & this.bitOf(pin))) continue;
      const level = sources & this.bitOf(pin) ? 1 : 0;
      this.report(rules.pinContention, { port: this.label, pin, level });
    }
    const before = state.levels;
    state.clashes = clashes;
    state.levels = ~(sinks | state.low);
    if (before !== state.levels) this.moved(before ^ state.levels);
    this.changes.call(settings, state.levels);
  }
}
