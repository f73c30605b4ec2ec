import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { boot, loadSnapshot, RemoteCore, RemoteProcessor } from "../../../../mod.ts";
import { K3SciFirmware } from "../../../../lib/chips/ti/k3/mod.ts";
import { ROOT } from "../../../support/boards.ts";
import { expectToResume, ids } from "../../../support/machine.ts";
import { inFolder, shell } from "../../../support/shell.ts";
import { edited, M4F, R5F, stuck } from "./support.ts";

const SECOND = "main_r5fss0_core1";
const ECHO = 'from 30: "hi"\n';

async function started(name, board = "am64") {
  const soc = await boot(board);
  soc.driver(RemoteProcessor, name).boot();
  soc.advance(1_000_000);
  return { soc, core: soc.model(RemoteCore, name) };
}

describe("a played K3 core", () => {
  for (const board of ["am64", "am62"]) {
    it(`boots, echoes, stops and boots again on ${board}, whichever it is`, async () => {
      const { run, json, soc } = await shell({ board, seed: 3 });
      const names = (await json("rproc list")).map(({ name }) => name);
      expect(names).toHaveLength(board === "am64" ? 5 : 2);
      for (const name of [...names, ...names]) {
        await run(`rproc boot ${name}`);
        expect(await run("rpmsg call rpmsg-echo hi")).toBe(ECHO);
        await run(`rproc stop ${name}`);
      }
      expect(soc.model(K3SciFirmware).processors().filter(({ powered }) => powered)).toEqual([]);
      expect([stuck(soc), ids(soc)]).toEqual([[], []]);
    });
  }

  it("goes on when its cluster's other core stops", async () => {
    const { run, soc } = await shell({ board: "am64" });
    await run(`rproc boot ${R5F}; rproc boot ${SECOND}; rproc stop ${R5F}`);
    expect(await run("rpmsg call rpmsg-echo hi")).toBe(ECHO);
    expect([stuck(soc), ids(soc)]).toEqual([[], []]);
  });

  it("is recovered after a crash", async () => {
    const { run, json } = await shell({ board: "am64" });
    await run(`rproc boot ${M4F}; rproc crash ${M4F}`);
    expect((await json("rproc list")).at(-1).core.state).toBe("crashed");
    await run(`rproc recover ${M4F}`);
    expect(await run("rpmsg call rpmsg-echo hi")).toBe(ECHO);
  });

  it("is attached to once a boot loader has started it", async () => {
    const { run, soc } = await shell({ board: "am64" });
    await expect(run(`rproc attach ${R5F}`)).rejects.toThrow("does not run");
    await inFolder({}, (at) => run(`rproc sample ${at}/a ${R5F}; rproc preload ${R5F} ${at}/a`));
    await expect(run(`rproc boot ${R5F}`)).rejects.toThrow("runs already");
    await run(`rproc attach ${R5F}`);
    expect(await run("rpmsg call rpmsg-echo hi")).toBe(ECHO);
    expect(ids(soc)).toEqual([]);
  });

  it("goes on from a snapshot", async () => {
    const soc = await boot("am64");
    soc.driver(RemoteProcessor, M4F).boot();
    expectToResume(soc, await boot("am64"), (machine) => {
      machine.advance(1_000_000);
      return machine.model(RemoteCore, M4F).inspect();
    });
  });
});

