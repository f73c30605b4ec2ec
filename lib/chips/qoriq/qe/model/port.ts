import { GpioPort, type PinSettings } from "../../quicc/model/port.ts";
import { pinDirections, pinShift, port } from "../layout.ts";

/** A port of a QUICC Engine, as Linux's qe_io.c and gpio.c drive it. */
export class QePort extends GpioPort {
  override readonly width = 32;
  readonly #regs = this.map(port, {
    hooks: { cpdata: { value: () => this.levels } },
    onChange: () => this.update(),
  });

  protected override settings(): PinSettings {
    const { cpdata, cpodr, cpdir1, cpdir2, cppar1, cppar2 } = this.#regs;
    return {
      latch: cpdata,
      outputs: pinsWith(pinDirections.output, cpdir1, cpdir2),
      openDrain: cpodr,
      peripheral: pinsWith(0b11, cppar1, cppar2),
    };
  }
}

/** The pins whose two bits have one of `bits` set. */
function pinsWith(bits: number, first: number, second: number): number {
  let pins = 0;
  for (let pin = 0; pin < 32; pin++) {
    if (((pin < 16 ? first : second) >>> pinShift(pin)) & bits) pins |= 1 << (31 - pin);
  }
  return pins;
}
