import { rule } from "../../../engine/diagnostics/findings.ts";
import type { FaultDetails } from "../rules.ts";

export const rules = {
  fault: rule<FaultDetails & { taken: string }>({
    id: "cortex-r/fault",
    rule: "Firmware takes no abort, and runs no undefined instruction.",
    message: ({ core, taken, cause }) => `${core} takes ${taken}: ${cause}`,
    fix: ({ fix }) => `${fix}; \`rproc backtrace\` shows how it got there`,
  }),
};
