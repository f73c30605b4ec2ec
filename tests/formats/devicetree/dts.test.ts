import { describe, expect, it } from "vitest";
import { InputError, readTree } from "../../../mod.ts";
import { dts } from "../../support/boards.ts";
import { thrown } from "../../support/machine.ts";
import { outline } from "./compare.ts";
import { itWith, output, parse, refusal, savedForms, valueOf } from "./support.ts";

const paths = (tree) => tree.nodes().map(({ path }) => path);

describe("a value in a DTS", () => {
  it("holds cells in decimal, octal, hexadecimal and as characters", () => {
    expect(valueOf("<10 010 0x10 0XfF 'a' '\\n' 7UL>")).toBe(
      "0000000a" + "00000008" + "00000010" + "000000ff" + "00000061" + "0000000a" + "00000007",
    );
  });

  it("holds strings with C's escapes, bytes, and any mixture", () => {
    expect(valueOf('"a\\tb\\x41\\101\\"", "é"')).toBe("61096241412200" + "c3a900");
    expect(valueOf('[01 0203], "", <4>')).toBe("010203" + "00" + "00000004");
    expect(valueOf('"// /* no comment"')).toBe("2f2f202f2a206e6f20636f6d6d656e7400");
    expect(valueOf("<>")).toBe("");
  });

  it("takes its width from /bits/, and negative numbers at any width", () => {
    expect(valueOf("/bits/ 8 <1 (-1)>, /bits/ 16 <0x203>")).toBe("01ff0203");
    expect(valueOf("/bits/ 64 <0xfedcba9876543210>")).toBe("fedcba9876543210");
    expect(valueOf("<(-2) (~0)>")).toBe("fffffffeffffffff");
  });

  it("computes with C's operators and precedence, on 64 bits", () => {
    const cells = (text) => parse(`/ { p = <${text}>; };`).root.cells("p");
    expect(cells("(1 + 2 * 3) ((1 + 2) * 3) (7 / 2) (7 % 4) (10 - 3 - 2)")).toEqual([
      7,
      9,
      3,
      3,
      5,
    ]);
    expect(cells("(1 << 4 | 1) (6 & 3 ^ 1) (1 << 40 >> 38) (1 << 64)")).toEqual([17, 3, 4, 0]);
    expect(cells("(1 < 2) (2 <= 1) (2 > 1 == 1) (!5) (0 || 3) (1 && 0)")).toEqual([
      1,
      0,
      1,
      0,
      1,
      0,
    ]);
    expect(cells("(0 ? 1 : 0 ? 2 : 3) (-1 > 0) (8 /* eight */ / 2)")).toEqual([3, 1, 4]);
  });

  it("may have labels anywhere, which leave no trace", () => {
    expect(valueOf("a: <b: 1 c:> d:, [e: 02]")).toBe("0000000102");
  });
});

describe("references in a DTS", () => {
  it("become phandles in the order of first use, around those that are given", () => {
    const tree = parse(
      "/ { p = <&c &a &{/b} &c>; a: a {}; b { phandle = <2>; }; c: c {}; d {}; };",
    );
    expect(tree.root.cells("p")).toEqual([1, 3, 2, 1]);
    expect(tree.nodes().map(({ phandle }) => phandle)).toEqual([undefined, 3, 2, 1, undefined]);
  });

  it("become paths outside cells, also relative to a label", () => {
    const tree = parse("/ { p = &u, &{bus/uart@1}, &{/}; bus: bus { u: uart@1 {}; }; };");
    expect(tree.root.strings("p")).toEqual(["/bus/uart@1", "/bus/uart@1", "/"]);
    expect(tree.byPath("/bus/uart@1").has("phandle")).toBe(false);
  });

  it("reopen a node, whose later values win and whose labels add up", () => {
    const tree = parse("/ { a: n { x = <1>; y; }; }; b: &a { x = <2>; m {}; }; &{/n/m} { z; };");
    const node = tree.byPath("/n");
    expect([node.labels, node.cell("x"), node.has("y")]).toEqual([["a", "b"], 2, true]);
    expect(tree.byPath("/n/m").has("z")).toBe(true);
  });
});

