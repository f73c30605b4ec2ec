// Addresses are from Linux's tegra-hsp.c, for a DIMENSIONING of 0x8a228 as read off a Tegra234.
import { describe, expect, it } from "vitest";
import { boot, HspPort } from "socsh";
import { expectToResume, ids } from "../../../support/machine.ts";

const bare = (board = "tegra234") => boot(board, { bare: true });
const line = (soc, name) => soc.interrupts.find((it) => it.name === name);

describe("HSP doorbells", () => {
  it("lie where DIMENSIONING says, on all three chips", async () => {
    expect((await bare()).bus.read32(0x3c00380)).toBe(0x0008a228);
    for (const board of ["tegra186", "tegra194", "tegra234"]) {
      const { bus } = await bare(board);
      expect(bus.read32(0x3c00380) & 0xfff).toBe(0x228);
      expect(bus.read32(0x3c90304)).toBe(board === "tegra234" ? 0x20000 : 0x20002);
    }
  });

  it("latch every ring in RAW, and interrupt only for enabled masters", async () => {
    const soc = await bare();
    const { bus } = soc;
    bus.write32(0x3c90104, 1 << 20);
    soc.busOf("sce").write32(0x3c90100, 1);
    expect([bus.read32(0x3c90108), bus.read32(0x3c9010c)]).toEqual([1 << 21, 0]);
    soc.busOf("spe").write32(0x3c90100, 1);
    expect([bus.read32(0x3c90108), bus.read32(0x3c9010c)]).toEqual([3 << 20, 1 << 20]);
    expect(line(soc, "doorbell")).toMatchObject({ number: 176, raised: true });
    bus.write32(0x3c9010c, 1 << 20);
    expect(line(soc, "doorbell").raised).toBe(false);
  });

  it("report a ring that the owner has not enabled", async () => {
    const soc = await bare();
    soc.bus.write32(0x3c90400, 1);
    expect(ids(soc)).toEqual(["hsp/ring-while-disabled"]);
    expect(soc.findings[0].fix).toContain("bit 17 of ENABLE at 0x3c90404");
  });
});

describe("HSP shared mailboxes", () => {
  it("raise FULL and EMPTY as levels on the shared interrupt that enables them", async () => {
    const soc = await bare("tegra186");
    const raised = () => line(soc, "shared0").raised;
    soc.bus.write32(0x3c00100, 1 << 9);
    expect(raised()).toBe(false);
    soc.busOf("spe").write32(0x3c18000, 0x8000_0041);
    expect([raised(), soc.bus.read32(0x3c00304) & 0x202]).toEqual([true, 0x200]);
    soc.bus.write32(0x3c18000, 0);
    expect(raised()).toBe(false);
    soc.bus.write32(0x3c00100, 1 << 1);
    expect([raised(), soc.findings]).toEqual([true, []]);
  });

  it("have enables of their own from Tegra194 on", async () => {
    const soc = await bare("tegra194");
    soc.bus.write32(0x3c00100, 1 << 1);
    soc.bus.write32(0x3c18008, 0);
    expect([line(soc, "shared0").raised, soc.findings]).toEqual([false, []]);
    const older = await bare("tegra186");
    older.bus.write32(0x3c18008, 0);
    expect(older.findings).toHaveLength(1);
  });

  it("lose a message that is overwritten while FULL, and say which", async () => {
    const soc = await bare();
    soc.bus.write32(0x3c10000, 0x8000_0041);
    soc.bus.write32(0x3c10000, 0);
    soc.bus.write32(0x3c10000, 0x8000_0042);
    expect(soc.findings).toEqual([]);
    soc.bus.write32(0x3c10000, 0x8000_0043);
    expect([soc.bus.read32(0x3c10000), ids(soc)]).toEqual([0x8000_0043, [
      "hsp/mailbox-overwritten",
    ]]);
    expect(soc.findings[0].message).toContain("0x42 is lost");
  });

  it("carry 128 bits on Tegra234", async () => {
    const soc = await boot("tegra234");
    const spe = soc.busOf("spe");
    soc.hsp.send(2, [1, 2, 3, 0xffff_ffff]);
    expect([0x40, 0x48, 0x4c, 0x50, 0x54].map((at) => spe.read32(0x3c20000 + at)))
      .toEqual([0x8000_0000, 1, 2, 3, 0xffff_ffff]);
    expect([soc.hsp.receive(2), soc.findings]).toEqual([[1, 2, 3, 0xffff_ffff], []]);
    soc.hsp.port.post(2, [5, 6, 7, 8]);
    soc.hsp.port.post(2, [9, 9, 9, 9]);
    expect(soc.findings[0].message).toContain("0x5 0x6 0x7 0x8 is lost");
  });

  it("reach the driver's handler by interrupt, also after a restore", async () => {
    const received = [];
    const start = async () => {
      const soc = await boot("tegra194");
      soc.hsp.onMessage(1, (message) => received.push(message));
      return soc;
    };
    const soc = await start();
    new HspPort(soc.busOf("spe"), 0x3c00000).post(1, 0x41);
    expectToResume(soc, await start(), (machine) => machine.advance(10_000));
    expect(received).toEqual([0x41, 0x41, 0x41]);
  });

  it("make the driver wait until one is empty", async () => {
    const soc = await boot("tegra186");
    soc.hsp.send(0, 1);
    expect(() => soc.hsp.send(0, 2)).toThrow(/shared mailbox 0 .* to be emptied/);
    expect([soc.bus.read32(0x3c10000), soc.findings]).toEqual([0x8000_0001, []]);
  });
});

describe("HSP semaphores", () => {
  it("shared ones set and clear bits", async () => {
    const { bus } = await bare();
    bus.write32(0x3c60004, 0b1110);
    bus.write32(0x3c60008, 0b0100);
    expect([bus.read32(0x3c50000), bus.read32(0x3c60000)]).toEqual([0, 0b1010]);
  });

  it("arbitrated ones go to the next master in line", async () => {
    const soc = await boot("tegra234");
    const spe = soc.busOf("spe");
    spe.write32(0x3c70004, 1);
    const grant = soc.hsp.start.acquire(0, 3);
    soc.advance(1_000);
    expect([grant.done, soc.bus.read32(0x3c70000)]).toEqual([false, 2]);
    spe.write32(0x3c70008, 1);
    soc.wait(grant);
    expect([soc.bus.read32(0x3c70000), soc.findings]).toEqual([3, []]);
    spe.write32(0x3c70008, 1);
    expect([soc.bus.read32(0x3c70000), ids(soc)]).toEqual([3, ["hsp/put-not-held"]]);
  });
});
