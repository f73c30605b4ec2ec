import { registerBindings } from "../../platform/registry.ts";
import { checkPmicWrapper } from "./pwrap/check.ts";
import { PmicWrapperDriver } from "./pwrap/driver.ts";
import { hasOtherPmic, variants as wrappers } from "./pwrap/layout.ts";
import { PmicWrapper } from "./pwrap/model.ts";
import { bankOffsets } from "./reset/layout.ts";
import { MediatekResets } from "./reset/model.ts";

registerBindings([
  {
    kind: "pwrap",
    compatible: Object.keys(wrappers),
    accepts: (node) => !hasOtherPmic(node),
    model: PmicWrapper,
    driver: PmicWrapperDriver,
    check: checkPmicWrapper,
  },
  { kind: "resets", compatible: Object.keys(bankOffsets), model: MediatekResets },
]);
