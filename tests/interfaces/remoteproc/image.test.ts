// Layouts are from the ELF specification and Linux's rsc_table.h.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError, OmapIommu, readFirmware, SocError } from "socsh";
import { readResourceTable } from "../../../lib/interfaces/remoteproc/resources.ts";
import { bytes, thrown } from "../../support/machine.ts";
import { carveout, devmem, ipuImage, MIB, processor, rpmsgDevice, vayu } from "./support.ts";

const name = (digits) => digits.padEnd(64, "0");
const TABLE = bytes(
  `01000000 05000000 00000000 00000000 24000000 5c000000 94000000 c4000000 08010000
  00000000 00000080 00000000 00001000 00000000 00000000 ${name("64617461")}
  01000000 00000068 00000048 00002000 00000000 00000000 ${name("6c34")}
  02000000 0000009f 00800000 00000000 ${name("74")}
  03000000 07000000 00000000 01000000 00000000 00000000 00 02 0000
  ffffffff 00100000 00010000 01000000 00000000  00400060 00100000 00010000 02000000 00000000
  80000000`,
);

const patched = (original, offset, ...values) => {
  const copy = original.slice();
  copy.set(values, offset);
  return copy;
};

describe("the resource table reader", () => {
  it("decodes each kind of entry, and skips a vendor's", () => {
    const ring = { align: 4096, size: 256 };
    expect(readResourceTable(TABLE)).toMatchObject([
      { type: "carveout", name: "data", address: 0x80000000, size: MIB },
      { type: "devmem", name: "l4", address: 0x68000000, physical: 0x48000000, size: 2 * MIB },
      { type: "trace", name: "t", address: 0x9f000000, size: 0x8000 },
      { id: 7, features: 1, vrings: [{ address: 0xffffffff, ...ring }, { address: 0x60004000 }] },
      { type: "unknown", code: 128 },
    ]);
  });

  it("reads what the builder writes, byte for byte", () => {
    const built = readFirmware(ipuImage(readResourceTable(TABLE).slice(0, 3))).table.bytes;
    expect(built.subarray(0x1c)).toEqual(TABLE.subarray(0x24, 0xc4));
  });

  it("names the entry that is wrong", () => {
    const cases = [
      [patched(TABLE, 0, 2), "version is 2"],
      [patched(TABLE, 12, 1), "reserved words"],
      [patched(TABLE, 0x14, 0, 2), "resource 1, at offset 0x200, does not fit"],
      [patched(TABLE, 0x14, 8), "resource 1, at offset 0x8, lies in the table's header"],
      [patched(TABLE, 0x70, 1), 'reserved word of resource 1 (devmem "l4")'],
      [patched(TABLE, 0xdd, 3), "resource 3 (vdev) has 3 rings"],
      [patched(TABLE, 0xfc, 3), "ring 1 of resource 3 (vdev) has 259 entries"],
      [patched(TABLE, 0xe5, 0), "ring 0 of resource 3 (vdev) is aligned to 0"],
      [patched(TABLE, 0xd8, 9), "9 bytes of configuration of resource 3"],
    ];
    for (const [table, words] of cases) {
      expect(thrown(() => readResourceTable(table)).message).toContain(words);
    }
  });
});

describe("the ELF reader", () => {
  it("reads a 64-bit file, and loads by physical address", () => {
    const q = (digits) => digits.padEnd(16, "0");
    const image = bytes(`7f454c46 02 01 01 ${"00".repeat(9)} 0200 2800 01000000
      ${q("0104")} ${q("40")} ${q("78")} 00000000 4000 3800 0100 4000 0200 0000
      01000000 05000000 ${q("f8")} ${q("000000c0")} ${q("0010")} ${q("04")} ${q("20")} ${q("04")}
      00000000 03000000 ${q("")} ${q("")} ${q("fc")} ${q("11")} ${"00".repeat(24)}
      01000000 01000000 ${q("03")} ${q("0020")} ${q("0d01")} ${q("10")} ${"00".repeat(24)}
      deadbeef 00 2e7265736f757263655f7461626c65 00 01${"00".repeat(15)}`);
    expect(readFirmware(image)).toMatchObject({
      machine: "arm",
      entry: 0x401,
      segments: [{ index: 0, address: 0x1000, size: 0x20, data: bytes("deadbeef") }],
      table: { address: 0x2000 },
      resources: [],
    });
  });

  it("names the header that is wrong", () => {
    const image = ipuImage();
    const cases = [
      [new Uint8Array(0), "x.elf: not an ELF file"],
      [image.subarray(0, 40), "the ELF header is cut short"],
      [patched(image, 4, 3), "class is 3"],
      [patched(image, 5, 2), "not little-endian"],
      [patched(image, 44, 0), "no segment to load"],
      [patched(image, 52 + 16, 0, 0x20), "segment 0 has 0x2000 bytes for a size of 0x1000"],
      [patched(image, 52 + 32 + 6, 1), "segment 1 is cut short"],
      [patched(image, 52 + 12, 0xff, 0xff, 0xff, 0xff), "segment 0, at 0xffffffff, goes past"],
      [patched(image, 35, 1), "section header 0 is cut short"],
      [patched(image, image.length - 3, 0), "no section is called .resource_table"],
    ];
    for (const [file, words] of cases) {
      expect(thrown(() => readFirmware(file, "x.elf")).message).toContain(words);
    }
  });
});

