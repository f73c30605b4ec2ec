import assert from "node:assert/strict";
import { QuiccEngine, TimeSlotAssigner, writeQeFirmware } from "../../../mod.ts";
import type { Board, Check, Kernel } from "../check.ts";
import type { Suite } from "../suite.ts";

interface QeBoard extends Board {
  /** Where the QUICC Engine is. */
  readonly base: number;
  readonly svr: string;
}

/** No tree of Linux's has a TSA or a QMC on a QUICC Engine. These follow their bindings. */
const withTdm = (qe: string): string => `
  / {
    sync: sync { compatible = "fixed-clock"; #clock-cells = <0>; clock-frequency = <8000>; };
    bits: bits { compatible = "fixed-clock"; #clock-cells = <0>; clock-frequency = <2048000>; };
  };
  &${qe} {
    status = "okay";
    /delete-node/ si@700;
    /delete-node/ siram@1000;
    muram@10000 { data-only@0 { reg = <0x1000 0x5000>; }; };
    tsa: tsa@700 {
      compatible = "fsl,qe-tsa";
      reg = <0x700 0x80>, <0x1000 0x800>;
      reg-names = "si_regs", "si_ram";
      #address-cells = <1>; #size-cells = <0>;
      tdm@1 {
        reg = <1>;
        clocks = <&sync>, <&bits>;
        clock-names = "rsync", "rclk";
        fsl,common-rxtx-pins;
        fsl,tx-ts-routes = <1 0>, <31 3>;
        fsl,rx-ts-routes = <1 0>, <31 3>;
      };
    };
    ucc@2200 {
      compatible = "fsl,qe-ucc-qmc";
      reg = <0x2200 0x200>, <0x10000 0x1000>;
      reg-names = "ucc_regs", "dpram";
      fsl,tsa-serial = <&tsa 3>;
      #address-cells = <1>; #size-cells = <0>;
      channel@0 {
        reg = <0>;
        fsl,reverse-data;
        fsl,tx-ts-mask = /bits/ 64 <0x4>;
        fsl,rx-ts-mask = /bits/ 64 <0x4>;
      };
      channel@1 {
        reg = <1>;
        fsl,operational-mode = "hdlc";
        fsl,tx-ts-mask = /bits/ 64 <0xff00>;
        fsl,rx-ts-mask = /bits/ 64 <0xff00>;
      };
    };
  };`;

const p1025: QeBoard = {
  file: "powerpc/boot/dts/fsl/p1025rdb_32b.dts",
  // The boot loader fills the frequency in.
  addition: `${withTdm("qe")} &qe { brg-frequency = <100000000>; };`,
  base: 0xffe8_0000,
  svr: "0x80e",
};
const ls1043a: QeBoard = {
  file: "arm64/boot/dts/freescale/fsl-ls1043a-rdb.dts",
  addition: withTdm("uqe"),
  base: 0x240_0000,
  svr: "0x8792",
};
const boards = [p1025, ls1043a];

const BRGC = 0x640;
const SIGLMRH = 0x708;
const TDMB = 1;
const HDLC_FIRST_AND_LAST = 0xc00;

/** Sends bytes on a channel, and returns what it receives. */
function exchange(kernel: Kernel, channel: string, data: Uint8Array, room: number): Uint8Array {
  const reply = new Uint8Array(room);
  kernel.do("channel_open", channel, room);
  const length = kernel.call("channel_exchange", data, data.length, reply, room);
  assert.ok(length > 0, `the exchange on ${channel} gives ${length}`);
  return reply.subarray(0, length);
}

