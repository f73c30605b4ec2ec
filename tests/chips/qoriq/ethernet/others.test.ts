// What sets the SCC, the FEC and the UCC apart from the FCC.
import { boot } from "socsh";
import { EthernetController, EthernetDriver, ethernetFrame } from "socsh/qoriq";
import { describe, expect, it } from "vitest";
import { ids } from "../../../support/machine.ts";
import { bare, bdAt, causes, cpm2Command, drain, line, QE, qeCommand } from "../quicc/support.ts";
import { arrive, frameOf, RX, setUpRings, transmit, TX } from "./support.ts";

describe("an SCC", () => {
  const SCC4 = 0xf0011a60;
  const PRAM = 0xf0008300;

  it("has its rings in MURAM, and runs at 10 Mbit/s", async () => {
    const soc = await bare("mpc8272");
    const { bus } = soc;
    const mac = soc.model(EthernetController, "scc4");
    setUpRings(soc, 0xf0000100, 0xf0000120);
    const halves = [[0, 0x100], [2, 0x120], [6, 1520], [0x4a, 1518], [0x4c, 64]];
    for (const [at, value] of [...halves, [0x72, 0x5544], [0x74, 0x3322], [0x76, 0x1102]]) {
      bus.write16(PRAM + at, value);
    }
    bus.write32(PRAM + 0x30, 0xffffffff);
    bus.write32(PRAM + 0x34, 0xdebb20e3);
    cpm2Command(soc, 0x0ce00000);
    bus.write16(SCC4 + 0x14, 0x1a);
    bus.write32(SCC4, 0x1088003c);
    const start = soc.now;
    transmit(soc, 0, frameOf(1000), 0xdc00, 0xf0000120);
    arrive(mac, soc, frameOf(100));
    expect([mac.takeOutput(), bdAt(soc, 0xf0000100)]).toEqual([[frameOf(1000)], [0x1c00, 104]]);
    expect(Math.round((soc.now - start) / 100_000)).toBe(8);
    expect([bus.read16(SCC4 + 0x10), line(soc, "scc4", 43).raised, ids(soc)])
      .toEqual([0x000a, true, []]);
  });
});

describe("an FEC", () => {
  const FEC = 0xff000e00;
  const ECNTRL = FEC + 0x40;
  const IEVENT = FEC + 0x44;
  const R_DES_ACTIVE = FEC + 0x50;
  const X_DES_ACTIVE = FEC + 0x54;

  async function fec(ivec = 1 << 29) {
    const soc = await bare("mpc885");
    setUpRings(soc);
    const words = [
      [0x00, 0x02112233],
      [0x04, 0x44550000],
      [0x10, RX],
      [0x14, TX],
      [0x18, 1536],
      [0x148, 1518],
      [0x4c, ivec],
      [0x144, 4],
      [0x184, 4],
      [0x48, 0x0a000000],
      [0x40, 6],
      [0x50, 0x01000000],
    ];
    for (const [at, value] of words) soc.bus.write32(FEC + at, value);
    return { soc, bus: soc.bus, mac: soc.model(EthernetController, "fec1") };
  }

  it("sends only after X_DES_ACTIVE, and says so", async () => {
    const { soc, bus, mac } = await fec();
    transmit(soc, 0, frameOf(60), 0x8c00);
    drain(soc);
    expect([mac.takeOutput(), causes(soc)]).toEqual([[], ["quicc/transmitter-stuck"]]);
    bus.write32(X_DES_ACTIVE, 0x01000000);
    drain(soc);
    expect([mac.takeOutput(), bus.read32(IEVENT), bus.read32(X_DES_ACTIVE)])
      .toEqual([[frameOf(60)], 0x0c000000, 0]);
    expect(line(soc, "fec1", 3).raised).toBe(true);
  });

  it("needs R_DES_ACTIVE again after its ring has run dry", async () => {
    const { soc, bus, mac } = await fec();
    for (let i = 0; i < 4; i++) arrive(mac, soc, frameOf(60));
    expect([bus.read32(IEVENT), bus.read32(R_DES_ACTIVE), ids(soc)]).toEqual([0x02000000, 0, []]);
    bus.write16(RX, 0x8000);
    arrive(mac, soc, frameOf(60));
    expect(ids(soc)).toEqual(["ethernet/receiver-stuck"]);
    bus.write32(R_DES_ACTIVE, 0x01000000);
    arrive(mac, soc, frameOf(70));
    expect(bdAt(soc, RX)[1]).toBe(74);
  });

  it("stops gracefully by GTS, and forgets its registers at a reset", async () => {
    const { soc, bus } = await fec();
    bus.write32(FEC + 0x184, 1);
    drain(soc);
    expect(bus.read32(IEVENT)).toBe(0x10000000);
    bus.write32(ECNTRL, 5);
    expect([bus.read32(ECNTRL) & 3, bus.read32(IEVENT), bus.read32(FEC + 0x48)]).toEqual([0, 0, 0]);
  });

  it("reports an IVEC that is not the tree's level", async () => {
    const { soc, mac } = await fec(0);
    arrive(mac, soc, frameOf(60));
    expect([line(soc, "fec1", 3).raised, ids(soc)]).toEqual([false, ["ethernet/wrong-level"]]);
  });
});

