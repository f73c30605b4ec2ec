import { registers } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { BIG, brgc, divisorOf, NO_CLOCK } from "../layout/engine.ts";
import { type Placement, Unit } from "./unit.ts";

/** The baud rate generators: each divides a clock, and any of several channels can use it. */
export class BaudRateGenerators extends Unit {
  /** For each generator, a function that gives its BRGC. */
  readonly #words: (() => number)[] = [];

  /** @internal */
  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement);
    const banks = this.engine.family.generators;
    for (const { offset, count } of banks) {
      // One register each, since the manuals count them from 1.
      const keys = Array.from({ length: count }, (_, i) => `brgc${this.#words.length + i + 1}`);
      const specs = keys.map((
        key,
        i,
      ) => [key, { offset: 4 * i, fields: brgc, writable: 0x3_ffff }]);
      const values = this.map(registers(Object.fromEntries(specs), BIG), {
        at: this.address + offset - banks[0].offset,
        name: this.#words.length > 0 ? "upper" : undefined,
        onChange: () => this.engine.wake(),
      }) as Record<string, number>;
      this.#words.push(...keys.map((key) => () => values[key]));
    }
    this.engine.generatorRate = (index) => this.#rate(index);
  }

  /** What each generator puts out, in hertz, from BRG1 on. */
  rates(): number[] {
    return this.#words.map((_, index) => this.#rate(index));
  }

  #rate(index: number): number {
    const word = this.#words[index]();
    if (!brgc.en.get(word) || brgc.rst.get(word)) return 0;
    const source = brgc.extc.get(word);
    if (source === 0) return this.engine.brgClock / divisorOf(word);
    const pin = this.engine.family.generatorPin?.(index, source) ?? NO_CLOCK;
    return this.engine.rateOf(pin) / divisorOf(word);
  }
}
