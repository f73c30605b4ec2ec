// Findings that depend on a reset before, or on what follows at once.
import { describe, expect, it } from "vitest";
import { boot, HwlockBank, RemoteCore, RemoteProcessor } from "socsh";
import { dts } from "../../../support/boards.ts";
import { ids, thrown } from "../../../support/machine.ts";

const LOCKS = 0x4a0f6800;

describe("the lock of a core that has stopped", () => {
  async function heldByIpu() {
    const soc = await boot("dra7");
    const ipu = soc.driver(RemoteProcessor, "ipu1");
    const bank = soc.model(HwlockBank);
    ipu.boot();
    bank.lockFor(soc.busOf("ipu1"), 3).lock();
    return { soc, ipu, lock: bank.lockFor(soc.bus, 3) };
  }

  it("may be freed by the host, and then protects its next holder again", async () => {
    const { soc, ipu, lock } = await heldByIpu();
    ipu.stop();
    soc.bus.write32(LOCKS + 12, 0);
    expect([lock.tryLock(), soc.findings]).toEqual([true, []]);
    soc.busOf("peer").write32(LOCKS + 12, 0);
    expect(ids(soc)).toEqual(["hwlock/foreign-unlock"]);
  });

  for (const fate of ["crashed", "was reset"]) {
    it(`is explained to whoever waits for it: its holder ${fate}`, async () => {
      const { soc, ipu, lock } = await heldByIpu();
      if (fate === "crashed") soc.model(RemoteCore, "ipu1").crash();
      ipu.stop();
      ipu.boot();
      const error = thrown(() => lock.lock({ timeout: 100_000 }));
      expect(error.message).toContain(`its holder ${fate}`);
      expect(error.hint).toContain("hwspin_lock_bust");
    });
  }

  it("is no deadlock to the core's next run", async () => {
    const { soc, ipu } = await heldByIpu();
    ipu.stop();
    ipu.boot();
    soc.model(HwlockBank).lockFor(soc.busOf("ipu1"), 3).tryLock();
    expect(soc.why().causes).toMatchObject([{ id: "hwlock/still-held" }]);
  });
});

describe("writing 0 to a lock that one has released", () => {
  async function used(...locks) {
    const soc = await boot("dra7", { bare: true });
    const clear = (index) => soc.bus.write32(LOCKS + 4 * index, 0);
    for (const index of locks) [soc.bus.read32(LOCKS + 4 * index), clear(index)];
    return { soc, clear };
  }

  it("is fine as part of a sweep, upwards or downwards", async () => {
    const { soc, clear } = await used(0, 1, 7, 255);
    const all = Array.from({ length: 256 }, (_, index) => index);
    for (const order of [all, all, all.toReversed()]) order.forEach(clear);
    soc.advance(1_000_000);
    expect([soc.why().causes, soc.findings]).toEqual([[], []]);
  });

  it("is a second unlock if no sweep follows", async () => {
    for (const index of [0, 7, 255]) {
      const { soc, clear } = await used(index);
      clear(index);
      soc.advance(10_000);
      expect(ids(soc)).toEqual(["hwlock/double-unlock"]);
    }
  });
});

describe("a timer's idle mode", () => {
  const TIMER1 = 0x4ae18000;
  async function ticking(configs, { wakes = 2 } = {}) {
    const soc = await boot("dra7", { bare: true });
    for (const config of configs) soc.bus.write32(TIMER1 + 0x10, config);
    for (const [offset, value] of [[0x2c, 2], [0x34, wakes], [0x3c, 0xffffff00], [0x38, 1]]) {
      soc.bus.write32(TIMER1 + offset, value);
    }
    soc.advance(1_000_000);
    return ids(soc);
  }

  it("is missed by a tick that is to wake the CPU, if a reset has undone it", async () => {
    expect(await ticking([0xc, 0xd])).toEqual(["timer/idle-mode-lost"]);
    expect(await ticking([0xc, 0x1])).toEqual(["timer/idle-mode-lost"]);
  });

  it("is not missed if it is set again, was never set, or nothing is to wake", async () => {
    expect(await ticking([0xc, 0xd, 0xc])).toEqual([]);
    expect(await ticking([0x1])).toEqual([]);
    expect(await ticking([0xc, 0xd], { wakes: 0 })).toEqual([]);
  });
});

describe("a timer whose tree gives no rate", () => {
  for (const [chip, rate] of [["ti,omap3", 13_000_000], ["acme,chip", 24_000_000]]) {
    it(`counts ${rate} a second on ${chip}, and says that this is a guess`, async () => {
      const soc = await boot(
        dts(`/dts-v1/; / { compatible = "${chip}"; #address-cells = <1>; #size-cells = <1>;
          timer@49032000 { compatible = "ti,omap3430-timer"; reg = <0x49032000 0x400>; }; };`),
        { bare: true },
      );
      soc.bus.write32(0x49032024, 1);
      soc.advance(1e9);
      expect(soc.bus.read32(0x49032028)).toBe(rate);
      const guess = `${rate / 1e6} MHz is a guess`;
      expect(soc.why().notes.join()).toContain(guess);
      expect(soc.devices()[0].standIns.join()).toContain(guess);
    });
  }
});

describe("an access beyond a block's last unit", () => {
  const cases = [
    ["dra7", 0x48840144, "user 4 of mailbox5, which has only 4"],
    ["dra7", 0x488400f0, "FIFO 12 of mailbox5, which has only 12"],
    ["am335x", 0x480caa00, "lock 128 of hwspinlock, which has only 128"],
    ["k2g", 0x28c3500, "queue 64 of msgmgr, which has only 64"],
    ["stih410", 0x8f00034, "instance 4 of mailbox0, which has only 4"],
    ["tegra186", 0x3c90700, "doorbell 7 of hsp, which has only 7"],
  ];
  for (const [board, address, words] of cases) {
    it(`is blamed on the driver: ${words}`, async () => {
      const soc = await boot(board, { bare: true });
      soc.bus.write32(address, 1);
      expect(soc.findings).toMatchObject([{ id: "bus/no-such-unit" }]);
      expect(soc.findings[0].message).toContain(words);
    });
  }
});

describe("a register that only other timers have", () => {
  it("is the driver's mistake", async () => {
    const soc = await boot("am335x", { bare: true });
    soc.bus.write32(0x4804_005c, 232_000);
    soc.bus.read32(0x4804_0018);
    expect(soc.findings).toMatchObject([
      {
        id: "bus/no-such-register",
        message: expect.stringContaining("TPIR, which timer2 does not"),
      },
      { id: "bus/no-such-register", message: expect.stringContaining("TISR") },
    ]);
  });
});

describe("a mailbox's line that the tree numbers for the host", () => {
  it("is traced as going to the core that serves it", async () => {
    const soc = await boot("dra7");
    soc.driver(RemoteProcessor, "ipu1").boot();
    soc.advance(1_000_000);
    const rises = soc.trace.entries().filter(({ message }) => /^user.* rises/.test(message));
    expect(new Set(rises.map(({ message, to }) => `${message.split(" ")[0]} ${to}`)))
      .toEqual(new Set(["user1 ipu1", "user2 host"]));
  });
});
