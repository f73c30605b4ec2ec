import { SocError } from "../../../../engine/support/errors.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { GpioDriver, type PinMode } from "../../quicc/driver/gpio.ts";
import { type Claim, claimOf } from "../../quicc/driver/interrupts.ts";
import { interruptPinsOf, type PortLayout, type PortRegister, ports } from "../layout.ts";

const EDGES = ["any", "falling"];

export function checkEdges(edges: string): void {
  if (!EDGES.includes(edges)) throw unknownName("kind of edge", String(edges), EDGES);
}

/** The host's driver for one of the CPM's ports. */
export class CpmGpioDriver extends GpioDriver {
  override readonly width: 16 | 32;
  readonly #registers: PortLayout["registers"];
  readonly #claims: Map<number, Claim>;

  constructor(context: DriverContext, port: PortLayout = ports[context.compatible.at(-1)!]) {
    super(context);
    this.width = port.width;
    this.#registers = port.registers;
    const pins = port.registers.int ? interruptPinsOf(this.node) : [];
    this.#claims = new Map(pins.map((pin, i) => [pin, claimOf(context, i)]));
  }

  override onEdge(pin: number, handler: () => void, edges: "any" | "falling" = "any"): () => void {
    const claim = this.#claims.get(pin);
    if (!claim) return super.onEdge(pin, handler);
    checkEdges(edges);
    const detach = claim(handler);
    this.#setBit(this.#registers.int!, pin, edges === "falling");
    return detach;
  }

  protected override readData(): number {
    return this.#read(this.#registers.dat);
  }

  protected override writeData(word: number): void {
    this.#write(this.#registers.dat, word);
  }

  protected override setMode(pin: number, mode: PinMode): void {
    const { dir, par, odr } = this.#registers;
    const canDrain = odr !== undefined && this.bitOf(pin) < 2 ** (8 * (odr.size ?? 4));
    if (canDrain) this.#setBit(odr, pin, mode === "open-drain");
    else if (mode === "open-drain") {
      throw new SocError(`pin ${pin} of ${this.name} cannot be an open drain`, {
        hint: "those of ports A and E can, and pins 16 to 31 of port B",
      });
    }
    this.#setBit(dir, pin, mode !== "input");
    this.#setBit(par, pin, false);
  }

  #setBit(register: PortRegister, pin: number, on: boolean): void {
    const word = this.#read(register);
    const bit = this.bitOf(pin);
    this.#write(register, on ? word | bit : word & ~bit);
  }

  #read({ offset, size }: PortRegister): number {
    const at = this.address + offset;
    return size === 2 ? this.io.read16(at) : this.io.read32(at);
  }

  #write({ offset, size }: PortRegister, word: number): void {
    if (size === 2) this.io.write16(this.address + offset, word);
    else this.io.write32(this.address + offset, word);
  }
}
