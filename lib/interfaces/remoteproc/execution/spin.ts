// A core that goes round a loop which changes nothing is parked: it runs no instructions until
// something that the loop reads has changed. So a polling loop, like WFI, takes no real time.
import type { Scheduler } from "../../../engine/time/scheduler.ts";
import { MILLISECOND, SECOND } from "../../../engine/support/units.ts";
import type { LoopRead } from "./engine.ts";
import type { CpuMemory } from "./memory.ts";

/** How far ahead to look for a change. It is not round, so that no counter is back where it was. */
const HORIZON = SECOND + 123_457;

/** A loop, with the values that it finds for as long as it spins. */
export type Loop = readonly LoopRead[];

/** The loop with what a look finds now. */
export function asSeenNow(memory: CpuMemory, reads: Loop): Loop {
  return reads.map(({ address, size }) => ({ address, size, value: memory.peek(address, size) }));
}

export function hasChanged(memory: CpuMemory, loop: Loop): boolean {
  return loop.some(({ address, size, value }) => memory.peek(address, size) !== value);
}

/**
 * Whether a look tells what the loop's loads would give. It does not for a register behind a clock
 * that is off, or one that the load itself has changed.
 */
export function canBeWatched(memory: CpuMemory, reads: Loop): boolean {
  return !hasChanged(memory, reads.filter(({ address }) => !memory.isRam(address)));
}

/** How long a loop that cannot be watched rests after so many laps in vain. */
export function restAfter(laps: number): number {
  return Math.min(MILLISECOND, 2 ** laps);
}

/**
 * In how many nanoseconds the loop will read something new with no event, as from a counter.
 * Counters are computed from the time, so this looks at them with the clock set forward.
 */
export function timeToChange(
  memory: CpuMemory,
  scheduler: Scheduler,
  loop: Loop,
): number | undefined {
  const registers = loop.filter(({ address }) => !memory.isRam(address));
  const { now } = scheduler;
  const changesWithin = (delay: number): boolean => {
    scheduler.now = now + delay;
    try {
      return hasChanged(memory, registers);
    } finally {
      scheduler.now = now;
    }
  };
  if (!changesWithin(HORIZON)) return undefined;
  let late = 1;
  while (late < HORIZON && !changesWithin(late)) late *= 2;
  let early = Math.floor(late / 2);
  while (late - early > 1) {
    const middle = Math.floor((early + late) / 2);
    if (changesWithin(middle)) late = middle;
    else early = middle;
  }
  return late;
}
