import { describe, expect, it } from "vitest";
import { boot, CpmI2c, CpmI2cDriver } from "../../../../mod.ts";
import { bytes, expectToResume, ids, thrown } from "../../../support/machine.ts";
import { bare, bdAt, cpmCommand, drain, line, RX_BDS, RX_DATA, setBd } from "../quicc/support.ts";
import { setUpRings, TX_BDS, TX_DATA } from "../quicc/support.ts";

const I2MOD = 0xff000860 + 0;
const I2BRG = 0xff000860 + 8;
const I2COM = 0xff000860 + 0xc;
const I2CER = 0xff000860 + 0x10;
const I2CMR = 0xff000860 + 0x14;

/** Starts a transfer as Linux's i2c-cpm does. Each buffer is a status and its bytes. */
async function started(buffers, { i2mod = 0x01, i2com = 0x81 } = {}) {
  const soc = await bare("mpc885");
  soc.model(CpmI2c).devices.at(0x50).registers.set([0xca, 0xfe, 0x42], 0x10);
  setUpRings(soc, 0xff003c80, { mrblr: 513 });
  cpmCommand(soc, 0x0010);
  soc.bus.write8(I2BRG, 7);
  buffers.forEach(([status, digits], i) => {
    soc.bus.writeBytes(TX_DATA + 0x100 * i, bytes(digits));
    setBd(soc, TX_BDS + 8 * i, status, bytes(digits).length, TX_DATA + 0x100 * i);
  });
  [[I2CMR, 0x13], [I2MOD, i2mod], [I2COM, i2com]].forEach((it) => soc.bus.write8(...it));
  return soc;
}

const READ = [[0x8400, "a0 10"], [0xac00, "a1 00 00 00"]];

describe("the CPM's I2C controller", () => {
  it("writes a register number, and reads as many bytes as the second buffer counts", async () => {
    const soc = await started(READ);
    const start = soc.now;
    soc.wait(soc.until(() => line(soc, "i2c", 16).raised));
    // 66.3552 MHz / 32 / 20 is 103.68 kHz; six bytes and two starts are 56 clocks.
    expect(Math.round((soc.now - start) * 103_680 / 1e9)).toBe(56);
    expect([bdAt(soc, RX_BDS), soc.bus.read8(I2CER)]).toEqual([[0x1800, 3], 0x01]);
    expect([soc.bus.readBytes(RX_DATA, 3), ids(soc)]).toEqual([bytes("cafe42"), []]);
  });

  it("joins buffers without a start into one message", async () => {
    const soc = await started([[0x8400, "a0 20"], [0xb800, "01 02"]]);
    drain(soc);
    expect(soc.model(CpmI2c).devices.at(0x50).registers.slice(0x20, 0x22)).toEqual(bytes("0102"));
    expect(soc.bus.read8(I2CER)).toBe(0x02);
  });

  it("flags NAK and TXE where nobody answers, and leaves the next buffer", async () => {
    const soc = await started([[0x8400, "a2 10"], READ[1]]);
    drain(soc);
    expect([bdAt(soc, TX_BDS)[0], bdAt(soc, TX_BDS + 8)[0]]).toEqual([0x0404, 0xac00]);
    expect([soc.bus.read8(I2CER), ids(soc)]).toEqual([0x10, []]);
  });

  it("underruns where the final buffer lacks LAST", async () => {
    const soc = await started([READ[0]]);
    drain(soc);
    expect([bdAt(soc, TX_BDS)[0], ids(soc)]).toEqual([0x0402, ["quicc/underrun"]]);
  });

  it("does not start while disabled, as a slave, or without a READY descriptor", async () => {
    for (const args of [[READ, { i2mod: 0 }], [READ, { i2com: 0x80 }], [[]]]) {
      const soc = await started(...args);
      expect([soc.nextEvent, ids(soc)]).toEqual([undefined, ["cpm/i2c-start"]]);
    }
  });

  it("resumes in mid-transfer from a snapshot", async () => {
    const soc = await started(READ);
    soc.advance(300_000);
    expectToResume(soc, await bare("mpc885"), (it) => {
      drain(it);
      return it.bus.readBytes(RX_DATA, 3);
    });
  });
});

describe("the CPM's I2C driver", () => {
  it("reads back what it wrote, from two tasks at once and under any seed", async () => {
    for (const seed of [undefined, 1, 2, 3]) {
      const soc = await boot("mpc885", { seed });
      const i2c = soc.driver(CpmI2cDriver);
      i2c.write(0x50, 4, [1, 2, 3]);
      const reads = [i2c.start.read(0x50, 4, 2), i2c.start.read(0x50, 6)];
      expect(reads.map((it) => [...soc.wait(it)])).toEqual([[1, 2], [3]]);
      expect([soc.model(CpmI2c).rate <= 100_000, ids(soc)]).toEqual([true, []]);
    }
  });

  it("reaches a device of the user's, with one stop at the end", async () => {
    const soc = await boot("mpc885");
    const seen = [];
    soc.model(CpmI2c).devices.attach(0x48, {
      write: (data) => {
        seen.push([...data]);
      },
      read: () => [0x19],
      stop: () => seen.push("stop"),
    });
    expect([[...soc.driver(CpmI2cDriver).read(0x48, 7, 2)], seen])
      .toEqual([[0x19, 0xff], [[7], "stop"]]);
    expect(soc.driver(CpmI2cDriver).scan()).toEqual([0x48, 0x50]);
  });

  it("says which address was not acknowledged, and works afterwards", async () => {
    const i2c = (await boot("mpc885")).driver(CpmI2cDriver);
    expect(thrown(() => i2c.read(0x51, 0)).message).toBe("I2C to 0x51 was not acknowledged");
    expect([...i2c.read(0x50, 0)]).toEqual([0]);
  });
});
