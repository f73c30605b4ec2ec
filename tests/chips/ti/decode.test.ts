import { describe, expect, it } from "vitest";
import { buildFirmware, decodeDump } from "../../../mod.ts";
import { ids, md, memory, text } from "../../support/dumps.ts";

describe("decoding a packet DMA descriptor", () => {
  /** A host descriptor of a packet of 100 bytes, which returns to queue 8704. */
  const host = (address, length, next) =>
    md(address, [100, 0, 8704, length, 0x9000_0000, next, 2048, 0x9000_0000]);
  const decode = (...parts) => decodeDump("descriptor", text(...parts));

  it("follows its chain through the dump", async () => {
    const decoded = await decode(host(0x8000_1000, 60, 0x8000_0040), host(0x8000_0040, 40, 0));
    expect(decoded.descriptors).toMatchObject([
      { address: 0x8000_1000, type: "host", packetLength: 100, returnQueue: 8704 },
      { address: 0x8000_0040, buffer: { address: 0x9000_0000, length: 40 } },
    ]);
    expect([decoded.findings, decoded.notes]).toEqual([[], []]);
  });

  it("finds a chain that is short, circular or leads nowhere, and a reserved type", async () => {
    expect(ids(await decode(host(0x8000_1000, 60, 0)))).toEqual(["pktdma/broken-chain"]);
    expect(ids(await decode(host(0x8000_1000, 60, 0x8000_1000)))).toEqual([
      "pktdma/circular-chain",
    ]);
    expect(ids(await decode(host(0x8000_1000, 60, 0x8000_0003)))).toEqual(["pktdma/broken-chain"]);
    expect(ids(await decodeDump("descriptor", memory(32, { 0: 0x4000_0000 }))))
      .toEqual(["pktdma/bad-descriptor-type"]);
  });

  it("blames nobody for a chain that leaves the dump, and refuses half a descriptor", async () => {
    const { findings, notes } = await decode(host(0x8000_1000, 60, 0x8000_2000));
    expect([findings, notes]).toEqual([[], [
      "the chain goes on at 0x80002000, which is not in the dump",
    ]]);
    await expect(decodeDump("descriptor", memory(16))).rejects.toThrow(
      "dump: at 0x0, the descriptor goes on",
    );
  });
});

describe("decoding an accumulator's list", () => {
  const decode = (words, options) => decodeDump("accumulator", memory(32, { 0: words }), options);

  it("reads Linux's entries by default, and says so", async () => {
    const { entries, notes } = await decode([60, 0x8000_0043, 1500, 0x8000_0083]);
    expect(entries).toMatchObject([
      { descriptor: 0x8000_0040, size: 64, packetSize: 60 },
      { descriptor: 0x8000_0080, size: 64, packetSize: 1500 },
    ]);
    expect(notes).toEqual([expect.stringContaining("--entry-size")]);
  });

  it("reads the other formats, and finds a descriptor that is listed twice", async () => {
    const counted = await decode([2, 0x8000_0040, 0x8000_0040, 7], { entrySize: 4, counted: true });
    expect([counted.entries.length, ids(counted)]).toEqual([2, ["dump/descriptor-listed-twice"]]);
    const { entries } = await decode([0x02c0_003c, 0x8000_0040], { multiQueue: true });
    expect(entries).toMatchObject([{ queue: 704, packetSize: 60 }]);
    await expect(decode([], { entrySize: 5 })).rejects.toThrow("4, 8 or 16 bytes, not 5");
  });
});

describe("decoding an IOMMU's tables", () => {
  const root = memory(0x4000, { 0: 0x9e00_4001, 0x400: [0x9500_0002, 0x9510_0002] });
  const second = memory(0x400, { 4: 0x9600_0002 });

  it("lists what they map, and walks an address", async () => {
    const options = { at: [0x9e00_0000, 0x9e00_4000], walk: 0x1234 };
    const { mappings, walk, findings } = await decodeDump("iommu", [root, second], options);
    expect(mappings).toEqual([
      { address: 0x1000, physical: 0x9600_0000, size: 0x1000, pageSize: 0x1000 },
      { address: 0x1000_0000, physical: 0x9500_0000, size: 0x20_0000, pageSize: 0x10_0000 },
    ]);
    expect([walk.physical, findings]).toEqual([0x9600_0234, []]);
  });

  it("says which tables and entries the dump lacks", async () => {
    expect((await decodeDump("iommu", root)).missing).toEqual([{ address: 0, table: 0x9e00_4000 }]);
    const part = await decodeDump("iommu", text(md(0x9e00_0400, [0x9500_0002, 0, 0, 0])));
    expect([part.mappings[0].address, part.notes, part.findings])
      .toEqual([0x1000_0000, ["the dump has 4 of the 4096 first-level entries"], []]);
  });

  it("finds a supersection that is not repeated, once, and a misaligned table", async () => {
    const short = memory(0x4000, { 0: Array(15).fill(0x9004_0002) });
    expect(ids(await decodeDump("iommu", short))).toEqual(["iommu/descriptor-not-repeated"]);
    expect(ids(await decodeDump("iommu", root, { at: 0x9e00_1000 }))).toEqual([
      "iommu/table-misaligned",
    ]);
  });

  it("bounds its findings, and refuses the options of other kinds", async () => {
    const wild = memory(0x4000, { 0: Array.from({ length: 4096 }, (_, i) => i << 24 | 0x4_0002) });
    const { findings, notes } = await decodeDump("iommu", wild);
    expect([findings.length, notes]).toEqual([32, [expect.stringContaining("224 more")]]);
    await expect(decodeDump("iommu", root, { frames: 2 })).rejects.toThrow("frames is for ivc");
  });
});

describe("decoding a resource table", () => {
  const table = (second) =>
    memory(0xc0, {
      0: [1, 3, 0, 0, 0x1c, 0x54, 0x8c],
      0x1c: [0, 0, 0x9580_0000, 0x10_0000, 0, 0, 0x7478_6574],
      0x54: [1, second, 0x4a00_0000, 0x1000],
      0x8c: [3, 7, 0, 1, 0, 0, 0x0100, 0x6000_0000, 0x1000, 256],
    });

  it("lists its entries, and finds memories that overlap and a ring that is missing", async () => {
    const decoded = await decodeDump("resources", table(0x10_0000));
    expect(decoded.resources).toMatchObject([
      { type: "carveout", name: "text", physical: 0x9580_0000, size: 0x10_0000 },
      { type: "devmem", address: 0x10_0000 },
      { type: "vdev", id: 7, vrings: [{ address: 0x6000_0000, size: 256 }] },
    ]);
    expect(ids(decoded)).toEqual(["dump/rpmsg-needs-two-rings"]);
    expect(ids(await decodeDump("resources", table(0xf_f000)))).toContain("dump/resources-overlap");
  });

  it("finds it in a firmware image, and refuses what Linux would", async () => {
    const resources = [{ type: "trace", name: "log", address: 0x100, size: 0x80 }];
    const image = buildFirmware({
      machine: "arm",
      entry: 0,
      segments: [],
      tableAddress: 0x3000,
      resources,
    });
    expect((await decodeDump("resources", image)).resources).toMatchObject(resources);
    await expect(decodeDump("resources", memory(16, { 0: 2 }))).rejects.toThrow(
      "version is 2, not 1",
    );
  });
});