describe("the directives of a DTS", () => {
  it("delete properties and nodes, by name and by reference", () => {
    const tree = parse(`/ { x; y; a { b {}; }; c: c {}; d {}; };
      / { /delete-property/ x; /delete-node/ a; /delete-node/ none; }; /delete-node/ &c;`);
    expect(outline(tree)).toEqual(["/", "/ y ", "/d"]);
  });

  it("bring a deleted node back empty, in its old place", () => {
    const tree = parse("/ { a { x; k {}; }; b {}; }; / { /delete-node/ a; a { y; }; };");
    expect(outline(tree)).toEqual(["/", "/a", "/a y ", "/b"]);
  });

  it("let a label move to a new node if the old one is deleted, even afterwards", () => {
    const tree = parse("/ { p = <&l>; l: a {}; }; / { l: b {}; /delete-node/ a; };");
    expect(tree.root.references("p")[0].node.path).toBe("/b");
  });

  it("omit marked nodes that nothing refers to", () => {
    const tree = parse(`/ { p = <&a>; q = &c; /omit-if-no-ref/ a: a {}; /omit-if-no-ref/ b {};
      c: c {}; d: d {}; }; /omit-if-no-ref/ &c; /omit-if-no-ref/ &d;`);
    expect(paths(tree)).toEqual(["/", "/a", "/c"]);
  });

  it("reserve memory", () => {
    expect(parse("/memreserve/ 0x880000000 (1 << 20); / {};").reserved)
      .toEqual([{ address: 0x8_8000_0000, size: 0x10_0000 }]);
  });

  itWith("dtc")("have the effect that they have in dtc, byte for byte", () => {
    const text = `/dts-v1/; /memreserve/ 0x1000 0x2000;
      / { kept = <&z>; /delete-property/ kept; /delete-property/ late; first = <&y>;
          /delete-node/ held; x: x { name = "x"; r = <&w>; }; y: y { phandle = <&y>; };
          z: z { linux,phandle = <2>; }; w: w { linux,phandle = <&w>; };
          v: v {}; u: u { \\escaped; }; };
      / { late = <&v>; /delete-node/ x; held { r = <&u>; }; x { s = <&w>, &w, <&{/z}>; }; };`;
    const theirs = readTree(output(["dtc", "-q", "-O", "dtb"], text));
    expect(outline(readTree(dts(text)))).toEqual(outline(theirs));
  });
});

describe("a wrong DTS", () => {
  const cases = {
    "/ {\n\ta = <1>\n\tb;\n};": 'a.dts:3:9: expected ";", found "b"',
    "/ { a = <1 2;\n};": 'a.dts:2:13: expected ">", found ";"',
    "/ { n {": 'a.dts:2:8: expected a property, a node or "}", found the end of the file',
    '/ { a = "open; };': "a.dts:2:9: this string is never closed",
    "/ { /* open };": "a.dts:2:5: this comment is never closed",
    "/ { a = <GIC_SPI>; };": 'a.dts:2:10: "GIC_SPI" is not a number',
    "/ { a = <09>; };": 'a.dts:2:10: "09" is not a number',
    "/ { a = <0x100000000>; };": "a.dts:2:10: this does not fit 32 bits",
    "/ { a = <(1 / 0)>; };": "a.dts:2:13: division by zero",
    "/ { a = [1]; };": 'a.dts:2:10: expected two hexadecimal digits or "]", found "1"',
    "/ { a = /bits/ 12 <1>; };": "a.dts:2:9: /bits/ takes 8, 16, 32 or 64",
    "/ { a = /bits/ 8 <&l>; l: n { }; };": "a.dts:2:19: a reference needs a 32-bit cell",
    "/ { a; a; };": "a.dts:2:8: / already has a",
    "/ { l: a {}; l: b {}; };": "a.dts:2:14: the label l is on /a too",
    "/ { a { phandle = <1>; }; b { phandle = <1>; }; };": "a.dts:2:31: /a has this phandle too",
    "/ { phandle = <0>; };": "a.dts:2:5: a phandle is one cell, and neither 0 nor 0xffffffff",
    "/ { }; &{/none} { };": "a.dts:2:8: there is no node /none",
    "/ { p = <&l>; l: a {}; }; /delete-node/ &l;": "a.dts:2:10: no node has the label l",
    "": 'a.dts:2:1: expected the root node "/ {", found the end of the file',
    '/include/ "b.dtsi"': 'a.dts:2:1: there is no folder to look for "b.dtsi" in',
    "#define A 1": "a.dts:2:1: #define needs the C preprocessor",
    '# 40 "soc.dtsi" 1\n/ {\n  a = ;': 'soc.dtsi:41:7: expected a value: <cells>, "text", ' +
      '[bytes] or &label, found ";"',
  };
  for (const [text, message] of Object.entries(cases)) {
    it(`is refused with ${message}`, () => expect(refusal(text)).toBe(message));
  }

  it("gets the nearest label as a hint", () => {
    const error = thrown(() => parse("/ { p = <&hps>; hsp: a {}; };"));
    expect([error instanceof InputError, error.hint]).toEqual([true, "did you mean hsp?"]);
  });

  it("is told from a .dtsi and from other text", () => {
    expect(thrown(() => readTree(dts("/ { };"))).hint).toContain(".dtsi");
    expect(() => readTree(dts("hello"), "x")).toThrow("x:1:1: not a device tree");
    expect(() => readTree(dts(""), "x")).toThrow("x: empty");
    expect(() => readTree(dts("\x7fELF\0\0"), "x")).toThrow("x: binary data");
    expect(thrown(() => parse("/ {\n\0};")).hint).toContain("the NUL on line 3");
  });

  it("names the line of the property that a model objects to, where it was last set", () => {
    const node = parse("/ {\n n: n {\n  reg = [01];\n };\n};\n&n { reg = [02]; };").byPath("/n");
    expect(() => node.cells("reg")).toThrow("a.dts:7:6: /n: reg is not a list of 32-bit cells");
    expect(node.error("is odd").message).toBe("a.dts:7:4: /n: is odd");
    expect(node.parent.error("is odd").message).toBe("a.dts:2:1: /: is odd");
  });
});

