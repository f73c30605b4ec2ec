import type { Binding } from "../../../../platform/binding.ts";
import { checkDmas } from "../pktdma/check.ts";
import { NavigatorDmasDriver } from "../pktdma/driver_node.ts";
import { NavigatorDmas } from "../pktdma/model.ts";
import { DMA_COMPATIBLE } from "../pktdma/tree.ts";
import { checkQmss } from "./check.ts";
import { QmssDriver } from "./driver/driver.ts";
import { Qmss } from "./model.ts";
import { QMSS_COMPATIBLE } from "./tree.ts";

export const navigatorBindings: readonly Binding[] = [
  { kind: "qmss", compatible: QMSS_COMPATIBLE, model: Qmss, driver: QmssDriver, check: checkQmss },
  {
    kind: "pktdma",
    compatible: DMA_COMPATIBLE,
    model: NavigatorDmas,
    driver: NavigatorDmasDriver,
    check: checkDmas,
  },
];
