import { registers } from "../../../../engine/registers/layout.ts";
import { isCompatible } from "../../../../formats/devicetree/node.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { BIG, brgc, clk, divisorOf } from "../layout/engine.ts";
import { type Placement, Unit } from "./unit.ts";

/** The pins that EXTC can choose on a CPM. Which they are on a QUICC Engine is not known here. */
const EXTERNAL = [0, clk(2), clk(6), 0];

/** The baud rate generators: each divides a clock, and any of several channels can use it. */
export class BaudRateGenerators extends Unit {
  readonly #regs: Record<string, number>;
  readonly #keys: readonly string[];
  readonly #isCpm = isCompatible(this.engine.node, "fsl,cpm1");

  /** @internal */
  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement);
    const count = this.#isCpm ? 4 : 16;
    // One register each, since the manuals count them from 1.
    const specs = Array.from(
      { length: count },
      (_, i) => [`brgc${i + 1}`, { offset: 4 * i, fields: brgc, writable: 0x3_ffff }] as const,
    );
    this.#regs = this.map(registers(Object.fromEntries(specs), BIG), {
      onChange: () => this.engine.wake(),
    });
    this.#keys = specs.map(([key]) => key);
    this.engine.generatorRate = (index) => this.#rate(this.#regs[this.#keys[index]]);
  }

  /** What each generator puts out, in hertz, from BRG1 on. */
  rates(): number[] {
    return this.#keys.map((key) => this.#rate(this.#regs[key]));
  }

  #rate(word: number): number {
    if (!brgc.en.get(word) || brgc.rst.get(word)) return 0;
    const source = brgc.extc.get(word);
    if (source === 0) return this.engine.brgClock / divisorOf(word);
    return this.#isCpm ? this.engine.rateOf(EXTERNAL[source]) / divisorOf(word) : 0;
  }
}
