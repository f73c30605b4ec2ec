import type { Bus } from "../../../../engine/bus/bus.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import { Driver } from "../../../../platform/driver.ts";

/** What a pin can be as a GPIO. */
export type PinMode = "input" | "output" | "open-drain";
const MODES: readonly PinMode[] = ["input", "output", "open-drain"];

/** The host's driver for a port of a CPM or a QUICC Engine. Pin 0 is the most significant bit. */
export abstract class GpioDriver extends Driver {
  /** How many pins the port has. */
  abstract readonly width: 16 | 32;
  protected readonly io: Bus = this.bus.inOrder("big");
  protected readonly address: number = this.window().address;
  /** The data register reads the pins, so what was written has to be remembered. */
  readonly #state = this.keep({ latch: 0 });

  override probe(): void {
    this.#state.latch = this.readData();
  }

  /** Makes a pin a GPIO. An output drives what was last `set`. */
  configure(pin: number, mode: PinMode): void {
    this.bitOf(pin);
    if (!MODES.includes(mode)) throw unknownName("mode of a pin", String(mode), MODES);
    this.writeData(this.#state.latch);
    this.setMode(pin, mode);
  }

  /** Sets what a pin drives while it is an output. */
  set(pin: number, level: 0 | 1): void {
    const bit = this.bitOf(pin);
    const { latch } = this.#state;
    const high = checkRange("a level", level, 0, 1, "0 is low, and 1 is high") === 1;
    this.writeData(this.#state.latch = (high ? latch | bit : latch & ~bit) >>> 0);
  }

  /** A pin's level, whoever drives it. */
  get(pin: number): 0 | 1 {
    return this.bitOf(pin) & this.readData() ? 1 : 0;
  }

  /** Calls `handler` at the edges of a pin that can interrupt. Returns a function to stop. */
  onEdge(pin: number, _handler: () => void, _edges: "any" | "falling" = "any"): () => void {
    throw new SocError(`pin ${pin} of ${this.name} has no interrupt`, {
      hint: "only port C of a CPM has, for the pins in its fsl,cpm1-gpio-irq-mask",
    });
  }

  protected abstract readData(): number;

  protected abstract writeData(word: number): void;

  protected abstract setMode(pin: number, mode: PinMode): void;

  protected bitOf(pin: number): number {
    checkRange("a pin", pin, 0, this.width - 1, `this port has ${this.width} pins`);
    return 2 ** (this.width - 1 - pin);
  }
}
