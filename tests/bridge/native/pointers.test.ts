import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { describe, expect } from "vitest";
import { boot, loadDriver, nativeCflags } from "../../../mod.ts";
import { bytes, ids, thrown } from "../../support/machine.ts";
import { inFolder } from "../../support/shell.ts";
import { itWith, itWithCc as it } from "./support.ts";

const FIXTURE = fileURLToPath(new URL("./pointers_fixture.c", import.meta.url));
const DRAM = 0x8000_0000;
/** AM335x's timer 2. */
const TCRR = 0x4804_003c;
const TLDR = 0x4804_0040;
const TMAR = 0x4804_004c;
/** The first of its mailbox's FIFOs, each of which pops a message when it is read. */
const MESSAGE = 0x480c_8040;

async function withPointers(board = "am335x", options = {}, file = FIXTURE) {
  const soc = await boot(board, { bare: true });
  const accesses = [];
  soc.internals.accessListeners.add((verb, address, size) => accesses.push([verb, address, size]));
  return { soc, accesses, driver: await loadDriver(soc, file, options) };
}

/** What must hold however the driver was compiled. */
function checkAccesses({ soc, driver, accesses }) {
  driver.call("store_all", DRAM);
  expect(accesses.map(([, , size]) => size)).toEqual([8, 4, 2, 1]);
  expect(soc.bus.peek(DRAM, 16)).toEqual(bytes("f8f7f6f5f4f3f2f1 e4e3e2e1 d2d1 c1 00"));
  expect([64, 32, 16, 8].map((bits) => driver.call64("load", DRAM, bits)))
    .toEqual([0xf1f2f3f4f5f6f7f8n, 0xf5f6f7f8n, 0xf7f8n, 0xf8n]);
  soc.bus.write32(DRAM + 0x14, 0x1ff0);
  expect(driver.call("constant_addresses")).toBe(0xf1);

  accesses.length = 0;
  driver.call("store", TLDR, 0x10);
  driver.call("set_bits", TLDR, 0x6);
  expect(driver.call("set_divider", TLDR, 0xab)).toBe(3);
  const verbs = ["write", "read", "write", "read", "write", "read"];
  expect(accesses).toEqual(verbs.map((verb) => [verb, TLDR, 4]));
  expect(soc.bus.read32(TLDR)).toBe(0xab16);

  const words = Uint32Array.of(1, 2, 3, 4, 5, 6);
  const copy = new Uint32Array(6);
  driver.call("copy_struct", MESSAGE, new Uint8Array(words.buffer));
  driver.call("copy_struct", new Uint8Array(copy.buffer), MESSAGE);
  expect(copy).toEqual(words);

  // A handler that uses pointers too breaks in every 10 µs.
  driver.call("start_timer", 240);
  const ordinary = new Uint8Array(1024);
  driver.call("churn_both", DRAM + 0xe00, ordinary, 0x9e37_79b9);
  expect(new TextDecoder().decode(ordinary.subarray(640, 657))).toBe("-300 and -38 more");
  expect(soc.bus.peek(DRAM + 0xe00, 1024)).toEqual(ordinary);
  expect(driver.call("await_ticks", 50, 0)).toBe(50);
  expect(ids(soc)).toEqual([]);
}

