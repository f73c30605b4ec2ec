import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  boot,
  buildFirmware,
  OmapIommuDriver,
  readFirmware,
  RemoteCore,
  RemoteProcessor,
} from "../../../../mod.ts";
import { example, executing, ipuImage, itWithFirmware } from "../../../support/firmware.ts";
import { expectToResume, ids, thrown } from "../../../support/machine.ts";

/** The IPU's own RAM, as the host sees it. The core has it at 0x20000000. */
const RAM = 0x5882_0000;
const CLKCTRL = 0x4a00_5520;
const RSTCTRL = 0x4ae0_6510;
const COUNTER = `int main(void) { for (;;) REG(0x20000000)++; }`;

const text = ({ data }) => new TextDecoder().decode(data);

describe("a core that executes, as a bus master", () => {
  const STRAY = `static void scribble(volatile uint32_t *at) {
      *at = 42;
    }
    int main(void) {
      scribble((void *)0x96000000);
      REG(0x20000000) = REG(0x96000000) + 1;
    }`;

  itWithFirmware("has a stray store reported with its function, even an inlined one", async () => {
    const { soc, core, ipu } = await executing(ipuImage(STRAY));
    soc.advance(100_000);
    expect(soc.findings).toMatchObject([
      { id: "iommu/bus-error", initiator: "ipu1", where: "scribble (test.c:2)" },
      { id: "cortex-m/fault", where: "scribble (test.c:2)" },
    ]);
    expect(ipu.inspect().lastCrash).toMatchObject({ cause: "mmufault", address: 0x9600_0000 });
    expect(core.backtrace().map((frame) => [frame.function, frame.interruptedBy])).toEqual([
      ["fault", null],
      ["scribble", "HardFault"],
      ["main", null],
      ["reset", null],
    ]);
  });

  itWithFirmware(
    "stalls on a fault without bus-error-back, and goes on once it is mended",
    async () => {
      const { soc, core } = await executing(ipuImage(STRAY));
      soc.bus.write32(0x5888_2088, 0);
      soc.advance(100_000);
      expect(core.inspect()).toMatchObject({
        state: "stalled",
        cpus: [{ where: "scribble (test.c:2)" }, {}],
      });
      soc.driver(OmapIommuDriver, "mmu_ipu1").map(0x9600_0000, 0x9000_0000, 0x1000);
      soc.bus.write32(0x5888_2018, 2);
      soc.advance(100_000);
      expect([soc.bus.read32(0x9000_0000), soc.bus.read32(RAM)]).toEqual([42, 43]);
    },
  );

  itWithFirmware("loses a page that is unmapped under it", async () => {
    const { soc } = await executing(ipuImage(`int main(void) { for (;;) REG(0x96000000)++; }`));
    const mmu = soc.driver(OmapIommuDriver, "mmu_ipu1");
    mmu.map(0x9600_0000, 0x9000_0000, 0x1000);
    soc.advance(100_000);
    expect(ids(soc)).toEqual([]);
    mmu.unmap(0x9600_0000, 0x1000);
    soc.advance(100_000);
    expect(ids(soc)).toEqual(["iommu/bus-error", "cortex-m/fault"]);
  });

  itWithFirmware("goes on with a stale entry, which is a finding", async () => {
    const { soc } = await executing(ipuImage(`int main(void) { for (;;) REG(0x96000000)++; }`));
    const mmu = soc.driver(OmapIommuDriver, "mmu_ipu1");
    mmu.map(0x9600_0000, 0x9000_0000, 0x1000);
    soc.advance(100_000);
    mmu.unmap(0x9600_0000, 0x1000, { flush: false });
    soc.advance(100_000);
    expect(ids(soc)).toEqual(["iommu/stale-entry"]);
  });

  itWithFirmware("takes virtual time, and stands still without its clock or in reset", async () => {
    const { soc, core } = await executing(ipuImage(COUNTER));
    const lapsIn = (time) => {
      const before = soc.bus.read32(RAM);
      soc.advance(time);
      return soc.bus.read32(RAM) - before;
    };
    // A lap is four instructions of 16 bits, which is 20 ns. The core is up to an eighth ahead.
    const laps = lapsIn(80_000);
    expect(laps).toBeGreaterThan(3980);
    expect(laps).toBeLessThanOrEqual(4500);
    soc.bus.write32(CLKCTRL, 0);
    expect([lapsIn(80_000), core.inspect().state]).toEqual([0, "stalled"]);
    soc.bus.write32(CLKCTRL, 1);
    expect(lapsIn(80_000)).toBeGreaterThan(3000);
    soc.bus.write32(RSTCTRL, 3);
    expect([lapsIn(80_000), core.inspect().state, soc.nextEvent]).toEqual([0, "reset", undefined]);
    soc.bus.write32(RSTCTRL, 0);
    expect(lapsIn(80_000)).toBeGreaterThan(3000);
  });

  itWithFirmware("runs code that it, or the host, has overwritten", async () => {
    const { soc } = await executing(ipuImage(`int main(void) {
      volatile uint16_t *code = (void *)0x20000100;
      code[0] = 0x2001, code[1] = 0x4770; /* movs r0, #1; bx lr */
      for (int lap = 0;; lap++) {
        REG(0x20000000) = ((int (*)(void))0x20000101)();
        if (lap == 100000) code[0] = 0x2002;
      }
    }`));
    soc.advance(50_000_000);
    expect(soc.bus.read32(RAM)).toBe(2);
    soc.bus.write16(RAM + 0x100, 0x2003);
    soc.advance(2_000_000);
    expect(soc.bus.read32(RAM)).toBe(3);
  });

  itWithFirmware("starts on whatever a host of the user's own has put in its memory", async () => {
    const soc = await boot("dra7", { bare: true });
    soc.model(RemoteCore, "ipu1").execute();
    // One section in the TLB maps address 0.
    const [{ data }] = readFirmware(ipuImage(COUNTER)).segments;
    soc.bus.writeBytes(0x9000_0000, data);
    for (const [offset, value] of [[0x58, 0x0c], [0x5c, 0x9000_0000], [0x54, 1], [0x44, 2]]) {
      soc.bus.write32(0x5888_2000 + offset, value);
    }
    soc.bus.write32(RSTCTRL, 0);
    soc.advance(10_000);
    expect(soc.bus.read32(RAM)).toBeGreaterThan(400);
    expect(ids(soc)).toEqual([]);
  });
});

