// What Linux's clkctrl.c and clk-mux.c do to a module's clock.
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import type { Field } from "../../../../engine/registers/fields.ts";
import { clkctrl, clksel, idleStates, moduleModes } from "./layout.ts";
import { clkselAddressOf, clockOf, type ClockSpec } from "./tree.ts";

const POLLS = 4;

/** A module's clock, as software works it. */
export class ClockPort {
  readonly #bus: Bus;
  readonly #spec: ClockSpec;
  readonly #module: string;

  constructor(bus: Bus, spec: ClockSpec, module: string) {
    this.#bus = bus;
    this.#spec = spec;
    this.#module = module;
  }

  /** Whether MODULEMODE asks for the clock. */
  get enabled(): boolean {
    return clkctrl.modulemode.get(this.#read()) === this.#spec.mode;
  }

  /** Turns the clock on, and waits until the module is ready. */
  enable(): void {
    if (!this.enabled) this.#setMode(this.#spec.mode);
    for (let poll = 0; poll < POLLS; poll++) {
      if (clkctrl.idlest.get(this.#read()) === idleStates.functional) return;
    }
    throw new SocError(`the clock of ${this.#module} does not come on`, {
      hint: `its clock domain sleeps; \`l3 ungate ${this.#module}\` wakes it`,
    });
  }

  disable(): void {
    this.#setMode(moduleModes.disabled);
  }

  /** Which of its selector's sources the module runs from. */
  get source(): number {
    const { address, field } = this.#selector();
    return field.get(this.#bus.read32(address));
  }

  set source(index: number) {
    const { address, field } = this.#selector();
    this.#bus.write32(address, field.put(index, this.#bus.read32(address)));
  }

  #selector(): { address: number; field: Field } {
    const own = clkselAddressOf(this.#spec);
    return { address: own ?? this.#spec.address, field: own ? clksel.source : clkctrl.clksel };
  }

  #read(): number {
    return this.#bus.read32(this.#spec.address);
  }

  #setMode(mode: number): void {
    this.#bus.write32(this.#spec.address, clkctrl.modulemode.put(mode, this.#read()));
  }
}

/** Turns the clock of a node's module on, if the tree gives it one, as runtime PM does. */
export function enableClock(bus: Bus, node: TreeNode, module: string): void {
  const clock = clockOf(node);
  if (clock) new ClockPort(bus, clock, module).enable();
}
