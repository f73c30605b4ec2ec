import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";

export const rules = {
  notCleared: rule<{ target: string; main: number; lost: number; message: string }>({
    id: "l3/error-not-cleared",
    rule: "An L3 target logs one error, and logs no further error until the driver clears the log.",
    message: ({ target, lost, message }) =>
      `the log of ${target} is not cleared${lost > 0 ? `, and ${lost} more went unlogged` : ""}: ` +
      message,
    fix: ({ main }) =>
      `after reading the log, clear it by setting bit 31 of STDERRLOG_MAIN at ${hex(main)}`,
    subject: ({ target }) => target,
  }),
};
