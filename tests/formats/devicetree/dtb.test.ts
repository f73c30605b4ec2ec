import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { boards, boot, readTree, writeDtb } from "../../../mod.ts";
import { itWithRealBoards, realBoard, ROOT } from "../../support/boards.ts";
import { bytes } from "../../support/machine.ts";
import { differences, outline } from "./compare.ts";
import { itWith, output, parse } from "./support.ts";

/** `/memreserve/ 0x1000 0x20; / { a = <7>; n@1 { }; };` with a NOP, by the specification. */
const SMALL = bytes(`
  d00dfeed 0000007a 00000048 00000078 00000028 00000011 00000010 00000000 00000002 00000030
  00000000 00001000 00000000 00000020  00000000 00000000 00000000 00000000
  00000001 00000000  00000003 00000004 00000000 00000007  00000004
  00000001 6e403100  00000002  00000002  00000009  6100`);

function patched(offset, word) {
  const copy = SMALL.slice();
  new DataView(copy.buffer).setUint32(offset, word);
  return () => readTree(copy, "a.dtb");
}

const realBoards = () => readdirSync(`${ROOT}../shared/boards`).map((name) => name.slice(0, -4));

describe("reading a DTB", () => {
  it("gives its reserved memory, nodes and properties", () => {
    expect(outline(readTree(SMALL))).toEqual(["/memreserve/ 4096 32", "/", "/ a 00000007", "/n@1"]);
  });

  it("ignores what follows it, and does not share the caller's buffer", () => {
    const padded = new Uint8Array([0, ...SMALL, 0xff, 0xff]).subarray(1);
    const tree = readTree(padded);
    padded.fill(0);
    expect(tree.root.cell("a")).toBe(7);
  });

  it("says so wherever it is cut off", () => {
    for (let length = 1; length < SMALL.length; length++) {
      expect(() => readTree(SMALL.subarray(0, length), "a.dtb")).toThrow(/^a.dtb: .* truncated/);
    }
  });

  it("names the damage", () => {
    expect(patched(0x04, 0x7fff_ffff)).toThrow("larger than the limit of 16 MiB");
    expect(patched(0x14, 3)).toThrow("has version 3");
    expect(patched(0x08, 0x1000)).toThrow("data runs past its end");
    expect(patched(0x54, 0xffff_fff0)).toThrow("data runs past its end");
    expect(patched(0x58, 0x100)).toThrow("a name is unterminated or not text");
    expect(patched(0x60, 5)).toThrow("damaged near offset 0x64: unexpected token 0x5");
    expect(patched(0x68, 0x6e2f_3100)).toThrow('a node is called "n/1"');
    expect(patched(0x70, 9)).toThrow("unexpected token 0x9");
  });

  it("refuses more than 64 levels", () => {
    const deep = new Uint8Array([
      ...SMALL.subarray(0, 0x48),
      ...bytes("000000016e000000".repeat(65)),
    ]);
    new DataView(deep.buffer).setUint32(4, deep.length);
    expect(() => readTree(deep)).toThrow("limit of 64 levels");
  });
});

describe("writing a DTB", () => {
  it("lays it out as the specification does", () => {
    const tree = parse("/memreserve/ 0x1000 0x20; / { a = <7>; n@1 { }; };");
    const withoutNop = [...SMALL.subarray(40, 0x60), ...SMALL.subarray(0x64)];
    expect([...writeDtb(tree).subarray(40)]).toEqual(withoutNop);
    expect(writeDtb(tree).subarray(0, 16).toHex()).toBe("d00dfeed000000760000004800000074");
  });

  it("keeps labels in their order, and ranges above 4 GiB", () => {
    const tree = readTree(
      writeDtb(parse("/memreserve/ 0x880000010 0x100000001; / { z: a: n {}; };")),
    );
    expect(tree.byPath("/n").labels).toEqual(["z", "a"]);
    expect(tree.reserved).toEqual([{ address: 0x8_8000_0010, size: 0x1_0000_0001 }]);
  });

  it("gives the same machine on every built-in board, and the same bytes once more", async () => {
    for (const board of boards) {
      const soc = await boot(board);
      const again = await boot(writeDtb(soc.tree));
      expect(again.devices({ all: true })).toEqual(soc.devices({ all: true }));
      expect(() => again.restore(soc.snapshot())).not.toThrow();
      expect(writeDtb(again.tree).toHex()).toBe(writeDtb(soc.tree).toHex());
    }
  });

  itWith("dtc")("gives what dtc reads, and what dtc prints reads as the same tree", async () => {
    const blob = writeDtb((await boot("tegra234")).tree);
    const source = output(["dtc", "-q", "-I", "dtb", "-O", "dts"], blob);
    expect(outline(readTree(source))).toEqual(outline(readTree(blob)));
    expect(readTree(source).byPath("/bpmp").labels).toEqual(["bpmp"]);
  });
});

describe("the real boards' trees", () => {
  itWithRealBoards("all boot without a finding, and are left idle", async () => {
    expect(realBoards().length).toBeGreaterThanOrEqual(17);
    for (const name of realBoards()) {
      const soc = await boot(realBoard(name));
      expect([name, soc.findings, soc.nextEvent]).toEqual([name, [], undefined]);
      expect(soc.devices({ all: true }).length).toBeGreaterThan(10);
    }
  });

  itWithRealBoards("survive being written and read", () => {
    for (const name of ["p4080ds", "keystone-k2hk-evm", "tegra186-p2771-0000"]) {
      const tree = readTree(readFileSync(realBoard(name)));
      expect(differences(readTree(writeDtb(tree)), tree)).toEqual([]);
    }
  });
});
