import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

/** What only a dump can show. */
export const rules = {
  listedTwice: rule<{ descriptor: number; first: number; second: number }>({
    id: "dump/descriptor-listed-twice",
    rule: "A descriptor is in an accumulator's list once.",
    message: ({ descriptor, first, second }) =>
      `descriptor ${hex(descriptor, 8)} is in entries ${first} and ${second}`,
    fix: "look for a push of the descriptor while it was still on a queue, " +
      "or check that --entry-size matches the list",
  }),
};