describe("a core that spins", () => {
  const notesOf = (soc) => soc.why().notes.filter((note) => note.startsWith("ipu1 "));

  itWithFirmware("says on which register, takes no events, and sees it change", async () => {
    const { soc, ipu } = await executing(ipuImage(`int main(void) {
      while (!MAILBOX_COUNT(9));
      trace("seen");
    }`));
    soc.advance(1_000_000);
    expect(soc.nextEvent).toBeUndefined();
    expect(notesOf(soc)).toEqual(["ipu1 spins on mailbox5.MSGSTATUS9 (0x0), in main (test.c:2)"]);
    soc.bus.write32(0x4884_0064, 1);
    soc.advance(1_000);
    expect(ipu.log()).toBe("seen");
  });

  itWithFirmware("says so too if it counts while it polls", async () => {
    const { soc } = await executing(ipuImage(`int main(void) {
      while (!MAILBOX_COUNT(9)) REG(0x20000000)++;
    }`));
    soc.advance(100_000);
    expect(notesOf(soc)[0]).toMatch(/^ipu1 spins on mailbox5.MSGSTATUS9/);
  });

  itWithFirmware("says on which ring, or on which variable", async () => {
    const { soc, ipu } = await executing(ipuImage(`volatile int go;
      int main(void) {
        while (!*(volatile uint16_t *)(0x60002000 + 16 * 16 + 2));
        while (!go) __asm__("wfe");
      }`));
    soc.advance(100_000);
    expect(notesOf(soc)[0]).toMatch(/^ipu1 spins on the available index of ring 1 \(0x0\)/);
    ipu.rpmsg.send(30, "x");
    soc.advance(100_000);
    expect(notesOf(soc)).toEqual(["ipu1 spins on go (0x0), in main (test.c:4)"]);
  });

  itWithFirmware("leaves a wait for a counter on time, though no event tells of it", async () => {
    const { soc, ipu, core } = await executing(ipuImage(`int main(void) {
      REG(0xe000e014) = 9999999;
      REG(0xe000e010) = 5;
      while (!(REG(0xe000e010) & 1 << 16));
      trace("up");
    }`));
    soc.advance(49_990_000);
    expect(ipu.log()).toBe("");
    soc.advance(20_000);
    expect(ipu.log()).toBe("up");
    expect(core.inspect().cpus[0].cycles).toBeLessThan(5_000);
  });
});

