import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

export const rules = {
  invalidVerb: rule<{ place: string; verb: number }>({
    id: "bman/invalid-verb",
    rule: "The release ring accepts only release commands, " +
      "and the command register only acquire and query commands.",
    message: ({ verb, place }) =>
      `${hex(verb, 2)} is not a valid verb for the ${place}; the command is dropped`,
    fix: "use the verb 0x20 or 0x30 to release and 0x10 to acquire, " +
      "and add the number of buffers (1 to 8) to the verb",
  }),
  noSuchPool: rule<{ pool: number; pools: number }>({
    id: "bman/no-such-pool",
    rule: "A command names a pool that the chip has.",
    message: ({ pool }) =>
      `there is no pool ${pool}: an acquire gets no buffers, and buffers released to it are lost`,
    fix: ({ pools }) => `put a pool from 0 to ${pools - 1} in the byte after the verb`,
  }),
  releasedTwice: rule<{ pool: number; address: number }>({
    id: "bman/released-twice",
    rule: "A buffer is released once for each time that it was acquired.",
    message: ({ pool, address }) =>
      `the buffer ${hex(address)} is in pool ${pool} already, and will be handed out twice`,
    fix: "find the second release; remember that a device itself releases the buffers of frames " +
      "that it has sent or dropped",
    subject: ({ pool }) => pool,
  }),
  poolEmpty: rule<{ pool: number; wanted: number; left: number; failures: number }>({
    id: "bman/pool-starved",
    rule: "A pool that a device takes buffers from is refilled in time.",
    message: ({ pool, wanted, left, failures }) =>
      `a device wanted ${wanted} from pool ${pool}, which has ${left}; ` +
      `${failures} of its requests failed since the last release`,
    fix: "release buffers back to the pool, " +
      "and set a depletion threshold to be warned before the pool is empty",
    subject: ({ pool }) => pool,
  }),
};
