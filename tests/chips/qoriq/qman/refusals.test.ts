import { describe, expect, it } from "vitest";
import { bare } from "../dpaa/raw.ts";

/** Queues 0x105 and 0x100 in service. */
async function ready() {
  const cpu = (await bare("ls1046a")).probeQman();
  const portal = cpu.qportal();
  for (const fqid of [0x105, 0x100]) portal.command(0x4100_0000, fqid);
  return { soc: cpu.soc, portal };
}

describe("a queue's id in the CPU's byte order", () => {
  const mistakes = {
    "XOFF": (portal) => portal.command(0x4e00_0000, 0x0501_0000),
    "a query": (portal) => portal.command(0x4400_0000, 0x0501_0000),
    "an initialization": (portal) => portal.command(0x4000_0000, 0x0501_0000),
    "an enqueue": (portal) => portal.enqueue(0x0501_0000, 1),
    "an order point": (portal) => portal.enqueue(0x105, 1, { verb: 3, orp: 0x0501_0000 }),
  };
  for (const [where, commit] of Object.entries(mistakes)) {
    it(`is the one finding of ${where}`, async () => {
      const { soc, portal } = await ready();
      commit(portal);
      soc.advance(10_000);
      expect(soc.findings).toMatchObject([{ id: "qman/id-byte-swapped" }]);
      expect(soc.findings[0].message).toContain("is 0x105, byte-swapped");
    });
  }

  it("is noticed where it could be an id, but only by a command that fails", async () => {
    const { soc, portal } = await ready();
    portal.command(0x4400_0000, 0x1_0000);
    expect(soc.findings).toEqual([]);
    portal.command(0x4a00_0000, 0x1_0000);
    expect(soc.findings[0].message).toContain("is 0x100, byte-swapped");
  });
});

describe("an acquire of more buffers than a pool holds", () => {
  it("is named by why, until the pool has enough", async () => {
    const cpu = (await bare()).probeBman();
    const portal = cpu.bportal();
    portal.release(3, [0x1000, 0x2000]);
    portal.acquire(3, 3);
    expect(cpu.soc.why().notes.join()).toContain("acquire of 3 from pool 3 got nothing");
    portal.release(3, [0x3000]);
    cpu.soc.advance(1_000);
    expect(cpu.soc.why().notes).toEqual([]);
  });
});
