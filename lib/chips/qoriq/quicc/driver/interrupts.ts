import { interruptsOf } from "../../../../formats/devicetree/interrupts.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import type { Interrupt } from "../../../../engine/bus/interrupt.ts";
import { isCompatible } from "../../../../formats/devicetree/node.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";

const CONTROLLERS = ["fsl,pq1-pic", "fsl,cpm1-pic", "fsl,qe-ic"];

/** The host's driver for the SIU's, the CPM's or the QUICC Engine's interrupt controller. */
export abstract class QuiccInterruptDriver extends Driver {
  protected readonly io: Bus = this.bus.inOrder("big");
  protected readonly address: number = this.window().address;
  readonly #handlers = new Map<number, () => void>();

  /**
   * Unmasks a source, by its number in the tree, and calls `handler` for it. Returns a function
   * that masks it again.
   */
  attach(source: number, handler: () => void): () => void {
    const [register, bit] = this.maskOf(source);
    if (this.#handlers.has(source)) {
      throw new SocError(`source ${source} of ${this.name} already has a handler`);
    }
    this.#handlers.set(source, handler);
    this.io.write32(register, this.io.read32(register) | bit);
    return () => {
      this.io.write32(register, this.io.read32(register) & ~bit);
      this.#handlers.delete(source);
    };
  }

  /** The address of the register that unmasks a source, and its bit. Throws if it has none. */
  protected abstract maskOf(source: number): [number, number];

  protected dispatch(source: number): void {
    this.#handlers.get(source)?.();
  }

  /** One of the controller's outputs, which a tree need not describe. */
  protected output(name: string): Interrupt {
    return this.machine.interrupts.find((it) => it.device === this.name && it.name === name)!;
  }
}

/** Attaches a handler to a node's interrupt, through the controllers that stand in its way. */
export type Claim = (handler: () => void) => () => void;

export function claimOf(context: DriverContext, index = 0): Claim {
  const { node, interrupts } = context;
  const spec = interruptsOf(node)[index];
  if (!spec) throw node.error(index === 0 ? "has no interrupts" : `has no interrupt ${index}`);
  if (!isCompatible(spec.controller, ...CONTROLLERS)) {
    return (handler) => interrupts[index].handle(handler);
  }
  const controller = context.driverOf(spec.controller, QuiccInterruptDriver);
  return (handler) => controller.attach(spec.number, handler);
}