describe("an image that cannot be loaded", () => {
  const text = carveout("text", 0, MIB);
  const cases = [
    [[carveout("text", 0x100000, MIB)], "segment 0, at 0x0..0xfff, lies in no carve-out"],
    [
      [text, carveout("heap", 0x80000000, 32 * MIB)],
      '1 (carveout "heap") wants 32 MiB, but ipu1-memory',
    ],
    [[text, carveout("odd", 0x80000000, 100)], '(carveout "odd") maps 0x80000000..0x80000063'],
    [[text, carveout("none", 0x80000000, 0)], '(carveout "none") is empty'],
    [[text, devmem("io", 0x1000, 0x48000000, 0x1000)], 'overlaps resource 1 (devmem "io")'],
    [[text, devmem("top", 0xfff00000, 0x48000000, 2 * MIB)], '(devmem "top") goes past 4 GiB'],
    [[text, { type: "trace", name: "t", address: MIB, size: 4 }], 'resource 1 (trace "t"), at'],
    [[text, { ...rpmsgDevice(4), vrings: [] }], "resource 1 (vdev) has 0 rings"],
  ];

  it("gets a message that names the entry, and changes nothing at all", async () => {
    const { soc, host } = await processor();
    const before = soc.snapshot();
    for (const [resources, words] of cases) {
      const error = thrown(() => host.boot(ipuImage(resources), { name: "fw.xem4" }));
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toMatch(/^fw\.xem4: /);
      expect(error.message).toContain(words);
      expect(soc.snapshot()).toEqual(before);
    }
  });
});

describe("mutated images", () => {
  const original = ipuImage(vayu.filter(({ size }) => size !== 256 * MIB).with(0, rpmsgDevice(4)));
  const change = fc.tuple(
    fc.nat(original.length - 1),
    fc.oneof(fc.nat(255), fc.constantFrom(0, 255)),
  );
  const mutant = fc.tuple(
    fc.array(change, { minLength: 1, maxLength: 6 }),
    fc.nat(20 * original.length),
  )
    .map(([changes, end]) =>
      changes.reduce((it, [at, byte]) => patched(it, at, byte), original).slice(0, end)
    );

  /** Counts the images that `use` takes, and those that it refuses cleanly. */
  function outcomes(use, numRuns) {
    const counts = { taken: 0, refused: 0 };
    const attempt = (image) => {
      try {
        use(image);
        counts.taken++;
      } catch (error) {
        if (!(error instanceof SocError) || /undefined|NaN/.test(error.message)) throw error;
        counts.refused++;
      }
    };
    fc.assert(fc.property(mutant, attempt), { seed: 10, numRuns });
    return Math.min(counts.taken, counts.refused) / numRuns;
  }

  it("are read, or refused cleanly", () => {
    expect(outcomes(readFirmware, 3000)).toBeGreaterThan(0.2);
  });

  it("are booted and run, or refused cleanly, and leave nothing mapped", async () => {
    const { soc, host } = await processor();
    const share = outcomes((image) => {
      try {
        host.boot(image);
        soc.advance(200_000);
        soc.rings();
        host.stop();
      } finally {
        expect([host.state, soc.model(OmapIommu).inspect().state]).toEqual(["offline", "off"]);
      }
    }, 100);
    expect(share).toBeGreaterThan(0.2);
  });
});