describe("an R5F cluster", () => {
  it("gives each core 32 KiB of each TCM in split mode", async () => {
    const { soc, core: { bus } } = await started(SECOND);
    bus.write32(0x7ffc, 1);
    bus.write32(0x4101_0000, 2);
    expect([soc.bus.read32(0x7820_7ffc), soc.bus.read32(0x7830_0000)]).toEqual([1, 2]);
    bus.read32(0x8000);
    expect(ids(soc)).toContain("rat/unmapped");
  });

  it("gives the first core all of it in single-core mode", async () => {
    const board = edited(["cluster-mode = <0>", "cluster-mode = <2>"]);
    const { soc, core } = await started(R5F, board);
    core.bus.write32(0xfffc, 1);
    expect(soc.bus.read32(0x7800_fffc)).toBe(1);
    expect(() => soc.driver(RemoteProcessor, SECOND).boot()).toThrow("single-core mode");
  });

  it("powers both cores, and runs one, in lock-step", async () => {
    const { soc, core } = await started(
      R5F,
      edited(
        ['"ti,am642"', '"ti,j721e"'],
        ["ti,am64-r5f", "ti,j721e-r5f"],
        ["cluster-mode = <0>", "cluster-mode = <1>"],
      ),
    );
    const [first, second] = soc.model(K3SciFirmware).processors();
    expect([first.config & 0x100, first.powered, second.powered]).toEqual([0x100, true, true]);
    expect([core, soc.model(RemoteCore, SECOND)].map((it) => it.inspect().state))
      .toEqual(["running", "reset"]);
    expect([stuck(soc), ids(soc)]).toEqual([[], []]);
  });

  it("puts the BTCM at 0 without loczrama", async () => {
    const { soc, core } = await started(R5F, edited(["loczrama = <1>", "loczrama = <0>"]));
    core.bus.write32(0x100, 1);
    expect(soc.bus.read32(0x7810_0100)).toBe(1);
  });
});

describe("RAT", () => {
  it("maps a region, and names an address that it does not map", async () => {
    const { soc, core: { bus } } = await started(M4F);
    bus.write32(0x4420_0024, 0x6000_0000);
    bus.write32(0x4420_0028, 0x7000_0000);
    bus.write32(0x4420_0020, 0x8000_000c);
    bus.write32(0x6000_0010, 7);
    expect([soc.bus.read32(0x7000_0010), ids(soc)]).toEqual([7, []]);
    bus.read32(0x6000_1000);
    expect(ids(soc)).toContain("rat/unmapped");
  });

  it("reports a region that is not aligned to its size", async () => {
    const { soc, core: { bus } } = await started(R5F);
    bus.write32(0x2ffe_0024, 0x6000_0800);
    bus.write32(0x2ffe_0020, 0x8000_000c);
    expect(ids(soc)).toEqual(["rat/unaligned-region"]);
  });
});

describe("a core that is started by hand", () => {
  const HELD = "sci set-resets 121 1";
  const ON = "sci device 119 on; sci device 121 on";
  const slips = {
    "k3-rproc/not-powered": `${HELD}; sci set-resets 121 0`,
    "k3-rproc/no-clock": `${HELD}; ${ON}; sci clock 121 0 off; sci set-resets 121 0`,
    "k3-rproc/second-core-first": "sci device 119 on; sci device 122 on",
    "k3-rproc/memory-off": "write 0x78000000 1",
  };
  for (const [id, lines] of Object.entries(slips)) {
    it(`is told of ${id}`, async () => {
      const { run, soc } = await shell({ board: "am64" });
      await run(lines);
      expect([...stuck(soc), ...ids(soc)]).toContain(id);
    });
  }

  it("is told of a TCM that is not enabled", async () => {
    const { run, soc } = await shell({ board: "am64" });
    await run(ON);
    soc.model(RemoteCore, R5F).bus.read32(0);
    expect(ids(soc)).toContain("k3-rproc/tcm-disabled");
  });
});

describe("a snapshot from when K3 had only mailboxes and SRAM", () => {
  it("opens, and the new blocks work", async () => {
    const file = `${ROOT}tests/fixtures/k3-mailboxes-only.snap`;
    const { soc } = await loadSnapshot(readFileSync(file));
    expect(soc.bus.read32(0x7000_0000)).toBe(0x1234);
    soc.driver(RemoteProcessor, R5F).boot();
    soc.advance(1_000_000);
    expect(soc.model(RemoteCore, R5F).inspect().state).toBe("running");
  });
});