describe("a UCC", () => {
  const UCC1 = QE + 0x2000;
  /** QE_CR_SUBBLOCK_UCCFAST1 with QE_CR_PROTOCOL_ETHERNET. */
  const FAST1 = 0x02000300;

  it("stays idle without INIT RX AND TX PARAMETERS, which wants Linux's magic", async () => {
    const soc = await bare("p1021");
    soc.bus.write8(UCC1 + 0x90, 0x13);
    soc.bus.write32(UCC1, 0x3c);
    qeCommand(soc, FAST1, 0x100);
    expect(ids(soc)).toEqual(["ethernet/not-initialised", "quicc/bad-command"]);
    expect(soc.findings[1].message).toContain("06 30 ff 00 04 00");
  });

  it("holds its address backwards, and stops and restarts its receiver by commands", async () => {
    const soc = await boot("p1021");
    const mac = soc.model(EthernetController, "ucc1");
    const eth = soc.driver(EthernetDriver, "ucc1");
    eth.up({ address: "02:11:22:33:44:55" });
    expect([0x140, 0x144].map((at) => soc.bus.read32(UCC1 + at))).toEqual([0x55443322, 0x11020000]);
    qeCommand(soc, FAST1 | 0x1a);
    arrive(mac, soc, frameOf(60));
    expect([eth.take(), mac.inspect().receiver]).toEqual([[], "stopped"]);
    qeCommand(soc, FAST1 | 0x1b);
    arrive(mac, soc, frameOf(60));
    expect([eth.take(), ids(soc)]).toEqual([[frameOf(60)], []]);
  });

  it("says that it does not obey a pause frame", async () => {
    const soc = await boot("p1021");
    soc.driver(EthernetDriver, "ucc1").up();
    const pause = ethernetFrame([0, 1, 0xff, 0xff], { to: "01:80:c2:00:00:01", type: 0x8808 });
    arrive(soc.model(EthernetController, "ucc1"), soc, pause);
    expect(ids(soc)).toEqual(["quicc/not-modelled"]);
  });

  it("says that its MAC holds a frame back, and that wake-on-LAN is not modelled", async () => {
    const soc = await boot("p1021");
    const eth = soc.driver(EthernetDriver, "ucc1");
    eth.up();
    soc.bus.write32(UCC1 + 0x100, 0);
    expect(() => eth.send(frameOf(60))).toThrow("its MAC is not enabled");
    soc.bus.write32(UCC1 + 0x104, 0x00000008);
    expect(ids(soc)).toContain("quicc/not-modelled");
  });
});
