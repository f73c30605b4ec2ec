import { describe, expect, it } from "vitest";
import { boot, BpmpError, BpmpFirmware } from "socsh";
import { itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { bytes, expectToResume, thrown } from "../../../support/machine.ts";

function bringUp(soc) {
  const { bpmp } = soc;
  expect(bpmp.ping(0xdeadbeef)).toBe(0xbd5b7dde);
  expect(bpmp.queryTag()).toBe(bpmp.queryFirmwareTag());
  bpmp.power.on("VIC");
  bpmp.clocks.enable("Vic");
  bpmp.resets.pulse("vic");
  expect(bpmp.clocks.setRate("uarta", 51_000_000)).toBe(51_000_000);
  expect(bpmp.debugfs.read("clk/uarta/rate")).toBe("51000000\n");
  expect([bpmp.power.isOn("vic"), bpmp.clocks.isEnabled("vic")]).toEqual([true, true]);
  expect(soc.wait(soc.model(BpmpFirmware).ping(21))).toBe(42);
  expect([...soc.why().causes, ...soc.findings]).toEqual([]);
}

describe("the BPMP's host driver", () => {
  it("brings a peripheral up on each chip, under any seed", async () => {
    for (const board of ["tegra186", "tegra194", "tegra234"]) {
      for (const seed of [undefined, 1, 2, 3]) bringUp(await boot(board, { seed }));
    }
  });

  itWithRealBoards("does so on the real trees, and tells the chips apart", async () => {
    for (
      const name of ["tegra186-p2771-0000", "tegra194-p2972-0000", "tegra234-p3737-0000+p3701-0000"]
    ) {
      const soc = await boot(realBoard(name));
      expect(soc.bpmp.chip.name).toBe(name.slice(0, 8));
      bringUp(soc);
    }
  });

  it("uses channel 3 for atomic requests, and queues the others on 0 to 2", async () => {
    const soc = await boot("tegra186", { seed: 7 });
    const channels = new Set();
    soc.model(BpmpFirmware).intercept("threaded_ping", ({ channel }) => {
      channels.add(channel);
    });
    const pings = Array.from({ length: 10 }, (_, i) => soc.bpmp.start.threadedPing(i));
    soc.bpmp.ping(1);
    expect(pings.map((ping) => soc.wait(ping))).toEqual([0, 2, 4, 6, 8, 10, 12, 14, 16, 18]);
    expect([[...channels].sort(), soc.bus.read32(0x3004e300)]).toEqual([[0, 1, 2], 1]);
  });

  it("throws the firmware's error with the request in words", async () => {
    const { bpmp } = await boot("tegra186");
    const error = thrown(() => bpmp.clocks.setParent("uarta", "osc"));
    expect(error).toBeInstanceOf(BpmpError);
    expect(error.code).toBe(-22);
    expect(error.message).toContain("MRQ_CLK SET_PARENT clock=uarta parent=osc");
    expect(thrown(() => bpmp.clocks.enable("uartaa")).hint).toBe("did you mean uarta?");
  });

  it("lists every clock, power domain and zone", async () => {
    const { bpmp } = await boot("tegra186");
    const clocks = bpmp.clocks.list();
    expect(clocks.find(({ id }) => id === 55)).toMatchObject({
      name: "uarta",
      parent: "pllp_out0",
    });
    expect(clocks.filter(({ rate }) => !(rate > 0))).toEqual([]);
    expect(bpmp.power.list().find(({ id }) => id === 12).name).toBe("vic");
    expect(bpmp.thermal.list().map(({ id }) => id)).toEqual([2, 3, 4, 5, 6]);
  });

  it("has a typed call for each of the other MRQs", async () => {
    const soc = await boot("tegra186");
    const { bpmp } = soc;
    bpmp.i2c.write(0x3c, 0x10, [1, 2]);
    expect([bpmp.i2c.read(0x3c, 0x10, 2), bpmp.i2c.scan()]).toEqual([bytes("0102"), [0x3c]]);
    soc.model(BpmpFirmware).modules.onMail((_, { image }) => ({ data: image }));
    expect(bpmp.modules.mail(bpmp.modules.load(bytes("ab")), bytes(""))[0]).toBe(0xab);
    bpmp.trace.modify({ set: 1 });
    bpmp.power.updateState("vic", true);
    expect(new TextDecoder().decode(bpmp.trace.read())).toContain("MRQ_PG_UPDATE_STATE");
    expect([bpmp.power.readState("vic"), bpmp.abiRatchet()]).toEqual([true, 3]);
    expect(bpmp.frequencies.voltageHints(0).referenceRate).toBe(38_400_000);
    expect(bpmp.debugfs.list("reset/uarta").map(({ name }) => name)).toEqual(["state", "count"]);

    const later = (await boot("tegra234")).bpmp;
    later.crc = true;
    later.uphy.setController(7, true);
    expect(later.debugfs.read("uphy/controllers")).toBe("7\n");
    expect(later.frequencies.requestBandwidth(1, { average: 1 })).toBe(204_000_000);
    expect(later.frequencies.cpuLimits(2).ndivMin).toBe(9);
    expect(later.debugfs.read("clk/clk_tree")).toContain("uarta");
  });

  it("tells its handlers of a thermal trip", async () => {
    const soc = await boot("tegra234");
    const zones = [];
    soc.bpmp.onThermalTrip((zone) => zones.push(zone));
    soc.bpmp.thermal.setTrip("cpu", 10_000, 90_000);
    soc.model(BpmpFirmware).thermal.setTemperature("cpu", 5_000);
    soc.advance(100_000);
    expect([zones, soc.why().causes]).toEqual([["cpu"], []]);
  });

  it("answers the BPMP's requests by its handlers, and others with EINVAL", async () => {
    const soc = await boot("tegra186");
    const ask = () => soc.wait(soc.model(BpmpFirmware).request(99, bytes("05")));
    const stop = soc.bpmp.onRequest(99, ([byte]) => ({ err: byte }));
    expect(ask().err).toBe(5);
    stop();
    expect(ask().err).toBe(-22);
  });

  it("fails a request that a restart loses, and goes on", async () => {
    const soc = await boot("tegra186");
    soc.bpmp.clocks.enable("uarta");
    const lost = soc.bpmp.start.threadedPing(1);
    soc.advance(2_000);
    soc.model(BpmpFirmware).restart();
    expect(() => soc.wait(lost)).toThrow("the channel was reset");
    expect([soc.bpmp.clocks.isEnabled("uarta"), soc.findings]).toEqual([false, []]);
  });

  it("refuses requests while suspended, and resumes with the state intact", async () => {
    const soc = await boot("tegra186");
    const firmware = soc.model(BpmpFirmware);
    soc.bpmp.clocks.enable("uarta");
    soc.bpmp.suspend();
    firmware.suspend();
    expect(() => soc.bpmp.ping(1)).toThrow("suspended");
    firmware.resume();
    soc.bpmp.resume();
    expect([soc.bpmp.clocks.isEnabled("uarta"), soc.findings]).toEqual([true, []]);
  });

  it("resumes from a snapshot in the middle of requests", async () => {
    const soc = await boot("tegra186", { seed: 3 });
    const twin = await boot("tegra186", { seed: 3 });
    soc.bpmp.clocks.start.enable("uarta");
    soc.bpmp.power.start.on("vic");
    soc.advance(3_000);
    expectToResume(soc, twin, (machine) => {
      machine.advance(1_000_000);
      return [machine.bpmp.clocks.isEnabled("uarta"), machine.bpmp.power.isOn("vic")];
    });
  });
});

describe("a script in the firmware's place", () => {
  it("overrides, fails and delays an MRQ, until it stops", async () => {
    const soc = await boot("tegra186");
    const fates = [{ data: bytes("07") }, { err: -23 }, { delay: 5_000_000 }];
    const stop = soc.model(BpmpFirmware).intercept("ping", () => fates.shift());
    expect(soc.bpmp.ping(1)).toBe(7);
    expect(() => soc.bpmp.ping(1)).toThrow("-23 (BPMP_ETIMEDOUT)");
    expect([soc.bpmp.ping(1), soc.now > 5_000_000]).toEqual([2, true]);
    fates.push({ err: -5 });
    stop();
    expect(soc.bpmp.ping(1)).toBe(2);
  });

  it("withholds a reply, which the wait reports at once", async () => {
    const soc = await boot("tegra186");
    soc.model(BpmpFirmware).intercept("ping", () => ({ delay: Infinity }));
    const error = thrown(() => soc.bpmp.ping(1));
    expect([error.reason, soc.now < 10_000]).toEqual(["stall", true]);
    expect(error.message).toContain("the reply to MRQ_PING on channel 3");
  });
});
