import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { itWithRealBoards, realBoard, ROOT } from "../../support/boards.ts";
import { boardWith, checked, omapNodes, treeOf } from "./support.ts";

describe("the checks of mailboxes", () => {
  it("raise no alarm on the built-in boards", async () => {
    for (const board of ["lab", "k2g", "cyclone5", "dra7", "am335x"]) {
      expect(checked(await treeOf(board))).toEqual([]);
    }
  });

  itWithRealBoards("raise no alarm on the real trees", async () => {
    const names = readdirSync(`${ROOT}../shared/boards`).filter((name) =>
      /^(am|omap|keys)/.test(name)
    );
    expect(names).toHaveLength(6);
    for (const name of names) {
      expect(checked(await treeOf(realBoard(name.slice(0, -4))))).toEqual([]);
    }
  });
});

/** Each case is an edit to a sound tree, and all that is then reported. */
function cases(title, treeWith, all) {
  describe(title, () => {
    for (const [name, [edit, ...expected]] of Object.entries(all)) {
      it(`finds ${name}`, async () => {
        expect(checked(await treeWith(edit))).toEqual(
          expected.map((it) => expect.stringMatching(it)),
        );
      });
    }
  });
}

const second = (tx, rx) => `&box { mbox-dsp { ti,mbox-tx = <${tx}>; ti,mbox-rx = <${rx}>; }; };`;
const omapWith = (edit) =>
  treeOf(Uint8Array.from([...boardWith(omapNodes({ interrupts: "26 27" })), ...Buffer.from(edit)]));

cases("the check of an OMAP mailbox", omapWith, {
  "a FIFO, an interrupt and a user out of range": [
    second("8 0 0", "3 2 3"),
    "out-of-range mbox-dsp: ti,mbox-tx names FIFO 8, but the mailbox has 8",
    "ti,mbox-rx names interrupt 2, but the mailbox has 2",
    "ti,mbox-rx names user 3, but the mailbox has 3",
  ],
  "a FIFO that two sub-mailboxes claim": [
    second("1 0 0", "2 0 0"),
    "fifo-claimed-twice mbox-dsp: ti,mbox-tx names FIFO 1, and so does ti,mbox-rx of mbox-ipu",
  ],
  "one FIFO for both directions": [second("2 0 0", "2 0 0"), "fifo-claimed-twice"],
  "directions with different users": [second("2 0 0", "3 0 1"), "users-differ"],
  "one interrupt for two users": [second("2 0 1", "3 0 1"), "interrupt-of-another-user"],
  "noirq with two FIFOs": ["&sub { ti,mbox-send-noirq; };", "noirq-fifos-differ"],
  "a malformed descriptor": ["&sub { ti,mbox-tx = <0 0>; };", "bad-property mbox-ipu: ti,mbox-tx"],
  "missing and impossible properties": [
    "&box { /delete-property/ ti,mbox-num-users; ti,mbox-num-fifos = <9>; reg = <0 4>; };",
    "ti,mbox-num-users is missing",
    "ti,mbox-num-fifos is missing",
    "reg is missing",
  ],
  "no interrupt": ["&box { /delete-property/ interrupts; };", "interrupts is missing"],
  "the wrong number of cells": ["&box { #mbox-cells = <0>; };", "#mbox-cells is missing"],
  "a client of what is no sub-mailbox": [
    "&client { mboxes = <&box &box>; };",
    "bad-specifier client",
  ],
  "a client of a disabled sub-mailbox": [
    '&sub { status = "disabled"; };',
    "no-sub-mailbox",
    "bad-specifier client",
  ],
  "two clients of one channel, unless one is disabled": [
    '/ { a { mboxes = <&box &sub>; }; b { mboxes = <&box &sub>; status = "disabled"; }; };',
    "channel-claimed-twice a: .* and so does /client",
  ],
});

cases("the check of K2G's Message Manager and controller", (edit) => treeOf("k2g", edit), {
  "a queue and a proxy that are swapped": [
    "&pmmc { mboxes = <&msgmgr 2 5>, <&msgmgr 0 0>; };",
    "bad-specifier system-controller: mboxes asks for queue 2 in proxy 5",
    'sci/wrong-queue system-controller: the "rx" entry',
  ],
  "a queue that the firmware does not read": [
    "&pmmc { mboxes = <&msgmgr 5 2>, <&msgmgr 1 0>; };",
    'the "tx" entry of mboxes is not queue 0',
  ],
  "a misnamed interrupt and region": [
    '&msgmgr { interrupt-names = "rx_5", "rx_057"; reg-names = "queue_proxy_region", "state"; };',
    "reg-names is missing",
    "interrupt-names is missing",
  ],
  "a proxy region that is too small": [
    "&msgmgr { reg = <0x2a00000 0x40000>, <0x28c3400 0x400>; };",
    "bad-property mailbox: reg",
  ],
  "a device and a clock that K2G lacks": [
    "&uart0 { power-domains = <&k2g_pds 7>; clocks = <&k2g_clks 0x2c 1>; };",
    "unknown-id serial: power-domains names device 0x7",
    "unknown-id serial: clocks names clock 1 of uart0",
  ],
  "a host id and cells that cannot be": [
    "&pmmc { ti,host-id = <256>; }; &k2g_reset { #reset-cells = <1>; };",
    "ti,host-id is missing or malformed",
    "sci/bad-property reset-controller: #reset-cells",
  ],
});

cases("the check of Altera's mailbox", (edit) => treeOf("cyclone5", edit), {
  "a second channel, and one claimed twice": [
    "&slow { mboxes = <&slow_tx 1>, <&mbox_rx 0>; };",
    "channel-claimed-twice mailbox-test-polled",
    "bad-specifier mailbox-test-polled: mboxes asks for channel 1",
  ],
  "too few registers, and too many interrupts": [
    "&mbox_tx { reg = <0xff200100 4>; interrupts = <0 1 4>, <0 2 4>; };",
    "reg is missing",
    "interrupts is missing",
  ],
});
