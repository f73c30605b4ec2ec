import { registerBindings } from "../../platform/registry.ts";
import { checkBman, checkBmanPortal } from "./bman/check.ts";
import { BmanDriver } from "./bman/driver/bman.ts";
import { BmanPortalDriver } from "./bman/driver/portal.ts";
import { Bman } from "./bman/model/bman.ts";
import { BmanPortal } from "./bman/model/portal.ts";
import { checkQman, checkQmanPortal } from "./qman/check.ts";
import { QmanPortalDriver } from "./qman/driver/portal.ts";
import { QmanDriver } from "./qman/driver/qman.ts";
import { QmanPortal } from "./qman/model/portal.ts";
import { Qman } from "./qman/model/qman.ts";

registerBindings([
  { kind: "bman", compatible: ["fsl,bman"], model: Bman, driver: BmanDriver, check: checkBman },
  {
    kind: "bman-portal",
    compatible: ["fsl,bman-portal"],
    model: BmanPortal,
    driver: BmanPortalDriver,
    check: checkBmanPortal,
  },
  { kind: "qman", compatible: ["fsl,qman"], model: Qman, driver: QmanDriver, check: checkQman },
  {
    kind: "qman-portal",
    compatible: ["fsl,qman-portal"],
    model: QmanPortal,
    driver: QmanPortalDriver,
    check: checkQmanPortal,
  },
]);
