import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { Qmss } from "../qmss/model.ts";
import { Queues } from "../qmss/queues.ts";
import { PacketDma } from "./engine.ts";
import { qmssFor, readDmas } from "./tree.ts";

/** A tree's node for packet DMAs. It builds each instance, and joins it to the queue managers. */
export class NavigatorDmas extends Device {
  override readonly standIns: readonly string[] = [
    "latencies; a packet moves in one step, so none is ever half sent",
    "a packet with a broken chain or a reserved type is dropped, and its descriptors returned",
    "a flow that retries leaves descriptors on their free queues until it has all that it needs",
  ];

  constructor(context: DeviceContext) {
    super(context);
    const node = qmssFor(this.node);
    const qmss = node && context.modelOf(node, Qmss);
    for (const spec of readDmas(this.node)) {
      if (qmss) qmss.addDma(context, spec);
      else new PacketDma(context, spec, new Queues(this.machine, this.name, []));
    }
  }
}
