import { describe, expect } from "vitest";
import { boot, bootGuest, findConsole, MILLISECOND, SECOND, Stopped, WaitError } from "socsh";
import { ROOT } from "../../support/boards.ts";
import { ids, thrown } from "../../support/machine.ts";
import { itWithArmv7, itWithQemu, withGuest } from "./support.ts";

async function example(options) {
  const soc = await boot("tegra186", { bare: true, ...options });
  return { soc, guest: await bootGuest(soc, `${ROOT}scripts/boot/ping.c`) };
}

describe("a guest", () => {
  itWithQemu("pings the BPMP, in a time that only the seed changes", async () => {
    const times = [];
    for (const seed of [1, 1, 2]) {
      const { soc, guest } = await example({ seed });
      guest.wait();
      expect([findConsole(soc).output, soc.findings]).toEqual([
        "ping 0xdeadbeef\npong 0xbd5b7dde\n",
        [],
      ]);
      times.push(soc.now);
    }
    expect(times[0]).toBe(times[1]);
    expect(times[0]).not.toBe(times[2]);
  });

  itWithQemu("does the same at the same times, however its runs are cut up", async () => {
    const whole = await example();
    whole.guest.wait();
    const cut = await example();
    while (cut.guest.state !== "off") cut.soc.advance(37);
    expect(cut.soc.trace.entries()).toEqual(whole.soc.trace.entries());
  });

  itWithQemu("starts at EL1 with its MMU off, and the tree's address in x0", () =>
    withGuest(
      `void _start(unsigned *tree) {
        unsigned long level, control;
        __asm__("mrs %0, CurrentEL; mrs %1, sctlr_el1" : "=r"(level), "=r"(control));
        print_hex(__builtin_bswap32(*tree)); print_hex(level >> 2); print_hex(control & 1);
        POWER_OFF();
      }`,
      ({ guest, port }) => {
        guest.wait();
        expect(port.output).toBe("d00dfeed\n00000001\n00000000\n");
      },
    ));

  itWithQemu("sleeps for an hour of the machine's time by its generic timer", () =>
    withGuest(
      `void _start(void) {
        unsigned long rate;
        enable(0x3881000, 0x3882000, 27);
        __asm__ volatile("mrs %0, cntfrq_el0" : "=r"(rate));
        __asm__ volatile("msr cntv_cval_el0, %0; msr cntv_ctl_el0, %1" : : "r"(3600 * rate), "r"(1L));
        WFI();
        POWER_OFF();
      }`,
      ({ soc, guest }) => {
        guest.wait({ timeout: 4000 * SECOND });
        expect(Math.round(soc.now / MILLISECOND)).toBe(3_600_000);
      },
    ));

  itWithQemu(
    "is woken through a GICv3, as firmware leaves it, when a script rings",
    () =>
      withGuest(
        `void _start(void) {
        unsigned long id;
        REG(0xf400000) = 0x12;
        REG(0xf400100 + 208 / 32 * 4) = 1 << 208 % 32;
        __asm__ volatile("msr icc_pmr_el1, %0; msr icc_igrpen1_el1, %1" : : "r"(0xffL), "r"(1L));
        REG(0x3c90104) = 1 << 19;
        WFI();
        __asm__ volatile("mrs %0, icc_iar1_el1" : "=r"(id));
        REG(0x90000000) = id;
        POWER_OFF();
      }`,
        ({ soc, guest }) => {
          soc.advance(5 * SECOND);
          expect(guest.state).toBe("asleep");
          soc.busOf("bpmp").write32(0x3c90100, 1);
          guest.wait();
          expect(soc.bus.read32(0x9000_0000)).toBe(32 + 176);
          expect(soc.now - 5 * SECOND).toBeLessThan(100);
        },
        { board: "tegra234" },
      ),
  );

  itWithQemu("shares DRAM, and is stopped by a watchpoint there", () =>
    withGuest(
      `void _start(void) {
        while (REG(0x90000000) != 7);
        *(volatile unsigned long *)0x90001000 = 0x1122334455667788;
        POWER_OFF();
      }`,
      ({ soc, guest }) => {
        soc.advance(10_000);
        const hits = [];
        const unwatch = soc.watch(0x9000_1004, ({ initiator, after }) => {
          hits.push([initiator, after]);
          soc.stop();
        });
        soc.bus.write32(0x9000_0000, 7);
        expect(() => soc.advance(SECOND)).toThrow(Stopped);
        expect([hits, guest.state]).toEqual([[["host", 0x11223344]], "running"]);
        unwatch();
        guest.wait();
      },
    ));

  itWithQemu(
    "refuses snapshots while it runs, and leaves its RAM to those that follow",
    () =>
      withGuest("void _start(void) { REG(0x90000000) = 5; POWER_OFF(); }", ({ soc, guest }) => {
        expect(() => soc.snapshot()).toThrow("cannot cover a guest");
        guest.wait();
        const snapshot = soc.snapshot();
        soc.bus.write32(0x9000_0000, 6);
        soc.restore(snapshot);
        expect(soc.bus.read32(0x9000_0000)).toBe(5);
      }),
  );

  itWithQemu("is refused RAM whose pages other code already uses in place", async () => {
    const soc = await boot("tegra186", { bare: true });
    soc.internals.memories.get("dram").pin(0);
    await expect(bootGuest(soc, new Uint8Array(4), { at: 0x8000_0000 })).rejects
      .toThrow("a guest cannot have dram");
  });

  itWithQemu("reaches the LS1046A's DUART, and is interrupted by it", () =>
    withGuest(
      `void _start(void) {
        volatile char *uart = (char *)UART;
        enable(0x1410000, 0x142f000, 32 + 54);
        uart[1] = 1;
        WFI();
        uart[0] = uart[0] + 1;
        POWER_OFF();
      }`,
      ({ soc, guest, port }) => {
        soc.advance(MILLISECOND);
        port.send("a");
        guest.wait();
        expect([port.output, soc.findings]).toEqual(["b", []]);
      },
      { board: "ls1046a", uart: 0x21c0500 },
    ));

  itWithArmv7(
    "on Keystone gets the tree in r2, DRAM's alias, and interrupts past 256",
    () =>
      withGuest(
        `void _start(unsigned zero, unsigned machine, unsigned *tree) {
        enable(0x2561000, 0x2562000, 32 + 277);
        REG(UART + 4) = 2;
        WFI();
        print_hex(REG(0x256200c)); print_hex(__builtin_bswap32(*tree));
        REG(0x90000000) = 9;
        POWER_OFF();
      }`,
        ({ soc, guest, port }) => {
          guest.wait();
          expect([port.output, soc.bus.read32(0x8_1000_0000)]).toEqual(["00000135\nd00dfeed\n", 9]);
        },
        { board: "k2hk", uart: 0x2530c00 },
      ),
  );
});

