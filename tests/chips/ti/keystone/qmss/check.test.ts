import { describe, expect, it } from "vitest";
import { boot, checkTree, loadTree, Qmss, QmssDriver } from "socsh";
import { dts, itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { ramp } from "./support.ts";

const POOLS = "/soc@0/qmss@2a40000/queue-pools";
const overlay = (text) => [dts(`/dts-v1/; /plugin/; ${text}`)];
const found = async (text) =>
  checkTree(await loadTree("k2hk", { overlay: overlay(text) }))
    .map(({ id, message }) => `${id}: ${message}`);
const range = (body) => found(`&{${POOLS}/general-purpose} { extra { ${body} }; };`);
const region = (body) => found(`&{/soc@0/qmss@2a40000/descriptor-regions} { extra { ${body} }; };`);

describe("checking a QMSS", () => {
  it("finds ranges that are malformed, overlap or have no manager", async () => {
    expect(await range("qrange = <100 4>;")).toEqual([]);
    expect(await range("qrange = <100>;")).toEqual(["qmss/malformed-node: qrange is malformed"]);
    expect(await range("qrange = <4060 8>;"))
      .toEqual(["qmss/ranges-overlap: queues 4060 to 4063 also belong to gp-0"]);
    expect(await found("&qmss { queue-range = <0 8192>; };"))
      .toEqual(["qmss/range-unmanaged: queue 8704 is in no queue-range"]);
    expect(await range("qrange = <100 4>; interrupts = <0 9 4>;"))
      .toEqual(["qmss/interrupt-count: the range lists 1 interrupts, and needs 4"]);
  });

  it("finds impossible accumulators", async () => {
    const problems = {
      "0 48 16 2 50": "acc48 has no channel 48",
      "7 0 16 2 50": "PDSP 7, which pdsps does not list",
      "1 0 16 2 50": "qos has no channel 0",
      "0 0 1 2 50": "cannot have 1 entries",
      "0 0 16 4 50": "no pacing mode 4",
      "0 47 16 2 50": "channel 47 is another range's too",
    };
    for (const [cells, problem] of Object.entries(problems)) {
      const [line] = await range(
        `qrange = <100 1>; accumulator = <${cells}>; interrupts = <0 9 1>;`,
      );
      expect(line).toMatch(new RegExp(`^qmss/impossible-accumulator: .*${problem}`));
    }
    expect(
      await range(
        "qrange = <100 8>; accumulator = <0 0 16 2 50>; interrupts = <0 9 1>; multi-queue;",
      ),
    )
      .toEqual([expect.stringContaining("multiple of 32")]);
  });

  it("finds regions beyond the linking RAM, and regions that clash", async () => {
    expect(await region("id = <1>; region-spec = <64 64>; link-index = <98272>;")).toEqual([
      "qmss/region-beyond-linking-ram: the region's descriptors need entries up to 98335, " +
      "and the linking RAM has 98304",
    ]);
    expect(await region("id = <1>; region-spec = <33 64>; link-index = <0x3fdf>;"))
      .toEqual(["qmss/regions-clash: this region shares linking RAM entries with region-12"]);
    expect(await region("id = <1>; region-spec = <64 24>; link-index = <0>;"))
      .toEqual(["qmss/malformed-node: has descriptors of 24 bytes"]);
  });

  itWithRealBoards("finds interrupt 59 in K2HK's qpend-2, and nothing else", async () => {
    expect(checkTree(await loadTree(realBoard("keystone-k2hk-evm"))))
      .toMatchObject([{ path: `${POOLS}/qpend/qpend-2`, message: expect.stringContaining("59") }]);
  });
});

describe("checking a packet DMA", () => {
  it("finds wrong cloud addresses, channels and transmit queues", async () => {
    expect(await found("&knav_dmas { ti,navigator-cloud-address = <0x23b80000>; };"))
      .toEqual([expect.stringContaining("pktdma/bad-cloud-address")]);
    expect(
      await found('&netcp { ti,navigator-dmas = <&dma_gbe 32>; ti,navigator-dma-names = "a"; };'),
    )
      .toEqual([expect.stringContaining("pktdma/no-such-channel: a is 32")]);
    expect(await found('&netcp { ti,navigator-dmas = <&gic 1>; ti,navigator-dma-names = "a"; };'))
      .toEqual(["pktdma/malformed-node: a refers to no packet DMA"]);
    expect(await found('&netcp { gbe { tx-channel = "nettx"; tx-queue = <640>; }; };'))
      .toEqual(["pktdma/wrong-transmit-queue: tx-queue is 640, but nettx is wired to queue 648"]);
  });
});

const DRAFT = `/dts-v1/; / {
  compatible = "ti,keystone"; #address-cells = <1>; #size-cells = <1>;
  qmss@2a40000 {
    compatible = "ti,keystone-qmss"; ranges;
    queue-range = <0 0x2000>; linkram0 = <0x100000 0x4000>;
    qmgrs { ranges; qmgr0 {
      managed-queues = <0 0x2000>;
      reg = <0x2a02000 0x1000>, <0x2a06000 0x400>, <0x2a03000 0x1000>,
            <0x23a80000 0x20000>, <0x2a80000 0x20000>, <0x2a40000 0x20000>;
      reg-names = "config", "status", "region", "push", "pop", "peek";
    }; };
    queue-pools { general-purpose {
      tx { values = <640 9>; reserved; };
      gp { values = <4000 4>; };
    }; };
    descriptor-regions { r { id = <1>; values = <64 64>; link-index = <0>; }; };
  };
  netcpdma: pktdma@2004000 {
    compatible = "ti,keystone-pktdma"; #dma-cells = <1>;
    reg = <0x2004000 0x100>, <0x2004400 0x120>, <0x2004800 0x300>, <0x2004c00 0x120>,
          <0x2005000 0x400>;
    qm-base-address = <0x23a80000 0x23a90000>; rx-retry-timeout = <3500>; loop-back; enable-all;
  };
  netcp { dmas = <&netcpdma 0xfe000016>, <&netcpdma 0xff000008>; dma-names = "rx", "tx"; };
};`;

describe("the first drafts of the bindings", () => {
  it("load, pass the checks and move a packet", async () => {
    expect(checkTree(await loadTree(dts(DRAFT)))).toEqual([]);
    const soc = await boot(dts(DRAFT));
    const qmss = soc.driver(QmssDriver);
    const pool = qmss.createPool("p", { count: 2, bufferSize: 64 });
    const { dma, number } = qmss.dmaOfClient("rx");
    dma.openFlow(number, { queue: 4001, freeQueues: [4000] });
    pool.send(qmss.queue(648), ramp(9), { flow: 22 });
    expect(qmss.queue(4001).receive().data).toEqual(ramp(9));
    expect([soc.bus.read32(0x200_4004), soc.findings]).toEqual([0x20_0000 | 3500, []]);
    expect(soc.model(Qmss).dma().instance).toBe("netcpdma");
  });

  it("are refused with the node's path where a property is missing", async () => {
    await expect(boot(dts(DRAFT.replace("managed-queues", "x"))))
      .rejects.toThrow("/qmgrs/qmgr0: managed-queues is missing");
  });
});
