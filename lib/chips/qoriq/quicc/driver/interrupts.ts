import { interruptsOf } from "../../../../formats/devicetree/interrupts.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import type { Interrupt } from "../../../../engine/bus/interrupt.ts";
import { isCompatible } from "../../../../formats/devicetree/node.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";

const CONTROLLERS = ["fsl,pq1-pic", "fsl,cpm1-pic", "fsl,cpm2-pic", "fsl,pq2-pic", "fsl,qe-ic"];

/** The host's driver for the SIU's, the CPM's or the QUICC Engine's interrupt controller. */
export abstract class QuiccInterruptDriver extends Driver {
  protected readonly io: Bus = this.bus.inOrder("big");
  protected readonly address: number = this.window().address;
  readonly #handlers = new Map<number, () => void>();
  readonly #standing = new Map<number, () => void>();

  /**
   * Unmasks a source, by its number in the tree, and calls `handler` for it. Returns a function
   * that masks it again.
   */
  attach(source: number, handler: () => void): () => void {
    this.maskOf(source);
    if (this.#handlers.has(source)) {
      throw new SocError(`source ${source} of ${this.name} already has a handler`);
    }
    this.#handlers.set(source, handler);
    this.setUnmasked(source, true);
    return () => {
      this.setUnmasked(source, false);
      this.#handlers.delete(source);
    };
  }

  /** @internal Names the handler for a source that nobody attaches to, and leaves it masked. */
  stand(source: number, handler: () => void): void {
    this.#standing.set(source, handler);
  }

  /** @internal */
  setUnmasked(source: number, unmasked: boolean): void {
    const [register, bit] = this.maskOf(source);
    const word = this.io.read32(register);
    this.io.write32(register, unmasked ? word | bit : word & ~bit);
  }

  /** The address of the register that unmasks a source, and its bit. Throws if it has none. */
  protected abstract maskOf(source: number): [number, number];

  protected dispatch(source: number): void {
    (this.#handlers.get(source) ?? this.#standing.get(source))?.();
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

/**
 * For a driver that starts its device later than at boot. The handler stands from the beginning,
 * so a restore needs no code. Returns the function that unmasks or masks the interrupt.
 */
export function standBy(
  context: DriverContext,
  handler: () => void,
  isStarted: () => boolean,
): (unmasked: boolean) => void {
  const { node, interrupts } = context;
  const [spec] = interruptsOf(node);
  if (!spec) {
    return () => {
      throw node.error("has no interrupts");
    };
  }
  if (!isCompatible(spec.controller, ...CONTROLLERS)) {
    interrupts[0].handle(handler, isStarted);
    return () => {};
  }
  const controller = context.driverOf(spec.controller, QuiccInterruptDriver);
  controller.stand(spec.number, handler);
  return (unmasked) => controller.setUnmasked(spec.number, unmasked);
}
