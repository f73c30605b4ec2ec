// Resets are from Linux's omap_prm.c, mailbox messages from omap_remoteproc.h.
import { describe, expect, it } from "vitest";
import {
  boot,
  MILLISECOND,
  OmapIommu,
  OmapIommuDriver,
  readTree,
  RemoteCore,
  RemoteProcessor,
} from "socsh";
import { checkOmapCore } from "../../../../../lib/chips/ti/omap/rproc/check.ts";
import scenario from "../../../../../scripts/rproc_fault_and_recover.ts";
import { dts, itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { ids, thrown } from "../../../../support/machine.ts";
import {
  carveout,
  checked,
  devmem,
  everyTree,
  ipuImage,
  MIB,
} from "../../../../interfaces/remoteproc/support.ts";
import { processor, rpmsgDevice, textOf, vayu } from "../../../../interfaces/remoteproc/support.ts";

const X15 = realBoard("am57xx-beagle-x15");

/** The values written to a register so far. */
const written = (soc, register) =>
  soc.trace.entries().filter(({ kind, message }) =>
    kind === "write" && message.startsWith(`${register} <-`)
  )
    .map(({ message }) => Number(message.split(" ")[2]));

describe("booting an IPU", () => {
  it("places and maps TI's table as Linux does, and fills in the addresses", async () => {
    const { soc, host, core } = await processor();
    soc.bus.write32(0x9d200800, 0xdead);
    host.boot(ipuImage());
    expect(soc.model(OmapIommu).mappings().map((it) => [it.address, it.physical, it.size / MIB]))
      .toEqual([
        [0x00000000, 0x9d200000, 1],
        [0x60000000, 0x9d000000, 1],
        [0x68800000, 0x48800000, 8],
        [0x9f000000, 0x9d100000, 1],
        [0xa0000000, 0x60000000, 256],
      ]);
    const word = (address) => soc.bus.read32(0x9d200000 + address);
    expect([4, 0x800].map(word)).toEqual([0x401, 0]);
    const device = 0x3000 + word(0x3010);
    expect([16, 24, 28, 40, 48, 60].map((at) => word(device + at)))
      .toEqual([1, 0x207, 0x9d000000, 0, 0x9d004000, 1]);
    expect(word(0x3000 + word(0x3014) + 8)).toBe(0x9d100000);
    expect([soc.bus.read32(0x4ae06510), soc.bus.read32(0x4ae06514)]).toEqual([0, 7]);
    soc.advance(MILLISECOND);
    expect(core.inspect()).toMatchObject({ state: "running", table: 0x3000 });
    expect([written(soc, "MESSAGE6")[0], written(soc, "MESSAGE4")[0]]).toEqual([
      0xffffff03,
      0xffffff04,
    ]);
    expect(soc.findings).toEqual([]);
  });

  it("takes rings at fixed addresses, and a table in its own RAM", async () => {
    const { soc, host } = await processor();
    const resources = vayu.with(0, rpmsgDevice(256, [0x60000000, 0x60004000]));
    host.boot(ipuImage(resources, { tableAddress: 0x20000100 }));
    expect(textOf(host.rpmsg.call("rpmsg-echo", "old"))).toBe("old");
    host.stop();
    host.boot();
    expect(textOf(host.rpmsg.call("rpmsg-echo", "new"))).toBe("new");
    expect(soc.findings).toEqual([]);
  });

  it("maps what the table forgot, and says that Linux would not", async () => {
    const { soc, host } = await processor();
    host.boot(ipuImage([rpmsgDevice(8), carveout("text", 0, MIB)], { machine: "c6000" }));
    expect(textOf(host.rpmsg.call("rpmsg-echo", "ok"))).toBe("ok");
    expect(ids(soc)).toEqual([
      ...Array(4).fill("rproc/not-in-resource-table"),
      "rproc/wrong-machine",
    ]);
    expect(soc.findings[3].fix).toContain("0x48840000..0x48840fff");
  });

  it("leaves the mailbox alone for firmware without rpmsg", async () => {
    const { soc, host } = await processor();
    host.boot(ipuImage([carveout("text", 0, MIB)]));
    soc.advance(MILLISECOND);
    expect(thrown(() => host.rpmsg.send(30, "")).message).toContain("no rpmsg device");
    expect([soc.why().causes, soc.findings]).toEqual([[], []]);
  });

  it("is refused while the IOMMU is in other use, or the core is booted", async () => {
    const { soc, host } = await processor();
    expect(thrown(() => host.stop()).message).toBe("ipu1 is offline");
    soc.driver(OmapIommuDriver).attach();
    expect(thrown(() => host.boot()).message).toBe("mmu_ipu1 is attached already");
    soc.driver(OmapIommuDriver).detach();
    host.boot();
    expect(thrown(() => host.boot()).message).toBe("ipu1 is booted already");
  });
});

describe("booting a DSP", () => {
  it("sets the boot register, and programs both MMUs alike", async () => {
    const { soc, host } = await processor("dra7", "dsp1");
    host.boot();
    expect([0x4a00255c, 0x40d00018, 0x4ae06410].map((at) => soc.bus.read32(at)))
      .toEqual([0x95000000 >>> 10, 0x11, 0]);
    soc.busOf("dsp1-edma").write32(0x95020000, 5);
    expect(soc.busOf("dsp1").read32(0x95020000)).toBe(5);
    host.stop();
    expect([soc.bus.read32(0x40d00018), soc.bus.read32(0x4ae06410), soc.findings]).toEqual([
      0,
      1,
      [],
    ]);
  });

  it("starts from its own RAM, at an entry point that is aligned to 1 KiB", async () => {
    const { soc, host, core } = await processor("dra7", "dsp1");
    const image = (entry) =>
      ipuImage([devmem("io", 0x48000000, 0x48000000, MIB)], {
        machine: "c6000",
        entry,
        segments: [{ address: 0x800400, data: Uint8Array.of(1) }],
        tableAddress: 0x801000,
      });
    expect(thrown(() => host.boot(image(0x800420))).message).toContain("entry point 0x800420");
    host.boot(image(0x800400));
    soc.advance(MILLISECOND);
    expect([soc.bus.read8(0x40800400), core.inspect().state]).toEqual([1, "running"]);
  });

  itWithRealBoards("works on every core of the AM57x and the OMAP5 at once", async () => {
    for (const board of [X15, realBoard("omap5-uevm")]) {
      const soc = await boot(board, { seed: 3 });
      expect(soc.nextEvent).toBeUndefined();
      const hosts = soc.models(RemoteCore).map(({ name }) => soc.driver(RemoteProcessor, name));
      expect(hosts.length).toBe(board === X15 ? 4 : 2);
      for (const host of hosts) host.boot();
      const calls = hosts.map(({ rpmsg, name }) => rpmsg.start.call("rpmsg-echo", name));
      expect(calls.map((call) => textOf(soc.wait(call)))).toEqual(hosts.map(({ name }) => name));
      expect(soc.findings).toEqual([]);
    }
  });
});

describe("a crash", () => {
  async function runScenario(board, seed) {
    const soc = await boot(board, { seed });
    const lines = [];
    scenario(soc, (line) => lines.push(line));
    expect(lines.join("\n")).toMatch(/L1\[0x960\] at 0x\w+: invalid/);
    expect(lines.at(-1)).toContain("recovered");
    expect([soc.findings, soc.why().causes]).toEqual([[], []]);
  }

  it("is shown and recovered from by the example scenario, under any seed", async () => {
    for (const seed of [undefined, 1, 2, 3]) await runScenario("dra7", seed);
  });

  itWithRealBoards("is so on the BeagleBoard-X15's own tree", () => runScenario(X15));

  it("reaches the host as a mailbox message", async () => {
    const { soc, host, core } = await processor();
    host.boot();
    soc.advance(MILLISECOND);
    core.crash("divide by zero");
    soc.advance(MILLISECOND);
    expect(written(soc, "MESSAGE4").at(-1)).toBe(0xffffff02);
    expect(host.inspect()).toMatchObject({ state: "crashed", lastCrash: { cause: "fatal error" } });
    expect(soc.why().causes).toMatchObject([{ id: "rproc/crashed" }]);
    expect(thrown(() => host.rpmsg.send(30, "")).message).toContain("has crashed (fatal error)");
  });

  it("does not follow the core into its next life, whenever that begins", async () => {
    const { soc, host } = await processor();
    soc.silence("iommu/bus-error");
    host.boot();
    for (let delay = 0; delay < 4000; delay += 250) {
      host.rpmsg.call("rpmsg-echo", "");
      host.rpmsg.send(30, "in flight");
      soc.busOf("ipu1").read32(0x500000);
      soc.advance(delay);
      host.recover();
    }
    soc.advance(MILLISECOND);
    expect([host.state, soc.findings, soc.why().causes]).toEqual(["running", [], []]);
  });

  it("can be recovered from in the handler that hears of it", async () => {
    const { soc, host, core } = await processor("dra7", "ipu1");
    const causes = [];
    host.onCrash(({ cause }) => {
      causes.push(cause);
      host.recover();
    });
    soc.silence("iommu/bus-error");
    host.boot();
    for (const upset of [() => core.crash(), () => soc.busOf("ipu1").read32(0x500000)]) {
      soc.advance(MILLISECOND);
      upset();
    }
    soc.advance(MILLISECOND);
    expect(textOf(host.rpmsg.call("rpmsg-echo", "back"))).toBe("back");
    expect([causes, soc.findings]).toEqual([["fatal error", "mmufault"], []]);
  });

  it("is recovered from by itself if that was asked for, but not for ever", async () => {
    const { soc, host, core } = await processor();
    let starts = 0;
    core.play((core) => {
      starts++;
      core.crash("at once");
    });
    host.boot(undefined, { autoRecover: true });
    soc.advance(100 * MILLISECOND);
    expect([starts, host.state, soc.nextEvent]).toEqual([17, "crashed", undefined]);
  });

  it("is a stall on the DSP, which a fault handler can mend", async () => {
    const { soc, host, core } = await processor("dra7", "dsp1");
    core.play(({ serve, bus }) => serve("peek", 40, () => Uint8Array.of(bus.read8(0x500000))));
    host.boot();
    thrown(() => host.rpmsg.call("peek", ""));
    expect([core.inspect().state, host.state]).toEqual(["stalled", "crashed"]);
    host.recover();
    const mmu = soc.driver(OmapIommuDriver, "mmu0_dsp1");
    mmu.onFault((address) => {
      mmu.map(address, 0x90000000, 0x1000);
      return true;
    });
    soc.bus.write8(0x90000000, 42);
    expect(host.rpmsg.call("peek", "").data).toEqual(Uint8Array.of(42));
    expect([host.state, ids(soc)]).toEqual(["running", ["iommu/stalled"]]);
  });
});

describe("a core's node", () => {
  const pattern = /^ti,.*-(ipu|dsp)$/;
  const found = (body) =>
    checked(
      checkOmapCore,
      readTree(dts(`/dts-v1/; / { #address-cells = <1>; #size-cells = <1>;
      memory@80000000 { reg = <0x80000000 0x10000000>; };
      reserved-memory { #address-cells = <1>; #size-cells = <1>; ranges;
        a: a@80000000 { reg = <0x80000000 0x200000>; };
        b: b@80100000 { reg = <0x80100000 0x1000>; };
        c: c@a0000000 { reg = <0xa0000000 0x1000>; };
        d: d@88000000 { reg = <0x88000000 0x1000>; }; };
      prm: prm@4ae06500 { compatible = "ti,omap-prm-inst"; reg = <0x4ae06500 0x100>; };
      mmu: mmu { compatible = "ti,dra7-iommu"; }; t: timer { }; off: off { status = "disabled"; };
      box: box { sub: sub { }; }; ${body} };`)),
      pattern,
    );
  const ipu = (name, more) =>
    `${name} { compatible = "ti,dra7-ipu"; reg = <0x58820000 0x10000>; reg-names = "l2ram";
      iommus = <&mmu>; mboxes = <&box &sub>; clocks = <1>; resets = <&prm 0>; firmware-name = "f";
      ${more} };`;

  it("passes the check on every tree that we have", async () => {
    for (const tree of await everyTree()) expect(checked(checkOmapCore, tree, pattern)).toEqual([]);
    expect(found(ipu("one", "memory-region = <&d>;"))).toEqual([]);
  });

  it("is checked for its properties, its memory and what it shares", () => {
    expect(found(`dsp { compatible = "ti,dra7-dsp"; };`)).toEqual(
      Array(7).fill("rproc/bad-property"),
    );
    for (const region of ["a", "c", "t"]) {
      expect(found(ipu("one", `memory-region = <&${region}>;`))).toEqual([
        "rproc/bad-memory-region",
      ]);
    }
    expect(found(ipu("one", "ti,timers = <&off>;"))).toEqual(["rproc/supplier-disabled"]);
    const [one, two] = [["one", "timers"], ["two", "watchdog-timers"]]
      .map(([name, property]) => ipu(name, `memory-region = <&d>; ti,${property} = <&t>;`));
    expect(found(one + two)).toEqual(["rproc/claimed-twice", "rproc/claimed-twice"]);
  });

  it("may be incomplete, until somebody boots it", async () => {
    const { host } = await processor(dts(`/dts-v1/; / { ipu { compatible = "ti,dra7-ipu"; }; };`));
    expect(thrown(() => host.boot()).message).toContain("/ipu: cannot be booted without iommus");
  });
});

describe("firmware that was built for another pool", () => {
  it("is refused with both addresses of its rings", async () => {
    const { host } = await processor();
    const error = thrown(() =>
      host.boot(ipuImage([
        rpmsgDevice(256, [0x60000000, 0x60004000]),
        devmem("IPU_MEM_IPC_VRING", 0x60000000, 0x95800000, MIB),
      ]))
    );
    expect(error.message).toContain("takes 0x60000000 to 0x95800000, not to 0x9d000000");
    expect(error.hint).toContain("memory-region");
  });
});

describe("an IPU whose clock is off", () => {
  const CLKCTRL = 0x4a005520;

  it("does not start until it is on, and says so", async () => {
    const { soc, host, core } = await processor();
    soc.bus.write32(CLKCTRL, 0);
    host.boot();
    expect([soc.bus.read32(CLKCTRL), ids(soc)]).toEqual([1, []]);
    soc.bus.write32(CLKCTRL, 0);
    const call = () => textOf(host.rpmsg.call("rpmsg-echo", "late"));
    expect(thrown(call).causes.find(({ id }) => id === "iommu/clock-off").fix)
      .toContain("0x4a005520");
    expect(core.inspect().state).toBe("stalled");
    soc.bus.write32(CLKCTRL, 1);
    expect(call()).toBe("late");
  });

  it("gets nothing through its MMU, which keeps a released write for later", async () => {
    const soc = await boot("lab");
    const mmu = soc.driver(OmapIommuDriver);
    const ipu = soc.busOf("ipu1");
    mmu.attach({ busErrorBack: false });
    ipu.write32(0x1000, 7);
    mmu.map(0x1000, 0x90000000, 0x1000);
    soc.bus.write32(0x58882018, 2);
    soc.bus.write32(CLKCTRL, 0);
    soc.advance(MILLISECOND);
    ipu.write32(0x1004, 8);
    expect([soc.bus.read64(0x90000000), soc.model(OmapIommu).inspect().state, ids(soc)])
      .toEqual([0n, "gated", ["iommu/stalled", "iommu/clock-off"]]);
    soc.bus.write32(CLKCTRL, 1);
    expect(soc.bus.read64(0x90000000)).toBe(7n);
  });
});