describe("the limits of a DTS", () => {
  const nested = (levels) => `/ ${"{ n ".repeat(levels - 1)}{};${"};".repeat(levels - 1)}`;

  it("allow 64 levels and no more, however they are reached", () => {
    expect(parse(nested(64)).nodes()).toHaveLength(64);
    expect(refusal(nested(65))).toMatch(/^a.dts:2:\d+: nodes nest deeper than the limit of 64/);
    expect(refusal(nested(100_000))).toContain("limit of 64 levels");
    expect(refusal(`${nested(64)} &{${"/n".repeat(63)}} { n {}; };`)).toContain("limit of 64");
  });

  it("bound expressions and names", () => {
    expect(refusal(`/ { a = <${"(".repeat(100_000)}`)).toContain("nests deeper than 64");
    expect(refusal(`/ { a = <(${"-".repeat(100_000)}`)).toContain("nests deeper than 64");
    expect(refusal(`/ { ${"a".repeat(257)}; };`)).toContain("at most 256 characters");
  });

  it("bound the size of the file, and of what path references make of it", () => {
    expect(() => readTree(new Uint8Array(2 ** 24 + 1), "x")).toThrow(/^x: larger than .* 16 MiB/);
    const deep = `/ { ${`${"n".repeat(250)} { `.repeat(60)} l: n {}; ${"};".repeat(61)}`;
    expect(refusal(`${deep} / { p = ${"&l,".repeat(2000)}&l; };`)).toContain("limit of 16 MiB");
  });
});

describe("a DTS as people save it", () => {
  const text = '/dts-v1/;\n// café\n/ {\n\tmodel = "Zürich";\n\tn { a = <1 2>; };\n};\n';
  for (const [form, bytes] of Object.entries(savedForms(text))) {
    it(`gives the same tree with ${form}`, () => {
      expect(outline(readTree(bytes))).toEqual(outline(readTree(dts(text))));
    });
  }

  it("keeps its UTF-8 strings when a comment is in Latin-1", () => {
    const bytes = new Uint8Array([...dts("// caf"), 0xe9, 10, ...dts(text)]);
    expect(readTree(bytes).root.strings("model")).toEqual(["Zürich"]);
  });

  it("counts lines alike with CRLF", () => {
    expect(refusal("/ {\r\n\r\n  a = ?")).toMatch(/^a.dts:4:7: /);
  });
});
