// The core runs as the first R5F of an AM64, so its interrupt controller is the VIM.
import { describe, expect } from "vitest";
import { boot } from "../../../mod.ts";
import { K3Core } from "../../../lib/chips/ti/k3/mod.ts";
import { compile, itWithFirmware } from "../../support/firmware.ts";
import { ids } from "../../support/machine.ts";

const HEADER = String.raw`
#define WORD(address) (*(volatile unsigned *)(address))
#define VIM(offset) WORD(0x2fff0000 + (offset))
#define SET(reg, value) __asm__ volatile("mcr p15, 0, %0, " reg : : "r"(value) : "memory")
#define GET(reg) ({ unsigned v; __asm__ volatile("mrc p15, 0, %0, " reg : "=r"(v)); v; })
#define STATUS(name) ({ unsigned v; __asm__ volatile("mrs %0, " name : "=r"(v)); v; })
#define CONTROL(bits) SET("c1, c0, 0", GET("c1, c0, 0") | (bits)); __asm__("isb")
static void say(unsigned word) { WORD(0x70000000 + 4 * ++WORD(0x70000000)) = word; }
static void region(unsigned n, unsigned base, unsigned bits, unsigned access) {
  SET("c6, c2, 0", n); SET("c6, c1, 0", base); SET("c6, c1, 4", access);
  SET("c6, c1, 2", (bits - 1) << 1 | 1);
}
void rest(void) { for (;;) __asm__("wfi"); }
void data_abort(void) { say(GET("c5, c0, 0")); say(GET("c6, c0, 0")); rest(); }
void prefetch_abort(void) { say(GET("c5, c0, 1")); say(GET("c6, c0, 2")); rest(); }
__attribute__((naked, section(".vectors"))) void vectors(void) {
  __asm__("b 1f; b rest; b svc; b prefetch_abort; b data_abort; b rest; b irq; b fiq\n"
    "1: .irp mode, 0x11, 0x12, 0x13, 0x17, 0x1b, 0x1f\n"
    "cps #\\mode; ldr sp, =0x41010000 + \\mode * 512\n.endr\nbl main; b rest");
}`;
const SCRIPT = `ENTRY(vectors) SECTIONS { .text 0 : { *(.vectors) *(.text*) }
  PROVIDE(svc = rest); PROVIDE(irq = rest); PROVIDE(fiq = rest); }`;
const FLAGS = "-mcpu=cortex-r5 -marm -mfpu=vfpv3-d16 -mfloat-abi=softfp -include r5.h -T r5.ld";

/** Runs a program, and gives the words that it has passed to `say`. */
async function ran(source) {
  const files = { "r5.h": HEADER, "r5.ld": SCRIPT, "test.c": source };
  const soc = await boot("am64");
  const core = soc.model(K3Core, "main_r5fss0_core0");
  core.preload(compile([...FLAGS.split(" "), "test.c"], files), { execute: true });
  soc.advance(10_000_000);
  const word = (index) => soc.bus.read32(0x7000_0000 + 4 * index);
  return { soc, core, said: Array.from({ length: word(0) }, (_, index) => word(index + 1)) };
}

describe("a Cortex-R's MPU", () => {
  const ALL = "region(0, 0, 31, 0x30c);";
  const aborts = {
    "in no region of the MPU": [`${ALL} CONTROL(1); WORD(0xa0000000);`, 0x000],
    "forbidden by MPU region 1": [
      `${ALL} region(1, 0xa0000000, 12, 0x60c); CONTROL(1); WORD(0xa0000000) = 1;`,
      0x80d,
    ],
    "read at 0xa0000000 is forbidden": [
      `${ALL} region(1, 0xa0000000, 12, 0x10c); CONTROL(1); WORD(0xa0000000);
      __asm__("cps #0x10"); WORD(0xa0000000);`,
      0x00d,
    ],
    "fetch at 0xa0000000 is forbidden": [
      `${ALL} region(1, 0xa0000000, 12, 0x130c); CONTROL(1); ((void (*)(void))0xa0000000)();`,
      0x00d,
    ],
  };
  for (const [cause, [body, status]] of Object.entries(aborts)) {
    itWithFirmware(`aborts, and says why: ${cause}`, async () => {
      const { soc, core, said } = await ran(`void main(void) { ${body} }`);
      expect([said, core.inspect().state]).toEqual([[status, 0xa000_0000], "crashed"]);
      expect(soc.findings[0]).toMatchObject({
        id: "cortex-r/fault",
        message: expect.stringContaining(cause),
      });
    });
  }
});

describe("a Cortex-R's exceptions", () => {
  itWithFirmware("take a supervisor call from user mode, and return", async () => {
    const { said } = await ran(`
      __attribute__((interrupt("SWI"))) void svc(void) {
        say(STATUS("cpsr") & 31); say(STATUS("spsr") & 31);
      }
      void main(void) { __asm__ volatile("cps #0x10; svc 0"); say(STATUS("cpsr") & 31); }`);
    expect(said).toEqual([0x13, 0x10, 0x10]);
  });

  itWithFirmware("keep the FPU undefined until it is enabled", async () => {
    const work = "volatile double x = 1.5; say(x * 4);";
    const { soc } = await ran(`void main(void) { ${work} }`);
    expect(soc.findings[0]).toMatchObject({ id: "cortex-r/fault", where: "main (test.c:1)" });
    const { said } = await ran(`
      __attribute__((noinline)) void work(void) { ${work} }
      void main(void) {
        SET("c1, c0, 2", 0xf << 20); __asm__ volatile("isb; vmsr fpexc, %0" : : "r"(1 << 30));
        work();
      }`);
    expect(said).toEqual([6]);
  });

  itWithFirmware("come from the VIM by priority, an FIQ first", async () => {
    const { soc, said } = await ran(`
      __attribute__((interrupt("IRQ"))) void irq(void) {
        VIM(0x18); say(VIM(0x20)); VIM(0x404) = 1 << (VIM(0x20) & 31); VIM(0x18) = 0;
      }
      __attribute__((interrupt("FIQ"))) void fiq(void) {
        VIM(0x1c); say(VIM(0x24)); VIM(0x404) = 1 << 5; VIM(0x1c) = 0;
      }
      void main(void) {
        VIM(0x1000 + 4 * 4) = 2; VIM(0x418) = 1 << 5; VIM(0x408) = 0x38; VIM(0x400) = 0x78;
        say(0); __asm__ volatile("cpsie if" : : : "memory"); say(1);
      }`);
    expect([said, ids(soc)]).toEqual([[0, 0x800f_0005, 0x8002_0004, 0x800f_0003, 1], []]);
  });

  itWithFirmware("come from a timer, whose period the cycle counter measures", async () => {
    const { soc, said } = await ran(`
      #define TIMER(offset) WORD(0x02400000 + (offset))
      __attribute__((interrupt("IRQ"))) void irq(void) {
        VIM(0x18); say(GET("c9, c13, 0")); TIMER(0x28) = 2; VIM(0x484) = 1 << 24; VIM(0x18) = 0;
      }
      void main(void) {
        VIM(0x488) = 1 << 24;
        TIMER(0x40) = TIMER(0x3c) = -100000; TIMER(0x2c) = 2; TIMER(0x38) = 3;
        __asm__ volatile("cpsie i");
      }`);
    // 100,000 ticks at 25 MHz are 4 ms, which at 800 MHz are 3,200,000 cycles.
    expect([said.length, ids(soc)]).toEqual([2, []]);
    expect(Math.abs(said[1] - said[0] - 3_200_000)).toBeLessThan(1000);
  });
});
