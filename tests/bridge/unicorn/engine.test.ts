import { describe, expect } from "vitest";
import { itWith } from "../native/support.ts";
import { executing, ipuImage, itWithFirmware } from "../../support/firmware.ts";
import { socsh } from "../../support/shell.ts";

const RAM = 0x5882_0000;

/** Long stretches of plain RAM, with conditional and misaligned stores, between other accesses. */
const MIXED = `static uint8_t pool[40000];
  int main(void) {
    uint32_t x = 1;
    for (unsigned lap = 0; lap < 60000; lap++) {
      x = x * 1664525 + 1013904223;
      uint32_t *at = (uint32_t *)(pool + (x >> 8) % (lap / 2 + 1));
      if (x & 0x10000) *at += x;
      else x ^= *at;
      if (lap % 20011 == 20010) x += REG(0x68840000);
    }
    REG(0x20000000) = x;
  }`;

function mixed() {
  const pool = new DataView(new ArrayBuffer(40000));
  let x = 1;
  for (let lap = 0; lap < 60000; lap++) {
    x = Math.imul(x, 1664525) + 1013904223 >>> 0;
    const at = (x >>> 8) % ((lap >> 1) + 1);
    if (x & 0x10000) pool.setUint32(at, pool.getUint32(at, true) + x >>> 0, true);
    else x = (x ^ pool.getUint32(at, true)) >>> 0;
    if (lap % 20011 === 20010) x += 0x400;
  }
  return x;
}

describe("the engine on Unicorn", () => {
  itWithFirmware("gives the same results and times by blocks as by instructions", async () => {
    const outcomes = [];
    for (const isExact of [false, true]) {
      const { soc, core } = await executing(ipuImage(MIXED));
      // A breakpoint keeps it to the engine that hooks every instruction.
      if (isExact) core.onReach("fault", () => {});
      soc.advance(50_000_000);
      expect(soc.bus.read32(RAM)).toBe(mixed());
      outcomes.push([core.inspect().cpus[0].cycles, core.registers(), soc.trace.entries()]);
    }
    expect(outcomes[0]).toEqual(outcomes[1]);
  });

  itWithFirmware("finds the very instruction that runs off the end of memory", async () => {
    const { soc } = await executing(ipuImage(`int main(void) {
      for (volatile uint32_t *at = (void *)0x80000;; at += 2) {
        at[0]++;
        at[1]++;
      }
    }`));
    soc.advance(50_000_000);
    expect(soc.findings[0]).toMatchObject({ id: "iommu/bus-error", where: "main (test.c:3)" });
    expect([0x9d18_0000, 0x9d1f_f000].map((at) => soc.bus.read32(at))).toEqual([1, 1]);
  });

  itWithFirmware("keeps more cores going than it keeps instances of Unicorn", async () => {
    const image = ipuImage(`int main(void) { for (uint32_t n = 0;; n++) REG(0x20000000) = n; }`);
    const machines = [];
    for (let i = 0; i < 10; i++) machines.push((await executing(image)).soc);
    for (let turn = 0; turn < 2; turn++) for (const soc of machines) soc.advance(200_000);
    const alone = (await executing(image)).soc;
    alone.advance(400_000);
    expect(alone.bus.read32(RAM)).toBeGreaterThan(20_000);
    expect(machines.map((soc) => soc.bus.read32(RAM))).toEqual(
      Array(10).fill(alone.bus.read32(RAM)),
    );
  });

  itWith("cc")("says in one line what to install if it is missing", () => {
    const env = { SOCSH_UNICORN: "/nowhere/libunicorn.so.2" };
    const { status, stderr } = socsh(["-c", "rproc execute"], { env });
    expect(status).toBe(1);
    expect(stderr).toMatch(/^error: .*apt install libunicorn2\n$/);
  }, 60_000);
});
