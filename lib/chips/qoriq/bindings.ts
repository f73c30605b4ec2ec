import type { Binding } from "../../platform/binding.ts";
import { checkBman, checkBmanPortal } from "./bman/check.ts";
import { BmanDriver } from "./bman/driver/bman.ts";
import { BmanPortalDriver } from "./bman/driver/portal.ts";
import { Bman } from "./bman/model/bman.ts";
import { BmanPortal } from "./bman/model/portal.ts";
import { cpmBindings, cpmChecks } from "./cpm/bindings.ts";
import { gutsBindings } from "./guts/bindings.ts";
import { checkPamu } from "./pamu/check.ts";
import { PamuDriver } from "./pamu/driver.ts";
import { Pamu } from "./pamu/model.ts";
import { qeBindings, qeChecks } from "./qe/bindings.ts";
import { checkQman, checkQmanPortal } from "./qman/check.ts";
import { QmanPortalDriver } from "./qman/driver/portal.ts";
import { QmanDriver } from "./qman/driver/qman.ts";
import { QmanPortal } from "./qman/model/portal.ts";
import { Qman } from "./qman/model/qman.ts";

export const qoriqBindings: readonly Binding[] = [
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
  { kind: "pamu", compatible: ["fsl,pamu"], model: Pamu, driver: PamuDriver, check: checkPamu },
  ...cpmBindings,
  ...qeBindings,
  ...gutsBindings,
];

/** For the nodes that are checked, but have no model. */
export const qoriqChecks: typeof cpmChecks = [...cpmChecks, ...qeChecks];
