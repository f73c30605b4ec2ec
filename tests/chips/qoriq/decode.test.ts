import { describe, expect, it } from "vitest";
import { decodeDump } from "../../../mod.ts";
import { ids, md, memory, text } from "../../support/dumps.ts";

const WORDS = [0x0007_0008, 0x8000_1000, 0x0400_05dc, 0];
const FRAME = { address: 0x8_8000_1000, pool: 7, offset: 64, length: 1500, format: "contiguous" };
const swapped = (word) => new DataView(memory(4, { 0: word }).buffer).getUint32(0);

describe("decoding a frame descriptor", () => {
  it("reads raw bytes without a board, and finds a reserved format", async () => {
    const decoded = await decodeDump("fd", memory(32, { 0: WORDS, 0x18: 0xe000_0000 }, false));
    expect(decoded.frames).toMatchObject([FRAME, { format: 7 }]);
    expect(ids(decoded)).toEqual(["dump/reserved-frame-format"]);
  });

  it("reads words by the CPU that printed them, and does not guess which that was", async () => {
    const [onPowerPc, onArm] = [WORDS, WORDS.map(swapped)].map((words) => text(md(0x1000, words)));
    expect((await decodeDump("fd", onPowerPc, { board: "p4080" })).frames).toMatchObject([FRAME]);
    expect((await decodeDump("fd", onArm, { board: "ls1046a" })).frames).toMatchObject([FRAME]);
    await expect(decodeDump("fd", onArm)).rejects.toThrow("no --board says which");
  });
});

describe("decoding big-endian registers", () => {
  it("gives the same value from either kind of CPU", async () => {
    const revision = async (board, address, word) =>
      (await decodeDump("regs", text(md(address, [word])), { board })).registers[0].value;
    expect(await revision("p4080", 0xf_fe31_8bf8, 0x0a01_0302)).toBe(0x0a01_0302);
    expect(await revision("ls1046a", 0x188_0bf8, 0x0203_010a)).toBe(0x0a01_0302);
  });
});
