// The interrupt controller of the MPC8xx's system interface unit, from Linux's platforms/8xx/pic.c.
import { checkRange } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import { Device } from "../../../../platform/device.ts";
import { rules } from "../../quicc/rules.ts";
import { siu, siuBit, sivec, SPURIOUS } from "../layout.ts";

/** The MPC8xx's first interrupt controller: eight pins and eight internal levels, interleaved. */
export class SiuPic extends Device {
  /** Bits as in SIPEND: the pins that are low, and the levels that the CPM and the FECs ask at. */
  readonly #state = this.keep({ pins: 0, cpm: 0, fecs: new Map<string, number>() });
  readonly #line = this.interrupt("core");
  readonly #regs = this.map(siu, {
    hooks: {
      sipend: { value: (): number => this.#pending },
      sivec: { value: (): number => sivec.source.put(this.#source) },
    },
    onChange: () => this.#update(),
  });

  /** Plays the board: drives one of the pins IRQ0 to IRQ7, which are active low. */
  drive(pin: number, level: 0 | 1): void {
    checkRange("an IRQ pin", pin, 0, 7, "the SIU has the pins IRQ0 to IRQ7");
    const bit = siuBit(2 * pin);
    const low = checkRange("a level", level, 0, 1, "0 is low, and 1 is high") === 0;
    const state = this.#state;
    if (low && !(state.pins & bit)) this.#regs.sipend |= bit & this.#regs.siel;
    state.pins = low ? state.pins | bit : state.pins & ~bit;
    this.#update();
  }

  /** @internal */
  setCpmLevel(level: number | undefined): void {
    this.#state.cpm = level === undefined ? 0 : siuBit(2 * level + 1);
    this.#update();
  }

  /** @internal */
  setFecLevel(name: string, level: number | undefined): void {
    if (level === undefined) this.#state.fecs.delete(name);
    else this.#state.fecs.set(name, siuBit(2 * level + 1));
    this.#update();
  }

  override diagnose(): void {
    const { cpm, fecs } = this.#state;
    for (const [source, bit] of [["the CPM", cpm] as const, ...fecs]) {
      if (bit === 0 || bit & this.#regs.simask) continue;
      const reason = `its bit ${hex(bit)} in SIMASK is clear`;
      this.report(rules.interruptMasked, { source, reason });
    }
  }

  /** A pin's bit in SIEL has its falling edge latched, where otherwise its level counts. */
  get #pending(): number {
    const { sipend, siel } = this.#regs;
    let pending = (sipend & siel) | (this.#state.pins & ~siel) | this.#state.cpm;
    for (const bit of this.#state.fecs.values()) pending |= bit;
    return pending;
  }

  get #source(): number {
    const unmasked = this.#pending & this.#regs.simask;
    return unmasked === 0 ? SPURIOUS : Math.clz32(unmasked);
  }

  #update(): void {
    this.#line.set((this.#pending & this.#regs.simask) !== 0);
  }
}
