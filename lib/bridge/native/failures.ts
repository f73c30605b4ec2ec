// The words for a driver that had to be stopped.
import { hex } from "../../engine/support/format.ts";
import type { SharedMemory } from "./memory.ts";
import type { Fiber } from "./runtime.ts";

const FRAMES_SHOWN = 8;
/** Below this, a pointer was surely derived from NULL. */
const NULL_REACH = 0x1000n;
const UNKNOWN_ADDRESS = 2n ** 64n - 1n;
const SIGABRT = 6;
const SIGBUS = 7;
const SIGFPE = 8;
const SIGSEGV = 11;

export interface Cause {
  readonly text: string;
  readonly hint?: string;
}

/** A backtrace, to follow a message. */
export function placeLines(places: readonly string[]): string {
  const lines = places.slice(0, FRAMES_SHOWN).map((place, i) => `${i ? "from" : "in"} ${place}`);
  if (places.length > FRAMES_SHOWN) lines.push("...");
  return lines.map((line) => `\n    ${line}`).join("");
}

export function crashCause(fiber: Fiber, memory: SharedMemory): Cause {
  const signal = fiber.operand(0);
  const pointer = fiber.words[1];
  const overflow = fiber.operand(2);
  if (signal === SIGABRT) return { text: "it called abort, or an assertion failed" };
  if (signal === SIGFPE) return { text: "it divided by zero, or a division overflowed" };
  if (signal !== SIGSEGV && signal !== SIGBUS) return { text: "it ran into a trap instruction" };
  if (overflow) return { text: "its stack overflowed" };
  if (pointer === UNKNOWN_ADDRESS) return { text: "it followed a wild pointer" };
  if (pointer < NULL_REACH) {
    return { text: `it followed a null pointer${pointer ? ` (to ${hex(pointer)})` : ""}` };
  }
  const strayed = memory.describe(pointer);
  if (strayed && memory.isHome(Number(BigInt.asUintN(32, pointer)))) {
    return { text: `it wrote to a constant, or ran off its own memory, at ${strayed}` };
  }
  if (strayed) {
    const hint = "check the size given to socsh_map or socsh_dma_alloc";
    return { text: `it touched ${strayed}, which it has not mapped`, hint };
  }
  const device = memory.nameOf(Number(pointer));
  if (!device) return { text: "it followed a wild pointer" };
  return {
    text: `it used the physical address ${
      hex(pointer)
    } (${device}) in a way that socsh cannot follow`,
    hint: "plain pointers load and store on x86-64 only, and code in the board's memory does not " +
      "run; socsh_read32, socsh_write32 and socsh_map work everywhere",
  };
}

export function spinCause(watchdog: number): Cause {
  return {
    text: `it ran for ${watchdog / 1000} s of real time without calling socsh`,
    hint:
      "a loop that waits for a variable needs all the flags of `socsh cflags`, and a device at " +
      "work; for a long computation, raise the watchdog",
  };
}
