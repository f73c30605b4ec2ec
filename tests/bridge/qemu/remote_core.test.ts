import { describe, expect, it } from "vitest";
import { readFirmware, RemoteCore } from "socsh";
import { canExecute, ipuImage } from "../../support/firmware.ts";
import { itWithArmv7, withGuest } from "./support.ts";

/** The IPU has its own RAM at 0x20000000, and the host sees that at 0x58820000. */
const DOUBLER = `int main(void) {
  for (;;) {
    while (!REG(0x20000000));
    uint32_t question = REG(0x20000000);
    REG(0x20000000) = 0;
    REG(0x20000004) = 2 * question;
  }
}`;

const HOST = `void _start(void) {
  unsigned value = 1;
  /* One section in the IOMMU's TLB maps the core's address 0. Then its reset is released. */
  REG(0x58882058) = 0x0c; REG(0x5888205c) = 0x90000000; REG(0x58882054) = 1; REG(0x58882044) = 2;
  REG(0x4ae06510) = 0;
  for (int round = 0; round < 4; round++) {
    REG(0x58820004) = 0;
    REG(0x58820000) = value;
    while (!REG(0x58820004));
    value = REG(0x58820004);
  }
  print_hex(value);
  POWER_OFF();
}`;

describe("a guest and a remote core that executes", () => {
  (canExecute ? itWithArmv7 : it.skip)("share their memory, and one repeatable time", async () => {
    const run = () =>
      withGuest(HOST, ({ soc, guest, port }) => {
        soc.model(RemoteCore, "ipu1").execute();
        soc.bus.writeBytes(0x9000_0000, readFirmware(ipuImage(DOUBLER)).segments[0].data);
        guest.wait();
        expect([port.output, soc.findings]).toEqual(["00000010\n", []]);
        return soc.now;
      }, { board: "dra7", uart: 0x48020000 });
    expect(await run()).toBe(await run());
  });
});
