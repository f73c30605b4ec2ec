import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { dmaWindowsOf, interruptsOf, readTree, windowsOf } from "../../../mod.ts";
import { itWithRealBoards, realBoard } from "../../support/boards.ts";
import { parse } from "./support.ts";

const cells = (address, size) => `#address-cells = <${address}>; #size-cells = <${size}>;`;
const subject = (text) => parse(`/ { ${text} };`).nodes().find(({ labels }) => labels[0] === "it");
const real = (board, path) => readTree(readFileSync(realBoard(board))).byPath(path);

describe("a node's windows", () => {
  it("are carried up through every ranges, with their names", () => {
    const node = subject(`${cells(2, 2)}
      soc { ${cells(1, 1)} ranges = <0 0xf 0xfe000000 0x1000000>;
        bus { ranges = <0 0x100000 0x1000>, <0x8000 0x300000 0x1000>;
          it: n { reg = <0x10 4>, <0x8020 8>; reg-names = "a", "b"; }; }; };`);
    expect(windowsOf(node)).toEqual([
      { address: 0xf_fe10_0010, size: 4, name: "a" },
      { address: 0xf_fe30_0020, size: 8, name: "b" },
    ]);
  });

  it("pass an empty ranges unchanged", () => {
    expect(windowsOf(subject(`${cells(1, 1)} bus { ranges; it: n { reg = <0x40 4>; }; };`)))
      .toEqual([{ address: 0x40, size: 4 }]);
  });

  it("are none behind a bus without ranges, outside its ranges, or without sizes", () => {
    for (const bus of ["", "ranges = <0 0 0x40>;", `ranges; ${cells(2, 0)}`]) {
      const node = subject(`${cells(1, 1)} bus { ${bus} it: n { reg = <0x40 4>; }; };`);
      expect(windowsOf(node)).toEqual([]);
    }
  });

  it("leave out what lies above 48 bits", () => {
    expect(windowsOf(subject(`${cells(2, 1)} it: n { reg = <0x10000 0 4>; };`))).toEqual([]);
  });

  it("are refused if the cells do not add up", () => {
    expect(() => windowsOf(subject(`${cells(2, 2)} it: n { reg = <1 2 3>; };`)))
      .toThrow("/n: reg has 3 cells, but an entry has 4");
    expect(() => windowsOf(subject(`${cells(9, 1)} it: n { reg = <1>; };`)))
      .toThrow("#address-cells is 9");
  });

  itWithRealBoards("are right inside TI's nested target modules, and on PowerPC", () => {
    const timer = "/ocp/interconnect@48000000/segment@0/target-module@42000/timer@0";
    expect(windowsOf(real("am335x-boneblack", timer))[0].address).toBe(0x4804_2000);
    expect(windowsOf(real("p4080ds", "/soc@ffe000000/qman@318000"))[0].address).toBe(0xf_fe31_8000);
  });
});

describe("a node's DMA windows", () => {
  it("come from the nearest dma-ranges that says anything, through those above it", () => {
    const node = subject(`${cells(2, 2)}
      soc { ${cells(1, 1)} dma-ranges = <0x80000000 8 0 0x80000000>;
        a { dma-ranges = <0 0x80001000 0x1000>; b { dma-ranges; it: n {}; }; }; };`);
    expect(dmaWindowsOf(node)).toEqual([{ bus: 0, physical: 0x8_0000_1000, size: 0x1000 }]);
    expect(dmaWindowsOf(subject("soc { it: n {}; };"))).toEqual([]);
  });

  itWithRealBoards("give Keystone's alias of DDR", () => {
    expect(dmaWindowsOf(real("keystone-k2hk-evm", "/soc@0/qmss@2a40000")))
      .toEqual([{ bus: 0x8000_0000, physical: 0x8_0000_0000, size: 0x8000_0000 }]);
  });
});

describe("a list of phandles", () => {
  const user = (list) =>
    subject(`a: a { #c = <2>; }; b: b { #c = <0>; }; c: c {}; it: n { l = <${list}>; };`);
  const brief = (list) => list.map((entry) => entry && [entry.node.name, ...entry.cells]);

  it("takes as many cells as each provider says, and 0 leaves a gap", () => {
    expect(brief(user("&a 1 2 0 &b").references("l", "#c"))).toEqual([["a", 1, 2], ["b"]]);
    expect(brief(user("0 &b").sparseReferences("l", "#c"))).toEqual([undefined, ["b"]]);
  });

  it("is refused if it dangles, is cut short or names no provider", () => {
    expect(() => user("99").references("l")).toThrow("l refers to phandle 99, which no node has");
    expect(() => user("&a 1").references("l", "#c")).toThrow("ends in the middle of an entry");
    expect(() => user("&c").references("l", "#c")).toThrow("refers to /c, which has no #c");
  });

  it("finds the older linux,phandle", () => {
    const node = subject("a { linux,phandle = <5>; }; it: n { l = <5>; };");
    expect(brief(node.references("l"))).toEqual([["a"]]);
  });
});

describe("a node's interrupts", () => {
  const controllers = `interrupt-parent = <&gic>;
    gic: gic { compatible = "arm,gic-400"; interrupt-controller; #interrupt-cells = <3>; };
    mpic: mpic { compatible = "fsl,mpic"; interrupt-controller; #interrupt-cells = <4>; };`;
  const found = (text) =>
    interruptsOf(subject(controllers + text)).map((it) => [it.controller.name, it.number, it.name]);

  it("go to the inherited parent, and have their names", () => {
    expect(found('bus { it: n { interrupts = <0 176 4>, <1 9 4>; interrupt-names = "a"; }; };'))
      .toEqual([["gic", 176, "a"], ["gic", 9, undefined]]);
  });

  it("go to the controllers of interrupts-extended, which wins", () => {
    expect(
      found("it: n { interrupts = <0 1 4>; interrupts-extended = <&mpic 2 2 0 0 &gic 0 7 4>; };"),
    )
      .toEqual([["mpic", 2, undefined], ["gic", 7, undefined]]);
  });

  it("pass through an interrupt-map, by masked address and specifier", () => {
    const nexus = (reg) =>
      `bus { ${cells(1, 0)} #interrupt-cells = <1>; interrupt-map-mask = <0xf00 3>;
        interrupt-map = <0x100 1 &gic 0 10 4>, <0x200 1 &gic 0 20 4>;
        it: n { reg = <${reg}>; interrupts = <5>; }; };`;
    expect(found(nexus(0x234))).toEqual([["gic", 20, undefined]]);
    expect(() => found(nexus(0x300))).toThrow("no entry of the interrupt-map in /bus matches");
  });

  it("are refused if they are cut short or go round in a loop", () => {
    expect(() => found("it: n { interrupts = <0 1>; };")).toThrow("but /gic takes 3 each");
    expect(() => found("it: n { interrupt-parent = <&it>; interrupts = <1>; };"))
      .toThrow("no interrupt-parent with #interrupt-cells");
    const loop = `m: m { #address-cells = <0>; #interrupt-cells = <1>; interrupt-map = <1 &m 1>;
      it: n { interrupts = <1>; }; };`;
    expect(() => found(loop)).toThrow("a loop of interrupt-map");
  });
});

describe("a node's status", () => {
  it("disables all below it", () => {
    expect(subject('a { status = "disabled"; it: n { status = "okay"; }; };').enabled).toBe(false);
    expect(subject('a { status = "ok"; it: n {}; };').enabled).toBe(true);
  });
});
