import { describe, expect, it } from "vitest";
import { registers } from "socsh";

describe("registers that are declared together", () => {
  it("may interleave, and fill a word's bytes", () => {
    const layout = registers({
      mask: { offset: 0x0, count: 2, stride: 8 },
      low: { offset: 0x4, size: 2, count: 2, stride: 8 },
      high: { offset: 0x7, size: 1 },
    });
    expect(Object.keys(layout)).toEqual(["mask", "low", "high"]);
  });

  it("may not overlap, whatever their sizes and their order", () => {
    const word = { offset: 0x4 };
    const byte = { offset: 0x7, size: 1 };
    const array = { offset: 0x0, count: 4, stride: 4 };
    expect(() => registers({ word, byte })).toThrow("the registers word and byte overlap");
    expect(() => registers({ byte, word })).toThrow("the registers byte and word overlap");
    expect(() => registers({ word, array })).toThrow("the registers word and array overlap");
  });
});
