// A device of a user's own, which is how the built-in ones are made too.
import { describe, expect, it } from "vitest";
import { boot, Device, fields, registers } from "socsh";
import { dts } from "../support/boards.ts";
import { bytes, expectToResume, ids } from "../support/machine.ts";

const layout = registers({
  id: { offset: 0x0, access: "read-only", reset: 0x1234_5678 },
  control: {
    offset: 0x4,
    writable: 0xff01,
    fields: fields({ on: { bit: 0 }, rate: { bits: [15, 8] } }),
  },
  status: { offset: 0x8, access: "write-1-to-clear" },
  start: { offset: 0xc, access: "write-only" },
  pops: { offset: 0x10, access: "read-only" },
  secret: { offset: 0x14, access: "not-modelled" },
  table: { offset: 0x20, count: 2, stride: 8, standIn: "its size" },
});

class Gadget extends Device {
  line = this.interrupt();
  done = this.event("done", (address) => {
    this.bus.write32(address, 0xcafe);
    this.regs.status |= 3;
    this.line.set(true);
  });
  regs = this.map(layout, {
    hooks: {
      start: { onWrite: (address) => this.done.after(this.latency(100), address) },
      pops: { onRead: () => this.regs.pops++ },
    },
    onChange: () => this.line.set(this.regs.status !== 0),
  });
  bytewise = this.map(registers({ word: { offset: 0 } }, { byteOrder: "big", sizes: [1, 4] }), {
    at: this.window().address + 0x80,
    name: "be",
  });
}

const TREE = dts(`/dts-v1/;
/ {
  #address-cells = <1>; #size-cells = <1>; interrupt-parent = <&pic>;
  memory { reg = <0x10000 0x10000>; };
  pic: pic@2000 { compatible = "acme,pic"; reg = <0x2000 4>; #interrupt-cells = <1>; };
  bus {
    #address-cells = <1>; #size-cells = <1>; ranges = <0 0x1000 0x100>; dma-ranges = <0 0x10000 0x100>;
    gadget@0 { compatible = "acme,gadget"; reg = <0 0x100>; interrupts = <7>; };
  };
};`);
const start = (seed) =>
  boot(TREE, { seed, devices: [{ kind: "gadget", compatible: ["acme,gadget"], model: Gadget }] });

describe("declared registers", () => {
  it("keep their access rules", async () => {
    const soc = await start();
    const { bus } = soc;
    bus.write32(0x1004, 0xffff_ffff);
    soc.model(Gadget).regs.status = 7;
    bus.write32(0x1008, 2);
    expect([bus.read32(0x1004), bus.read32(0x1008), soc.findings]).toEqual([0xff01, 5, []]);
    bus.write32(0x1000, 0);
    expect([bus.read32(0x1000), bus.read32(0x100c), bus.read16(0x1000), bus.read64(0x1000)])
      .toEqual([0x1234_5678, 0, 0, 0n]);
    expect(ids(soc)).toEqual(["bus/read-only", "bus/write-only", "bus/bad-size", "bus/bad-size"]);
  });

  it("are never a silent zero where nothing is modelled", async () => {
    const soc = await start();
    for (const address of [0x1014, 0x1024, 0x10f0, 0x2000]) soc.bus.read32(address);
    expect(ids(soc)).toEqual(Array(4).fill("bus/not-modelled"));
    expect(soc.findings[0].message).toContain("gadget@1000.SECRET");
    expect(soc.findings[3].message).toContain("pic");
  });

  it("have their block's byte order, in lanes too", async () => {
    const soc = await start();
    soc.bus.inOrder("big").write32(0x1080, 0x11223344);
    soc.bus.write8(0x1081, 0xaa);
    expect([soc.model(Gadget).bytewise.word, soc.bus.read32(0x1080)]).toEqual([
      0x11aa3344,
      0x4433aa11,
    ]);
  });

  it("are inspected without side effects", async () => {
    const soc = await start();
    soc.bus.write32(0x1004, 0x0501);
    expect(soc.bus.peek(0x1010, 4)).toEqual(bytes("00000000"));
    const all = soc.registers();
    expect(all[1]).toMatchObject({ name: "CONTROL", address: 0x1004, fields: { on: 1, rate: 5 } });
    expect(all.find(({ name }) => name === "TABLE1")).toMatchObject({
      address: 0x1028,
      standIn: "its size",
    });
    expect([soc.bus.read32(0x1010), soc.bus.read32(0x1010)]).toEqual([0, 1]);
  });

  it("may not overlap or be misaligned", () => {
    expect(() => registers({ a: { offset: 0, count: 2 }, b: { offset: 4 } })).toThrow(
      "a and b overlap",
    );
    expect(() => registers({ a: { offset: 2 } })).toThrow("not aligned");
  });
});

describe("a device", () => {
  it("masters the bus through dma-ranges, and interrupts", async () => {
    const soc = await start();
    const calls = [];
    soc.interrupts[0].handle(() => {
      calls.push(soc.bus.read32(0x1008));
      soc.bus.write32(0x1008, calls.length);
    });
    soc.bus.write32(0x100c, 0x40);
    soc.advance(10_000);
    expect([soc.bus.read32(0x10040), calls]).toEqual([0xcafe, [3, 2]]);
    expect(soc.interrupts[0]).toMatchObject({ number: 7, raised: false, count: 1 });
  });

  it("whose interrupt is never cleared is a storm, not a hang", async () => {
    const soc = await start();
    soc.interrupts[0].handle(() => {});
    soc.bus.write32(0x100c, 0x40);
    soc.advance(1e9);
    expect([ids(soc), soc.nextEvent]).toEqual([["irq/storm"], undefined]);
  });

  it("needs no code for snapshots", async () => {
    const soc = await start(5);
    soc.bus.write32(0x100c, 0x40);
    expectToResume(soc, await start(5), (machine) => machine.advance(1_000));
  });
});

describe("the trace", () => {
  it("names registers and fields, and folds a polling loop", async () => {
    const soc = await start();
    soc.advance(5);
    soc.bus.write32(0x1004, 0x0301);
    for (let i = 0; i < 100; i++) soc.bus.read32(0x1008);
    expect(soc.trace.entries()).toMatchObject([
      { time: 5, initiator: "host", kind: "write", message: "CONTROL <- 0x00000301 (on rate=0x3)" },
      { kind: "read", message: "STATUS -> 0x00000000", count: 100 },
    ]);
  });

  it("keeps the newest entries only, and none when off", async () => {
    const soc = await start();
    soc.trace.capacity = 2;
    for (const value of [1, 2, 3]) soc.bus.write32(0x1020, value);
    soc.trace.enabled = false;
    soc.bus.write32(0x1020, 4);
    expect(soc.trace.entries().map(({ message }) => message.at(-1))).toEqual(["2", "3"]);
    expect(soc.trace.dropped).toBe(1);
  });
});
