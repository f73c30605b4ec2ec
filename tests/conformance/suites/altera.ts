import assert from "node:assert/strict";
import type { Board, Check } from "../check.ts";
import type { Suite } from "../suite.ts";

const TX = 0xff20_0100;
const RX = 0xff20_0200;
const COMMAND = 0;
const POINTER = 4;
const STATUS = 8;
const FULL = 2;

/** These mailboxes are part of a design for the FPGA, so no tree of Linux's has one. */
const design = (interrupt: (number: number) => string): Board => ({
  file: "arm/boot/dts/intel/socfpga/socfpga_cyclone5_socdk.dts",
  addition: `/ {
    tx: mailbox@ff200100 {
      compatible = "altr,mailbox-1.0"; reg = <${TX} 0x10>; #mbox-cells = <1>; ${interrupt(40)}
    };
    rx: mailbox@ff200200 {
      compatible = "altr,mailbox-1.0"; reg = <${RX} 0x10>; #mbox-cells = <1>; ${interrupt(41)}
    };
    client { compatible = "mailbox-test"; mboxes = <&tx 0>, <&rx 0>; mbox-names = "tx", "rx"; };
  };`,
});

const checks: readonly Check[] = [{
  driver: "mailbox-altera.c",
  shows: "probe, messages both ways, by interrupt and polled",
  boards: [
    design((number) => `interrupt-parent = <&intc>; interrupts = <0 ${number} 4>;`),
    design(() => ""),
  ],
  run(kernel) {
    const { soc, call } = kernel;
    const peer = soc.busOf("peer");
    kernel.probe("altera-mailbox");
    const tx = call("mailbox_open", "/client", 0);
    const rx = call("mailbox_open", "/client", 1);

    // The second waits in Linux until the first has been taken.
    for (const command of [1, 2]) kernel.do("pair_send", tx, command, command << 12);
    for (const command of [1, 2]) {
      call("msleep", 10);
      assert.equal(call("mailbox_done", tx), command - 1);
      assert.ok(peer.read32(TX + STATUS) & FULL);
      assert.equal(peer.read32(TX + POINTER), command << 12);
      assert.equal(peer.read32(TX + COMMAND), command);
    }
    call("msleep", 10);
    assert.equal(call("mailbox_done", tx), 2);

    call("pair_listen", rx);
    peer.write32(RX + POINTER, 0x3000);
    peer.write32(RX + COMMAND, 3);
    assert.deepEqual([call("mailbox_receive", rx), call("mailbox_receive", rx)], [3, 0x3000]);
    assert.equal(peer.read32(RX + STATUS), 0);
  },
}];

export default {
  sources: ["drivers/mailbox/mailbox.c", "drivers/mailbox/mailbox-altera.c"],
  own: ["clients/mailbox.c"],
  checks,
} satisfies Suite;
