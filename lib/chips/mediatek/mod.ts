/**
 * MediaTek's MT8135 and MT8173: the PMIC wrapper.
 *
 * @module
 */

import "./bindings.ts";

// MediaTek: the PMIC wrapper
export {
  PmicWrapperDriver,
  type PmicWrapperError,
  type PmicWrapperOperations,
} from "./pwrap/driver.ts";
export { PmicWrapper, type PmicWrapperInfo } from "./pwrap/model.ts";
