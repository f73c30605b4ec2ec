// The QUICC Engine's interrupt controller, from Linux's qe_ic.c.
import { hex } from "../../../../engine/support/format.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { POSITION_SHIFTS } from "../../quicc/layout/engine.ts";
import { type Placement, Unit } from "../../quicc/model/unit.ts";
import { rules } from "../../quicc/rules.ts";
import * as layout from "../layout.ts";
import { cicr, civec, SIGNAL_HIGH, sourceBit } from "../layout.ts";

/** Ranks the requests of the UCCs and of USB, and passes each on by one of two lines. All are levels. */
export class QeInterruptController extends Unit {
  readonly #regs: RegisterValues<typeof layout.ic>;
  readonly #high = this.output(0, "high");
  readonly #low = this.output(1, "low");

  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement);
    this.requireAt(layout.offsets.ic);
    this.#regs = this.map(layout.ic, {
      hooks: {
        civec: { value: () => civec.source.put(this.#best(false)) },
        chivec: { value: () => civec.source.put(this.#best(true)) },
      },
      onChange: () => this.#update(),
    });
    this.engine.request = (source, level) => {
      const { cipnr } = this.#regs;
      this.#regs.cipnr = level ? cipnr | sourceBit(source) : cipnr & ~sourceBit(source);
      this.#update();
    };
  }

  override diagnose(): void {
    const { cipnr, cimr } = this.#regs;
    for (const { name, vector } of layout.sources) {
      const bit = sourceBit(vector);
      if (!(cipnr & bit)) continue;
      const source = name.toUpperCase();
      const reason = !(cimr & bit)
        ? `its bit ${hex(bit)} in CIMR is clear`
        : !this.#best(false) && !this.#best(true) &&
          "no position of its priority register names it";
      if (reason) this.report(rules.interruptMasked, { source, reason });
    }
  }

  /** The first source that is pending on a line, or 0. */
  #best(high: boolean): number {
    const regs = this.#regs;
    const unmasked = regs.cipnr & regs.cimr;
    if (unmasked === 0) return 0;
    const first = cicr.hp.get(regs.cicr);
    const firstIsHigh = cicr.hpit.get(regs.cicr) === SIGNAL_HIGH;
    if (unmasked & sourceBit(first) && firstIsHigh === high) return first;
    for (const group of layout.groups) {
      for (let position = 0; position < POSITION_SHIFTS.length; position++) {
        const source = group.first + ((regs[group.priorities] >>> POSITION_SHIFTS[position]) & 7);
        // Only the first two positions of a group can use the high line.
        const signal = position < 2 ? regs.cicnr >>> (group.signalShift + 2 - 2 * position) : 0;
        const onThisLine = ((signal & 3) === SIGNAL_HIGH) === high;
        if (source !== first && unmasked & sourceBit(source) && onThisLine) return source;
      }
    }
    return 0;
  }

  #update(): void {
    this.#high?.set(this.#best(true) !== 0);
    this.#low?.set(this.#best(false) !== 0);
  }
}
