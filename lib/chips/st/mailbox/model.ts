import type { Interrupt } from "../../../engine/bus/interrupt.ts";
import type { RegisterHooks, RegisterValues } from "../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../platform/binding.ts";
import { Device } from "../../../platform/device.ts";
import { mailbox, REGISTER_SPACING } from "./layout.ts";
import { rules } from "./rules.ts";

/** The doorbells of one processor of an STi chip. */
export class StiMailbox extends Device {
  readonly #line = this.interrupt(0, { name: "ring" });
  readonly #regs: RegisterValues<typeof mailbox> = this.map(mailbox, {
    hooks: {
      irqSet: this.#changing("irqVal", true),
      irqClr: this.#changing("irqVal", false),
      enaSet: this.#changing("enaVal", true),
      enaClr: this.#changing("enaVal", false),
    },
    onChange: () => {
      const { irqVal, enaVal } = this.#regs;
      this.#line.set(irqVal.some((rung, instance) => rung & enaVal[instance]));
    },
  });

  /** @internal */
  constructor(context: DeviceContext) {
    super(context);
    for (const { offset, count } of Object.values(mailbox)) {
      const at = this.window().address + offset;
      this.limitUnits("instance", { at, stride: 4, count, end: at + REGISTER_SPACING });
    }
  }

  /** The line to its owner. */
  get line(): Interrupt {
    return this.#line;
  }

  override diagnose(): void {
    // Its owner may be about to start.
    if (this.machine.nextEvent !== undefined) return;
    this.#regs.irqVal.forEach((rung, instance) => {
      const bits = (rung & ~this.#regs.enaVal[instance]) >>> 0;
      const enable = this.window().address + mailbox.enaSet.offset + 4 * instance;
      if (bits !== 0) this.report(rules.unheard, { instance, bits, enable });
    });
  }

  #changing(register: "irqVal" | "enaVal", set: boolean): RegisterHooks {
    return {
      onWrite: (bits, { index }) => {
        const words = this.#regs[register];
        words[index] = set ? words[index] | bits : words[index] & ~bits;
      },
    };
  }
}
