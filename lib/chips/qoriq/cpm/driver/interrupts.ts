import { interruptsOf } from "../../../../formats/devicetree/interrupts.ts";
import { checkRange } from "../../../../engine/support/errors.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { type Claim, claimOf, QuiccInterruptDriver } from "../../quicc/driver/interrupts.ts";
import { cicr, civr, pic, siu, siuBit, sivec } from "../layout.ts";

/** The host's driver for the SIU's interrupt controller. */
export class SiuPicDriver extends QuiccInterruptDriver {
  override probe(): void {
    this.output("core").handle(() => {
      const source = sivec.source.get(this.io.read32(this.address + siu.sivec.offset));
      // That clears a latched edge. A level is its device's to clear.
      this.io.write32(this.address + siu.sipend.offset, siuBit(source));
      this.dispatch(source);
    });
  }

  protected override maskOf(source: number): [number, number] {
    checkRange(
      `a source of ${this.name}`,
      source,
      0,
      15,
      "its mask register has no bit for any other",
    );
    return [this.address + siu.simask.offset, siuBit(source)];
  }
}

/** The host's driver for the CPM's interrupt controller. */
export class CpmPicDriver extends QuiccInterruptDriver {
  readonly #claim: Claim;

  constructor(context: DriverContext) {
    super(context);
    this.#claim = claimOf(context);
  }

  override probe(): void {
    const inOrder = cicr.scb.put(1) | cicr.scc.put(2) | cicr.scd.put(3) | cicr.hp.mask;
    const level = cicr.irl.put(interruptsOf(this.node)[0].number >> 1);
    this.io.write32(this.address + pic.cimr.offset, 0);
    this.io.write32(this.address + pic.cicr.offset, inOrder | level | cicr.ien.mask);
    this.#claim(() => {
      this.io.write16(this.address + pic.civr.offset, civr.iack.mask);
      const source = civr.vector.get(this.io.read16(this.address + pic.civr.offset));
      try {
        this.dispatch(source);
      } finally {
        this.io.write32(this.address + pic.cisr.offset, 2 ** source);
      }
    });
  }

  /** An edge from before anybody listened is forgotten. */
  override attach(source: number, handler: () => void): () => void {
    const detach = super.attach(source, handler);
    this.io.write32(this.address + pic.cipr.offset, 2 ** source);
    return detach;
  }

  protected override maskOf(source: number): [number, number] {
    checkRange(
      `a source of ${this.name}`,
      source,
      0,
      31,
      "its mask register has no bit for any other",
    );
    return [this.address + pic.cimr.offset, 2 ** source];
  }
}
