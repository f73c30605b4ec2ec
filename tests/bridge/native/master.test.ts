import { describe, expect } from "vitest";
import { boot, loadDriver, RemoteProcessor } from "../../../mod.ts";
import { ids, thrown } from "../../support/machine.ts";
import { FIXTURE, itWithCc as it, withFixture } from "./support.ts";

const POINTERS = new URL("./pointers_fixture.c", import.meta.url);
const BPMP_DOORBELL = 0x3c9_0300;
const SECURE_DOORBELL = 0x3c9_0200;
/** FIFO 6 of DRA7's mailbox 5, which the host writes and its first IPU reads. */
const TO_IPU = 0x4884_0058;

/** The loader has mapped 0x6000_0000 to 0x9d00_0000, and 0x6800_0000 to 0x4800_0000. */
async function asIpu(file) {
  const soc = await boot("dra7");
  const driver = await loadDriver(soc, file, { as: "ipu1" });
  soc.driver(RemoteProcessor, "ipu1").boot();
  return { soc, driver };
}

describe("a native driver as another master", () => {
  it("rings a doorbell as the secure CPU", async () => {
    const { soc, driver } = await withFixture({ as: "ccplex_tz" }, "tegra194");
    driver.call("poke", BPMP_DOORBELL, 1);
    expect(soc.bus.read32(BPMP_DOORBELL + 8)).toBe(1 << 1);
  });

  it("takes an interrupt that has no number in the tree", async () => {
    const { soc, driver } = await withFixture({ as: "ccplex_tz" }, "tegra194");
    soc.bus.write32(SECURE_DOORBELL + 4, 1 << 19);
    const irq = driver.call("find_irq", "hsp_top0.db.ccplex_tz");
    expect(driver.call("attach_edge", irq)).toBe(0);
    soc.delay(1_000).whenDone(() => soc.busOf("bpmp").write32(SECURE_DOORBELL, 1));
    soc.delay(3_000).whenDone(() => soc.bus.write32(SECURE_DOORBELL + 0xc, 1 << 19));
    expect([driver.call("doze", -1), driver.call("times_handled")]).toEqual([0, 1]);
    expect(driver.call("find_irq", "hsp_top0.db.ccplex_t")).toBe(-1);
    expect(soc.findings).toMatchObject([
      { id: "native/no-such-line", fix: "did you mean hsp_top0.db.ccplex_tz?" },
    ]);
  });

  it("sees memory through a remote core's MMU, by pointers and by mappings", async () => {
    const { soc, driver } = await asIpu(POINTERS);
    driver.call("store", 0x600f_0000, 7);
    expect(soc.bus.read32(0x9d0f_0000)).toBe(7);
    expect(driver.call("poll_mapped", 0x600f_0000)).toBe(7);
    expect([driver.call("keep_local_in_32_bits"), ids(soc)]).toEqual([55, []]);
    driver.call("store", 0x5000_0000, 1);
    expect(soc.findings[0]).toMatchObject({
      initiator: "ipu1",
      where: expect.stringMatching(/^store \(pointers_fixture\.c:\d+\)$/),
    });
  });

  it("is refused a mapping that the MMU does not give in one piece", async () => {
    const { soc, driver } = await asIpu(FIXTURE);
    expect(driver.call64("map", 0x600f_f000, 0x2000)).toBe(0n);
    expect(soc.findings[0].message).toContain("ipu1 does not see it in one piece");
  });

  it("takes the place of the core's firmware, so it gets the mailbox's messages", async () => {
    const { soc, driver } = await asIpu(POINTERS);
    soc.bus.write32(TO_IPU, 41);
    soc.advance(1_000_000);
    const fifo = TO_IPU + 0x2000_0000;
    const messages = Array.from({ length: driver.call("load", fifo + 0x80, 32) })
      .map(() => driver.call("load", fifo, 32));
    expect(messages).toContain(41);
  });

  it("is named when it waits in vain, and refused if there is no such master", async () => {
    const { soc, driver } = await withFixture({ as: "ccplex_tz", timeout: 1_000 }, "tegra194");
    const { message } = thrown(() => driver.call("poll_register", SECURE_DOORBELL + 8));
    expect(message.match(/\w+ waits for \w+/g)).toEqual(["ccplex_tz waits for poll_register"]);
    await expect(loadDriver(soc, FIXTURE, { as: "ipu1" })).rejects.toThrow(/no initiator/);
  });
});
