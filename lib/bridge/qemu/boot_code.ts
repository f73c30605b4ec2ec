// What is left of a boot loader: a page that enters the program, and catches its stray exceptions.
import { hex } from "../../engine/support/format.ts";
import type { HostCpu } from "../../platform/host_cpu.ts";
import type { Gic } from "./gic.ts";
import { THUMB } from "./parked.ts";

export const BOOT_PAGE_SIZE = 0x1000;
/** The vectors come first. */
export const BOOT_ENTRY = 0x800;
/** The addresses that the code loads, eight bytes apart. */
const PARAMETERS = BOOT_ENTRY + 0x100;
/** The room for each handler. AArch64's vectors are this far apart. */
const VECTOR_SIZE = 0x80;

const aarch64 = {
  entry: [
    0x10ffc000, // adr x0, vectors
    0xd518c000, // msr vbar_el1, x0
    0xd2a00600, // mov x0, #3 << 20
    0xd5181040, // msr cpacr_el1, x0: floating point is on
    0xd5033fdf, // isb
    0x58000821, // ldr x1, distributor
    0xb4000161, // cbz x1, 2f
    0x12800000, // mov w0, #-1: a GICv3's interrupts all go to the non-secure group
    0xd2801002, // mov x2, #GICD_IGROUPR
    0xb8226820, // 1: str w0, [x1, x2]
    0x91001042, // add x2, x2, #4
    0xf103f05f, // cmp x2, #GICD_IGROUPR + 31 * 4
    0x54ffffa1, // b.ne 1b
    0x58000761, // ldr x1, redistributor
    0xb900143f, // str wzr, [x1, #GICR_WAKER]
    0x91404021, // add x1, x1, #0x10000
    0xb9008020, // str w0, [x1, #GICR_IGROUPR0]
    0xd2800001, // 2: mov x1, #0
    0xd2800002, // mov x2, #0
    0x580005a0, // ldr x0, stack
    0x9100001f, // mov sp, x0
    0x580005a0, // ldr x0, tree
    0x580005c4, // ldr x4, program
    0xd61f0080, // br x4
  ],
  handler: [
    0xd5384021, // mrs x1, elr_el1
    0xd5385202, // mrs x2, esr_el1
    0xd5386003, // mrs x3, far_el1
    0xd2b08000, // mov x0, #0x84000000
    0xf2800100, // movk x0, #8: PSCI's SYSTEM_OFF
  ],
  calls: { smc: 0xd4000003, hvc: 0xd4000002 },
};

const armv7 = {
  entry: [
    0xe24f0008, // adr r0, .
    0xe2400b02, // sub r0, r0, #0x800
    0xee0c0f10, // mcr VBAR, r0
    0xe3a0060f, // mov r0, #15 << 20
    0xee010f50, // mcr CPACR, r0
    0xf57ff06f, // isb
    0xe3a00101, // mov r0, #1 << 30
    0xeee80a10, // vmsr fpexc, r0: floating point is on
    0xe3a00000, // mov r0, #0
    0xe3e01000, // mvn r1, #0: no machine number
    0xe59fd0d0, // ldr sp, stack
    0xe59f20d4, // ldr r2, tree
    0xe59ff0d8, // ldr pc, program
  ],
  handler: [
    0xe1a0100e, // mov r1, lr
    0xe14f2000, // mrs r2, spsr
    0xee163f10, // mrc DFAR, r3
    0xe3a00321, // mov r0, #0x84000000
    0xe3800008, // orr r0, r0, #8: PSCI's SYSTEM_OFF
  ],
  calls: { smc: 0xe1600070, hvc: 0xe1400070 },
  branch: 0xea000000,
};

/** AArch64's classes of exception, from Linux's asm/esr.h. */
const CLASSES: Readonly<Record<number, string>> = {
  0x00: "an undefined instruction",
  0x15: "a supervisor call",
  0x21: "an instruction abort",
  0x22: "a misaligned PC",
  0x25: "a data abort",
  0x26: "a misaligned stack pointer",
  0x3c: "a breakpoint",
};
const DATA_ABORT = 0x25;
const ASYNCHRONOUS = ["", "an IRQ", "an FIQ", "an SError"];

/** ARMv7's vectors, with how far LR is past the instruction in Arm state and in Thumb state. */
const VECTORS: readonly (readonly [string, number, number])[] = [
  ["a reset", 0, 0],
  ["an undefined instruction", 4, 2],
  ["a supervisor call", 4, 2],
  ["a prefetch abort", 4, 4],
  ["a data abort", 8, 8],
  ["an unused vector", 0, 0],
  ["an IRQ", 4, 4],
  ["an FIQ", 4, 4],
];

export interface BootParameters {
  readonly architecture: HostCpu["architecture"];
  readonly conduit: "smc" | "hvc";
  readonly stack: number;
  readonly tree: number;
  readonly entry: number;
  readonly gic: Gic;
}

/** Each vector powers off with the exception's facts in registers 1 to 3. */
export function bootPage(parameters: BootParameters): Uint8Array {
  const { architecture, conduit, stack, tree, entry, gic } = parameters;
  const page = new Uint8Array(BOOT_PAGE_SIZE);
  const view = new DataView(page.buffer);
  const put = (at: number, words: readonly number[]): void =>
    words.forEach((word, i) => view.setUint32(at + 4 * i, word, true));
  const code = architecture === "aarch64" ? aarch64 : armv7;
  for (let at = 0; at < BOOT_ENTRY; at += VECTOR_SIZE) {
    put(at, [...code.handler, code.calls[conduit]]);
  }
  if (architecture === "armv7") {
    // Vector n branches to handler n + 1. A branch counts words, from two after itself.
    put(0, VECTORS.map((_, n) => armv7.branch + (n + 1) * VECTOR_SIZE / 4 - n - 2));
  }
  put(BOOT_ENTRY, code.entry);
  const gicV3 = gic.version === 3 ? [gic.distributor.address, gic.perCpu.address] : [];
  [stack, tree, entry, ...gicV3].forEach((value, i) => {
    view.setBigUint64(PARAMETERS + 8 * i, BigInt(value), true);
  });
  return page;
}

/** An exception that the boot page has caught. */
export interface Caught {
  readonly what: string;
  /** The instruction at which it was taken. */
  readonly pc: bigint;
}

/** `offset` is the PC's within the page. Gives `undefined` unless that is in a handler. */
export function caughtAt(
  offset: number,
  registers: Readonly<Record<string, bigint>>,
): Caught | undefined {
  if (offset < 0 || offset >= BOOT_ENTRY) return undefined;
  const handler = Math.floor(offset / VECTOR_SIZE);
  if ("r0" in registers) {
    const { r1: link, r2: status, r3: address } = registers;
    const [name, inArm, inThumb] = VECTORS[handler - 1] ?? VECTORS[0];
    const what = name === "a data abort" ? `${name} on ${hex(address)}` : name;
    return { what, pc: link - BigInt(status & THUMB ? inThumb : inArm) };
  }
  const { x1: pc, x2: syndrome, x3: address } = registers;
  if (handler % 4 !== 0) return { what: ASYNCHRONOUS[handler % 4], pc };
  const kind = Number(syndrome >> 26n) & 0x3f;
  const subject = kind === DATA_ABORT ? ` on ${hex(address)}` : "";
  return { what: `${CLASSES[kind] ?? "an exception"}${subject} (ESR ${hex(syndrome)})`, pc };
}
