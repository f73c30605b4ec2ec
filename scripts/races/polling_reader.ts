// What the two early-flag examples share: the sensor processor, which polls for a command.
import assert from "node:assert/strict";
import type { Soc } from "socsh";

/** A word of on-chip memory, and the bit of an HSP shared semaphore that says it is there. */
export const COMMAND = 0x3000_0000;
export const READY = 0x3c5_0000;
export const READY_SET = 0x3c5_0004;

export function expectCommand(soc: Soc, expected: number): void {
  const bus = soc.busOf("spe");
  soc.spawn(function* spe() {
    do yield 1_000; while (bus.read32(READY) === 0);
    assert.ok(bus.read32(COMMAND) === expected, "the flag was up, but the command was not there");
  });
}
