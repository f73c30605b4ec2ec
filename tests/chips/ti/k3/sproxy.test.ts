import { describe, expect, it } from "vitest";
import { boot } from "../../../../mod.ts";
import { bytes, expectToResume, ids } from "../../../support/machine.ts";
import { bare, stuck } from "./support.ts";

const VERSION = "0200 0c 01 02000000";
const data = (thread, offset) => 0x4d00_0000 + 0x1000 * thread + offset;
const status = (thread) => 0x4a60_0000 + 0x1000 * thread;

describe("the secure proxy", () => {
  it("shows each thread's direction, and a sender's credits", async () => {
    const { soc: { bus } } = await bare();
    expect(bus.read32(0x4a40_1000 + 0x1000 * 12) >>> 31).toBe(1);
    expect(bus.read32(0x4a40_1000 + 0x1000 * 13) >>> 31).toBe(0);
    expect(bus.read32(status(12)) & 0xff).toBe(0);
    expect(bus.read32(status(13)) & 0xff).toBe(5);
  });

  it("sends at the last word, and frees a reply at its last word", async () => {
    const { soc, port } = await bare();
    const line = soc.interrupts.find(({ name }) => name === "rx_012");
    soc.bus.write32(data(13, 4), 0x010c_0002);
    soc.bus.write32(data(13, 8), 2);
    soc.advance(1_000_000);
    expect([port.count(13), port.count(12), line.raised]).toEqual([5, 0, false]);
    soc.bus.write32(data(13, 0x3c), 0);
    expect(port.count(13)).toBe(4);
    soc.advance(1_000_000);
    expect([port.count(13), port.count(12), line.raised]).toEqual([5, 1, true]);
    expect(soc.bus.read32(data(12, 4))).toBe(0x010c_0002);
    expect(soc.bus.read8(data(12, 8))).toBe(2);
    expect(line.raised).toBe(true);
    soc.bus.read32(data(12, 0x3c));
    expect([port.count(12), line.raised, ids(soc)]).toEqual([0, false, []]);
  });

  it("puts a thread in error without a credit, until the bit is cleared", async () => {
    const { soc, port } = await bare();
    const sent = Array.from({ length: 6 }, () => port.send(13, bytes(VERSION)));
    expect(sent).toEqual([true, true, true, true, true, false]);
    soc.bus.write32(data(13, 0x3c), 0);
    expect(soc.bus.read32(status(13)) >>> 31).toBe(1);
    soc.bus.write32(data(13, 4), 0);
    expect(ids(soc)).toEqual(
      expect.arrayContaining(["sproxy/no-credit", "sproxy/thread-in-error"]),
    );
    soc.bus.write32(status(13), 0);
    expect(soc.bus.read32(status(13)) >>> 31).toBe(0);
  });

  for (
    const [id, slip] of Object.entries({
      "sproxy/wrong-direction": (soc) => soc.bus.write32(data(12, 4), 0),
      "sproxy/read-empty": (soc) => soc.bus.read32(data(12, 4)),
      "sproxy/foreign-thread": (soc) => soc.bus.write32(data(3, 4), 0),
    })
  ) {
    it(`reports ${id}`, async () => {
      const { soc } = await bare();
      slip(soc);
      expect(ids(soc)).toEqual([id]);
    });
  }

  it("says when a message's last word was never reached, or a reply never read", async () => {
    const { soc, port } = await bare();
    soc.bus.write32(data(13, 4), 0x010c_0002);
    expect(stuck(soc)).toEqual(["sproxy/unfinished"]);
    port.send(13, bytes(VERSION));
    expect(stuck(soc)).toEqual(["sproxy/unread"]);
  });

  it("loses a reply for a full thread", async () => {
    const { soc, port } = await bare();
    for (let sequence = 0; sequence < 7; sequence++) {
      port.send(13, bytes(`0200 0c 0${sequence} 02000000`));
      soc.advance(1_000_000);
    }
    expect([port.count(12), ids(soc)]).toEqual([6, ["sproxy/reply-lost"]]);
  });

  it("goes on from a snapshot with a request under way", async () => {
    const { soc, port } = await bare();
    port.send(13, bytes(VERSION));
    expectToResume(soc, await boot("am64", { bare: true }), (machine) => {
      machine.advance(1_000_000);
      return machine.bus.read32(data(12, 4));
    });
  });
});
