import { interruptsOf, type InterruptSpec } from "../formats/devicetree/interrupts.ts";
import type { TreeNode } from "../formats/devicetree/node.ts";
import type { Bus } from "../engine/bus/bus.ts";
import type { Initiator } from "../engine/bus/initiator.ts";
import { InterruptLine } from "../engine/bus/interrupt.ts";
import { RegisterBank } from "../engine/registers/bank.ts";
import type {
  Layout,
  MapOptions,
  RegisterSpecs,
  RegisterValues,
} from "../engine/registers/layout.ts";
import type { Access } from "../engine/bus/rules.ts";
import type { Rule } from "../engine/diagnostics/findings.ts";
import type { DeviceContext } from "./binding.ts";
import { NodeComponent } from "./node_component.ts";

/** Where an interrupt output is described, and what to call it. */
export interface InterruptOptions {
  /** The node whose `interrupts` lists it, if not the device's own. */
  readonly node?: TreeNode;
  /** Its name within the device, if not the tree's. */
  readonly name?: string;
  /** The processor that it goes to, if not the host, for the trace. */
  readonly to?: string;
}

/**
 * The far side of a block: what the silicon, or its firmware, does. The built-in models and a
 * user's own extend it alike.
 */
export abstract class Device extends NodeComponent {
  /** What this model makes up because no public source fixes it, beyond single registers. */
  readonly standIns: readonly string[] = [];
  /** The bus as this device masters it, for DMA. */
  protected readonly bus: Bus;

  /** Those of the node that was last asked about. */
  #interrupts: { node: TreeNode; specs: InterruptSpec[] } | undefined;

  constructor(context: DeviceContext) {
    super(context);
    this.bus = context.bus;
  }

  /** For `faults`, if it has firmware: stops it, or lets it go on. */
  stall?(stalled: boolean): void;

  /** For `faults`, if it has firmware: starts it afresh. */
  restart?(): void;

  /** For `faults`, if it hands out buffers: makes one queue or pool give none, or give again. */
  starve?(queue: number, starved: boolean): void;

  /** @internal For `socsh decode regs`: reports what is wrong in registers dumped from a board. */
  checkDump?(
    valueAt: (address: number) => number | undefined,
    report: <D>(rule: Rule<D>, details: D) => void,
  ): void;

  /** Puts registers on the bus, by default at the start of `reg`, and returns their values. */
  protected map<S extends RegisterSpecs>(
    layout: Layout<S>,
    options: Partial<MapOptions<S>> = {},
  ): RegisterValues<S> {
    const { internals } = this.machine;
    const at = options.at ?? this.window().address;
    const bank = new RegisterBank(internals, this.name, layout, { ...options, at });
    internals.addressMap.add(at, bank.size, bank);
    internals.banks.push(bank);
    return bank.values as RegisterValues<S>;
  }

  /**
   * An interrupt output, by position in the node's `interrupts` or by `interrupt-names`. One that
   * the tree does not list exists too, but does not reach the host.
   */
  protected interrupt(
    which: number | string = 0,
    { node = this.node, name, to }: InterruptOptions = {},
  ): InterruptLine {
    if (this.#interrupts?.node !== node) this.#interrupts = { node, specs: interruptsOf(node) };
    const spec = this.#interrupts.specs.find(({ name }, i) => which === i || which === name);
    name ??= spec?.name ?? (typeof which === "string" ? which : `irq${which}`);
    return new InterruptLine(this.machine.internals, this.name, name, spec?.number, to);
  }

  /**
   * @internal Says that the block has `count` of some unit, `stride` bytes apart from `at` on. An
   * access to a further one, below `end`, is then the driver's mistake and no gap in the model.
   */
  protected limitUnits(
    unit: string,
    { at, stride, count, end }: Record<"at" | "stride" | "count" | "end", number>,
  ): void {
    this.machine.internals.addressMap.missingUnits.push((address) => {
      const index = Math.floor((address - at) / stride);
      return index >= count && address < end
        ? { device: this.name, unit, index, count }
        : undefined;
    });
  }

  /** @internal Says that this variant of the block lacks a register, so that using it is a mistake. */
  protected lackRegister(register: string, address: number, advice: string): void {
    const { missingRegisters } = this.machine.internals.addressMap;
    missingRegisters.set(address, { device: this.name, register, advice });
  }

  /** Calls `listener` on each access to an address where the board has nothing. */
  protected onHole(listener: (access: Access, from: Initiator) => void): void {
    this.machine.internals.holeListeners.add(listener);
  }
}
