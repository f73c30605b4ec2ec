import { it } from "vitest";
import { boot, bootGuest, findConsole } from "socsh";
import { hasProgram } from "../../support/programs.ts";
import { inFolder } from "../../support/shell.ts";

const hasQemu = ["cc", "qemu-system-aarch64", "qemu-system-arm"].every(hasProgram);

/** `it`, for a test that runs a guest. Without the tools it reports itself skipped. */
export const itWithQemu = hasQemu && hasProgram("aarch64-linux-gnu-gcc") ? it : it.skip;
export const itWithArmv7 = hasQemu && hasProgram("arm-linux-gnueabihf-gcc") ? it : it.skip;
export const itWithGdb = hasProgram("gdb-multiarch") ? itWithQemu : it.skip;

/** What every test program starts with. `UART` is a byte register that takes output. */
const PRELUDE = String.raw`
#define REG(address) (*(volatile unsigned *)(unsigned long)(address))
#define WFI() __asm__ volatile("wfi")
static inline void print(const char *text) {
  while (*text) *(volatile char *)UART = *text++;
}
static inline void print_hex(unsigned long value) {
  for (int shift = 28; shift >= 0; shift -= 4)
    *(volatile char *)UART = "0123456789abcdef"[value >> shift & 15];
  print("\n");
}
static inline void psci(unsigned long function) {
#ifdef __aarch64__
  __asm__ volatile("mov x0, %0; smc #0" : : "r"(function) : "x0");
#else
  __asm__ volatile("mov r0, %0; smc #0" : : "r"(function) : "r0");
#endif
}
#define POWER_OFF() psci(0x84000008)
/* A GICv2 then ends a WFI for this interrupt. */
static inline void enable(unsigned long distributor, unsigned long cpu, unsigned id) {
  REG(distributor + 0x100 + id / 32 * 4) = 1u << id % 32;
  REG(distributor) = 1;
  REG(cpu + 4) = 0xff;
  REG(cpu) = 1;
}
`;

export const program = (body, uart = 0x3100000) => `#define UART ${uart}UL\n${PRELUDE}\n${body}\n`;

/** Calls `use` with a C program that is ready to run on a bare board, and ends it afterwards. */
export function withGuest(body, use, { board = "tegra186", uart, seed, ...options } = {}) {
  return inFolder({ "guest.c": program(body, uart) }, async (folder) => {
    const soc = await boot(board, { bare: true, seed });
    const guest = await bootGuest(soc, `${folder}/guest.c`, options);
    try {
      return await use({ soc, guest, port: findConsole(soc), folder });
    } finally {
      guest.stop();
    }
  });
}
