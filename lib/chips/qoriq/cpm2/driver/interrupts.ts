import { checkRange } from "../../../../engine/support/errors.ts";
import { QuiccInterruptDriver } from "../../quicc/driver/interrupts.ts";
import { IN_ORDER, isHigh, pic, sivec, sourceBit, SOURCES } from "../layout.ts";

/** The host's driver for the CPM2's interrupt controller. */
export class Cpm2PicDriver extends QuiccInterruptDriver {
  override probe(): void {
    const { io, address } = this;
    for (const { offset } of [pic.simrH, pic.simrL]) io.write32(address + offset, 0);
    for (const { offset } of [pic.scprrH, pic.scprrL]) io.write32(address + offset, IN_ORDER);
    io.write16(address + pic.sicr.offset, 0);
    this.output("core").handle(() => {
      const source = sivec.source.get(io.read32(address + pic.sivec.offset));
      this.#forgetEdge(source);
      this.dispatch(source);
    });
  }

  /** An edge from before anybody listened is forgotten. */
  override attach(source: number, handler: () => void): () => void {
    const detach = super.attach(source, handler);
    this.#forgetEdge(source);
    return detach;
  }

  /** Limits a pin of port C to its falling edges, or lets it interrupt on both. */
  setFallingOnly(source: number, fallingOnly: boolean): void {
    const at = this.address + pic.siexr.offset;
    const word = this.io.read32(at);
    this.io.write32(at, fallingOnly ? word | sourceBit(source) : word & ~sourceBit(source));
  }

  protected override maskOf(source: number): [number, number] {
    checkRange(
      `a source of ${this.name}`,
      source,
      1,
      SOURCES - 1,
      "a vector has 6 bits, and 0 means no interrupt",
    );
    return [this.address + (isHigh(source) ? pic.simrH : pic.simrL).offset, sourceBit(source)];
  }

  /** Only pins are latched. A channel's level is cleared in its own event register. */
  #forgetEdge(source: number): void {
    if (isHigh(source)) this.io.write32(this.address + pic.sipnrH.offset, sourceBit(source));
  }
}
