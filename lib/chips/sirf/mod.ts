/**
 * SiRF's Atlas7: the spinlock.
 *
 * @module
 */

import "./bindings.ts";

export { SirfSpinlockDriver } from "./spinlock/driver.ts";
export { SirfSpinlock } from "./spinlock/model.ts";
