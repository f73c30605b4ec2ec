import { describe, expect, it } from "vitest";
import { complete } from "../../../commands/repl/completion.ts";
import { Interrupted } from "../../../commands/shell/failure.ts";
import { dts } from "../../support/boards.ts";
import { inFolder, shell } from "../../support/shell.ts";

const tegra = () => shell({ board: "tegra186" });

describe("numbers", () => {
  it("are read as engineers type them", async () => {
    const { json } = await tegra();
    for (
      const [word, value] of [["0x3C0_0000", 0x3c00000], ["0b101", 5], ["4KiB", 4096], [
        "1_000",
        1000,
      ]]
    ) {
      expect((await json(`write 0x80000000 ${word}; read 0x80000000`)).value).toBe(value);
    }
    expect((await json("run 10ms; run 2.5us")).now).toBe(10_002_500);
    expect((await json("clk round-rate uarta 115.2MHz")).requested).toBe(115_200_000);
  });

  it("keep all 64 bits", async () => {
    const { run, session } = await tegra();
    await run("write 0x80000000 0xffffffffffffffff --size 8");
    expect(await run("read 0x80000000 --size 8")).toBe("0xffffffffffffffff\n");
    expect(session.soc.bus.read64(0x80000000)).toBe(2n ** 64n - 1n);
  });
});

describe("a wrong command", () => {
  const hints = {
    "mrq pnig": "did you mean ping?",
    "doorbel ring bpmp": "did you mean doorbell?",
    "doorbell ring bmpp": "did you mean bpmp?",
    "write 0x80000000": "usage: write ADDRESS VALUE",
    "write 0x80000000 deadbeef": "for hexadecimal write 0xdeadbeef",
    "write 0x80000000 0x100 --size 1": "--size sets the width",
    "write 0x80000000 1 --sise 1": "did you mean --size?",
    "write hsp.db.bpmp.TRIGER 1": "did you mean hsp.db.bpmp.TRIGGER",
    "run 1.5ns": "write it like",
    "clk set-rate uarta 5ms": "write it like",
    "ring show bpmp 14": "give one of 0, 1",
  };
  for (const [line, hint] of Object.entries(hints)) {
    it(`such as ${line} gets one line and a hint, and changes nothing`, async () => {
      const { run, soc } = await tegra();
      const before = soc.snapshot();
      const error = await run(line).catch((error) => error);
      expect([error.message.split("\n").length, error.hint]).toEqual([
        1,
        expect.stringContaining(hint),
      ]);
      expect(soc.snapshot()).toEqual(before);
    });
  }
});

describe("the machine's commands", () => {
  it("list the modelled devices, and with --all the others", async () => {
    const { json } = await tegra();
    const names = (devices) => devices.map(({ name }) => name);
    expect(await json("devices")).toContainEqual(
      expect.objectContaining({
        name: "hsp",
        compatible: ["nvidia,tegra186-hsp"],
        address: 0x3c00000,
      }),
    );
    expect([
      names(await json("devices")).includes("gic"),
      names(await json("devices --all")).includes("gic"),
    ])
      .toEqual([false, true]);
  });

  it("take a register by name, and another master with --as", async () => {
    const { run, json } = await tegra();
    await run("write hsp.db.ccplex.TRIGGER 1 --as spe");
    expect(await json("read 0x3c90108")).toMatchObject({
      register: "hsp.db.ccplex.RAW",
      summary: "bpmp spe",
    });
  });

  it("draw a ring with its waiting frame decoded", async () => {
    const { run, soc } = await tegra();
    soc.bpmp.clocks.start.setRate("uarta", 115_200_000);
    expect(await run("ring show bpmp 0")).toContain([
      "host → bpmp at 0x3004e000",
      "  state ESTABLISHED  txCount 1  rxCount 0  1 of 1 used",
      "  ┌───┐",
      "  │ ■ │",
      "  └───┘",
      "    rw",
      "  0  waiting  MRQ_CLK SET_RATE clock=uarta rate=115200000 (ack ring)",
    ].join("\n"));
  });

  it("send any raw MRQ, and show its error", async () => {
    const { run } = await tegra();
    expect(await run("mrq raw 22 0x0100010d")).toBe("err 0, data 00 96 51 18\n");
    expect(await run("mrq raw 999")).toBe("err -3 (BPMP_ENOHANDLER)\n");
  });

  it("start afresh on reset, and keep the machine if the new board is bad", async () => {
    const { run, json } = await tegra();
    await run("run 5");
    await expect(run("reset --board nowhere.dtb")).rejects.toThrow("no such file");
    expect([(await json("time")).now, (await json("reset")).now]).toEqual([5, 0]);
  });

  it("keep declarations between js commands, and source files on the live machine", async () => {
    const { run } = await tegra();
    await run("js var challenge = 21");
    expect(await run("js soc.bpmp.ping(challenge)")).toBe("42 (0x2a)\n");
    await inFolder(
      { "a.soc": "source b.ts", "b.ts": "export default (soc) => soc.advance(7);" },
      async (folder) => {
        expect(await run(`reset; source ${folder}/a.soc; time`)).toMatch(/7 ns, idle\n$/);
      },
    );
  });

  it("print a tree's text as text, never as control codes", async () => {
    const board = dts('/dts-v1/; / { x { compatible = "a\\x1b[2Jb"; }; };');
    expect(await (await shell({ board })).run("devices --all")).toContain("a\\u001b[2Jb");
  });
});

describe("Tab", () => {
  it("completes commands, devices, registers, names, options and files", async () => {
    const { session } = await tegra();
    const offers = async (line) => (await complete(session, line))[0].map((word) => word.trim());
    expect(await offers("door")).toEqual(["doorbell"]);
    expect(await offers("time; mrq thr")).toEqual(["threaded-ping"]);
    expect(await offers("regs hs")).toEqual(["hsp"]);
    expect(await offers("read hsp.db.bpmp.TR")).toEqual(["hsp.db.bpmp.TRIGGER"]);
    expect(await offers("clk enable uart")).toContain("uarta");
    expect(await offers("read 0 --s")).toEqual(["--size"]);
    expect(await offers("source scripts/bpmp_cl")).toEqual(["scripts/bpmp_clocks.ts"]);
  });
});

describe("a session", () => {
  it("keeps its JavaScript declarations to itself", async () => {
    const one = await shell({ board: "am335x" });
    const other = await shell({ board: "am335x" });
    expect((await one.json("js const own = 1; js own + 1")).value).toBe(2);
    expect((await other.json("js typeof own")).value).toBe("undefined");
  });

  it("goes on with its history after a command was interrupted", async () => {
    const { session, run } = await shell({ board: "am335x" });
    session.interruption = Promise.reject(new Interrupted("interrupted"));
    await expect(run("js await new Promise(() => {})")).rejects.toThrow("interrupted");
    session.interruption = undefined;
    expect(await run("run 1us; history")).toContain("run 1us");
  });

  it("loads what its dump printed", async () => {
    const { run, json } = await shell({ board: "am335x" });
    const text = await run("write 0x80000000 0x12345678; dump 0x80000000 67");
    await inFolder({ "d.txt": text }, (folder) => run(`load ${folder}/d.txt 0x80001000`));
    expect((await json("read 0x80001000")).value).toBe(0x12345678);
  });
});
