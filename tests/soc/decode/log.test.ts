import { describe, expect, it } from "vitest";
import { decodeDump } from "socsh";
import { savedForms } from "../../formats/devicetree/support.ts";
import { dts } from "../../support/boards.ts";
import { ids, text } from "../../support/dumps.ts";

const explain = async (line, options) => (await decodeDump("log", text(line), options)).errors[0];
const CUSTOM = "[ 12.3] 44000000.ocp:L3 Custom Error: MASTER MPU TARGET L4_PER2_P3 (Read): " +
  "Data Access in User mode during Functional access";

describe("a kernel's log", () => {
  it("has its L3 errors explained, with the modules behind the target", async () => {
    expect(await explain(`booting\n${CUSTOM}\n${CUSTOM.replace("12.3", "13.1")}`)).toMatchObject({
      line: 2,
      count: 2,
      meaning: expect.stringMatching(/read by a user program .* clock off/),
      modules: expect.arrayContaining(["uart7-9", "mcasp1-8"]),
    });
    const standard =
      "L3 Standard Error: MASTER DSP1_MDMA TARGET GPMC (Write): At Address: 0x00000010 ";
    expect((await explain(standard)).meaning).toMatch(/write by DSP1_MDMA reached GPMC.* 0x10$/);
  });

  it("names the modules of the user's tree, the disabled ones first", async () => {
    const board = dts(`/dts-v1/; / { #address-cells = <1>; #size-cells = <1>;
      on: a@48420000 { compatible = "x,a"; reg = <0x48420000 4>; };
      off: b@48422000 { compatible = "x,b"; reg = <0x48422000 4>; status = "disabled"; };
      c@48020000 { compatible = "x,c"; reg = <0x48020000 4>; }; };`);
    expect((await explain(CUSTOM, { board })).modules).toEqual(["off (disabled)", "on"]);
  });

  it("has the faults of OMAP's MMU and of an SMMU explained", async () => {
    const omap = "omap-iommu 58882000.mmu: 58882000.mmu: errs:0x00000002 da:0x96000000 " +
      "pgd:0xec4a2580 *pgd:px00000000";
    expect(await explain(omap)).toMatchObject({
      meaning:
        "translation fault at the device address 0x96000000; its first-level entry maps nothing",
      modules: ["ipu1"],
    });
    const smmu = "arm-smmu 12000000.iommu: Unhandled context fault: fsr=0x408, iova=0x7ffff000, " +
      "fsynr=0x110011, cbfrsynra=0x14, cb=2";
    expect(await explain(smmu)).toMatchObject({
      meaning: "permission fault on a write to the device address 0x7ffff000",
      modules: ["the master with stream id 0x14"],
    });
  });

  it("reads an SMMU's fault whatever fields a kernel prints", async () => {
    const meaningOf = async (fields) =>
      (await explain(`arm-smmu 12000000.iommu: Unhandled context fault: ${fields}`)).meaning;
    expect(await meaningOf("iova=0x00001000, fsynr=0x11, cb=0"))
      .toBe("a fault on a write to the device address 0x00001000");
    expect(await meaningOf("iova=0x00001000, cb=0, fsr=0x40000402, fsynr0=0x200001, fsynr1=0x0"))
      .toBe("translation fault on a read of the device address 0x00001000");
    expect(await meaningOf("iova=0x2000")).toBe(
      "a fault on an access to the device address 0x2000",
    );
  });

  it("tells Linux's error numbers from the BPMP's own", async () => {
    expect((await explain("tegra-bpmp bpmp: failed to ping BPMP: -110")).meaning).toMatch(
      /^ETIMEDOUT/,
    );
    expect((await explain("tegra-bpmp-i2c bpmp:i2c: transaction failed: -6")).meaning)
      .toContain("BPMP_EBADCMD");
    expect((await explain("tegra-bpmp bpmp: failed to disable clock uarta: -22")).modules[0])
      .toBe("the clock uarta");
  });

  it("has a finding for each error, and none if it is clean", async () => {
    expect(ids(await decodeDump("log", text(CUSTOM)))).toEqual(["dump/error-in-log"]);
    expect(ids(await decodeDump("log", text("tegra-bpmp bpmp: firmware: 91572a5-dirty\n"))))
      .toEqual([]);
  });

  it("is refused if it is empty, as after a capture that failed", async () => {
    await expect(decodeDump("log", text(""))).rejects.toThrow("empty, not a log");
  });

  it("reads the same however it was saved", async () => {
    for (const bytes of Object.values(savedForms(`café\n${CUSTOM}\n`))) {
      expect((await decodeDump("log", bytes)).errors.map(({ block }) => block)).toEqual(["l3"]);
    }
  });
});
