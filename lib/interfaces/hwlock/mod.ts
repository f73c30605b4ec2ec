// Hardware locks
export { HwlockDriver, hwlockOf } from "./driver.ts";
export type { Hwlock, HwlockOperations, HwlockProtocol } from "./lock.ts";
export { HwlockBank, type HwlockInfo } from "./model.ts";
