import { Component } from "../../engine/component.ts";
import { checkRange } from "../../engine/support/errors.ts";
import type { Machine } from "../../engine/machine.ts";

/** A target on an I2C bus, a message at a time. */
export interface I2cDevice {
  /** Takes the bytes of a write. Returning `false` refuses them with a NAK. */
  write(bytes: Uint8Array): boolean | void;
  /** Supplies the bytes of a read. What is missing reads as 0xff, like an idle bus. */
  read(length: number): ArrayLike<number>;
  /** Called at a stop condition, if the device was addressed since the last. */
  stop?(): void;
}

/** 256 byte-wide registers. A write's first byte selects one, and each access the next. */
export class I2cRegisterFile extends Component implements I2cDevice {
  readonly #state = this.keep({ registers: new Uint8Array(256), selected: 0 });

  constructor(machine: Machine, name = "i2c-registers") {
    super(machine, name);
  }

  /** The registers, to preset or to check. */
  get registers(): Uint8Array {
    return this.#state.registers;
  }

  write(bytes: Uint8Array): void {
    this.#state.selected = bytes[0] ?? this.#state.selected;
    for (const byte of bytes.subarray(1)) this.registers[this.#next()] = byte;
  }

  read(length: number): Uint8Array {
    return Uint8Array.from({ length }, () => this.registers[this.#next()]);
  }

  #next(): number {
    const { selected } = this.#state;
    this.#state.selected = (selected + 1) & 0xff;
    return selected;
  }
}

/** Which of the two address spaces is meant. */
export interface I2cAddressing {
  readonly tenBit?: boolean;
}

/** The devices on an I2C bus. */
export class I2cBus {
  readonly #devices = new Map<number, I2cDevice>();

  /** Puts a device on the bus, in place of any at that address. */
  attach(address: number, device: I2cDevice, { tenBit = false }: I2cAddressing = {}): void {
    checkRange(
      "an I2C address",
      address,
      0,
      tenBit ? 0x3ff : 0x7f,
      `it has ${tenBit ? 10 : 7} bits, without the read bit`,
    );
    this.#devices.set(keyOf(address, tenBit), device);
  }

  /** Takes a device off the bus. */
  detach(address: number, { tenBit = false }: I2cAddressing = {}): void {
    this.#devices.delete(keyOf(address, tenBit));
  }

  /** The device at an address. */
  at(address: number, { tenBit = false }: I2cAddressing = {}): I2cDevice | undefined {
    return this.#devices.get(keyOf(address, tenBit));
  }
}

function keyOf(address: number, tenBit: boolean): number {
  return 2 * address + Number(tenBit);
}
