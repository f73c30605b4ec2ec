import { describe, expect, it } from "vitest";
import { ids } from "../../../support/machine.ts";
import { bdAt, causes, drain, line, setBd } from "../quicc/support.ts";
import { arrive, fcc, FCC1, fccCommand, FCCE, FPSMR, frameOf, FULL_DUPLEX } from "./support.ts";
import { PRAM, RX, RX_DATA, transmit, TX, TX_DATA } from "./support.ts";

describe("an FCC's transmitter", () => {
  it("pads a short frame with the bytes at PAD_PTR, and interrupts", async () => {
    const { soc, bus, mac } = await fcc();
    transmit(soc, 0, frameOf(20));
    drain(soc);
    expect([...mac.takeOutput()[0]]).toEqual([...frameOf(20), ...new Array(40).fill(0x88)]);
    expect([bdAt(soc, TX), bus.read16(FCCE)]).toEqual([[0x5c00, 20], 0x0002]);
    expect([line(soc, "fcc1", 32).raised, ids(soc)]).toEqual([true, []]);
  });

  it("joins the buffers of a frame across the end of the ring", async () => {
    const { soc, mac } = await fcc();
    for (const index of [0, 1, 2]) transmit(soc, index, frameOf(60));
    drain(soc);
    transmit(soc, 0, frameOf(300).subarray(100));
    transmit(soc, 3, frameOf(300).subarray(0, 100), 0x8000);
    drain(soc);
    expect([mac.takeOutput().slice(3), ids(soc)]).toEqual([[frameOf(300)], []]);
  });

  it("underruns when the rest of a frame is not READY, and waits for RESTART TRANSMIT", async () => {
    const { soc, bus, mac } = await fcc();
    transmit(soc, 0, frameOf(100), 0x8000);
    drain(soc);
    expect([bdAt(soc, TX)[0], bus.read16(FCCE), ids(soc)]).toEqual([2, 0x10, ["quicc/underrun"]]);
    transmit(soc, 1, frameOf(60));
    drain(soc);
    expect([mac.takeOutput(), causes(soc)]).toEqual([[], ["quicc/transmitter-stuck"]]);
    fccCommand(soc, 6);
    drain(soc);
    expect(mac.takeOutput()).toEqual([frameOf(60)]);
  });

  it("stops gracefully after the frame under way", async () => {
    const { soc, bus, mac } = await fcc();
    transmit(soc, 0, frameOf(1500));
    transmit(soc, 1, frameOf(60));
    soc.advance(20_000);
    fccCommand(soc, 5);
    expect(bus.read16(FCCE)).toBe(0);
    drain(soc);
    expect([bus.read16(FCCE), mac.takeOutput(), bdAt(soc, TX + 8)[0]])
      .toEqual([0x82, [frameOf(1500)], 0xdc00]);
  });
});

describe("an FCC's receiver", () => {
  it("spreads a frame over buffers, and puts its whole length in the last descriptor", async () => {
    const { soc, bus, mac } = await fcc({ mrblr: 128 });
    arrive(mac, soc, frameOf(300));
    expect([0, 8, 16, 24].map((at) => bdAt(soc, RX + at)))
      .toEqual([[0x1400, 128], [0x1000, 128], [0x1800, 304], [0xb000, 0]]);
    expect(bus.readBytes(RX_DATA + 0x800, 128)).toEqual(frameOf(300).subarray(128, 256));
    expect(bus.read16(FCCE)).toBe(0x0009);
  });

  it("stores the FCS that zlib's CRC-32 gives", async () => {
    const { soc, bus, mac } = await fcc();
    arrive(mac, soc, new Uint8Array(60).fill(0xff));
    expect([...bus.readBytes(RX_DATA + 60, 4)]).toEqual([0x4d, 0xf1, 0x8c, 0xf4]);
  });

  it("takes its own address and broadcasts, and flags others if it is promiscuous", async () => {
    const { soc, bus, mac } = await fcc();
    const others = ["02:11:22:33:44:56", "01:00:5e:00:00:01"];
    for (const to of [...others, "ff:ff:ff:ff:ff:ff"]) arrive(mac, soc, frameOf(60, to));
    bus.write32(FPSMR, FULL_DUPLEX | 0x00400000);
    for (const to of [others[0], undefined]) arrive(mac, soc, frameOf(60, to));
    expect([0, 8, 16].map((at) => bdAt(soc, RX + at)[0])).toEqual([0x1c80, 0x1d00, 0x1c00]);
    expect(mac.inspect().counters).toMatchObject({ received: 3, filtered: 2 });
  });

  it("enters a group in its hash table by SET GROUP ADDRESS", async () => {
    const { soc, bus, mac } = await fcc();
    // The manual's table gives 0x65_ffff_ffff_ff the hash 0, and 0xdb_ffff_ffff_ff the hash 8.
    for (const [i, half] of [0xffff, 0xffff, 0xffdb].entries()) {
      bus.write16(PRAM + 0xaa + 2 * i, half);
    }
    fccCommand(soc, 8);
    expect([bus.read32(PRAM + 0x60), bus.read32(PRAM + 0x64)]).toEqual([0, 1 << 8]);
    for (const first of ["65", "db"]) arrive(mac, soc, frameOf(60, `${first}:ff:ff:ff:ff:ff`));
    expect([bdAt(soc, RX)[0], bus.read8(RX_DATA), bdAt(soc, RX + 8)[0]])
      .toEqual([0x1c40, 0xdb, 0x9000]);
  });

  it("flags a bad CRC, an overrun and a frame that is too long", async () => {
    const { soc, bus, mac } = await fcc();
    arrive(mac, soc, frameOf(60), { fault: "crc" });
    arrive(mac, soc, frameOf(60), { fault: "overrun" });
    arrive(mac, soc, frameOf(1600));
    expect([0, 8, 16].map((at) => bdAt(soc, RX + at)[0] & 0x3f)).toEqual([0x04, 0x02, 0x20]);
    expect(bus.read32(PRAM + 0x4c)).toBe(1);
  });

  it("loops back inside, with the loop-back of GFMR", async () => {
    const { soc, bus, mac } = await fcc();
    bus.write32(FCC1, 0x4000003c);
    transmit(soc, 0, frameOf(100));
    drain(soc);
    expect([bdAt(soc, RX), mac.takeOutput()]).toEqual([[0x1c00, 104], []]);
  });
});

