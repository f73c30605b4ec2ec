import { describe, expect, it } from "vitest";
import { boot, SciDriver, SciError, SciFirmware } from "../../../../../mod.ts";
import { causes } from "../../../../interfaces/mailbox/support.ts";
import { dts, itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { bytes, expectToResume, ids, thrown } from "../../../../support/machine.ts";

async function k2g(options, board = "k2g") {
  const soc = await boot(board, options);
  return { soc, sci: soc.driver(SciDriver), firmware: soc.model(SciFirmware) };
}

const overlay = (text) => ({ overlay: [dts(`/dts-v1/; /plugin/; ${text}`)] });

describe("the TI-SCI driver", () => {
  it("works devices and clocks by name or id, under any seed", async () => {
    for (const seed of [1, 2, 3]) {
      const { soc, sci: { devices, clocks } } = await k2g({ seed });
      devices.setState("mcasp2", "on");
      devices.setResets(6, 1);
      clocks.setParent("mcasp2", "aux", "xref");
      clocks.setRate("board0", "xrefclk", 12_288_000);
      expect(devices.status("MCASP2"))
        .toEqual({ programmed: "on", current: "on", resets: 1, contextLosses: 0 });
      expect([clocks.parent(6, 1), clocks.parentCount(6, 1), clocks.rate(6, 1)])
        .toEqual([6, 6, 12_288_000]);
      clocks.setState(6, 1, "off");
      expect(clocks.status(6, 1)).toEqual({ programmed: "off", ready: false });
      expect([clocks.roundRate("tetris0", "core", 1), ids(soc)]).toEqual([200e6, []]);
    }
  });

  it("has twenty requests under way, and gives each its own reply", async () => {
    const { soc, sci } = await k2g({ seed: 4 });
    for (let round = 0; round < 14; round++) {
      const rates = Array.from({ length: 20 }, (_, n) => 1e6 + 1000 * (20 * round + n));
      const pending = rates.map((rate) => sci.clocks.start.roundRate("dss0", "vp", rate));
      expect(thrown(() => sci.start.version()).message).toMatch(/20 TI-SCI requests/);
      expect(pending.map((reply) => soc.wait(reply))).toEqual(rates);
    }
    expect(ids(soc)).toEqual([]);
  });

  it("throws a NACK, whose reason is in the log, but returns it from a raw transfer", async () => {
    const { sci } = await k2g();
    const error = thrown(() => sci.clocks.rate("uart0", 300));
    expect(error).toBeInstanceOf(SciError);
    expect(error.message).toMatch(/refused GET_CLOCK_FREQ device=uart0 clock=300/);
    expect(sci.log().at(-1)).toBe("NACK GET_CLOCK_FREQ: uart0 has no clock 300");
    for (let n = 0; n < 40; n++) expect(sci.transfer(0x201, bytes("07")).ack).toBe(false);
    expect(new Set(sci.log())).toEqual(new Set(["NACK GET_DEVICE_STATE: there is no device 7"]));
  });

  it("refuses bad arguments before it sends anything", async () => {
    const { soc, sci } = await k2g();
    const before = soc.snapshot().data.state;
    for (
      const [call, message] of [
        [() => sci.devices.status("uart9"), /no TI-SCI device is called "uart9"/],
        [() => sci.devices.setState(1, "up"), /no state is called "up"/],
        [() => sci.clocks.rate("uart0", "aux"), /no clock of uart0 is called "aux"/],
        [() => sci.clocks.setRate(2, 1, -1), /a rate in Hz must be/],
        [() => sci.clocks.setRate(2, 1, 5, { min: 9, max: 1 }), /above the highest/],
        [() => sci.transfer(0x10000), /type must be/],
        [() => sci.transfer(2, new Uint8Array(57)), /from 0 to 56/],
        [() => sci.version({ timeout: -1 }), /time-out/],
      ]
    ) expect(thrown(call).message).toMatch(message);
    expect(soc.snapshot().data.state).toEqual(before);
  });

  it("resumes from a snapshot in mid-transfer", async () => {
    const { soc, sci } = await k2g({ seed: 9 });
    sci.devices.start.setState("uart1", "on");
    sci.clocks.start.setRate("dss0", "vp", 25e6);
    soc.advance(1_000);
    expectToResume(soc, await boot("k2g", { seed: 9 }), (machine) => {
      expect(machine.driver(SciDriver).clocks.rate("dss0", "vp")).toBe(25e6);
      return machine.driver(SciDriver).devices.status("uart1");
    });
  });

  it("sends as the tree's ti,host-id, and refuses channels that go the wrong way", async () => {
    const { soc, sci, firmware } = await k2g(overlay("&pmmc { ti,host-id = <1>; };"));
    sci.devices.setState("spi0", "on");
    expect([firmware.devices().find(({ id }) => id === 0x10).hosts, ids(soc)]).toEqual([[1], []]);
    await expect(boot("k2g", overlay('&pmmc { mbox-names = "tx", "rx"; };')))
      .rejects.toThrow(/its "rx" in mboxes goes the other way/);
  });

  itWithRealBoards("finds the K2G EVM's devices on", async () => {
    const { soc, sci } = await k2g({}, realBoard("keystone-k2g-evm"));
    expect(["nss0", "mcasp2", "pcie0"].map((name) => sci.devices.status(name).current))
      .toEqual(["on", "on", "off"]);
    expect([sci.version().major, ids(soc)]).toEqual([1, []]);
  });
});

describe("the system controller", () => {
  it("keeps a device on for any host, and others out of one that is held", async () => {
    const { soc, sci: { devices }, firmware } = await k2g();
    firmware.playHost(3, "spi0", "on");
    expect(devices.status("spi0")).toMatchObject({ programmed: "off", current: "on" });
    expect(() => devices.setState("spi0", "on", { exclusive: true })).toThrow(SciError);
    firmware.playHost(3, "spi0", "on", { exclusive: true });
    expect(() => devices.setState("spi0", "retention")).toThrow(SciError);
    expect(() => devices.setResets("spi0", 1)).toThrow(SciError);
    expect(ids(soc)).toEqual(Array(3).fill("sci/device-claimed"));
    firmware.playHost(3, "spi0", "off");
    devices.setState("spi0", "on", { exclusive: true });
    expect(thrown(() => firmware.playHost(3, "spi0", "on")).message).toBe("host 2 holds spi0");
  });

  it("cuts off the registers of a device that is not on", async () => {
    const { soc, sci } = await k2g(overlay(`&{/soc@0} {
      mailbox@2540000 {
        compatible = "altr,mailbox-1.0"; reg = <0x2540000 0x10>; power-domains = <&k2g_pds 0x19>;
      };
    };`));
    soc.bus.write32(0x2540004, 7);
    sci.devices.setState("pcie0", "off");
    expect([soc.bus.read32(0x2540004), ids(soc)]).toEqual([0, ["sci/device-off"]]);
    sci.devices.setState("pcie0", "on");
    expect(soc.bus.read32(0x2540004)).toBe(7);
  });

  it("answers nothing while stalled, and its late reply is not taken for the next", async () => {
    const { soc, sci, firmware } = await k2g();
    firmware.stall(true);
    const error = thrown(() => sci.clocks.rate("uart0", 0));
    expect(error.message).toMatch(/waits for the reply to GET_CLOCK_FREQ device=uart0 clock=cba/);
    expect(causes(soc)).toEqual(["sci/stalled"]);
    firmware.stall(false);
    expect([sci.clocks.rate("dcan0", "can"), causes(soc)]).toEqual([24e6, []]);
  });

  it("forgets waiting requests and all settings in a restart", async () => {
    const { soc, sci, firmware } = await k2g();
    const before = [firmware.devices(), firmware.clocks()];
    sci.devices.setState("uart0", "off");
    sci.clocks.setRate("tetris0", "core", 1e9);
    const lost = sci.devices.start.setState("spi0", "on");
    firmware.restart();
    expect(thrown(() => soc.wait(lost)).reason).toBe("stall");
    expect([firmware.devices(), firmware.clocks()]).toEqual(before);
    sci.devices.setState("spi0", "on");
    sci.resetSystem();
    expect(firmware.devices()).toEqual(before[0]);
    expect(sci.log().map((line) => line.split(": ")[1])).toEqual([
      "started",
      "restarted",
      "system reset",
    ]);
  });

  it("is not modelled behind the secure proxy of a K3 chip, whose tree still boots", async () => {
    const proxy = '&msgmgr { compatible = "ti,am654-secure-proxy"; };';
    expect((await boot("k2g", overlay(proxy))).models(SciFirmware)).toEqual([]);
  });

  it("has as many clocks for each device as TI's header", async () => {
    const { firmware } = await k2g();
    const last = (device) => firmware.clocks(device).at(-1).id;
    expect([0x00, 0x03, 0x14, 0x17, 0x18, 0x23, 0x2b, 0x43, 0x4c, 0x4f].map(last))
      .toEqual([3, 7, 5, 6, 13, 8, 7, 4, 35, 1]);
    expect(firmware.clocks("board0").find(({ id }) => id === 11).parents).toHaveLength(9);
    expect(firmware.clocks().filter(({ rate }) => !Number.isInteger(rate))).toEqual([]);
  });
});
