import { registerBindings } from "../../../platform/registry.ts";
import { checkPamu } from "./check.ts";
import { PamuDriver } from "./driver.ts";
import { Pamu } from "./model.ts";

registerBindings([
  { kind: "pamu", compatible: ["fsl,pamu"], model: Pamu, driver: PamuDriver, check: checkPamu },
]);
