import { describe, expect, it } from "vitest";
import { boot, BpmpFirmware, checkTree, loadSnapshot, loadTree, saveSnapshot } from "socsh";
import { dts, itWithMoreBoards, realBoard } from "../../support/boards.ts";
import { inFolder } from "../../support/shell.ts";

const CHANNELS = "<0 0x4004e000 0 0x1000>, <0 0x4004f000 0 0x1000>";

/** A tree in the manner of JetPack 4. */
const jetpack = ({ channels = CHANNELS, adapter = "adapter = <5>;" } = {}) =>
  dts(`/dts-v1/;
  / {
    compatible = "nvidia,tegra194";
    #address-cells = <2>; #size-cells = <2>; interrupt-parent = <&gic>;
    gic: gic { interrupt-controller; #interrupt-cells = <3>; };
    top: tegra-hsp@3c00000 {
      compatible = "nvidia,tegra186-hsp"; reg = <0 0x3c00000 0 0xa0000>;
      interrupts = <0 176 4>, <0 120 4>; interrupt-names = "doorbell", "shared0";
    };
    aon: tegra-hsp@c150000 {
      compatible = "nvidia,tegra186-hsp"; reg = <0 0xc150000 0 0x90000>;
      interrupts = <0 32 4>, <0 133 4>; interrupt-names = "full0", "shared1";
    };
    combined-uart {
      compatible = "nvidia,tegra186-combined-uart"; interrupts = <0 120 4>;
      reg = <0 0x3c10000 0 4>, <0 0xc168000 0 4>, <0 0x3c00000 0 0x1000>;
    };
    bpmp { compatible = "nvidia,tegra186-bpmp"; reg = <0 0xd000000 0 0x800000>, ${channels}; };
    bpmp_i2c {
      compatible = "nvidia,tegra186-bpmp-i2c"; #address-cells = <1>; #size-cells = <0>; ${adapter}
      pmic@3c { reg = <0x3c>; };
    };
  };`);

describe("a tree of JetPack 4", () => {
  it("has a BPMP that answers, with its I2C bus and the secure CPU's channel", async () => {
    const soc = await boot(jetpack());
    expect(soc.bpmp.ping(21)).toBe(42);
    expect(soc.model(BpmpFirmware).i2c.at(0x3c)).toBeDefined();
    expect([soc.bus.read32(0x3c90304), soc.findings]).toEqual([0x20002, []]);
  });

  it("has the HSPs of its chip, and a combined UART that drains its mailbox", async () => {
    const soc = await boot(jetpack(), { bare: true });
    soc.bus.write32(0xc168000, 0x8100_0041);
    soc.advance(10_000);
    expect([soc.bus.read32(0xc168000), soc.bus.read32(0xc168004), soc.findings]).toEqual([
      0,
      1,
      [],
    ]);
    expect(soc.interruptsCalled("aon.shared1")[0].number).toBe(133);
  });

  it("stays as its user wrote it, in the machine and in a snapshot file", async () => {
    const soc = await boot(jetpack());
    expect(soc.tree.byPath("/bpmp").has("mboxes")).toBe(false);
    for (const { path, compatible } of soc.devices({ all: true })) {
      expect(soc.tree.byPath(path).compatible).toEqual(compatible);
    }
    await inFolder({}, async (folder) => {
      const file = `${folder}/jetpack.snap`;
      await saveSnapshot(soc, file);
      const fresh = await loadSnapshot(file);
      const same = await loadSnapshot(file, { into: soc });
      expect([fresh.soc.bpmp.ping(1), fresh.missing, same.soc === soc]).toEqual([2, [], true]);
    });
  });

  it("is told of its real slips only, at its own nodes", async () => {
    const found = async (options) =>
      checkTree(await loadTree(jetpack(options))).map(({ id, path }) => `${id} ${path}`);
    expect(await found()).toEqual([]);
    expect(await found({ channels: "<0 0x4004e000 0 0x100>, <0 0x4004f000 0 0x1000>" }))
      .toEqual(["bpmp/shmem-too-small /bpmp"]);
    expect(await found({ adapter: "" })).toEqual(["bpmp/bad-property /bpmp_i2c"]);
  });
});

describe("NVIDIA's own trees", () => {
  itWithMoreBoards("pass the check, and reach their BPMP", async () => {
    for (const name of ["jetpack4-tx2", "jetpack4-xavier-nx", "jetpack5-agx-orin"]) {
      const soc = await boot(realBoard(`../more-boards/${name}`));
      expect([checkTree(soc.tree), soc.bpmp.ping(1), soc.findings]).toEqual([[], 2, []]);
    }
  });
});
