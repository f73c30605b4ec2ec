import { describe, expect, it } from "vitest";
import { readSymbolMap, SymbolTable } from "../../lib/formats/symbols.ts";

const MAP = `0000000000000000 A _kernel_flags_le_hi32
ffff800080010000 T _stext
ffff800080010040 t gic_handle_irq
ffff80007a000000 t demo_init\t[demo]
                 U missing
`;

describe("a System.map", () => {
  it("names an address at the top of 64 bits, to the byte", () => {
    const symbols = readSymbolMap(MAP, "System.map");
    expect(symbols.describe(0xffff800080010044n)).toBe("gic_handle_irq+0x4");
    expect(symbols.describe(0xffff800080010000n)).toBe("_stext");
    expect(symbols.describe(0xffff80007a000008n)).toBe("demo_init+0x8");
  });

  it("names nothing by an absolute symbol, or far beyond the last one", () => {
    const symbols = readSymbolMap(MAP.replaceAll("\n", "\r\n"), "System.map");
    expect([symbols.describe(4), symbols.describe(0xffff800090000000n)]).toEqual([
      undefined,
      undefined,
    ]);
  });

  it("is refused if it is Debian's stub, or kallsyms with its addresses hidden", () => {
    const stub =
      "ffffffffffffffff B The real System.map is in the linux-image-<version>-dbg package";
    expect(() => readSymbolMap(stub, "map")).toThrow("map: no table of symbols");
    expect(() => readSymbolMap("00000000 T a\n00000000 T b\n", "map")).toThrow("no table");
  });
});

describe("a symbol with a size", () => {
  it("ends there, and wins over a label at its start", () => {
    const symbols = new SymbolTable([
      { name: "kick", address: 0x100n, size: 8 },
      { name: "label", address: 0x100n, size: 0 },
    ]);
    expect([symbols.describe(0x104), symbols.describe(0x108)]).toEqual(["kick+0x4", undefined]);
  });
});
