import type { InterruptLine } from "../../../../engine/bus/interrupt.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { BIG } from "../../quicc/layout/engine.ts";
import { GpioPort, type PinSettings } from "../../quicc/model/port.ts";
import type { Placement } from "../../quicc/model/unit.ts";
import { FIRST_INTERRUPT_PIN, interruptPinsOf, PIN_VECTORS, ports } from "../layout.ts";

/** One of the CPM's ports A to E. Port C's pins interrupt on their edges. */
export class CpmPort extends GpioPort {
  override readonly width: 16 | 32;
  readonly #letter: string;
  readonly #regs: Readonly<Record<string, number | undefined>>;
  readonly #lines: Map<number, InterruptLine | undefined>;

  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement);
    this.#letter = (placement?.hardware ?? context.compatible).at(-1)!;
    const port = ports[this.#letter];
    this.requireAt(port.offset);
    this.width = port.width;
    this.#regs = this.map(registers(port.registers, BIG), {
      hooks: { dat: { value: () => this.levels } },
      onChange: () => this.update(),
    });
    const pins = this.hasNode ? interruptPinsOf(this.node) : [];
    this.#lines = new Map(pins.map((pin, i) => [pin, this.output(i, `pin${pin}`)]));
  }

  override get hardware(): string {
    return `port${this.#letter}`;
  }

  protected override settings(): PinSettings {
    const { dat = 0, dir = 0, odr = 0, par = 0 } = this.#regs;
    return { latch: dat, outputs: dir, openDrain: odr, peripheral: par };
  }

  /** A bit of PCINT limits its pin to falling edges. */
  protected override moved(pins: number): void {
    const { int, par = 0 } = this.#regs;
    if (int === undefined) return;
    const edges = pins & ~par & ~(int & this.levels);
    PIN_VECTORS.forEach((vector, i) => {
      if (!(edges & this.bitOf(FIRST_INTERRUPT_PIN + i))) return;
      this.#lines.get(FIRST_INTERRUPT_PIN + i)?.pulse();
      this.engine.request(vector, true);
    });
  }
}
