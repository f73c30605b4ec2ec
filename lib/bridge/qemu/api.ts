// The public face of the bridge. Its body is loaded on first use, so that other runs start quickly.
import type { Machine } from "../../engine/machine.ts";
import type { Pending } from "../../engine/time/pending.ts";
import type { WaitOptions } from "../../engine/time/runner.ts";
import type { Soc } from "../../soc/soc.ts";
// Declared now, so that they can be silenced before a guest is booted.
import "./rules.ts";

/** A file, or its bytes. */
export type GuestFile = string | URL | Uint8Array;

/** How to boot a guest. */
export interface GuestOptions {
  /** The physical address for raw bytes, where they also start. It moves an Image or a zImage. */
  readonly at?: number;
  readonly initrd?: GuestFile;
  /** Words to add to the tree's `bootargs`. */
  readonly append?: string;
  /** Files that name functions: a vmlinux, a System.map, a copy of /proc/kallsyms, or modules. */
  readonly symbols?: GuestFile | readonly GuestFile[];
  /** The path of a Unix socket. The CPU waits until GDB has attached there and let it go on. */
  readonly gdb?: string;
}

/**
 * `asleep` is a CPU that waits for an interrupt. The rest are ends: by PSCI (`off` and `reset`), by
 * a fault of the guest's (`panicked` and `crashed`), and by `stop()` or QEMU's death (`stopped`).
 */
export type GuestState =
  | "running"
  | "asleep"
  | "off"
  | "reset"
  | "panicked"
  | "crashed"
  | "stopped";

/** A real binary on the host's CPU. It runs whenever virtual time does. */
export interface Guest {
  /** The name of its image. */
  readonly image: string;
  /** Where it started. */
  readonly entry: number;
  /** The device tree that it was given, as a DTB. */
  readonly dtb: Uint8Array;
  readonly state: GuestState;
  /** The CPU's registers by their names in lower case, such as `pc` and `x0`. */
  registers(): Record<string, bigint>;
  /** Where the CPU is, as `kick (main.c:41)` or `kick+0x1c` if its symbols tell. */
  where(): string;
  /**
   * Runs time until the guest powers off. Throws a `WaitError` that says why if it ends in another
   * way, sleeps with nothing to wake it, or is still running after the time-out, 60 s by default.
   */
  wait(options?: WaitOptions): void;
  /** The same call in its non-blocking form. */
  readonly start: { wait(options?: WaitOptions): Pending<void> };
  /** Ends QEMU. The machine and its RAM stay as they are. */
  stop(): void;
  /** @internal Whether it is a Linux kernel, which drops what is typed before its console is open. */
  readonly isKernel: boolean;
}

/** @internal The latest guest of each machine. */
export const guests: WeakMap<Machine, Guest> = new WeakMap();

/**
 * Loads an ELF file, an arm64 `Image`, a `zImage` or raw bytes into a bare machine, and attaches
 * QEMU as its CPU. No instruction runs until time does.
 */
export async function bootGuest(
  soc: Soc,
  image: GuestFile,
  options: GuestOptions = {},
): Promise<Guest> {
  return await (await import("./boot.ts")).boot(soc, image, options);
}

/** The guest that was last booted on a machine, even if it has ended. */
export function guestOf(machine: Machine): Guest | undefined {
  return guests.get(machine);
}
