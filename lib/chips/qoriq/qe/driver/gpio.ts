import type { Bus } from "../../../../engine/bus/bus.ts";
import { GpioDriver, type PinMode } from "../../quicc/driver/gpio.ts";
import { pinDirections, type PinSetting, pinShift, port } from "../layout.ts";

/** Sets a pin of the port at `address`. */
export function configurePin(io: Bus, address: number, setting: PinSetting): void {
  const { pin, direction, openDrain, assignment } = setting;
  const put = (register: { offset: number }, mask: number, shift: number, value: number): void => {
    const at = address + register.offset;
    io.write32(at, io.read32(at) & ~(mask << shift) | (value & mask) << shift);
  };
  put(port.cpodr, 1, 31 - pin, openDrain);
  put(pin < 16 ? port.cppar1 : port.cppar2, 3, pinShift(pin), assignment);
  put(pin < 16 ? port.cpdir1 : port.cpdir2, 3, pinShift(pin), direction);
}

/** The host's driver for one of the QUICC Engine's ports. */
export class QeGpioDriver extends GpioDriver {
  override readonly width = 32;

  protected override readData(): number {
    return this.io.read32(this.address + port.cpdata.offset);
  }

  protected override writeData(word: number): void {
    this.io.write32(this.address + port.cpdata.offset, word);
  }

  protected override setMode(pin: number, mode: PinMode): void {
    const direction = pinDirections[mode === "input" ? "input" : "output"];
    const openDrain = Number(mode === "open-drain");
    configurePin(this.io, this.address, { pin, direction, openDrain, assignment: 0 });
  }
}
