import { boot } from "socsh";
import { EthernetController, EthernetDriver, MdioBus, MdioDriver } from "socsh/qoriq";
import { describe, expect, it } from "vitest";
import { ids } from "../../../support/machine.ts";
import { bare, boardWith, causes, drain, problemIds } from "../quicc/support.ts";
import { frameOf } from "./support.ts";

describe("MDIO on two pins", () => {
  const DIR = 0xf0010d40;
  const DAT = 0xf0010d50;
  const MDIO = 1 << 31 - 18;
  const MDC = 1 << 31 - 19;

  /** Linux's mdio-bitbang.c: sends `bits`, lets go of the line, and reads 17 bits. */
  function exchange({ bus }, bits) {
    const clock = (data) => [MDC, 0].forEach((level) => bus.write32(DAT, data | level));
    bus.write32(DIR, MDIO | MDC);
    for (const bit of bits.replaceAll(" ", "")) {
      bus.write32(DAT, bit === "1" ? MDIO : 0);
      clock(bit === "1" ? MDIO : 0);
    }
    bus.write32(DIR, MDC);
    let answer = 0;
    for (let i = 0; i < 17; i++) {
      clock(0);
      answer = answer << 1 | Number((bus.read32(DAT) & MDIO) !== 0);
    }
    clock(0);
    return answer;
  }
  const PREAMBLE = "1".repeat(32);

  it("gives a PHY's register after a turnaround of 0, and ones where there is no PHY", async () => {
    const soc = await bare("mpc8272");
    expect(exchange(soc, `${PREAMBLE} 01 10 00001 00001`)).toBe(0x782d);
    expect([exchange(soc, `${PREAMBLE} 01 10 00101 00001`), ids(soc)]).toEqual([0x1ffff, []]);
  });

  it("reports a frame whose preamble is short", async () => {
    const soc = await bare("mpc8272");
    expect([exchange(soc, "11111111 01 10 00001 00001"), ids(soc)])
      .toEqual([0x1ffff, ["mdio/bad-frame"]]);
  });
});

describe("MDIO by registers", () => {
  const IEVENT = 0xff000e44;
  const MII_DATA = 0xff000e80;
  const MII_SPEED = 0xff000e84;

  it("of an FEC waits for MII_SPEED, and then flags its event", async () => {
    const soc = await bare("mpc885");
    soc.bus.write32(MII_DATA, 0x60020000 | 1 << 18);
    drain(soc);
    expect([soc.bus.read32(IEVENT), causes(soc)]).toEqual([0, ["mdio/no-clock"]]);
    soc.bus.write32(MII_SPEED, 20);
    drain(soc);
    expect([soc.bus.read32(IEVENT), soc.bus.read32(MII_DATA) & 0xffff]).toEqual([0x800000, 0x782d]);
  });

  it("of an FEC reports a frame that is started over another", async () => {
    const soc = await bare("mpc885");
    soc.bus.write32(MII_SPEED, 20);
    for (const register of [1, 2]) soc.bus.write32(MII_DATA, 0x60020000 | register << 18);
    expect(ids(soc)).toEqual(["mdio/busy"]);
  });

  it("of a UCC is BUSY for a frame's time", async () => {
    const soc = await boot("mpc8360");
    const { address } = soc.devicesCalled("mdio")[0];
    const [{ address: phy }] = soc.model(MdioBus).phys;
    soc.driver(MdioDriver).read(phy, 1);
    soc.bus.write32(address + 8, phy << 8 | 4);
    for (const command of [0, 1]) soc.bus.write32(address + 4, command);
    expect(soc.bus.read32(address + 0x14) & 1).toBe(1);
    drain(soc);
    expect([soc.bus.read32(address + 0x14), soc.bus.read32(address + 0x10)]).toEqual([0, 0x01e1]);
  });
});

describe("a PHY", () => {
  for (const board of ["mpc8272", "mpc885", "mpc8360"]) {
    it(`of ${board} shows once that its link was down, and what the partner can do`, async () => {
      const soc = await boot(board);
      const mdio = soc.driver(MdioDriver);
      const [phy] = soc.model(MdioBus).phys;
      const read = (...registers) => registers.map((it) => mdio.read(phy.address, it));
      phy.unplug();
      expect(read(1, 1, 5)).toEqual([0x7809, 0x7809, 0]);
      phy.plug({ speed: 10, fullDuplex: true });
      drain(soc);
      expect(read(1, 1, 5)).toEqual([0x7829, 0x782d, 0x4041]);
      expect([mdio.link(phy.address), ids(soc)])
        .toEqual([{ up: true, speed: 10, fullDuplex: true }, []]);
    });
  }

  it("loses frames without a link, and returns them in its loop-back", async () => {
    const soc = await boot("mpc8272");
    const eth = soc.driver(EthernetDriver, "fcc1");
    const mac = soc.model(EthernetController, "fcc1");
    eth.up({ promiscuous: true });
    mac.phy.unplug();
    eth.send(frameOf(60));
    expect([mac.takeOutput(), soc.why().notes]).toEqual([[], [
      "fcc1 has no link: its cable is pulled",
    ]]);
    soc.driver(MdioDriver).write(0, 0, 0x6100);
    eth.send(frameOf(61));
    expect(eth.receive()).toEqual(frameOf(61));
  });

  it("takes its ID from the tree, and has no vendor's registers", async () => {
    const soc = await boot(
      boardWith("mpc8272", '&phy1 { compatible = "ethernet-phy-id0013.78e2"; };'),
    );
    const mdio = soc.driver(MdioDriver);
    expect([mdio.read(1, 2), mdio.read(1, 3), ids(soc)]).toEqual([0x0013, 0x78e2, []]);
    mdio.read(1, 17);
    expect(ids(soc)).toEqual(["quicc/not-modelled"]);
  });

  it("needs an address of its own, and its bus two pins", () => {
    expect(problemIds("mpc8272", "&phy1 { reg = <0>; };")).toEqual([
      expect.stringMatching(/ ethernet-phy@1$/),
    ]);
    expect(problemIds("mpc8272", "&mdio { fsl,mdc-pin = <18>; };")).toEqual([
      expect.stringMatching(/ mdio@10d40$/),
    ]);
  });
});