describe("plain pointers", () => {
  const builds = [["cc", "-O0"], ["cc", "-O2"], ["cc", "-Os"], ["clang", "-O0"], ["clang", "-O2"]];
  for (const [compiler, level] of builds) {
    itWith("cc", compiler)(
      `make the accesses of the source, with ${compiler} ${level}`,
      async () => {
        await inFolder({}, async (cwd) => {
          const flags = ["-shared", "-fPIC", level, ...nativeCflags()];
          execFileSync(compiler, [...flags, FIXTURE, "-o", "x.so"], { cwd });
          checkAccesses(await withPointers("am335x", {}, `${cwd}/x.so`));
        });
      },
    );
  }

  it("copy, move and fill across pages, and touch each register once", async () => {
    const { soc, driver, accesses } = await withPointers();
    const data = Uint8Array.from({ length: 10_000 }, (_, i) => i % 251);
    driver.call("copy", DRAM + 1, data, data.length);
    driver.call("move", DRAM + 8, DRAM + 1, data.length);
    expect(soc.bus.peek(DRAM + 8, data.length)).toEqual(data);
    driver.call("fill", DRAM + 8, 0x5a, 9_999);
    expect(soc.bus.peek(DRAM + 10_005, 4)).toEqual(bytes("5a5a d2 00"));
    accesses.length = 0;
    driver.call("fill", MESSAGE, 1, 12);
    expect(accesses).toEqual([0, 4, 8].map((offset) => ["write", MESSAGE + offset, 4]));
  });

  it("may be kept in 32 bits, signed or not", async () => {
    const { soc, driver } = await withPointers();
    soc.bus.write32(DRAM + 0x123_4560, 77);
    expect(driver.call("through_int", DRAM + 0x123_4560)).toBe(77);
    expect(driver.call("keep_mapping_in_32_bits", DRAM + 0x123_4560)).toBe(77);
    const wide = await withPointers("tegra186");
    expect(() => wide.driver.call("through_int", DRAM)).toThrow(/0xffffffff80000000 is outside/);
  });

  it("give a register's value on a big-endian board, and RAM's bytes", async () => {
    const { soc, driver } = await withPointers("p4080");
    expect(driver.call("load", 0xf_fe0e_00a4, 32) >>> 0).toBe(0x8200_0010); // SVR
    driver.call("store", 0x10_0000, 0x0403_0201);
    expect(soc.bus.peek(0x10_0000, 4)).toEqual(bytes("01020304"));
  });

  it("let time pass in a loop that polls a register, RAM or a mapping", async () => {
    for (const [name, address] of [["poll", TMAR], ["poll", DRAM], ["poll_mapped", DRAM]]) {
      const { soc, driver } = await withPointers();
      soc.delay(300_000).whenDone(() => soc.bus.write32(address, 9));
      expect(driver.call(name, address)).toBe(9);
      expect(soc.now).toBeLessThan(305_000);
    }
  });

  it("take longer strides in a long poll, but not in a walk through memory", async () => {
    const times = [];
    for (const stride of [0, 4]) {
      const { soc, driver } = await withPointers();
      driver.call("read_words", DRAM, 11_000, stride);
      times.push(soc.now);
    }
    expect(times).toEqual([1_200_000, 1_100_000]);
  });

  it("let a loop that counts its tries see an interrupt, or give up", async () => {
    const { driver } = await withPointers();
    driver.call("start_timer", 24_000);
    expect(driver.call("await_ticks", 1, 1_000)).toBe(0);
    expect(driver.call("await_ticks", 1, 1_000_000)).toBe(1);
  });

  it("keep an atomic operation whole between two processors", async () => {
    const { soc, driver } = await withPointers();
    const other = await loadDriver(soc, FIXTURE);
    const calls = [driver, other].map(({ start }) => start.call("add_atomically", DRAM, 50));
    for (const call of calls) soc.wait(call);
    expect(soc.bus.read32(DRAM)).toBe(100);
  });

  it("give findings that name the driver's line", async () => {
    const { soc, driver } = await withPointers("tegra186");
    driver.call("load", 0x3c0_0380, 8);
    driver.call("store", 0x7000_0000, 1);
    driver.call("fill", 0x6000_0000, 0, 64);
    expect(soc.findings.map(({ id, where }) => [id, where])).toEqual([
      ["bus/bad-size", "load (pointers_fixture.c:13)"],
      ["bus/unmapped", "store (pointers_fixture.c:24)"],
      ["bus/unmapped", "fill (pointers_fixture.c:49)"],
    ]);
  });

  it("name the register and the line of a poll that never ends", async () => {
    const { driver } = await withPointers("am335x", { timeout: 100_000 });
    expect(thrown(() => driver.call("poll", TCRR)).message)
      .toMatch(/last read 0x4804003c \(timer2.TCRR\)\n +in poll \(pointers_fixture.c:\d+\)/);
  });
});

describe("a driver's own variables", () => {
  it("have 32-bit addresses at which devices reach them, the same on each load", async () => {
    const loads = [await withPointers(), await withPointers()];
    const [first, second] = loads.map(({ driver }) =>
      [0, 1, 2, 3].map((kind) => driver.call("address_of", kind))
    );
    expect(first).toEqual(second);
    expect(first[3] % 2 ** 22).toBe(0);
    expect(first.map((address) => loads[0].soc.bus.read32(address))).toEqual([11, 22, 33, 44]);
    loads[0].soc.bus.write32(first[0], 12);
    expect(loads.map(({ driver }) => driver.call("read_variable"))).toEqual([12, 11]);
    expect(loads[0].driver.call("keep_local_in_32_bits")).toBe(55);
  });

  it("are found whichever way the driver was linked", async () => {
    await inFolder({}, async (cwd) => {
      const flags = ["-shared", "-fPIC", "-s", "-Wl,-z,pack-relative-relocs,-z,noseparate-code"];
      execFileSync("cc", [...flags, ...nativeCflags(), FIXTURE, "-o", "x.so"], { cwd });
      const { soc, driver } = await withPointers("am335x", {}, `${cwd}/x.so`);
      const values = [0, 1].map((kind) => soc.bus.read32(driver.call("address_of", kind)));
      expect(values).toEqual([11, 22]);
    });
  });

  it("come from a heap that takes back what is freed", async () => {
    expect((await withPointers()).driver.call("churn_heap")).toBe(0);
  });

  it("are no part of a snapshot, which fits the board with or without them", async () => {
    const soc = await boot("am335x", { bare: true });
    const before = soc.snapshot();
    const driver = await loadDriver(soc, FIXTURE);
    soc.bus.write32(driver.call("address_of", 0), 12);
    (await boot("am335x", { bare: true })).restore(soc.snapshot());
    soc.restore(before);
    expect(driver.call("read_variable")).toBe(12);
  });
});
