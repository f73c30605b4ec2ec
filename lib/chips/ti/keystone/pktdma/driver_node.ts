import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import { QmssDriver } from "../qmss/driver/driver.ts";
import { PacketDmaDriver } from "./driver.ts";
import { qmssFor, readDmas } from "./tree.ts";

/** Binds to a tree's node for packet DMAs, and joins each instance's driver to the subsystem's. */
export class NavigatorDmasDriver extends Driver {
  constructor(context: DriverContext) {
    super(context);
    const node = qmssFor(this.node);
    const qmss = node && context.driverOf(node, QmssDriver);
    for (const spec of readDmas(this.node)) {
      const dma = new PacketDmaDriver(this.machine, this.name, spec);
      qmss?.dmas.push(dma);
    }
  }
}
