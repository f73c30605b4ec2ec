import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot, Machine } from "socsh";
import { bytes, ids } from "../../support/machine.ts";

function withRam(options) {
  const machine = new Machine(options);
  machine.addRam("dram", 0x8_0000_0000, 2 ** 33, [{ address: 0x8000_0000, size: 2 ** 31 }]);
  return machine;
}

describe("RAM on the bus", () => {
  it("lays values out in the machine's byte order", () => {
    for (
      const [byteOrder, digits] of [["little", "0807060504030201"], ["big", "0102030405060708"]]
    ) {
      const { bus } = withRam({ byteOrder });
      bus.write64(0x8000_0000, 0x0102030405060708n);
      expect(bus.readBytes(0x8000_0000, 8)).toEqual(bytes(digits));
      expect(bus.read64(0x8000_0000)).toBe(0x0102030405060708n);
      expect(bus.inOrder("big").read16(0x8000_0000)).toBe(parseInt(digits.slice(0, 4), 16));
    }
  });

  it("appears at its alias", () => {
    const { bus } = withRam();
    bus.write32(0x8000_0010, 0xdeadbeef);
    expect(bus.read32(0x8_0000_0010)).toBe(0xdeadbeef);
  });

  it("behaves as one array across pages, at any alignment", () => {
    const write = fc.tuple(
      fc.integer({ min: 4080, max: 4100 }),
      fc.constantFrom(8, 16, 32),
      fc.nat(0xffff_ffff),
    );
    fc.assert(
      fc.property(fc.array(write), (writes) => {
        const { bus } = withRam();
        const reference = new DataView(new ArrayBuffer(8192));
        for (const [at, bits, value] of writes) {
          bus[`write${bits}`](0x8000_0000 + at, value % 2 ** bits);
          reference[`setUint${bits}`](at, value, true);
          expect(bus.read32(0x8000_0000 + at - 1)).toBe(reference.getUint32(at - 1, true));
        }
        expect(bus.readBytes(0x8000_0000 + 4064, 64)).toEqual(
          new Uint8Array(reference.buffer, 4064, 64),
        );
      }),
      { seed: 1 },
    );
  });

  it("ends in a finding, never in an exception", () => {
    const machine = withRam();
    expect(machine.bus.writeBytes(0xffff_fffe, bytes("01020304"))).toBe(false);
    expect(machine.bus.read32(0xffff_fffe)).toBe(0x0201);
    expect(ids(machine)).toEqual(["bus/unmapped", "bus/unmapped"]);
    expect(machine.findings[0].message).toContain("0x100000000");
  });

  it("refuses what is no address or does not fit", () => {
    const { bus } = withRam();
    expect(() => bus.read32(1 << 31)).toThrow("not an address");
    expect(() => bus.read32(2 ** 48)).toThrow("not an address");
    expect(() => bus.write8(0x8000_0000, 256)).toThrow("8-bit value");
    expect(() => bus.write32(0x8000_0000, undefined)).toThrow("32-bit value");
  });
});

describe("findings", () => {
  it("count repeats, and stay bounded under a wild loop", () => {
    const machine = new Machine();
    for (let i = 0; i < 3; i++) machine.bus.read32(0x10);
    expect(machine.findings).toMatchObject([{ id: "bus/unmapped", initiator: "host", count: 3 }]);
    for (let i = 0; i < 5000; i++) machine.bus.read32(0x100 + 4 * i);
    expect(machine.findings.length).toBeLessThan(100);
    expect(machine.findings.reduce((sum, { count }) => sum + count, 0)).toBe(5003);
  });
});

describe("the DMA allocator", () => {
  it("aligns, avoids reserved memory, and reuses what is freed", async () => {
    const { dma } = await boot(new TextEncoder().encode(`/dts-v1/; /memreserve/ 0x8000 0x100;
      / { #address-cells = <1>; #size-cells = <1>; memory { reg = <0 0x10000>; }; };`));
    expect([dma.allocate(1), dma.allocate(1, { align: 0x1000 })]).toEqual([0x8100, 0x9000]);
    dma.free(0x8100);
    expect(dma.allocate(16)).toBe(0x8100);
    expect(() => dma.allocate(0x8000)).toThrow("no room");
    expect(() => dma.free(0x8104)).toThrow("not an allocated buffer");
  });
});

describe("the bus's cache of pages", () => {
  it("never outlives a restore, or a change of translation", () => {
    const machine = withRam();
    const { bus } = machine;
    const blank = machine.snapshot();
    for (const value of [1, 2]) bus.write32(0x8000_0000, value);
    machine.restore(blank);
    expect(bus.read32(0x8000_0000)).toBe(0);
    for (const value of [3, 4]) bus.write32(0x8000_0000, value);
    bus.initiator.translate = (address) => address + 0x1000;
    expect(bus.read32(0x8000_0000)).toBe(0);
  });
});
