import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot, QmcDriver, TsaDriver, UartDriver } from "../../../../mod.ts";
import { EthernetDriver, ethernetFrame, UsbController, UsbDriver } from "socsh/qoriq";

const RUNS = 8;

/** A machine with transfers under way, and the addresses of all its registers and parameters. */
async function busy(board, tdm) {
  const soc = await boot(board);
  const driversOf = (kind, type) =>
    soc.devices().filter((it) => it.kind === kind).map(({ name }) => soc.driver(type, name));
  for (const eth of driversOf("ethernet", EthernetDriver)) {
    eth.up({ loopback: true, bufferSize: 128 });
  }
  for (const usb of driversOf("usb", UsbDriver)) usb.enable("device");
  for (const eth of driversOf("ethernet", EthernetDriver)) {
    eth.start.send(ethernetFrame(new Uint8Array(900)));
  }
  for (const { host } of soc.models(UsbController)) {
    host.transact({ token: "out", address: 0, endpoint: 1 });
  }
  for (const uart of driversOf("uart", UartDriver).slice(-1)) {
    uart.configure({ loopback: true });
    uart.start.write("the quick brown fox");
  }
  if (tdm !== undefined) {
    soc.driver(TsaDriver).setLoopback(tdm, true);
    for (const channel of soc.driver(QmcDriver).channels) channel.start.send("jumps over the dog");
  }
  const muram = soc.addressMap().filter(({ type, size }) => type === "ram" && size < 0x10000);
  const inUse = muram.flatMap(({ address, size }) =>
    Array.from({ length: size / 2 }, (_, i) => ({ address: address + 2 * i, size: 2 }))
      .filter(({ address }) => soc.bus.read16(address) !== 0)
  );
  return { soc, places: [...soc.registers(), ...inUse] };
}

describe("wild values in registers and parameters", () => {
  for (const [board, tdm] of [["mpc885", 0], ["p1021", 1], ["ls1021a"], ["mpc8272"], ["mpc8360"]]) {
    it(`never make ${board} throw or hang, or its inspection change it`, async () => {
      const { soc, places } = await busy(board, tdm);
      const value = fc.oneof(fc.nat(0xffff), fc.integer(), fc.constantFrom(0, -1));
      const writes = fc.array(fc.tuple(fc.constantFrom(...places), value), {
        minLength: 12,
        maxLength: 30,
      });
      const before = soc.snapshot();
      for (const run of fc.sample(writes, { seed: 11, numRuns: RUNS })) {
        soc.restore(before);
        for (const [{ address, size }, word] of run) {
          soc.bus[`write${8 * size}`](address, word >>> 0 & 2 ** (8 * size) - 1);
          soc.advance(50_000);
        }
        const after = soc.snapshot();
        soc.rings();
        expect(soc.snapshot()).toEqual(after);
        for (const { message } of soc.why().causes) expect(message).not.toMatch(/undefined|NaN/);
      }
    });
  }
});
