import { describe, expect, it } from "vitest";
import { boot, checkTree, loadTree, Prcm, RemoteProcessor } from "socsh";
import { dts, itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { ids } from "../../../support/machine.ts";

const ROOT = `#address-cells = <1>; #size-cells = <1>; interrupt-parent = <&intc>;
  intc: intc { interrupt-controller; #interrupt-cells = <1>; };`;

/** A DRA7 in the manner of TI's 4.9 kernel, with `changes`. */
const dra7 = (changes = "") =>
  dts(`/dts-v1/;
  / {
    compatible = "ti,dra7"; ${ROOT}
    cm_core_aon@4a005000 { compatible = "ti,dra7-cm-core-aon"; reg = <0x4a005000 0x2000>; };
    cm_core@4a008000 { compatible = "ti,dra7-cm-core"; reg = <0x4a008000 0x3000>; };
    prm: prm@4ae06000 { compatible = "ti,dra7-prm"; reg = <0x4ae06000 0x3000>; };
    scm: syscon@4a002000 { compatible = "syscon"; reg = <0x4a002000 0x1400>; };
    system: syscon@40d00000 { compatible = "syscon"; reg = <0x40d00000 0x100>; };
    timer2: timer@48032000 {
      compatible = "ti,omap5430-timer"; reg = <0x48032000 0x80>; interrupts = <33>;
      ti,hwmods = "timer2";
    };
    mailbox: mailbox@48840000 {
      compatible = "ti,omap4-mailbox"; reg = <0x48840000 0x200>; interrupts = <1 2 3 4>;
      ti,hwmods = "mailbox5"; #mbox-cells = <1>; ti,mbox-num-users = <4>; ti,mbox-num-fifos = <12>;
      to_ipu: mbox_ipu1_ipc3x { ti,mbox-tx = <6 2 2>; ti,mbox-rx = <4 2 2>; };
      to_dsp: mbox_dsp1_ipc3x { ti,mbox-tx = <5 2 2>; ti,mbox-rx = <1 2 2>; };
    };
    mmu_ipu1: mmu@58882000 {
      compatible = "ti,dra7-iommu"; reg = <0x58882000 0x100>; interrupts = <5>;
      ti,hwmods = "mmu_ipu1"; #iommu-cells = <0>; ti,iommu-bus-err-back;
    };
    ${
    [0, 1].map((n) =>
      `mmu${n}: mmu@40d0${n + 1}000 {
      compatible = "ti,dra7-dsp-iommu"; reg = <0x40d0${n + 1}000 0x100>; interrupts = <${n + 6}>;
      ti,hwmods = "mmu${n}_dsp1"; #iommu-cells = <0>; ti,syscon-mmuconfig = <&system ${n}>;
    };`
    ).join("")
  }
    pools: reserved-memory {
      #address-cells = <1>; #size-cells = <1>; ranges;
      ipu_pool: ipu@9d000000 { compatible = "shared-dma-pool"; reg = <0x9d000000 0x2000000>; reusable; };
      dsp_pool: dsp@99000000 { compatible = "shared-dma-pool"; reg = <0x99000000 0x4000000>; reusable; };
    };
    ipu1: ipu@58820000 {
      compatible = "ti,dra7-ipu"; reg = <0x58820000 0x10000>; reg-names = "l2ram";
      ti,hwmods = "ipu1"; iommus = <&mmu_ipu1>; mboxes = <&mailbox &to_ipu>;
      memory-region = <&ipu_pool>; timers = <&timer2>;
    };
    dsp1: dsp@40800000 {
      compatible = "ti,dra7-dsp"; reg-names = "l2ram", "l1pram", "l1dram";
      reg = <0x40800000 0x48000>, <0x40e00000 0x8000>, <0x40f00000 0x8000>;
      ti,hwmods = "dsp1"; iommus = <&mmu0>, <&mmu1>; mboxes = <&mailbox &to_dsp>;
      memory-region = <&dsp_pool>; syscon-bootreg = <&scm 0x55c>;
    };
  }; ${changes}`);

const AS_U_BOOT = `
  &prm {
    #address-cells = <1>; #size-cells = <1>; ranges = <0 0x4ae06000 0x3000>;
    rst: ipu1_rst@510 { compatible = "ti,dra7-reset"; reg = <0x510 8>; #reset-cells = <1>; };
  };
  &mmu_ipu1 { status = "disabled"; };
  &to_ipu { status = "disabled"; };
  &ipu1 { resets = <&rst 0>, <&rst 1>, <&rst 2>; /delete-property/ mboxes; };`;

function echoes(soc, name) {
  const core = soc.driver(RemoteProcessor, name);
  core.boot();
  return new TextDecoder().decode(core.rpmsg.call("rpmsg-echo", name).data);
}

describe("a tree with ti,hwmods", () => {
  it("starts its cores through the chip's reset and boot registers", async () => {
    const soc = await boot(dra7());
    expect([soc.bus.read32(0x4ae06510), soc.bus.read32(0x4ae06410)]).toEqual([3, 1]);
    expect([echoes(soc, "ipu1"), echoes(soc, "dsp1"), soc.findings]).toEqual(["ipu1", "dsp1", []]);
    expect([soc.bus.read32(0x4ae06510), soc.bus.read32(0x4a00255c)]).toEqual([0, 0x254000]);
  });

  it("gives each module its CLKCTRL", async () => {
    const soc = await boot(dra7(), { bare: true });
    soc.bus.write32(0x4a009738, 0);
    soc.bus.read32(0x48032000);
    expect(ids(soc)).toEqual(["prcm/clock-off"]);
  });

  it("gives the Wakeup M3 its reset line", async () => {
    const soc = await boot(dts(`/dts-v1/; / { compatible = "ti,am33xx"; ${ROOT}
      prcm@44e00000 { compatible = "ti,am3-prcm"; reg = <0x44e00000 0x4000>; };
      m3: m3@44d00000 {
        compatible = "ti,am3352-wkup-m3"; ti,hwmods = "wkup_m3";
        reg = <0x44d00000 0x4000>, <0x44d80000 0x2000>; reg-names = "umem", "dmem";
      }; };`));
    soc.bus.write32(0x44e00d00, 0);
    expect([soc.bus.read32(0x44e00d0c), soc.findings]).toEqual([0x20, []]);
  });

  it("is told of its real slips only, in its own words", async () => {
    const found = async (changes) => checkTree(await loadTree(dra7(changes)));
    expect(await found()).toEqual([]);
    expect(await found("&dsp1 { syscon-bootreg = <&scm 0x2000>; };")).toMatchObject([
      { path: "/dsp@40800000", message: "syscon-bootreg is missing or malformed" },
    ]);
    expect(await found('&timer2 { status = "disabled"; };')).toMatchObject([
      { path: "/ipu@58820000", message: "timers names /timer@48032000, which is disabled" },
    ]);
    expect(await found('&ipu1 { ti,hwmods = "ipu7"; };')).not.toEqual([]);
  });

  it("works with U-Boot's reset controller, and without the nodes that U-Boot ignores", async () => {
    const soc = await boot(dra7(AS_U_BOOT));
    expect([checkTree(soc.tree), echoes(soc, "ipu1"), soc.findings]).toEqual([[], "ipu1", []]);
    expect(soc.bus.read32(0x4ae06510)).toBe(0);
  });

  itWithRealBoards("has the clocks that Linux 6.12's tree gives the same modules", async () => {
    const clocks = (soc) =>
      soc.models(Prcm).flatMap((prcm) => prcm.clocks()).map(({ address }) => address);
    const present = await boot(realBoard("am57xx-beagle-x15"), { bare: true });
    const older = await boot(dra7(), { bare: true });
    expect(clocks(present)).toEqual(expect.arrayContaining(clocks(older)));
  });
});
