import { describe, expect, it } from "vitest";
import { itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { inFolder, shell, socsh } from "../../../support/shell.ts";

async function packetToInterrupt(board) {
  const sh = await shell({ board });
  await sh.run("dma loopback on; dma flow 22 483; dma send 8 text:hello --flow 22");
  expect(await sh.run("run 100us")).toContain("(IRQ 226) rises");
  expect(await sh.run("dma recv 483")).toBe("5 bytes, tags 0x0016 to 0x0000\n68 65 6c 6c 6f\n");
  expect(await sh.json("qmss where")).toMatchObject([{ status: "queued", queue: 4000 }]);
  expect(sh.soc.findings).toEqual([]);
}

describe("the Navigator's commands", () => {
  it("take a packet through loop-back, a flow and the accumulator to an interrupt", () =>
    packetToInterrupt("lab"));

  itWithRealBoards(
    "do the same on the K2HK EVM's own tree",
    () => packetToInterrupt(realBoard("keystone-k2hk-evm")),
  );

  it("show a queue without disturbing it, and say where one descriptor is", async () => {
    const sh = await shell({ board: "k2hk" });
    const { descriptor } = await sh.json("qmss push 4010 --size 60; qmss push 4010 --head");
    expect(await sh.run("qmss show 4010 --limit 1")).toMatch(
      /2 descriptors, 60 bytes[^]*and 1 more/,
    );
    expect(await sh.json("qmss pop 4010")).toMatchObject({ descriptor, packetSize: 0 });
    expect(await sh.run(`qmss where ${descriptor}`)).toContain("with host, from queue 4010");
    expect(await sh.run("qmss pop 4010 --free; qmss pop 4010")).toMatch(/60 bytes\nempty\n$/);
  });

  it("decode a chain, and say where it is broken", async () => {
    const sh = await shell({ board: "k2hk" });
    const { descriptor } = await sh.json("dma send 8 3000 --no-open");
    expect(await sh.run("qmss descriptor --queue 648")).toMatch(/of 3000 bytes[^]*952 bytes at/);
    await sh.run(`write ${descriptor + 128 + 20} ${descriptor}`);
    expect(await sh.run(`qmss descriptor ${descriptor}`)).toMatch(/broken: .* leads back to/);
  });

  it("write a pcap file, and replay it with its gaps", () =>
    inFolder({}, async (folder) => {
      const sh = await shell({ board: "k2hk" });
      await sh.run("dma capture; dma send 8 hex:0a0b; run 1ms; dma send 8 70; run 1ms");
      expect(await sh.run(`dma save ${folder}/a.pcap`)).toBe("2 packets\n");
      expect(await sh.json(`dma flow 3 4010; dma replay ${folder}/a.pcap --flow 3`))
        .toEqual({ packets: 2, received: 2, dropped: 0, elapsed: 1_000_200 });
      expect((await sh.json("dma recv 4010")).data).toEqual([10, 11]);
    }));

  it("save a capture where the user is, not over a file beside the command file", () =>
    inFolder({ "sub/a.pcap": "input", "sub/save.soc": "dma capture; dma save a.pcap" }, (cwd) => {
      expect(socsh(["run", "sub/save.soc"], { cwd }).status).toBe(0);
      expect(Deno.readTextFileSync(`${cwd}/sub/a.pcap`)).toBe("input");
      expect(Deno.statSync(`${cwd}/a.pcap`).size).toBe(24);
    }));

  it("shape traffic by a cluster and by a port", async () => {
    const sh = await shell({ board: "k2hk" });
    await sh.run("qos setup port --base 1024; qos cluster 1 4010 40Mbit; qos offer 8 99 1000");
    expect(await sh.run("qos port 1 4011 80Mbit --weights 3000,1000")).toBe(
      "ingress queues 1064, 1065\n",
    );
    await sh.run("qos offer 1064 99 1000; qos offer 1065 99 1000; run 4ms");
    const forwarded = (await sh.json("qos")).map(({ qos }) =>
      qos.shapers[0].queues.map((it) => it.forwarded)
    );
    expect(forwarded).toEqual([[20], [30, 10]]);
  });

  it("start and stop SRIO tracking", async () => {
    const sh = await shell({ board: "k2hk" });
    await sh.run("qos srio 1024 672,673 --thresholds 2,3; qos offer 1031 5 64; run 5us");
    await sh.run("qos disable srio; qmss divert 673 1036; run 1ms");
    expect((await sh.json("qos"))[0].qos.shapers)
      .toMatchObject([{ enabled: false, queues: [{ waiting: 0 }, { waiting: 2, forwarded: 3 }] }]);
  });

  it("look at a bare machine, and choose its firmware", async () => {
    const sh = await shell({ board: "k2hk", bare: true });
    expect(await sh.run("qmss")).toContain("qmgr1: queues 8192..16383, no linking RAM");
    expect(await sh.run("qmss firmware 0 qos; acc")).toContain("pdsp0: no firmware, stopped");
    await expect(sh.run("qmss push 1")).rejects.toThrow("no host driver");
  });

  it("refuse bad input with a reason", async () => {
    const sh = await shell({ board: "k2hk" });
    const refusals = {
      "dma send 9 60": "from 0 to 8",
      "dma send 8 hex:abc": "is not a packet",
      "dma pause 8": "is not open",
      "dma save /nowhere/a.pcap": "is not capturing",
      "qmss threshold 1 5": "cannot be 5",
      "qmss where 0x1000": "lies in no region",
      "acc list 47": "serves a range of the tree",
      "acc timer 1s": "a tick cannot be 1 s",
      "qos cluster 0 1 40": "is not a bit rate",
      "qos srio 1000 1,2": "a multiple of 32",
      "qos srio 1024 1,2 --garbage 1,2": "one value or 6",
      "qos disable port": "say which port",
      "qos offer 0 9999 1": "the pool shell has 512",
    };
    for (const [line, reason] of Object.entries(refusals)) {
      await expect(sh.run(line)).rejects.toThrow(reason);
    }
  });
});
