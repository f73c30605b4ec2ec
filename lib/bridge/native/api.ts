// The public face of the bridge. Its body is loaded on first use, so that other runs start quickly.
import type { Machine } from "../../engine/machine.ts";
import type { Pending } from "../../engine/time/pending.ts";
import { pathOf } from "../../soc/files.ts";
// Declared now, so that they can be silenced before a driver is loaded.
import "./rules.ts";

/**
 * An integer, or a pointer for the length of the call: to a copy of a string, or to the very bytes
 * of an array, which C may fill.
 */
export type NativeArgument = number | bigint | string | Uint8Array;

/** Whom a driver plays, and when to stop it. */
export interface NativeOptions {
  /**
   * The bus master that it runs as, such as `ipu1` or `ccplex_tz`; by default `host`. The driver
   * has that master's address map, and takes the place of a remote core's own firmware.
   */
  readonly as?: string;
  /**
   * The virtual nanoseconds that a call or a handler may take. By default that is 10 s, or 20
   * million calls of `socsh.h` if those come first.
   */
  readonly timeout?: number;
  /** The real milliseconds that C may go without calling socsh; 3000 by default, 0 for ever. */
  readonly watchdog?: number;
  /** @internal Promises that the process has no other machine with a driver; see home.ts. */
  readonly alone?: boolean;
}

/**
 * A C driver on a CPU of its own. Calls run one after another, and its interrupt handlers whenever
 * virtual time does. Once a call has crashed or timed out, the driver takes no more.
 */
export interface NativeDriver {
  /** Runs an exported function, and returns its `int`. Add `>>> 0` for a `uint32_t`. */
  call(name: string, ...args: NativeArgument[]): number;
  /** The same for a function that returns a `uint64_t` or a pointer. */
  call64(name: string, ...args: NativeArgument[]): bigint;
  /** The same calls in their non-blocking form. */
  readonly start: {
    call(name: string, ...args: NativeArgument[]): Pending<number>;
    call64(name: string, ...args: NativeArgument[]): Pending<bigint>;
  };
  /** Where the driver is now, innermost first, as `function (file:line)`. Empty between calls. */
  backtrace(): string[];
}

/**
 * Loads a shared object that was built against `socsh.h`, or compiles a `.c` file and loads that.
 * Each load has static data of its own, fresh from the file. The driver runs in this process, with
 * all its rights.
 */
export async function loadDriver(
  machine: Machine,
  file: string | URL,
  options: NativeOptions = {},
): Promise<NativeDriver> {
  return await (await import("./driver.ts")).load(machine, file, options);
}

/** The compiler flags for a driver. Only the first is needed for `#include <socsh.h>`. */
export function nativeCflags(): string[] {
  const folder = pathOf(new URL("./include", import.meta.url));
  // With the last, a loop that waits for a variable lets time pass: see runtime/calls.c.
  return [`-I${folder}`, `-include${folder}/socsh_prelude.h`, "-fsanitize-coverage=trace-pc"];
}
