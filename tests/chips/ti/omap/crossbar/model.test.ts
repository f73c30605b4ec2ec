import { describe, expect } from "vitest";
import { boardSource, dts } from "../../../../support/boards.ts";
import { itWithArmv7, withGuest } from "../../../../bridge/qemu/support.ts";

const board = dts(`${boardSource("dra7")}
  / { crossbar: crossbar@4a002a48 {
    compatible = "ti,irq-crossbar";
    reg = <0 0x4a002a48 0 0x130>;
    interrupt-controller;
    #interrupt-cells = <3>;
    ti,max-irqs = <160>;
    ti,max-crossbar-sources = <400>;
    ti,reg-size = <2>;
    ti,irqs-reserved = <0 1 2 3 5 6 131 132>;
  }; };
  &uart3 { interrupt-parent = <&crossbar>; };`);

describe("DRA7's crossbar", () => {
  itWithArmv7("takes a source to the interrupt whose register names it", () =>
    withGuest(
      `void _start(void) {
        enable(0x48211000, 0x48212000, 32 + 8);
        REG(UART + 4) = 2;
        /* SPI 4, 7 and 8 have the first three registers. */
        *(volatile short *)0x4a002a4c = 69;
        WFI();
        print_hex(REG(0x4821200c));
        POWER_OFF();
      }`,
      ({ soc, guest, port }) => {
        guest.wait();
        expect([port.output, soc.findings]).toEqual(["00000028\n", []]);
      },
      { board, uart: 0x48020000 },
    ));
});