describe("the mistakes of an Ethernet driver", () => {
  it("a ring without WRAP", async () => {
    const { soc } = await fcc({ change: ({ bus }) => bus.write16(RX + 24, 0x9000) });
    expect(soc.findings[0]).toMatchObject({
      id: expect.stringMatching(/^quicc\/(bad-ring|rings-overlap)/),
    });
    expect(soc.findings[0].fix).toContain("WRAP");
  });

  it("READY before the length", async () => {
    const { soc, bus } = await fcc();
    bus.write16(TX, 0xdc00);
    bus.write16(TX + 2, 60);
    expect(ids(soc)).toEqual(["quicc/descriptor-not-owned"]);
    const late = await fcc();
    setBd(late.soc, TX, 0xdc00, 0, TX_DATA);
    drain(late.soc);
    expect(ids(late.soc)).toContain("ethernet/empty-buffer");
  });

  it("receive buffers that are never handed back", async () => {
    const { soc, bus, mac } = await fcc();
    for (let i = 0; i < 5; i++) arrive(mac, soc, frameOf(60));
    expect([bus.read16(FCCE), bus.read32(PRAM + 0x54), ids(soc)])
      .toEqual([0x000c, 1, ["quicc/receiver-busy"]]);
  });

  it("events cleared by `|=`, which takes RXF with it", async () => {
    const { soc, bus, mac } = await fcc();
    transmit(soc, 0, frameOf(60));
    arrive(mac, soc, frameOf(60));
    bus.write16(FCCE, bus.read16(FCCE) | 0x0002);
    soc.advance(1000);
    expect(causes(soc)).toEqual(["quicc/event-lost"]);
    bus.write16(RX, 0x9000);
    expect(causes(soc)).toEqual([]);
  });

  it("events cleared by `&= ~`, which clears nothing", async () => {
    const { soc, bus } = await fcc();
    transmit(soc, 0, frameOf(60));
    drain(soc);
    for (let i = 0; i < 3; i++) bus.write16(FCCE, bus.read16(FCCE) & ~0x0002);
    expect([line(soc, "fcc1", 32).raised, ids(soc)]).toEqual([true, ["quicc/event-not-cleared"]]);
  });

  it("a frame without TC, or a short one without PAD", async () => {
    for (const [status, remedy] of [[0xc800, "set TC"], [0x8c00, "set PAD"]]) {
      const { soc, mac } = await fcc();
      transmit(soc, 0, frameOf(20), status);
      drain(soc);
      expect([mac.takeOutput(), ids(soc)]).toEqual([[], ["ethernet/bad-frame"]]);
      expect(soc.findings[0].fix).toContain(remedy);
    }
  });

  it("half duplex on a link at full duplex", async () => {
    const { soc } = await fcc({ fpsmr: 0 });
    transmit(soc, 0, frameOf(60));
    drain(soc);
    expect(ids(soc)).toEqual(["ethernet/duplex-mismatch"]);
  });

  it("parameters that were left at 0", async () => {
    const cases = [[0x06, "quicc/no-buffer-length"], [0x70, "ethernet/bad-parameter"]];
    for (const [at, id] of cases) {
      const { soc } = await fcc({ change: ({ bus }) => bus.write16(PRAM + at, 0) });
      expect(ids(soc)).toEqual([id]);
    }
  });

  it("a mode that is not modelled", async () => {
    const { soc, bus } = await fcc();
    bus.write32(FCC1, 0x30);
    expect(soc.findings).toMatchObject([{ id: "quicc/not-modelled" }]);
  });
});
