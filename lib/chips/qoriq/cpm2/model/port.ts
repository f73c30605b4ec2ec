import { hex } from "../../../../engine/support/format.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { BIG } from "../../quicc/layout/engine.ts";
import { GpioPort, type PinSettings } from "../../quicc/model/port.ts";
import type { Placement } from "../../quicc/model/unit.ts";
import { port, PORT_C_INTERRUPTS, portLetterAt } from "../layout.ts";
import { Cpm2Pic } from "./pic.ts";

/** One of the CPM2's ports A to D. Pins 0 to 15 of port C interrupt on their edges. */
export class Cpm2Port extends GpioPort {
  override readonly width = 32;
  readonly #letter = portLetterAt(this.address);
  readonly #regs = this.map(registers(port.registers, BIG), {
    hooks: { dat: { value: (): number => this.levels } },
    onChange: () => this.update(),
  });

  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement);
    if (!this.#letter) throw this.node.error(`no port is at ${hex(this.address)}`);
  }

  override get hardware(): string {
    return `port${this.#letter}`;
  }

  protected override settings(): PinSettings {
    const { dat, dir, odr, par } = this.#regs;
    return { latch: dat, outputs: dir, openDrain: odr, peripheral: par };
  }

  protected override moved(pins: number): void {
    if (this.#letter !== "c") return;
    for (let pin = 0; pin < PORT_C_INTERRUPTS; pin++) {
      const bit = this.bitOf(pin);
      if (pins & bit) this.engine.units(Cpm2Pic)[0]?.portMoved(pin, !(this.levels & bit));
    }
  }
}
