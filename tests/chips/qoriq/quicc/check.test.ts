import { describe, expect, it } from "vitest";
import { problemsWith } from "./support.ts";

/** Each case is more source for the board, a finding's id, and words of its message or fix. */
function expectProblems(board, cases) {
  for (const [more, id, words] of cases) {
    const found = problemsWith(board, more).map((it) => `${it.id}: ${it.message}; ${it.fix}`);
    expect([more, found.join("\n")]).toEqual([more, expect.stringMatching(`${id}: .*${words}`)]);
  }
}

const TDM = "&tsa { tdm@0";

describe("checking a tree", () => {
  it("finds what does not fit in a CPM's nodes", () =>
    expectProblems("mpc885", [
      ["&smc1 { fsl,cpm-command = <0xd0>; };", "quicc/wrong-controller", "must be 0x90"],
      ["&smc1 { interrupts = <3>; };", "quicc/wrong-controller", "must be <4>"],
      ["&scc2 { reg = <0xa20 0x20 0x3e00 0x80>; };", "quicc/wrong-controller", "must be 0x3d00"],
      ["&scc2 { fsl,cpm-brg = <1>; };", "quicc/generator-shared", "BRG1"],
      ["&scc2 { fsl,cpm-brg = <5>; };", "quicc/bad-property", "1 to 4"],
      ["&muram { reg = <0x800 0x1800>; };", "quicc/muram-pool-overlap", "SCC1"],
      ["&muram { reg = <0x0 0x1c00>; };", "quicc/muram-pool-overlap", "QMC channel 0"],
      ["&cpic { interrupts = <4 2>; };", "quicc/bad-property", "odd"],
      ["&portc { interrupts = <1 26>; };", "quicc/bad-property", "<1 26 31>"],
      ["&i2c { eeprom@50 { reg = <0xa0>; }; };", "quicc/bad-property", "7-bit"],
    ]));

  it("finds routes and masks that do not fit", () =>
    expectProblems("mpc885", [
      [`${TDM} { fsl,rx-ts-routes = <3 0 30 3>; }; };`, "quicc/frame-too-long", "33 rx slots"],
      [`${TDM} { fsl,rx-ts-routes = <30 6>; }; };`, "quicc/bad-property", "0 to 5"],
      [`${TDM} { fsl,rx-ts-routes = <40 3>; }; };`, "quicc/too-many-slots", "40 in"],
      [`${TDM} { fsl,tx-ts-routes = <8 3>; }; };`, "quicc/slot-not-routed", "bit 8"],
      ["&qmc { fsl,tsa-serial = <&tsa 2>; };", "quicc/wrong-controller", "SCC3"],
      ['&qmc { channel@1 { fsl,operational-mode = "ss7"; }; };', "quicc/bad-property", "hdlc"],
    ]));

  it("finds what does not fit in a QUICC Engine's nodes, modelled or not", () =>
    expectProblems("p1021", [
      ['&ucc1 { rx-clock-name = "clk3"; };', "qe/clock-out-of-reach", "brg1, brg2, brg7"],
      ["&ucc1 { cell-index = <2>; };", "quicc/wrong-controller", "must be 1"],
      ["&ucc1 { /delete-node/ fixed-link; };", "quicc/bad-property", "phy-handle"],
      ["&ucc1 { port-number = <0>; };", "qe/port-number-twice", "port 0"],
      ["&ucc1_pins { pio-map = <3 1 1 0 1 0>; };", "quicc/bad-property", "pio-map"],
      ["&qe { fsl,qe-num-snums = <30>; };", "quicc/bad-property", "28, 46 or 76"],
      [
        '&qe { usb@6c0 { compatible = "fsl,mpc8323-qe-usb"; reg = <0x6c0 0x40>; }; };',
        "quicc/bad-property",
        "parameter RAM",
      ],
      [
        '&qe { fw { compatible = "fsl,qe-firmware"; fsl,firmware = [00]; }; };',
        "qe/bad-firmware",
        "too few",
      ],
    ]));

  it("finds what does not fit in the configuration and power blocks", () =>
    expectProblems("ls1021a", [
      ["&dcfg { little-endian; };", "guts/two-byte-orders", "both"],
      ["&dcfg { /delete-property/ big-endian; };", "guts/bad-property", "for the reset to work"],
      ["/ { reboot { offset = <0xb4>; }; };", "guts/bad-property", "0xb0"],
      ["/ { button { interrupts-extended = <&extirq 6 8>; }; };", "guts/bad-property", "a pin of"],
      ["&alarm { fsl,rcpm-wakeup = <&rcpm 0x20000>; };", "rcpm/wakeup-cells", "takes 2"],
      ["&alarm { fsl,rcpm-wakeup = <&rcpm 0 0>; };", "rcpm/wakeup-without-bit", "no bit"],
    ]));
});
