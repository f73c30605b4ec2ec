import type { Machine } from "../../engine/machine.ts";
import { MILLISECOND } from "../../engine/support/units.ts";

/** Longer than any driver here takes to poll, except that of the STi mailbox. */
const GRACE = 10 * MILLISECOND;

/**
 * For a model's diagnosis: whether what has waited since `time` is stuck. A message or a raised
 * line is no fault while its handler may still be on its way.
 */
export function isNeglected(machine: Machine, time: number): boolean {
  return machine.nextEvent === undefined || machine.now - time >= GRACE;
}
