import { isCompatible } from "../../../../formats/devicetree/node.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { checkEdges, CpmGpioDriver } from "../../cpm/driver/gpio.ts";
import { PIC_COMPATIBLES, port, PORT_C_INTERRUPTS, portCSource, portLetterAt } from "../layout.ts";
import { Cpm2PicDriver } from "./interrupts.ts";

/** The host's driver for one of the CPM2's ports. */
export class Cpm2GpioDriver extends CpmGpioDriver {
  readonly #pic: Cpm2PicDriver | undefined;

  constructor(context: DriverContext) {
    super(context, port);
    const pic = this.node.tree.nodes().find((node) => isCompatible(node, ...PIC_COMPATIBLES));
    if (pic?.enabled && portLetterAt(this.address) === "c") {
      this.#pic = context.driverOf(pic, Cpm2PicDriver);
    }
  }

  override onEdge(pin: number, handler: () => void, edges: "any" | "falling" = "any"): () => void {
    this.bitOf(pin);
    if (!this.#pic || pin >= PORT_C_INTERRUPTS) {
      throw new SocError(`pin ${pin} of ${this.name} has no interrupt`, {
        hint: "only pins 0 to 15 of a CPM2's port C have",
      });
    }
    checkEdges(edges);
    const detach = this.#pic.attach(portCSource(pin), handler);
    this.#pic.setFallingOnly(portCSource(pin), edges === "falling");
    return detach;
  }
}
