import { describe, expect, it } from "vitest";
import { boot, findMailbox, openMailbox } from "../../../../mod.ts";
import { itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { expectToResume, ids, thrown } from "../../../support/machine.ts";

describe("a doorbell as a channel", () => {
  it("rings and is rung, and rings that nobody has received merge", async () => {
    const soc = await boot("tegra186");
    const spe = soc.busOf("spe");
    spe.write32(0x3c90404, 1 << 17);
    const channel = openMailbox(soc, "spe", "signal");
    expect(soc.bus.read32(0x3c90104)).toBe(1 << 20 | 1 << 19);
    channel.send(null, { acknowledge: true });
    expect(spe.read32(0x3c9040c)).toBe(1 << 17);
    expect([channel.peer(spe).receive(), channel.peer(spe).receive()]).toEqual([null, undefined]);
    for (const _ of [1, 2]) {
      spe.write32(0x3c90100, 1);
      soc.advance(1_000);
    }
    expect(channel.inspect()).toMatchObject({ received: 2, unread: 1 });
    channel.close();
    expect([soc.bus.read32(0x3c90104), ids(soc)]).toEqual([1 << 19, []]);
  });

  it("shows whoever listens to its rings directly as its owner", async () => {
    const soc = await boot("tegra186");
    const ownerOf = (name) => findMailbox(soc, name).inspect().owner;
    const stop = soc.hsp.onRing("spe", () => {}, { owner: "console" });
    expect([ownerOf("spe"), ownerOf("bpmp")]).toEqual(["console", expect.any(String)]);
    stop();
    expect(ownerOf("spe")).toBe(null);
  });

  it("shares the BPMP's rings with its driver, also after it is closed", async () => {
    const soc = await boot("tegra186");
    const channel = openMailbox(soc, "bpmp", "signal");
    expect([soc.bpmp.threadedPing(1), channel.inspect().unread]).toEqual([2, 1]);
    channel.close();
    expect(soc.bpmp.threadedPing(2)).toBe(4);
  });
});

describe("a shared mailbox as a channel", () => {
  it("sends one word at a time, with EMPTY enabled only while one waits", async () => {
    const soc = await boot("lab");
    const channel = openMailbox(soc, "mbox_test:tx", "word");
    const mailbox = 0x3c48000;
    const enables = 0x3c00100;
    channel.post(0x41);
    channel.post(0x42);
    for (const word of [0x8000_0041, 0x8000_0042]) {
      soc.advance(1_000);
      expect([soc.bus.read32(mailbox), soc.bus.read32(enables)]).toEqual([word, 1 << 7]);
      soc.busOf("spe").write32(mailbox, 0);
    }
    soc.advance(1_000);
    expect([soc.bus.read32(enables), channel.inspect().queued, ids(soc)]).toEqual([0, 0, []]);
  });

  it("does not overwrite what an earlier stage left in it", async () => {
    const soc = await boot("lab");
    soc.bus.write32(0x3c48000, 0x8000_0001);
    const channel = openMailbox(soc, "mbox_test:tx", "word");
    const peer = channel.peer(soc.busOf("spe"));
    channel.post(2);
    expect(peer.receive()).toBe(1);
    soc.advance(1_000);
    expect([peer.receive(), ids(soc)]).toEqual([2, []]);
  });

  it("is polled where the tree gives no shared interrupt", async () => {
    const soc = await boot("tegra186");
    const channel = openMailbox(soc, "rx0", "word");
    soc.busOf("spe").write32(0x3c10000, 0x8000_0005);
    expect([channel.receive(), soc.now, soc.bus.read32(0x3c10000)]).toEqual([5, 1_000_000, 0]);
    channel.close();
    expect(soc.nextEvent).toBeUndefined();
  });

  it("carries 128 bits on Tegra234, and reports a message of the other width", async () => {
    const soc = await boot("tegra234");
    const channel = openMailbox(soc, "hsp_top0:rx1-128", "words");
    const spe = soc.busOf("spe");
    [1, 2, 3, 0xffff_ffff].forEach((word, i) => spe.write32(0x3c18048 + 4 * i, word));
    spe.write32(0x3c18040, 0x8000_0000);
    expect(channel.receive()).toEqual([1, 2, 3, 0xffff_ffff]);
    spe.write32(0x3c18000, 0x8000_0009);
    soc.advance(1_000);
    expect(soc.findings.map(({ message }) => message))
      .toEqual(["shared mailbox 1 is open for messages of 128 bits, so 0x00000009 is dropped"]);
  });

  it("has one use at a time", async () => {
    const soc = await boot("lab");
    openMailbox(soc, "hsp:rx2", "word");
    soc.hsp.onMessage(3, () => {});
    expect(thrown(() => openMailbox(soc, "hsp:tx2", "word")).message).toMatch(/open as hsp:rx2/);
    expect(thrown(() => soc.hsp.onMessage(2, () => {})).message).toMatch(/open as hsp:rx2/);
    expect(thrown(() => openMailbox(soc, "hsp:rx3", "word")).message).toMatch(/has a handler/);
  });

  it("resumes from a snapshot in mid-transfer", async () => {
    const soc = await boot("tegra234", { seed: 5 });
    const twin = await boot("tegra234", { seed: 5 });
    const channel = openMailbox(soc, "hsp_top0:tx4-128", "words");
    for (const n of [1, 2, 3]) channel.post([n, 0, 0, n]);
    expectToResume(soc, twin, (machine) => {
      const peer = findMailbox(machine, channel.name).peer(machine.busOf("spe"));
      return [1, 2, 3].map(() => machine.wait(machine.until(() => peer.receive())));
    });
  });

  itWithRealBoards("is what the console's mboxes name on Tegra234", async () => {
    const soc = await boot(realBoard("tegra234-p3737-0000+p3701-0000"));
    openMailbox(soc, "tcu:tx", "word").post(0x0100_0041);
    soc.busOf("spe").write32(0x3c10000, 0x8100_0042);
    expect(soc.bus.read32(0xc168000)).toBe(0x8100_0041);
    expect(openMailbox(soc, "tcu:rx", "word").receive()).toBe(0x0100_0042);
  });
});
