import { registerBindings } from "../../platform/registry.ts";
import { checkStiMailbox } from "./mailbox/check.ts";
import { StiMailboxDriver } from "./mailbox/driver.ts";
import { COMPATIBLE as STI_MAILBOX } from "./mailbox/layout.ts";
import { StiMailbox } from "./mailbox/model.ts";
import { checkStCore } from "./rproc/check.ts";
import { StRemoteProcessor } from "./rproc/driver.ts";
import { SYSCFG, variants as stCores } from "./rproc/layout.ts";
import { StCore, StiSyscfg } from "./rproc/model.ts";

registerBindings([
  {
    kind: "rproc",
    compatible: Object.keys(stCores),
    model: StCore,
    driver: StRemoteProcessor,
    check: checkStCore,
  },
  {
    kind: "mailbox",
    compatible: [STI_MAILBOX],
    model: StiMailbox,
    driver: StiMailboxDriver,
    check: checkStiMailbox,
  },
  { kind: "syscfg", compatible: [SYSCFG], model: StiSyscfg },
]);
