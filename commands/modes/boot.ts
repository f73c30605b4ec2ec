import { SocError } from "../library.ts";
import { DURATION, INTEGER, parseQuantity } from "../shell/numbers.ts";
import { mode } from "./mode.ts";

export interface BootModeOptions {
  at: number;
  initrd: string;
  append: string;
  symbols: string[];
  gdb: string;
  saveTree: string;
  timeout: number;
  before: string[];
  after: string[];
}

function address(word: string): number {
  const value = parseQuantity(word, INTEGER);
  if (value < 2n ** 48n) return Number(value);
  throw new SocError("an address is below 2^48");
}

function timeout(word: string): number {
  const value = parseQuantity(word, DURATION);
  if (value > 0 && value <= Number.MAX_SAFE_INTEGER) return Number(value);
  throw new SocError("it must be from 1ns to 104d");
}

export default mode<BootModeOptions>({
  name: "boot",
  summary: "run a kernel, a boot loader or a bare-metal program on the host's CPU, with QEMU",
  operands: "<image>",
  options: [
    {
      flags: "--at <address>",
      help: "load a raw binary at this address, and start it there",
      parse: address,
    },
    { flags: "--initrd <file>", help: "give the kernel this initial RAM disk" },
    { flags: "--append <words>", help: "add to the kernel's command line" },
    {
      flags: "--symbols <file>",
      help: "take function names from this vmlinux, System.map or module",
      repeats: true,
    },
    { flags: "--gdb <socket>", help: "wait for GDB on this Unix socket" },
    { flags: "--save-tree <file>", help: "write the device tree that the guest gets, as a DTB" },
    {
      flags: "--timeout <duration>",
      help: "stop the guest after this much virtual time (default: 60s; none at a terminal)",
      parse: timeout,
    },
    {
      flags: "--before <commands>",
      help: "run shell commands before the guest starts, such as `fault`",
      repeats: true,
    },
    {
      flags: "--after <commands>",
      help: "run shell commands at the end, even after a failure, such as `trace`",
      repeats: true,
    },
  ],
  run: async (context) => await (await import("./boot_guest.ts")).bootAndRun(context),
});
