/**
 * ST's STiH407 and its kin: the mailbox and the remote cores.
 *
 * @module
 */

import "./bindings.ts";

export { StiMailboxDriver } from "./mailbox/driver.ts";
export { StiMailbox } from "./mailbox/model.ts";
export { StRemoteProcessor } from "./rproc/driver.ts";
export { StCore } from "./rproc/model.ts";
