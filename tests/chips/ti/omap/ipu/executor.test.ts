import { existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { realBoard } from "../../../../support/boards.ts";
import {
  canExecute,
  example,
  executing,
  ipuImage,
  itWithFirmware,
} from "../../../../support/firmware.ts";
import { ids } from "../../../../support/machine.ts";

const RAM = 0x5882_0000;
const RSTCTRL = 0x4ae0_6510;

async function ran(source) {
  const started = await executing(ipuImage(source));
  started.soc.advance(1_000_000);
  return started;
}

describe("the example firmware", () => {
  const cases = [
    { board: "dra7", name: "ipu1", flags: [] },
    { board: "lab", name: "ipu1", flags: [] },
    { tree: "am57xx-beagle-x15", name: "ipu1", flags: [] },
    { tree: "am57xx-beagle-x15", name: "ipu2", flags: ["-DIPU2"] },
    { tree: "omap5-uevm", name: "ipu", flags: ["-DOMAP5"] },
  ];
  for (const { tree, board = realBoard(tree), name, flags } of cases) {
    const itIfPossible = canExecute && (!tree || existsSync(board)) ? it : it.skip;
    itIfPossible(
      `echoes with no finding on ${name} of ${tree ?? board}, also after a recovery`,
      async () => {
        const { soc, ipu } = await executing(example(...flags), { board, name });
        for (let i = 0; i < 40; i++) {
          if (i === 35) ipu.recover();
          const data = new Uint8Array(12 * i).fill(i);
          expect(ipu.rpmsg.call("rpmsg-echo", data).data).toEqual(data);
        }
        soc.advance(100_000);
        soc.why();
        expect(ids(soc)).toEqual([]);
        expect(ipu.log()).toMatch(/^started\nannounced rpmsg-echo\n(echoed a message\n){5}$/);
      },
    );
  }
});

describe("an IPU's subsystem", () => {
  itWithFirmware("translates through the first-level MMU, the smallest page first", async () => {
    const { soc } = await ran(`int main(void) {
      REG(0x40000800) = 0xa0000000, REG(0x40000820) = 0x60000000, REG(0x40000840) = 1;
      REG(0xa0080000) = 1;
      REG(0x40000928) = 0xa0080000, REG(0x400009a8) = 0x55024000, REG(0x40000a28) = 1;
      REG(0xa0080000) = 2;
    }`);
    expect([soc.bus.read32(0x9d08_0000), soc.bus.read32(RAM + 0x4000)]).toEqual([1, 2]);
    expect(ids(soc)).toEqual([]);
  });

  itWithFirmware("ends cache maintenance, and has a timer that counts at 400 MHz", async () => {
    const { soc } = await ran(`
      static void tick(void) { REG(0x20000000)++; }
      static void *vectors[19] __attribute__((aligned(128))) = { [18] = tick };
      int main(void) {
        REG(0x40000010) |= 0x10;
        while (REG(0x40000010) & 0x1f);
        REG(0xe000ed08) = (uint32_t)vectors;
        NVIC_ENABLE(2);
        REG(0x40000400) = 1, REG(0x40000440) = 40000, REG(0x40000500) = 0x501;
      }`);
    expect(soc.bus.read32(RAM)).toBe(9);
    expect(ids(soc)).toEqual([]);
  });

  itWithFirmware("lets one core interrupt the other, which has a reset of its own", async () => {
    const { soc, core } = await ran(`int main(void) {
      REG(0x40000a24) = 3;
      *(volatile uint16_t *)0x40001002 = 1;
    }`);
    const pending = (name) => soc.registers("ipu1").find((it) => it.name === name).value;
    expect([pending("nvic.ISPR0"), pending("core1.nvic.ISPR0")]).toEqual([0, 8]);
    expect(core.registers(1).r0).toBe(1);
    soc.bus.write32(RSTCTRL, 2);
    expect(core.inspect().cpus.map(({ name }) => name)).toEqual(["ipu1"]);
  });

  itWithFirmware("says which step is missing between the mailbox and the handler", async () => {
    const steps = [
      ["MAILBOX_IRQ_ENABLE = NEW_MESSAGE(6);", "ipu/interrupt-not-routed"],
      ["((volatile uint16_t *)0x6a0027e0)[27] = 250;", "cortex-m/interrupt-not-enabled"],
    ];
    let body = "";
    for (const [step, id] of steps) {
      const { soc } = await ran(`int main(void) { ${body += step} }`);
      expect(soc.why().causes.map(({ id }) => id)).toContain(id);
    }
    const { soc } = await ran(
      `int main(void) { ${body} __asm__("cpsid i"); NVIC_ENABLE(34); for (;;); }`,
    );
    expect(soc.why().notes).toContain("IRQ 34 of ipu1 is pending, but PRIMASK masks it");
  });
});
