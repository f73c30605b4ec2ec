import { describe, expect, it } from "vitest";
import { boot, BpmpFirmware } from "socsh";
import { bytes, ids } from "../../../support/machine.ts";
import { Channel, connect, CPU_DOORBELL } from "./client.ts";

const causes = (soc) => soc.why().causes.map(({ id }) => id);

describe("a request's flags", () => {
  it("ring the CPU only if bit 1 asks for it", async () => {
    const channel = await connect();
    const line = channel.soc.interrupts.find(({ number }) => number === 176);
    channel.bus.write32(CPU_DOORBELL + 4, 1 << 19);
    channel.exchange(0, "01000000", 1);
    expect(line.raised).toBe(false);
    channel.exchange(0, "01000000", 3);
    expect([line.raised, channel.bus.read32(CPU_DOORBELL + 0xc)]).toEqual([true, 1 << 19]);
  });

  it("get no reply without bit 0, though the request is carried out", async () => {
    const channel = await connect();
    channel.post(22, "370000 07", 0);
    channel.ring();
    channel.soc.advance(1_000_000);
    expect([channel.waiting, ids(channel.soc)]).toEqual([false, ["bpmp/no-ack-flag"]]);
    channel.expect(22, "370000 06", "01000000");
  });
});

describe("channels", () => {
  it("are all served, as the driver of 2016 uses them", async () => {
    const soc = await boot("tegra186", { bare: true });
    for (let index = 0; index <= 12; index++) {
      new Channel(soc, index).shakeHands().expect(0, "01000000", "02000000");
    }
    expect(soc.why().causes.concat(soc.findings)).toEqual([]);
  });

  it("finish out of order", async () => {
    const slow = await connect();
    const quick = new Channel(slow.soc, 1).shakeHands();
    slow.post(21, "01000000 05000000 06000000 3c00 0100 0100");
    quick.post(9, "01000000");
    slow.ring();
    slow.soc.wait(slow.soc.until(() => slow.waiting || quick.waiting));
    expect([slow.waiting, quick.waiting]).toEqual([false, true]);
  });

  it("go on from an earlier stage's counters, and across their wrap", async () => {
    const soc = await boot("tegra186", { bare: true });
    soc.model(BpmpFirmware).warmStart(3, 0xffff_ffff);
    const channel = new Channel(soc, 3);
    channel.expect(0, "01000000", "02000000");
    channel.expect(0, "02000000", "04000000");
    expect([soc.bus.read32(0x3004f300), soc.findings]).toEqual([1, []]);
  });
});

describe("Tegra234's CRC header", () => {
  it("is checked in the request, and set in the reply with the same xid", async () => {
    const { code, flags, data } = (await connect("tegra234")).exchange(0, "efbeadde", 0xc6a80435);
    expect([code, flags, data.subarray(0, 4)]).toEqual([0, 0x78400434, bytes("de7d5bbd")]);
  });

  it("gets EBADMSG if it is wrong, or missing where it is required", async () => {
    const channel = await connect("tegra234");
    expect(channel.exchange(0, "efbeaddf", 0xc6a80435).code).toBe(-77);
    expect(ids(channel.soc)).toEqual(["bpmp/bad-crc-header"]);
    channel.soc.model(BpmpFirmware).requireCrc = true;
    expect(channel.exchange(0, "efbeadde", 1).code).toBe(-77);
  });
});

