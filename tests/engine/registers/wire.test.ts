import { describe, expect, it } from "vitest";
import { fields, formatRate, formatSize, formatTime, struct, wire } from "socsh";
import { bytes } from "../../support/machine.ts";

const members = {
  kind: wire.named(wire.u8, { ping: 1 }),
  rate: wire.s64,
  flags: wire.bits(fields({ ack: { bit: 0 }, id: { bits: [31, 28] } })),
  pair: wire.array(wire.s16, 2),
  name: wire.text(4),
};
const value = { kind: 1, rate: -2n, flags: { ack: 1, id: 15 }, pair: [-1, 2], name: "ab" };

describe("a wire struct", () => {
  it("is packed, in either byte order", () => {
    const cases = {
      little: "01 feffffffffffffff 010000f0 ffff 0200 61620000",
      big: "01 fffffffffffffffe f0000001 ffff 0002 61620000",
    };
    for (const [byteOrder, digits] of Object.entries(cases)) {
      expect(struct(members, { byteOrder }).encode(value)).toEqual(bytes(digits));
      expect(struct(members, { byteOrder }).decode(bytes(digits))).toEqual(value);
    }
  });

  it("prints by name", () => {
    expect(struct(members).format(value)).toBe(
      'kind=ping rate=-2 flags=(ack id=15) pair=[-1, 2] name="ab"',
    );
  });

  it("refuses what does not fit, by the member's name", () => {
    const encode = (part) => () => struct(members).encode(part);
    expect(encode({ kind: 256 })).toThrow("kind must be");
    expect(encode({ rate: 1 })).toThrow("rate must be a bigint");
    expect(encode({ flags: { id: 16 } })).toThrow("flags.id must be");
    expect(encode({ name: "abcde" })).toThrow("name takes at most 4 bytes");
    expect(() => struct(members).decode(bytes("01"))).toThrow("21 bytes");
  });
});

describe("quantities", () => {
  it("are printed exactly", () => {
    expect([formatTime(1_500_001), formatRate(115_200_000), formatSize(0xa0000), formatTime(0)])
      .toEqual(["1.500001 ms", "115.2 MHz", "640 KiB", "0 ns"]);
  });
});
