import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";

export const rules = {
  notCleared: rule<{ target: string; main: number; lost: number; message: string }>({
    id: "l3/error-not-cleared",
    rule: "A target logs one error, and no other until that is cleared.",
    message: ({ target, lost, message }) =>
      `the log of ${target} is not cleared${lost > 0 ? `, and ${lost} more went unlogged` : ""}: ` +
      message,
    fix: ({ main }) => `once it is read, set bit 31 of STDERRLOG_MAIN at ${hex(main)}`,
    subject: ({ target }) => target,
  }),
};
