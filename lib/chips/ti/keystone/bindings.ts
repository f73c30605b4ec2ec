import { registerBindings } from "../../../platform/registry.ts";
import { checkMsgmgr } from "./msgmgr/check.ts";
import { MsgmgrDriver } from "./msgmgr/driver.ts";
import { COMPATIBLE as MESSAGE_MANAGER } from "./msgmgr/layout.ts";
import { MessageManager } from "./msgmgr/model.ts";
import { checkSci } from "./sci/check.ts";
import { SciDriver } from "./sci/driver/driver.ts";
import { SciFirmware } from "./sci/firmware/firmware.ts";
import { isK2gController } from "./sci/layout/tree.ts";

registerBindings([
  {
    kind: "msgmgr",
    compatible: [MESSAGE_MANAGER],
    model: MessageManager,
    driver: MsgmgrDriver,
    label: () => "msgmgr",
    check: checkMsgmgr,
  },
  {
    kind: "sci",
    compatible: ["ti,k2g-sci"],
    accepts: isK2gController,
    model: SciFirmware,
    driver: SciDriver,
    label: () => "pmmc",
    check: checkSci,
  },
]);
