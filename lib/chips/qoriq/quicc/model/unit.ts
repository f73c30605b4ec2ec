import type { Bus } from "../../../../engine/bus/bus.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { InterruptLine } from "../../../../engine/bus/interrupt.ts";
import type {
  Layout,
  MapOptions,
  RegisterSpecs,
  RegisterValues,
} from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { type Controller, engineOf } from "../layout/engine.ts";
import { QuiccProcessor } from "./processor.ts";

/** Where a unit is that has no node. */
export interface Placement {
  readonly engine: QuiccProcessor;
  readonly hardware: string;
  readonly address: number;
}

/** What a command may say besides its opcode. */
export interface Operands {
  /** The protocol's code, for an FCC or a UCC in fast mode. */
  readonly protocol?: number;
  /** What CECDR holds. */
  readonly data?: number;
  /** The USB controller's endpoint. */
  readonly endpoint?: number;
}

/**
 * A part of a CPM or a QUICC Engine. The silicon has it whether the tree says so or not: with a
 * node it is a device of its own, and without one its registers count as the processor's.
 */
export abstract class Unit extends Device {
  /** Where its registers start. */
  readonly address: number;
  protected readonly engine: QuiccProcessor;
  protected readonly memory: Bus;
  protected readonly hasNode: boolean;
  readonly #placed: string | undefined;

  /** @internal */
  constructor(context: DeviceContext, placement?: Placement) {
    super(context);
    this.engine = placement?.engine ?? context.modelOf(engineOf(this.node), QuiccProcessor);
    this.address = placement?.address ?? this.window().address;
    this.memory = this.engine.memory;
    this.hasNode = !placement;
    this.#placed = placement?.hardware;
    this.engine.attach(this);
  }

  /** What the manuals call it, in lower case. */
  get hardware(): string {
    return this.#placed ?? this.name;
  }

  /** The name of its node, or else of its hardware. */
  get label(): string {
    return this.#placed ?? this.name;
  }

  /** @internal Looks for work. */
  wake(): void {}

  /** @internal The processor was reset. */
  reset(): void {}

  /** @internal Somebody other than the processor wrote to MURAM. */
  muramWritten(_address: number, _size: number, _from: Initiator): void {}

  /** @internal Runs a channel's command. Returns why it cannot, if so. */
  command(_opcode: number, _operands: Operands): string | undefined {
    return "it has no commands";
  }

  protected override map<S extends RegisterSpecs>(
    layout: Layout<S>,
    options: Partial<MapOptions<S>> = {},
  ): RegisterValues<S> {
    const name = [this.#placed, options.name].filter(Boolean).join(".") || undefined;
    return super.map(layout, { at: this.address, ...options, name });
  }

  /** The line that its node describes, if it has one. */
  protected output(index = 0, name?: string): InterruptLine | undefined {
    return this.hasNode ? this.interrupt(index, { name }) : undefined;
  }

  /** Refuses a node that is not where the chip has this unit. */
  protected requireAt(offset: number): void {
    const address = this.engine.family.base + offset;
    if (address === this.address) return;
    throw this.node.error(`is at ${hex(this.address)}, but the chip has it at ${hex(address)}`);
  }

  /** The controller at this address, whose name must start with `kind`. */
  protected controllerHere(kind: string): Controller {
    const { base, controllers } = this.engine.family;
    const fitting = controllers.filter(({ name }) => name.startsWith(kind));
    const controller = fitting.find(({ offset }) => base + offset === this.address);
    if (controller) return controller;
    const places = fitting.map(({ name, offset }) => `${name} at ${hex(base + offset)}`);
    const message = `no ${kind.toUpperCase()} is at ${hex(this.address)}`;
    throw this.node.error(message, `the chip has ${places.join(", ") || "none"}`);
  }
}
