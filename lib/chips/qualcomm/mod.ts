/**
 * Qualcomm's APQ8064 and its kin: the GSBI.
 *
 * @module
 */

import "./bindings.ts";

// Qualcomm: the GSBI
export { GsbiDriver, type GsbiOptions } from "./gsbi/driver.ts";
export { type GsbiProtocol, protocols as gsbiProtocols } from "./gsbi/layout.ts";
export { Gsbi, type GsbiInfo } from "./gsbi/model.ts";
export { GsbiUart } from "./serial/model.ts";
