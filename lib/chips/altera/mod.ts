/**
 * Altera's soft mailbox.
 *
 * @module
 */

import "./bindings.ts";

// Altera: the mailbox
export { AlteraMailboxDriver } from "./mailbox/driver.ts";
export type { AlteraMailboxRole } from "./mailbox/layout.ts";
export { AlteraMailbox } from "./mailbox/model.ts";
export { AlteraMailboxPort } from "./mailbox/port.ts";