describe("mistakes made on real boards", () => {
  it("ringing at the fixed offset 0x10000 is told where the doorbell is", async () => {
    const channel = await connect();
    channel.post(0, "01000000");
    channel.bus.write32(0x3c10000, 1);
    channel.soc.advance(1_000_000);
    expect(channel.waiting).toBe(false);
    const [cause] = channel.soc.why().causes;
    expect(cause.id).toBe("ivc/frame-without-doorbell");
    expect(cause.message).toContain("0x3c90300");
    channel.ring();
    channel.soc.advance(1_000_000);
    expect([channel.take().code, causes(channel.soc)]).toEqual([0, []]);
  });

  it("skipping the handshake after kexec is told to reset the channel", async () => {
    const start = async () => {
      const soc = await boot("tegra186", { bare: true });
      soc.model(BpmpFirmware).warmStart(3, 11729);
      return new Channel(soc, 3);
    };
    const channel = await start();
    channel.bus.write32(channel.tx + 0x84, 1);
    channel.bus.write32(channel.tx, 70400);
    channel.ring();
    channel.soc.advance(1_000_000);
    expect([channel.waiting, ids(channel.soc)]).toEqual([false, ["ivc/counters-apart"]]);
    expect(channel.soc.findings[0].message).toMatch(/70400.*11729/);
    expect(channel.soc.findings[0].fix).toContain("reset the channel");

    const right = (await start()).shakeHands();
    right.expect(0, "01000000", "02000000");
    expect(right.soc.findings).toEqual([]);
  });

  it("a header without its padding is told where the word belongs", async () => {
    const { soc, bus, tx, rx } = await connect();
    bus.write32(tx + 0x10, 0xdeadbeef);
    bus.write32(rx + 8, 1);
    expect(ids(soc)).toEqual(["ivc/header-padding", "ivc/header-padding"]);
    expect(soc.findings[0].message).toContain("the first frame belongs at 0x3004e080");
    expect(soc.findings[1].message).toContain("rxCount belongs at 0x3004f040");
  });

  it("waiting in SYNC without ringing shows both states and the doorbell", async () => {
    const soc = await boot("tegra186", { bare: true });
    soc.bus.write32(0x3004e004, 1);
    expect(() => soc.wait(soc.until(() => soc.bus.read32(0x3004f004) === 2)))
      .toThrow(/host is in SYNC, and bpmp is in ESTABLISHED.*ENABLE 0x20002, RAW 0x0, PENDING 0x0/);
    expect(ids(soc)).toEqual(["ivc/handshake-stuck"]);
  });

  it("an MRQ after resume, before the handshake, is told so", async () => {
    const channel = await connect();
    const firmware = channel.soc.model(BpmpFirmware);
    firmware.suspend();
    firmware.resume();
    channel.post(0, "01000000");
    channel.ring();
    channel.soc.advance(1_000_000);
    expect([channel.waiting, ids(channel.soc)]).toEqual([false, ["ivc/not-established"]]);
    channel.soc.clearFindings();
    channel.shakeHands().expect(0, "01000000", "02000000");
    expect(channel.soc.findings).toEqual([]);
  });
});

describe("why a request gets no reply", () => {
  it("the reply before it was not taken", async () => {
    const channel = await connect();
    for (let i = 0; i < 2; i++) {
      channel.post(0, "01000000");
      channel.ring();
      channel.soc.advance(1_000_000);
    }
    expect(causes(channel.soc)).toEqual(["bpmp/reply-not-taken"]);
  });

  it("the firmware is suspended", async () => {
    const channel = await connect();
    channel.soc.model(BpmpFirmware).suspend();
    channel.post(0, "01000000");
    channel.ring();
    channel.soc.advance(1_000_000);
    expect(causes(channel.soc)).toEqual(["bpmp/suspended"]);
  });

  it("the CPU asked for a doorbell that it has not enabled", async () => {
    const channel = await connect();
    channel.post(0, "01000000", 3);
    channel.ring();
    channel.soc.advance(1_000_000);
    expect(causes(channel.soc)).toEqual(["ivc/doorbell-disabled"]);
  });
});

describe("a first client's usual slips", () => {
  const slips = {
    "no txCount": ["ivc/frame-not-posted", [0x3004e084, 1]],
    "a channel of the wrong size": ["ivc/frame-not-posted", [0x3004e184, 1]],
    "the two areas swapped": ["ivc/wrong-owner", [0x3004f304, 1]],
    "a request on channel 13": ["bpmp/no-such-channel", [0x3004ed84, 1], [0x3004ed00, 1]],
    "channel 14": ["bpmp/no-such-channel", [0x3004ee04, 1]],
  };
  for (const [slip, [id, ...writes]] of Object.entries(slips)) {
    it(`are explained: ${slip}`, async () => {
      const channel = await connect();
      for (const [address, value] of writes) channel.bus.write32(address, value);
      channel.ring();
      channel.soc.advance(1_000_000);
      channel.soc.why();
      expect(ids(channel.soc)[0]).toBe(id);
    });
  }

  it("are explained: waiting for a doorbell that the request did not ask for", async () => {
    const channel = await connect();
    const { soc } = channel;
    channel.post(0, "01000000", 1);
    channel.ring();
    expect(() => soc.wait(soc.until(() => soc.interruptsCalled(176)[0].raised))).toThrow(
      "did not set bit 1",
    );
    channel.take();
    channel.ring();
    soc.advance(1_000_000);
    expect([soc.why().notes, soc.findings]).toEqual([[], []]);
  });

  it("are explained: a handshake whose answer the CPU's doorbell does not let through", async () => {
    const soc = await boot("tegra186", { bare: true });
    soc.bus.write32(0x3004e004, 1);
    soc.bus.write32(0x3c90300, 1);
    soc.advance(1_000_000);
    expect(soc.why().causes[0].fix).toContain("rung, but is disabled");
  });
});
