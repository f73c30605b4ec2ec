import type { Bus } from "../engine/bus/bus.ts";
import type { Interrupt } from "../engine/bus/interrupt.ts";
import type { DriverContext } from "./binding.ts";
import { NodeComponent } from "./node_component.ts";

/** The near side of a block: what the host's software does, as a typed API. */
export abstract class Driver extends NodeComponent {
  /** The bus as the host CPU sees it. */
  protected readonly bus: Bus;
  /** The device's lines to the host. */
  protected readonly interrupts: readonly Interrupt[];

  constructor(context: DriverContext) {
    super(context, `${context.name}/driver`);
    this.bus = context.machine.bus;
    this.interrupts = context.interrupts;
  }

  /** Brings the device up. It is called once at boot, and may block. */
  probe(): void {}
}
