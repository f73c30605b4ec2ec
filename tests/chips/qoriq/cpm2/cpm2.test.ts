// Offsets and bits are those of Linux's immap_cpm2.h, cpm2.h and cpm2_pic.c.
import { boot, CpmI2cDriver, GpioDriver, GpioPort, SerialController, UartDriver } from "socsh";
import { Cpm2Pic } from "socsh/qoriq";
import { describe, expect, it } from "vitest";
import { itWithMoreBoards, realBoard } from "../../../support/boards.ts";
import { expectToResume, ids } from "../../../support/machine.ts";
import { bare, bdAt, causes, cpm2Command, drain, problemIds } from "../quicc/support.ts";
import { setUpRings, text, transmit } from "../quicc/support.ts";

const IMMR = 0xf0000000;
const SIVEC = IMMR + 0x10c00 + 4;
const SIPNR_H = IMMR + 0x10c00 + 8;
const SIPNR_L = IMMR + 0x10c00 + 0xc;
const SIMR_H = IMMR + 0x10c00 + 0x1c;
const SIMR_L = IMMR + 0x10c00 + 0x20;
const SIEXR = IMMR + 0x10c00 + 0x24;
const SMC1 = IMMR + 0x11a80;

const core = (soc) => soc.interrupts.find(({ name }) => name === "core").raised;

/** SMC1 at 115200 8N1 in loop-back, on BRG7 and with its parameters at 0x100. */
async function smc({ cmxsmr = 0x10 } = {}) {
  const soc = await bare("mpc8272");
  const { bus } = soc;
  bus.write32(IMMR + 0x115f8, 0x10000 | 35 << 1);
  bus.write8(IMMR + 0x11b0c, cmxsmr);
  bus.write16(IMMR + 0x87fc, 0x100);
  setUpRings(soc, IMMR + 0x100, { muram: IMMR });
  cpm2Command(soc, 0x1d000000);
  bus.write8(SMC1 + 0xa, 0x03);
  bus.write16(SMC1 + 2, 0x4827);
  transmit(soc, 0, "abcd", IMMR + 0x820);
  drain(soc);
  return soc;
}

describe("the CPM2", () => {
  it("runs an SMC whose parameters are where SMC1_BASE says, on the clock of CMXSMR", async () => {
    const soc = await smc();
    expect([bdAt(soc, IMMR + 0x800), text(soc.bus.readBytes(0x1000, 4)), ids(soc)])
      .toEqual([[0x1000, 4], "abcd", []]);
    expect(soc.model(SerialController, "smc1").inspect().tx).toMatchObject({
      baud: 115200,
      clock: "brg7",
    });
  });

  it("names the generator that a channel waits for", async () => {
    const soc = await smc({ cmxsmr: 0 });
    expect(soc.why().causes[0].message).toMatch(/brg1/i);
  });

  it("refuses a command whose page is not its sub-block's", async () => {
    const soc = await bare("mpc8272");
    cpm2Command(soc, 0x04800000);
    expect(ids(soc)).toEqual(["quicc/bad-command"]);
  });

  it("stops its channels at a reset", async () => {
    const soc = await smc();
    cpm2Command(soc, 0x80000000);
    expect([soc.bus.read16(SMC1 + 2), soc.bus.read32(IMMR + 0x119c0)]).toEqual([0, 0]);
  });
});

describe("the CPM2's interrupt controller", () => {
  it("passes SMC1 on as source 4, once SIMR_L lets it", async () => {
    const soc = await smc();
    const { bus } = soc;
    expect([bus.read32(SIPNR_L), bus.read32(SIVEC), core(soc)]).toEqual([1 << 12, 0, false]);
    expect(soc.why().causes[0].message).toContain("SIMR_L");
    bus.write32(SIMR_L, 1 << 12);
    expect([bus.read32(SIVEC) >>> 26, core(soc)]).toEqual([4, true]);
    bus.write32(SIPNR_L, 1 << 12);
    expect(core(soc)).toBe(true);
    bus.write8(SMC1 + 6, 0xff);
    expect([bus.read32(SIPNR_L), core(soc), causes(soc)]).toEqual([0, false, []]);
  });

  it("takes IRQ1 as a level, or by SIEXR as an edge that stays until it is acknowledged", async () => {
    const soc = await bare("mpc8272");
    const { bus } = soc;
    const pulse = () =>
      [0, 1].map((level) => {
        soc.model(Cpm2Pic).drive(1, level);
        return bus.read32(SIVEC) >>> 26;
      });
    bus.write32(SIMR_H, 1 << 14);
    expect(pulse()).toEqual([19, 0]);
    bus.write32(SIEXR, 1 << 14);
    expect(pulse()).toEqual([19, 19]);
    bus.write32(SIPNR_H, 1 << 14);
    expect(core(soc)).toBe(false);
  });

  it("takes pin 0 of port C as source 63", async () => {
    const soc = await bare("mpc8272");
    soc.bus.write32(SIMR_H, 0x80000000);
    soc.model(GpioPort, "portc").drive(0, 0);
    expect([soc.bus.read32(SIPNR_H), soc.bus.read32(SIVEC) >>> 26]).toEqual([0x80000000, 63]);
  });
});

describe("the host's drivers on a CPM2", () => {
  it("run its UARTs, its I2C bus and its ports", async () => {
    const soc = await boot("mpc8272");
    for (const name of ["smc1", "scc1"]) {
      soc.model(SerialController, name).inject(name);
      expect(text(soc.driver(UartDriver, name).read(4))).toBe(name);
    }
    const i2c = soc.driver(CpmI2cDriver);
    i2c.write(0x50, 0x10, [0xca, 0xfe]);
    expect([...i2c.read(0x50, 0x10, 2)]).toEqual([0xca, 0xfe]);
    soc.driver(GpioDriver, "porta").configure(3, "output");
    soc.driver(GpioDriver, "porta").set(3, 0);
    expect([0x10d00, 0x10d10].map((at) => soc.bus.read32(IMMR + at))).toEqual([
      0x10000000,
      0xefffffff,
    ]);
    expect(ids(soc)).toEqual([]);
  });

  it("go on from a snapshot", async () => {
    const soc = await boot("mpc8272");
    const twin = await boot("mpc8272");
    soc.model(SerialController, "scc1").inject("snapshot");
    soc.advance(300_000);
    expectToResume(soc, twin, (it) => {
      expect(text(it.driver(UartDriver, "scc1").read(8))).toBe("snapshot");
    });
  });

  it("have their nodes checked", () => {
    expect(problemIds("mpc8272", "")).toEqual([]);
    expect(problemIds("mpc8272", "&fcc2 { fsl,cpm-command = <0x12000300>; };"))
      .toEqual([expect.stringMatching(/^quicc\/.* ethernet@11320$/)]);
  });

  itWithMoreBoards("run the console of mgcoge", async () => {
    const soc = await boot(realBoard("../more-boards/mgcoge"));
    soc.driver(UartDriver).write("login: ");
    expect([text(soc.model(SerialController).takeOutput()), ids(soc)]).toEqual(["login: ", []]);
  });
});
