import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

export const rules = {
  invalidVerb: rule<{ place: string; verb: number }>({
    id: "bman/invalid-verb",
    rule: "The release ring takes releases, and the command register acquires and queries.",
    message: ({ place, verb }) => `${hex(verb, 2)} is no verb for the ${place}; it is dropped`,
    fix: "release with 0x20 or 0x30 and acquire with 0x10, each plus a count from 1 to 8",
  }),
  noSuchPool: rule<{ pool: number; pools: number }>({
    id: "bman/no-such-pool",
    rule: "A command names a pool that the chip has.",
    message: ({ pool }) => `there is no pool ${pool}: it gives no buffers, and loses what it gets`,
    fix: ({ pools }) => `put a pool from 0 to ${pools - 1} in the byte after the verb`,
  }),
  releasedTwice: rule<{ pool: number; address: number }>({
    id: "bman/released-twice",
    rule: "A buffer is released once for each time that it was acquired.",
    message: ({ pool, address }) =>
      `the buffer ${hex(address)} is in pool ${pool} already, and will be handed out twice`,
    fix:
      "find the second release: a device frees the buffers of frames that it has sent or dropped",
    subject: ({ pool }) => pool,
  }),
  poolEmpty: rule<{ pool: number; wanted: number; left: number; failures: number }>({
    id: "bman/pool-starved",
    rule: "A pool that a device takes buffers from is refilled in time.",
    message: ({ pool, wanted, left, failures }) =>
      `a device wanted ${wanted} from pool ${pool}, which has ${left}; ` +
      `${failures} of its requests failed since the last release`,
    fix: "release buffers back to the pool, and set a depletion threshold to hear of it sooner",
    subject: ({ pool }) => pool,
  }),
};
