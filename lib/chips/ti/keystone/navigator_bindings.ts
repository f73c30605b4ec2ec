import { registerBindings } from "../../../platform/registry.ts";
import { checkDmas } from "./pktdma/check.ts";
import { NavigatorDmasDriver } from "./pktdma/driver_node.ts";
import { NavigatorDmas } from "./pktdma/model.ts";
import { DMA_COMPATIBLE } from "./pktdma/tree.ts";
import { checkQmss } from "./qmss/check.ts";
import { QmssDriver } from "./qmss/driver/driver.ts";
import { Qmss } from "./qmss/model.ts";
import { QMSS_COMPATIBLE } from "./qmss/tree.ts";

registerBindings([
  { kind: "qmss", compatible: QMSS_COMPATIBLE, model: Qmss, driver: QmssDriver, check: checkQmss },
  {
    kind: "pktdma",
    compatible: DMA_COMPATIBLE,
    model: NavigatorDmas,
    driver: NavigatorDmasDriver,
    check: checkDmas,
  },
]);
