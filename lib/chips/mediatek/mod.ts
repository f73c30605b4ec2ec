// MediaTek: the PMIC wrapper
export {
  PmicWrapperDriver,
  type PmicWrapperError,
  type PmicWrapperOperations,
} from "./pwrap/driver.ts";
export { PmicWrapper, type PmicWrapperInfo } from "./pwrap/model.ts";
