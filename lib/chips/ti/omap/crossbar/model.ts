// DRA7's interrupt crossbar, from Linux's irq-crossbar.c.
import { registers } from "../../../../engine/registers/layout.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import { unlessMalformed } from "../../../../formats/devicetree/clients.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import type { InterruptRouter } from "../../../../platform/host_cpu.ts";

const REGISTER_SIZE = 2;
const MOST_OUTPUTS = 1020;

/** The shared interrupts of the GIC that have a register, in the order of those. */
function programmableOutputsOf(node: TreeNode): number[] {
  const reserved = node.cells("ti,irqs-reserved");
  const length = Math.min(node.cell("ti,max-irqs") ?? 0, MOST_OUTPUTS);
  return Array.from({ length }, (_, output) => output).filter((it) => !reserved.includes(it));
}

export function isUsableCrossbar(node: TreeNode): boolean {
  return unlessMalformed(() => {
    const size = REGISTER_SIZE * programmableOutputsOf(node).length;
    return node.cell("ti,reg-size") === REGISTER_SIZE && size > 0 &&
      windowsOf(node)[0]?.size >= size;
  }) ?? false;
}

/** Each register picks the source for one shared interrupt of the GIC. Only a guest has a GIC. */
export class Crossbar extends Device implements InterruptRouter {
  override readonly standIns: readonly string[] = [
    "at reset, each shared interrupt has the source with its own number",
  ];
  /** @internal */
  readonly routeListeners: Listeners<[]> = new Listeners();
  readonly #outputs = programmableOutputsOf(this.node);
  readonly #regs: { source: Uint32Array };

  constructor(context: DeviceContext) {
    super(context);
    const source = { offset: 0, size: REGISTER_SIZE, count: this.#outputs.length } as const;
    this.#regs = this.map(registers({ source }), { onChange: () => this.routeListeners.call() });
    this.#regs.source.set(this.#outputs);
  }

  /** @internal A source beyond the crossbar's own is wired straight to the GIC. */
  outputsOf(input: number): number[] {
    const sources = this.node.cell("ti,max-crossbar-sources") ?? Infinity;
    if (input >= sources) return [input - sources];
    return this.#outputs.filter((_, index) => this.#regs.source[index] === input);
  }
}
