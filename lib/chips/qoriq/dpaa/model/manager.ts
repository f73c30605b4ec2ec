import type { Fields } from "../../../../engine/registers/fields.ts";
import { hex } from "../../../../engine/support/format.ts";
import { type RegisterAccessInfo, registers } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { isSwapped } from "../../byte_order.ts";
import * as layout from "../layout.ts";
import { rules } from "../rules.ts";
import { type InterruptRegisters, latch } from "./interrupts.ts";
import type { Portal } from "./portal.ts";
import { PrivateMemory } from "./private_memory.ts";

/** What BMan and QMan do alike: portals, private memory and the error interrupt. */
export abstract class Manager<P extends Portal> extends Device {
  /** By their numbers, in the tree's order. */
  protected readonly portals: Map<number, P> = new Map();
  readonly #line = this.interrupt(0, { name: "error" });
  readonly #errors: InterruptRegisters;

  constructor(context: DeviceContext, errors: Fields, size: number) {
    super(context);
    const { address, size: given } = this.window();
    if (given < size) throw this.node.error(`reg must cover ${hex(size)} bytes`);
    this.#errors = this.map(registers(layout.interruptRegisters(0, 4, errors), layout.BIG_ENDIAN), {
      at: address + layout.ERROR_INTERRUPT,
      name: "err",
      onChange: () => this.signal(),
    });
    // A boot loader sets the LIODN, and notes it in the tree.
    const liodnr = { ...layout.masterRegisters.liodnr, reset: this.node.cell("fsl,liodn") };
    this.map(registers({ ...layout.masterRegisters, liodnr }, layout.BIG_ENDIAN), {
      at: address + layout.MASTER,
      name: "ci",
    });
  }

  /** @internal */
  attach(portal: P): void {
    const { index, node } = portal;
    const other = this.portals.get(index);
    if (other) throw node.error(`has the number ${index}, as ${other.node.path} has`);
    this.portals.set(index, portal);
  }

  protected get isIdle(): boolean {
    return [...this.portals.values()].every((portal) => portal.isIdle);
  }

  /** The errors that are conditions, not events. */
  protected abstract standingErrors(): number;

  /** Updates the error interrupt, with the errors that have just happened. */
  protected signal(errors = 0): void {
    latch(this.#errors, this.#line, errors | this.standingErrors());
  }

  /** The registers that both have. `known` says that a board has shown the revision. */
  protected commonRegisters(revision: number, known: boolean, configuration?: number) {
    const { ipRev1, ipRev2 } = layout.common;
    return {
      ...layout.common,
      ipRev1: { ...ipRev1, reset: revision, standIn: known ? undefined : "its value" },
      ipRev2: { ...ipRev2, reset: configuration, standIn: configuration ? undefined : "its value" },
    };
  }

  /** Maps the registers of a private memory. `onChange` is called after each write to them. */
  protected mapMemory(kind: layout.MemoryKind, onChange?: () => void): PrivateMemory {
    const memory = new PrivateMemory(this.machine, this.bus, kind);
    const base = (half: "bare" | "bar") => ({
      onWrite: (_: number, { previous, from }: RegisterAccessInfo): void => {
        if (regs[half] !== previous && !memory.mayMove(from)) regs[half] = previous;
      },
    });
    const regs = this.map(registers(layout.memoryRegisters, layout.BIG_ENDIAN), {
      at: this.window().address + kind.registers,
      name: kind.title.toLowerCase(),
      hooks: {
        bare: base("bare"),
        bar: base("bar"),
        ar: {
          onWrite: (word, { previous, from }): void => {
            if (isSwapped(word, layout.ATTRIBUTE_BITS)) {
              this.report(rules.byteSwapped, { register: `${kind.title}_AR`, value: word }, from);
            }
            if (!memory.setUp(regs.bare * 2 ** 32 + regs.bar, word, from)) regs.ar = previous;
          },
        },
      },
      onChange,
    });
    return memory;
  }
}
