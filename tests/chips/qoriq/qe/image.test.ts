import { crc32 } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boot, InputError, QeDriver, readQeFirmware, writeQeFirmware } from "../../../../mod.ts";
import { ids, thrown } from "../../../support/machine.ts";

/** Ends an image with its CRC, by the formula in Linux's qe_firmware.rst. */
function sealed(image) {
  const copy = Buffer.from(image);
  copy.writeUInt32BE(~crc32(copy.subarray(0, -4), 0xffffffff) >>> 0, copy.length - 4);
  return new Uint8Array(copy);
}

/** An image laid out by the offsets of Linux's struct qe_firmware, with two words of code. */
function image(change = () => {}) {
  const bytes = Buffer.alloc(256);
  bytes.writeUInt32BE(256, 0);
  bytes.write("QEF\x01Soft-UART", 4);
  bytes.set([0, 1, 0x20, 0x83, 1, 0], 70);
  bytes.writeBigUInt64BE(5n, 80);
  bytes.write("RISC 1", 124);
  const words = {
    88: 0x99,
    160: 0x80000010,
    220: 3,
    224: 0x40,
    228: 2,
    232: 244,
    244: 0xcafe,
    248: 1,
  };
  for (const [at, word] of Object.entries(words)) bytes.writeUInt32BE(word, Number(at));
  bytes.set([1, 2, 3], 236);
  change(bytes);
  return sealed(bytes);
}

describe("a QE firmware image", () => {
  it("is read field by field, and written back to the same bytes", () => {
    const firmware = readQeFirmware(image());
    expect(firmware).toEqual({
      id: "Soft-UART",
      split: false,
      soc: { model: 8323, major: 1, minor: 0 },
      extendedModes: 5n,
      virtualTraps: [0x99, 0, 0, 0, 0, 0, 0, 0],
      microcodes: [{
        id: "RISC 1",
        version: [1, 2, 3],
        iramOffset: 0x40,
        code: [0xcafe, 1],
        traps: [0, 0x80000010, ...new Array(14).fill(0)],
        eccr: 3,
      }],
    });
    expect(writeQeFirmware(firmware)).toEqual(image());
  });

  it("is refused with the reason", () => {
    for (
      const [bytes, words] of [
        [image().subarray(0, 100), "too few"],
        [image().subarray(0, 250), "says 256 bytes, but there are 250"],
        [image().with(245, 1), "its CRC is"],
        [image((it) => it.write("ELF", 4)), "lacks the magic"],
        [image((it) => it[7] = 2), "version 2"],
        [image((it) => it[71] = 0), "0 microcodes"],
        [image((it) => it[71] = 2), "too short for 2"],
        [image((it) => it[231] = 3), "room for 8"],
        [image((it) => it[235] = 248), "outside the image"],
        [image((it) => it[224] = 1), "does not fit I-RAM"],
      ]
    ) {
      expect(thrown(() => readQeFirmware(bytes, "uart.bin")).message).toMatch(
        RegExp(`^uart.bin: .*${words}`),
      );
    }
  });

  it("with any one bit flipped is refused", () => {
    const good = image();
    for (let bit = 0; bit < 8 * good.length; bit += 3) {
      const bad = good.with(bit >> 3, good[bit >> 3] ^ 1 << bit % 8);
      expect(thrown(() => readQeFirmware(bad))).toBeInstanceOf(InputError);
    }
  });

  it("that is mutated and sealed again is refused, or uploads without a finding", async () => {
    const soc = await boot("p1021");
    const outcomes = { refused: 0, uploaded: 0 };
    const place = fc.oneof(fc.nat(251), fc.integer({ min: 220, max: 235 }));
    const edits = fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 4 });
    const length = fc.oneof(fc.constant(256), fc.integer({ min: 4, max: 400 }));
    fc.assert(
      fc.property(edits, length, (edits, length) => {
        const bytes = Buffer.concat([image()], length);
        bytes.writeUInt32BE(length, 0);
        for (const [at, value] of edits) bytes[at] = value;
        try {
          soc.driver(QeDriver).upload(sealed(bytes));
          outcomes.uploaded++;
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          outcomes.refused++;
        }
      }),
      { seed: 11, numRuns: 1000 },
    );
    expect([outcomes.refused > 100, outcomes.uploaded > 50, ids(soc)]).toEqual([true, true, []]);
  });
});