describe("a guest's mistakes", () => {
  itWithQemu("are findings that name its function and line", () =>
    withGuest(
      `__attribute__((noinline)) void poke(void) { REG(0x3c00380) = 1; }
      void _start(void) { poke(); POWER_OFF(); }`,
      ({ soc, guest }) => {
        guest.wait();
        expect(ids(soc)).toEqual(["bus/read-only"]);
        expect(soc.findings[0].where).toMatch(/^poke \(guest\.c:\d+\)$/);
      },
    ));

  itWithQemu("in a ring in DRAM are seen store by store", async () => {
    const { IvcMonitor } = await import("../../../lib/chips/tegra/ivc/model.ts");
    await withGuest(
      `void _start(void) {
        REG(0x90000080) = 0x11; REG(0x90000000) = 1;
        REG(0x90000080) = 0x22; /* The frame is the peer's by now. */
        POWER_OFF();
      }`,
      ({ soc, guest }) => {
        const ends = [{ bus: soc.bus, tx: 0x9000_0000 }, {
          bus: soc.busOf("spe"),
          tx: 0x9000_1000,
        }];
        new IvcMonitor(soc, { name: "own", frames: 1, frameSize: 64, ends });
        guest.wait();
        expect(ids(soc)).toEqual(["ivc/frame-overwritten"]);
        expect(soc.rings().find(({ name }) => name === "own").queues[0].used).toBe(1);
      },
    );
  });

  itWithQemu("end in a `why` that names a dropped interrupt", async () => {
    const { soc, guest } = await example();
    soc.faults.dropInterrupt(176);
    const error = thrown(() => guest.wait());
    guest.stop();
    expect([error instanceof WaitError, error.reason]).toEqual([true, "stall"]);
    expect(error.message).toContain("drop a rise of the interrupt hsp.doorbell");
    expect(error.message).toMatch(/the guest sleeps in ring_and_sleep .*, with no timer set/);
  });

  itWithQemu(
    "include an interrupt that the GIC was never told of",
    () =>
      withGuest("void _start(void) { REG(UART + 4) = 2; WFI(); }", ({ guest }) => {
        expect(() => guest.wait()).toThrow("check that the GIC enables SPI 112 (id 144)");
      }),
  );

  itWithQemu(
    "include an empty loop, which is seen at once",
    () =>
      withGuest("void _start(void) { for (;;); }", ({ soc, guest }) => {
        expect(() => guest.wait()).toThrow("the guest spins in an empty loop in _start");
        expect(soc.now).toBe(MILLISECOND);
      }),
  );

  itWithQemu(
    "include polling for ever, which the time-out ends",
    () =>
      withGuest("void _start(void) { while (!REG(0x90000000)); }", ({ soc, guest }) => {
        const error = thrown(() => guest.wait({ timeout: 3 * MILLISECOND }));
        expect([error.reason, soc.now]).toEqual(["timeout", 3 * MILLISECOND]);
        expect(error.notes.join()).toContain("the guest is running, in _start");
      }),
  );

  itWithQemu(
    "include an exception without vectors",
    () =>
      withGuest(`void _start(void) { __asm__("udf #0"); }`, ({ soc, guest }) => {
        expect(() => guest.wait()).toThrow(
          /took an undefined instruction \(ESR 0x2000000\) at _start/,
        );
        expect([guest.state, ids(soc)]).toEqual(["crashed", ["guest/unhandled-exception"]]);
      }),
  );

  itWithArmv7(
    "include an exception without vectors on ARMv7",
    () =>
      withGuest(`void _start(void) { __asm__("udf #0"); }`, ({ guest }) => {
        expect(() => guest.wait()).toThrow("took an undefined instruction at _start");
        expect(guest.registers().pc).toBe(BigInt(guest.entry));
      }, { board: "dra7" }),
  );

  itWithQemu(
    "include a jump out of memory",
    () =>
      withGuest("void _start(void) { ((void (*)(void))0x1000)(); POWER_OFF(); }", ({ guest }) => {
        expect(() => guest.wait()).toThrow(/cannot fetch an instruction at 0x1000; .* from _start/);
      }),
  );

  itWithQemu("include a panic, even if a reset follows", () =>
    withGuest(
      String.raw`void _start(void) {
        print("[    1.5] Kernel panic - not syncing: no init\r\n");
        psci(0x84000009);
      }`,
      ({ soc, guest }) => {
        expect(() => guest.wait()).toThrow("the kernel panicked: no init");
        expect([guest.state, ids(soc)]).toEqual(["panicked", ["guest/panic"]]);
      },
    ));
});
