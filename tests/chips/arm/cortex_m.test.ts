import { describe, expect, it } from "vitest";
import { ROOT } from "../../support/boards.ts";
import { canExecute, executing, ipuImage, itWithFirmware } from "../../support/firmware.ts";
import { ids } from "../../support/machine.ts";
import { hasProgram } from "../../support/programs.ts";
import { boards, imageFor, mps2, QEMU, runHere, runInQemu } from "./mps2.ts";

const EXCEPTIONS = `${ROOT}tests/chips/arm/exceptions.c`;
const itWithQemu = canExecute && hasProgram(QEMU) ? it : it.skip;

async function ran(source, ...flags) {
  const started = await executing(ipuImage(source, ...flags));
  started.soc.advance(10_000_000);
  return started;
}

describe("a Cortex-M's exceptions", () => {
  for (const board in boards) {
    itWithQemu(`come in the same order, with the same registers, as on QEMU's ${board}`, () => {
      const image = imageFor(board, EXCEPTIONS);
      const expected = runInQemu(board, image);
      expect(expected.match(/ in=/g).length).toBeGreaterThan(45);
      expect(runHere(board, image)).toBe(expected);
    }, 120_000);
  }

  itWithFirmware("go on alike from a snapshot at any moment, floating point included", () => {
    const image = imageFor("mps2-an386", EXCEPTIONS);
    const whole = mps2("mps2-an386", image);
    const twin = mps2("mps2-an386", image);
    whole.machine.trace.enabled = twin.machine.trace.enabled = false;
    const isIn = (text) => () => whole.output().includes(text);
    for (const start of ["unprivileged on", "bus error:", "floating point:"]) {
      whole.machine.wait(whole.machine.until(isIn(start)));
      for (let moment = 0; moment < 30; moment++) {
        twin.machine.restore(whole.machine.snapshot());
        for (const { machine } of [whole, twin]) machine.advance(moment % 3 ? 130 : 9_000);
        expect(twin.cpu.registers()).toEqual(whole.cpu.registers());
        expect(twin.output()).toBe(whole.output());
      }
    }
  });
});

describe("a Cortex-M's faults", () => {
  itWithFirmware("are decoded, with the function and the line", async () => {
    const { soc, core } = await ran(`int main(void) {
      __asm__("udf 0");
    }`);
    expect(soc.findings).toMatchObject([{
      id: "cortex-m/fault",
      message: expect.stringMatching(
        /^ipu1 takes a HardFault, escalated from UsageFault: an undefined .* \(UNDEFINSTR\)$/,
      ),
      where: "main (test.c:2)",
    }]);
    expect(core.inspect().state).toBe("crashed");
    const values = Object.fromEntries(soc.registers("ipu1").map((it) => [it.name, it.value]));
    expect(values).toMatchObject({ "scb.CFSR": 0x1_0000, "scb.HFSR": 0x4000_0000 });
  });

  itWithFirmware("include a BKPT, which is a debug event", async () => {
    const { soc } = await ran(`int main(void) { __asm__("bkpt 0"); }`);
    expect(soc.registers("ipu1").find(({ name }) => name === "scb.HFSR").value).toBe(0x8000_0000);
  });

  itWithFirmware("lock the core up if its stack is gone", async () => {
    const { soc, core } = await ran(
      `int main(void) { __asm__("mov sp, %0; push {r0}" :: "r"(0x70000000)); }`,
    );
    expect(ids(soc)).toContain("cortex-m/lockup");
    expect(core.inspect()).toMatchObject({
      state: "crashed",
      cpus: [{ activity: "locked up" }, {}],
    });
    expect(core.inspect().reason).toMatch(
      /^lockup after a HardFault in main .* write at 0x6ffffffc/,
    );
    expect(soc.nextEvent).toBeUndefined();
  });
});

describe("a Cortex-M's findings", () => {
  itWithFirmware("name a write to AIRCR that lacks its key", async () => {
    const { soc } = await ran(`int main(void) { REG(0xe000ed0c) |= 0x300; }`);
    expect(ids(soc)).toEqual(["cortex-m/aircr-key"]);
  });

  itWithFirmware("name floating point while CPACR has the FPU disabled", async () => {
    const source = `volatile float x = 2; int main(void) { x = x * x; }`;
    const { soc } = await ran(source, ...boards["mps2-an386"].flags);
    expect(ids(soc)).toEqual(["cortex-m/fpu-off"]);
  });

  itWithFirmware("name a handler that leaves its interrupt raised", async () => {
    const { soc } = await ran(`void mailbox_interrupt(void) {}
      int main(void) {
        ((volatile uint16_t *)0x6a0027e0)[50 - 23] = 250;
        MAILBOX_IRQ_ENABLE = NEW_MESSAGE(6);
        NVIC_ENABLE(34);
      }`);
    expect(soc.findings).toMatchObject([{ id: "cortex-m/interrupt-storm" }]);
  });

  itWithFirmware("say that a debug unit is not modelled, and let the core go on", async () => {
    const { soc, ipu } = await ran(`int main(void) { REG(0xe0001000) = 1; trace("on"); }`);
    expect(ids(soc)).toEqual(["bus/not-modelled"]);
    expect(ipu.log()).toBe("on");
  });
});

describe("SysTick", () => {
  itWithFirmware(
    "interrupts without drift, and the sleep between takes no instructions",
    async () => {
      const { soc, core } = await executing(ipuImage(`
      static void tick(void) { REG(0x20000000)++; }
      static void *vectors[16] __attribute__((aligned(128))) = { [15] = tick };
      int main(void) {
        REG(0xe000ed08) = (uint32_t)vectors;
        REG(0xe000e014) = 199999;
        REG(0xe000e010) = 7;
      }`));
      soc.advance(1_000_500_000);
      expect(soc.bus.read32(0x5882_0000)).toBe(1000);
      expect(core.inspect().cpus[0].cycles).toBeLessThan(20_000);
    },
  );
});