const checks: readonly Check<QeBoard>[] = [{
  driver: "guts.c",
  shows: "the chip's version, in the block's byte order",
  boards,
  run(kernel, board) {
    kernel.claimLine(new RegExp(`SoC ID: svr:${board.svr}\\w+, Revision: 1.0$`));
    if (board === ls1043a) kernel.claimLine(/SoC family: QorIQ LS1043A$/);
  },
}, {
  driver: "qe.c",
  shows: "a reset, SNUMs, a baud-rate generator, a firmware's upload",
  boards,
  run(kernel, { base }) {
    const { soc, call } = kernel;
    assert.deepEqual([call("qe_get_snum"), call("qe_get_snum")], [4, 5]);
    // 100 MHz / (16 × 9600) is 651, and the field holds one less, from bit 1 up.
    kernel.do("brg_set", "brg3", 9600);
    assert.equal(soc.bus.inOrder("big").read32(base + BRGC + 8), 0x1_0000 | 650 << 1);
    const code = [0x1122_3344, 0x5566_7788];
    kernel.do("qe_upload_firmware", writeQeFirmware({ id: "demo", microcodes: [{ code }] }));
    assert.deepEqual([...soc.model(QuiccEngine).microcode().segments[0].code], code);
  },
}, {
  driver: "qe_io.c",
  shows: "an Ethernet port's pins, and one driven as an output",
  boards: [p1025],
  run(kernel) {
    const [controller] = kernel.nodesWith("pio-handle");
    kernel.do("pins_set_up", controller);
    // Port B's pins 19 and 20, MDC and MDIO, are an output and both ways.
    assert.equal(kernel.soc.bus.read32(0xffee_012c) & 0x03c0_0000, 0x01c0_0000);
    kernel.do("par_io_config_pin", 2, 0, 1, 0, 0, 0);
    for (const level of [1, 0]) {
      kernel.do("par_io_data_set", 2, 0, level);
      assert.equal(kernel.soc.bus.read32(0xffee_0144) >>> 31, level);
    }
  },
}, {
  driver: "tsa.c",
  shows: "probe, a TDM routed and started",
  boards,
  run(kernel, { base }) {
    kernel.probe("fsl-tsa");
    assert.equal(kernel.soc.bus.read8(base + SIGLMRH), 1 << TDMB);
    // One slot for nobody, then 31 for UCC3, at most eight to an entry.
    const ram = kernel.soc.bus.inOrder("big");
    const entries = [0, 1, 2, 3, 4].map((index) => ram.read16(base + 0x1100 + 2 * index));
    assert.deepEqual(entries, [0x0002, 0x017e, 0x017e, 0x017e, 0x017b]);
  },
}, {
  driver: "qmc.c",
  shows: "with qe_ic.c and qe_common.c: HDLC and transparent channels, looped back",
  boards,
  run(kernel) {
    const { soc } = kernel;
    kernel.probe("qe-ic", "fsl-tsa", "fsl-qmc");
    const [transparent, hdlc] = kernel.nodesWith("fsl,tx-ts-mask");
    const tsa = soc.model(TimeSlotAssigner);
    tsa.plug(TDMB);

    // The CRC of these digits is the well-known 0x906e.
    const digits = new TextEncoder().encode("123456789");
    assert.deepEqual([...exchange(kernel, hdlc, digits, 64)], [...digits, 0x6e, 0x90]);
    assert.equal(kernel.call("channel_flags"), HDLC_FIRST_AND_LAST);

    // The channel has the third of the slots that reach the UCC.
    const onLine: number[] = [];
    tsa.onFrame((_, frame) => onLine.push(frame[3]));
    const text = (bytes: ArrayLike<number>) => String.fromCharCode(...Array.from(bytes));
    assert.match(text(exchange(kernel, transparent, digits, 32)), /123456789/);
    assert.match(text(onLine), /123456789/);
  },
}];

export default {
  sources: [
    ..."qe qe_common qe_ic qe_io ucc ucc_slow tsa qmc".split(" ")
      .map((name) => `drivers/soc/fsl/qe/${name}.c`),
    "drivers/soc/fsl/guts.c",
  ],
  own: ["clients/qe.h", "clients/qe.c"],
  realHeaders: ["linux/fsl/guts.h"],
  options: ["QUICC_ENGINE", "PPC_85xx"],
  checks,
} satisfies Suite<QeBoard>;
