import { describe, expect, it } from "vitest";
import { boot, buildFirmware, decodeDump, RemoteProcessor } from "socsh";
import { ids, text } from "../../support/dumps.ts";

const LISTING = `# cat /sys/kernel/debug/remoteproc/remoteproc0/resource_table
Entry 0 is of type carveout
  Device Address 0x0
  Physical Address 0x95900000
  Length 0x100000 Bytes
  Flags 0x0
  Reserved (should be zero) [0]
  Name IPU MEM TEXT

Unknown resource type found: 128 [hdr: 00000000]
Entry 2 is of type vdev
  ID 7
  Notify ID 2
  Device features 0x1
  Guest features 0x1
  Config length 0x0
  Status 0x7
  Number of vrings 2
  Reserved (should be zero) [0][0]

  Vring 0
    Device Address 0x60000000
    Alignment 4096
    Number of buffers 256
    Notify ID 0
    Physical Address 0x0

  Vring 1
    Device Address 0x60004000
[   41.000000] eth0: link up
    Alignment 4096
    Number of buffers 128
    Notify ID 1
    Physical Address 0x0
`;

describe("a resource table as debugfs lists it", () => {
  it("is decoded as the table itself is", async () => {
    const decoded = await decodeDump("resources", text(LISTING));
    expect(decoded.resources).toMatchObject([
      {
        type: "carveout",
        name: "IPU MEM TEXT",
        address: 0,
        physical: 0x9590_0000,
        size: 0x10_0000,
      },
      { type: "unknown", code: 128 },
      { type: "vdev", id: 7, vrings: [{ address: 0x6000_0000, size: 256 }, { size: 128 }] },
    ]);
    expect(ids(decoded)).toEqual([]);
  });

  it("is refused with its line if part of it is lost", async () => {
    const without = (part) => decodeDump("resources", text(LISTING.replace(part, "")));
    await expect(without("  Length 0x100000 Bytes\n")).rejects.toThrow(
      "dump:2: this carveout lacks its size",
    );
    await expect(without(/ {2}Vring 1[^]*/)).rejects.toThrow(
      "dump:11: it has 2 rings, and 1 are listed",
    );
    await expect(without(/Unknown.*/)).rejects.toThrow(
      "dump:11: entry 2 stands where entry 1 is due",
    );
  });
});

describe("an image that the loader refuses", () => {
  const code = { type: "carveout", name: "text", address: 0, size: 0x10_0000 };
  const image = (...resources) =>
    buildFirmware({
      machine: "arm",
      entry: 0,
      segments: [],
      tableAddress: 0x3000,
      resources: [code, ...resources],
    });
  const refusals = {
    "not whole pages": {
      type: "devmem",
      name: "l4",
      address: 0x6800_0100,
      physical: 0x4800_0000,
      size: 0x1000,
    },
    "is empty": { type: "carveout", name: "none", address: 0x8000_0000, size: 0 },
    "lies in no carve-out": { type: "trace", name: "log", address: 0x9f00_0000, size: 0x100 },
  };
  for (const [words, resource] of Object.entries(refusals)) {
    it(`has the loader's objection as a finding: ${words}`, async () => {
      const soc = await boot("lab");
      expect(() => soc.driver(RemoteProcessor).boot(image(resource))).toThrow(words);
      for (const options of [{}, { board: "lab" }]) {
        expect((await decodeDump("resources", image(resource), options)).findings)
          .toMatchObject([{
            id: "dump/resources-refused",
            message: expect.stringContaining(words),
          }]);
      }
    });
  }

  it("is not one that boots", async () => {
    const sample = (await boot("lab")).driver(RemoteProcessor).sampleFirmware();
    for (const options of [{}, { board: "lab" }]) {
      expect(ids(await decodeDump("resources", sample, options))).toEqual([]);
    }
  });
});
