import { registerBindings } from "../../platform/registry.ts";
import { checkAlteraMailbox } from "./mailbox/check.ts";
import { AlteraMailboxDriver } from "./mailbox/driver.ts";
import { COMPATIBLE as ALTERA_MAILBOX } from "./mailbox/layout.ts";
import { AlteraMailbox } from "./mailbox/model.ts";

registerBindings([
  {
    kind: "altera-mailbox",
    compatible: [ALTERA_MAILBOX],
    model: AlteraMailbox,
    driver: AlteraMailboxDriver,
    check: checkAlteraMailbox,
  },
]);
