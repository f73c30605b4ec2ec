import { SocError } from "../../../../engine/support/errors.ts";
import { QuiccInterruptDriver } from "../../quicc/driver/interrupts.ts";
import { civec, controllers, ic, sourceBit, usbController } from "../layout.ts";

/** The host's driver for the QUICC Engine's interrupt controller. */
export class QeInterruptDriver extends QuiccInterruptDriver {
  override probe(): void {
    this.io.write32(this.address + ic.cicr.offset, 0);
    for (const [line, { offset }] of [["high", ic.chivec], ["low", ic.civec]] as const) {
      this.output(line).handle(() => {
        this.dispatch(civec.source.get(this.io.read32(this.address + offset)));
      });
    }
  }

  protected override maskOf(source: number): [number, number] {
    const sources = controllers.map(({ vector }) => vector);
    if (sources.includes(source) || source === usbController.vector) {
      return [this.address + ic.cimr.offset, sourceBit(source)];
    }
    throw new SocError(`no UCC is source ${source} of ${this.name}`, {
      hint: `UCC1 to UCC8 are ${sources.join(", ")}, and USB is ${usbController.vector}`,
    });
  }
}
