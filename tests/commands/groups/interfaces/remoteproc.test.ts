import { describe, expect, it } from "vitest";
import { carveout, ipuImage, MIB } from "../../../interfaces/remoteproc/support.ts";
import { inFolder, shell } from "../../../support/shell.ts";

describe("the iommu commands", () => {
  it("take a master's name, and then need none while only its MMU is on", async () => {
    const { run, json } = await shell({ board: "dra7" });
    await expect(run("iommu tlb")).rejects.toThrow("any of 3 devices");
    await run("iommu map 0x1000 0x90000000 4KiB --iommu ipu@58820000");
    expect(await json("write 0x1004 7 --as ipu@58820000; read 0x90000004")).toMatchObject({
      value: 7,
    });
    expect(await json("iommu unmap 0x1000 4KiB --no-flush; iommu walk 0x1004")).toMatchObject({
      iommu: "mmu_ipu1",
      physical: null,
      tlb: [{ physical: 0x90000000, stale: true }],
    });
    expect(await run("iommu flush 0x1000; iommu tlb")).toBe(
      "flushed 0x00001000 from the TLB of mmu_ipu1\nthe TLB is empty\n",
    );
  });

  it("leave the MMU off when the first mapping is refused", async () => {
    const { run, json } = await shell({ board: "dra7" });
    await expect(run("iommu map 1 0 4KiB --iommu dsp1")).rejects.toThrow("multiples of 4 KiB");
    expect(await json("iommu show --iommu dsp1")).toMatchObject([{
      name: "mmu0_dsp1",
      state: "off",
    }]);
  });
});

describe("the rproc and rpmsg commands", () => {
  it("boot a file, and refuse a bad one by the name of its entry", () =>
    inFolder(
      { "good.elf": ipuImage(), "bad.elf": ipuImage([carveout("big", 0, 64 * MIB)]) },
      async (at) => {
        const { run, json } = await shell({ board: "dra7" });
        await expect(run(`rproc boot ipu1 --firmware ${at}/bad.elf`)).rejects
          .toThrow('bad.elf: resource 0 (carveout "big") wants 64 MiB');
        expect(await json(`rproc boot ipu1 --firmware ${at}/good.elf`)).toMatchObject({
          core: { state: "running" },
          host: { firmware: "good.elf" },
          services: [{ name: "rpmsg-echo", address: 30 }],
        });
        expect(await run("rpmsg call 30 'c0 ff ee' --hex")).toBe("from 30: [c0 ff ee]\n");
        await expect(run("rpmsg send 30 xyz --hex")).rejects.toThrow("is not bytes");
      },
    ));

  it("let a booted core take a lock and send, through its own mappings", async () => {
    const { run, soc } = await shell({ board: "dra7" });
    await run("iommu map 0 0x90000000 4KiB --iommu ipu1");
    await expect(run("lock take 3 --as ipu1")).rejects.toThrow("ipu1 does not see hwspinlock");
    await run("iommu detach; rproc boot ipu1");
    expect(await run("lock take 3 --as ipu1; mbox send ipu1 0xffffff00 --as ipu1; mbox recv ipu1"))
      .toBe("ipu1 holds lock 3\nsent on mailbox5:ipu1-ipc3x\n0xffffff00\n");
    expect(soc.findings).toEqual([]);
  });

  it("say that nothing is booted, or which of the booted to name", async () => {
    const { run } = await shell({ board: "dra7" });
    await expect(run("rpmsg call 30 a")).rejects.toThrow("no remote processor is booted");
    await expect(run("rproc boot ipu1; rproc boot dsp1; rpmsg call 30 a")).rejects
      .toMatchObject({ hint: expect.stringContaining("--rproc") });
  });

  it("blame a gated core's clock alone, and touch nothing behind a sleeping mailbox", async () => {
    const { run, soc } = await shell({ board: "dra7" });
    await expect(run("l3 gate mailbox5; rproc boot ipu1")).rejects.toThrow("does not come on");
    expect(soc.findings).toEqual([]);
    await expect(run("l3 ungate mailbox5; rproc boot ipu1; l3 gate ipu1; rpmsg call 30 a")).rejects
      .toMatchObject({ causes: [{ id: "iommu/clock-off" }] });
  });

  it("show a crash that the host has not heard of", async () => {
    const { run } = await shell({ board: "stih410" });
    expect(await run("rproc boot st231_gp0; rproc crash; rproc list"))
      .toMatch(/st231_gp0 +crashed \(crash on demand\) +running/);
  });

  it("recover by themselves if asked, and work with `fault stall`", async () => {
    const { run, json } = await shell({ board: "dra7" });
    expect(await json("rproc boot dsp1 --auto-recover; rproc crash"))
      .toMatchObject({ core: { state: "running" }, host: { crashes: 1 } });
    await expect(run("fault stall dsp1; rpmsg call 30 late --endpoint 7")).rejects.toThrow(
      "stalled",
    );
    expect(await json("fault clear; rpmsg recv --endpoint 7")).toMatchObject({ text: "late" });
  });
});
