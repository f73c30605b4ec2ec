import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { builtInBindings } from "../../../../lib/platform/registry.ts";
import { boot, readTree } from "socsh";
import { boardSource, dts, itWithRealBoards, realBoard } from "../../../support/boards.ts";

function problems(tree) {
  const found = [];
  for (const node of tree.nodes()) {
    const binding = builtInBindings.filter(({ kind }) =>
      !["mailbox", "iommu", "rproc"].includes(kind)
    ).find(({ compatible }) => node.compatible.some((id) => compatible.includes(id)));
    binding?.check?.(node, (rule, details, at = node) => {
      found.push(`${rule.id} ${at.labels[0]}: ${rule.message(details)}`);
    });
  }
  return found;
}

const edited = (board, edit) => dts(boardSource(board) + edit);

const slips = [
  ["dra7", "&timer2 { reg = <0x48032000 0x60>; };", "timer/bad-property timer2: reg"],
  ["dra7", "&timer3 { /delete-property/ interrupts; };", "timer/bad-property timer3: interrupts"],
  ["dra7", "&timer3 { ti,timer-pwm = <0>; };", "timer/bad-property timer3: ti,timer-pwm"],
  ["dra7", "&timer12 { /delete-property/ ti,timer-secure; };", "timer/secure-not-marked timer12"],
  ["dra7", "&dsp1 { ti,timers = <&timer7>; };", "timer/claimed-twice dsp1"],
  ["dra7", "&timer3 { clocks = <&l4per_clkctrl 0x10 24>; };", "prcm/clock-claimed-twice timer3"],
  ["dra7", "&timer3 { clocks = <&l4per_clkctrl 0x400 24>; };", "prcm/clock-out-of-range timer3"],
  ["dra7", "&l3 { reg = <0x44000000 0x1000>, <0x45000000 0x1000>; };", "l3/bad-property l3: reg"],
  ["dra7", "&l3 { interrupts = <0 4 4>; };", "l3/bad-property l3: interrupts"],
  ["dra7", '/ { compatible = "ti,omap5"; };', "l3/wrong-chip l3"],
  ["dra7", "&hwspinlock { #hwlock-cells = <2>; };", "hwlock/bad-property hwspinlock: #hwlock"],
  ["atlas7", "&hwlock { reg = <0x13240000 0x400>; };", "hwlock/bad-property hwlock: reg"],
  ["atlas7", "&m3 { hwlocks = <&hwlock 0>, <&hwlock 30>; };", "hwlock/out-of-range m3"],
  ["atlas7", "&m3 { hwlocks = <&hwlock 1>, <&hwlock 1>; };", "hwlock/claimed-twice m3"],
  ["atlas7", "&m3 { hwlocks = <&hwlock>; };", "hwlock/bad-property m3: hwlocks"],
  ["atlas7", '&m3 { hwlock-names = "tx"; };', "hwlock/bad-property m3: hwlock-names"],
  ["am335x", "&mbox_wkupm3 { /delete-property/ ti,mbox-send-noirq; };", "pm/mailbox-not-noirq"],
  ["am335x", "&wkup_m3_ipc { ti,set-io-isolation; };", "pm/bad-property wkup_m3_ipc: ti,set-io"],
  ["am335x", "&wkup_m3_ipc { ti,vtt-gpio-pin = <32>; };", "pm/bad-property wkup_m3_ipc: ti,vtt"],
  ["am335x", "&wkup_m3_ipc { ti,rproc = <&timer1>; };", "pm/bad-property wkup_m3_ipc: ti,rproc"],
  ["am335x", "&wkup_m3_ipc { mboxes = <&mailbox>; };", "pm/bad-property wkup_m3_ipc: mboxes"],
  ["am335x", '&wkup_m3 { reg-names = "umem"; };', "pm/bad-property wkup_m3: reg-names"],
];

describe("the checks of timers, clocks, locks, the L3 and the Wakeup M3", () => {
  for (const [board, edit, expected] of slips) {
    it(`find ${expected}`, () => {
      const found = problems(readTree(edited(board, edit), board));
      expect(found.map((line) => line.slice(0, expected.length))).toEqual([expected]);
    });
  }

  it("are backed by a boot that works or gives a clear error", async () => {
    for (const [board, edit] of slips) {
      const outcome = await boot(edited(board, edit)).then(() => "booted", ({ name }) => name);
      expect(["booted", "InputError"]).toContain(outcome);
    }
  });

  it("find nothing on the built-in boards", async () => {
    for (const board of ["lab", "dra7", "am335x", "atlas7"]) {
      expect(problems((await boot(board)).tree)).toEqual([]);
    }
  });

  itWithRealBoards("find nothing on the real ones", () => {
    for (const board of ["am57xx-beagle-x15", "omap5-uevm", "am335x-boneblack"]) {
      expect(problems(readTree(readFileSync(realBoard(board)), board))).toEqual([]);
    }
  });
});