describe("a core that executes, and the rest of socsh", () => {
  const traceOf = async (options) => {
    const { soc, ipu } = await executing(example(), options);
    expect(text(ipu.rpmsg.call("rpmsg-echo", "hello"))).toBe("hello");
    return soc.trace.entries();
  };

  itWithFirmware("gives the same trace on every run, and another under each seed", async () => {
    expect(await traceOf({})).toEqual(await traceOf({}));
    expect(await traceOf({ seed: 1 })).toEqual(await traceOf({ seed: 1 }));
    expect(await traceOf({ seed: 1 })).not.toEqual(await traceOf({ seed: 2 }));
    const messages = (await traceOf({})).filter(({ kind }) => kind === "rpmsg");
    expect(messages.map(({ initiator, message }) => `${initiator}: ${message}`)).toEqual([
      'ipu1: announce "rpmsg-echo" at 30',
      'host: 1025 → 30 "hello"',
      'ipu1: 30 → 1025 "hello"',
    ]);
  });

  itWithFirmware("resumes from a snapshot in mid-message, also on a fresh machine", async () => {
    const { soc, ipu, core } = await executing(example(), { seed: 3 });
    ipu.rpmsg.send("rpmsg-echo", "in flight");
    const stop = core.onReach("give_back", () => soc.stop());
    thrown(() => soc.advance(1_000_000));
    stop();
    expectToResume(soc, await boot("dra7", { seed: 3 }), (machine) => {
      machine.advance(1_000_000);
      expect(text(machine.driver(RemoteProcessor, "ipu1").rpmsg.receive())).toBe("in flight");
    });
  });

  itWithFirmware("shows its stores to RAM to a watchpoint", async () => {
    const { soc } = await executing(ipuImage(COUNTER));
    soc.advance(5_000_000);
    const hits = [];
    soc.watch(RAM, (hit) => hits.push(hit) === 3 && soc.stop());
    thrown(() => soc.advance(5_000_000));
    expect(hits.map(({ cause, initiator, before, after }) => [cause, initiator, after - before]))
      .toEqual(Array(3).fill(["write", "ipu1", 1]));
  });

  itWithFirmware("lets a checkpoint end a runaway, with the machine whole", async () => {
    const { soc } = await executing(ipuImage(COUNTER));
    soc.setCheckpoint(() => {
      if (soc.now > 1_000_000) throw new Error("interrupted");
    });
    expect(thrown(() => soc.advance(1e12)).message).toBe("interrupted");
    expect(soc.now).toBeLessThan(3_000_000);
    soc.setCheckpoint(undefined);
    const before = soc.bus.read32(RAM);
    soc.advance(2_000_000);
    expect(soc.bus.read32(RAM)).toBeGreaterThan(before);
  });

  itWithFirmware("survives images of random instructions", async () => {
    const soc = await boot("dra7");
    const ipu = soc.driver(RemoteProcessor, "ipu1");
    const vectors = new Uint8Array(Uint32Array.of(0x8000, ...Array(63).fill(0x101)).buffer);
    const codes = fc.sample(fc.uint8Array({ minLength: 512, maxLength: 512 }), {
      seed: 1,
      numRuns: 40,
    });
    for (const data of codes) {
      const image = buildFirmware({
        machine: "arm",
        entry: 0,
        segments: [{ address: 0, data: vectors }, { address: 0x100, data }],
        tableAddress: 0x1000,
        resources: [{ type: "carveout", name: "text", address: 0, size: 0x10000 }],
      });
      ipu.boot(image, { execute: true });
      soc.advance(20_000);
      soc.why();
      expect(soc.model(RemoteCore, "ipu1").backtrace().length).toBeGreaterThan(0);
      ipu.stop();
    }
    ipu.boot(example(), { execute: true });
    expect(text(ipu.rpmsg.call("rpmsg-echo", "well"))).toBe("well");
  });
});

describe("a core that cannot execute", () => {
  for (
    const [board, name, reason] of [
      ["dra7", "dsp1", /^dsp1 cannot execute: it is a C6000 DSP/],
      ["stih410", "st231_gp0", /^st231_gp0 cannot execute: Unicorn has no processor for st,st231/],
    ]
  ) {
    it(`refuses with the reason, and stays offline: ${name}`, async () => {
      const driver = (await boot(board)).driver(RemoteProcessor, name);
      expect(() => driver.boot(driver.sampleFirmware(), { execute: true })).toThrow(reason);
      expect(driver.state).toBe("offline");
    });
  }
});
