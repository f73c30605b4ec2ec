/**
 * TI's K3: the secure proxy, TI-SCI with processor control, and the R5F and M4F cores. Its
 * mailboxes, spinlock and timers are those of `socsh/omap`.
 *
 * @module
 */

import "./bindings.ts";
import "./rproc/executor.ts";

export type { RatRegion } from "./rat/regions.ts";
export { K3RemoteProcessor } from "./rproc/driver.ts";
export type { PreloadOptions } from "./rproc/loader.ts";
export { K3Core } from "./rproc/model.ts";
export { K3SciDriver, type SciFlagChange, type SciProcessorStatus } from "./sci/driver.ts";
export { K3SciFirmware, type SciProcessorInfo } from "./sci/firmware.ts";
export { SecureProxyDriver } from "./sproxy/driver.ts";
export { type ProxyThreadInfo, SecureProxy } from "./sproxy/model.ts";
export { type SecureProxyAddresses, SecureProxyPort } from "./sproxy/port.ts";
