import { describe, expect, it } from "vitest";
import { inFolder, shell } from "../../../support/shell.ts";

describe("read, write and dump", () => {
  it("take several values, a count and a word size", async () => {
    const { run, json } = await shell({ board: "tegra186" });
    expect(await run("write 0x80000000 0x1122 0x3344 0x5566 --size 2"))
      .toBe("wrote 3 values of 16 bits from 0x80000000 on\n");
    expect(await run("read 0x80000000 2")).toBe("0x80000000: 0x33441122 0x00005566\n");
    expect(await json("read 0x80000000 3 --size 1"))
      .toMatchObject({ value: 0x22, values: [0x22, 0x11, 0x44] });
    expect(await run("dump 0x80000000 6 --size 4")).toMatch(/^0x80000000 {2}33441122 00005566 +\|/);
  });

  it("write nothing if one value is too wide", async () => {
    const { run, soc } = await shell({ board: "tegra186" });
    await expect(run("write 0x80000000 1 0x100 --size 1")).rejects.toThrow("0x100 does not fit");
    expect(soc.bus.read8(0x80000000)).toBe(0);
  });

  for (const [board, address] of [["p4080", 0x1000], ["k2hk", 0x8_0000_0000]]) {
    it(`show words in the byte order of ${board}, in rows that load reads back`, async () => {
      const { run, soc } = await shell({ board });
      await run(`write ${address} 0x41424344 2 3 4 5`);
      expect(await run(`dump ${address} 4 --size 4`)).toContain(" 41424344 ");
      await inFolder({}, async (folder) => {
        for (const size of [1, 2, 4, 8]) {
          const copy = address + 0x100 * size;
          await run(`dump ${address} --size ${size} > ${folder}/d; load ${folder}/d ${copy}`);
          expect(soc.bus.peek(copy, 64), `size ${size}`).toEqual(soc.bus.peek(address, 64));
        }
      });
    });
  }
});

describe("regs", () => {
  it("takes a register, a prefix or an address", async () => {
    const { json } = await shell({ board: "tegra186" });
    const names = async (word) => (await json(`regs ${word}`)).map(({ name }) => name);
    for (
      const word of ["hsp.db.bpmp.RAW", "db.bpmp.raw", "0x3c90308", "0x3c9030a", "hsp+0x90308"]
    ) {
      expect(await names(word), word).toEqual(["db.bpmp.RAW"]);
    }
    expect(await names("hsp.db.ccplex")).toHaveLength(4);
    expect(await names("hsp.db.ccp")).toHaveLength(8);
    await expect(names("0x80000000")).rejects.toThrow("no register is at 0x80000000");
  });

  it("sets an index off from a name that ends in a digit, and still takes the old name", async () => {
    const { json } = await shell();
    const name = "qmss.dma_qm0.flow.FREE0_FREE1[22]";
    for (const typed of [name, "qmss.dma_qm0.flow.FREE0_FREE122"]) {
      expect((await json(`read ${typed}`)).register).toBe(name);
    }
    expect((await json("regs FREE0_FREE122"))[0].name).toBe("dma_qm0.flow.FREE0_FREE1[22]");
    expect((await json("read mailbox5.MESSAGE[6]")).register).toBe("mailbox5.MESSAGE6");
  });
});

describe("undo", () => {
  it("takes a count, and goes as far as it can", async () => {
    const { json } = await shell({ board: "tegra186" });
    expect(await json("run 1; run 2; run 4; run 8; undo 2"))
      .toMatchObject({ now: 3, undone: ["run 4", "run 8"] });
    expect(await json("undo 9")).toMatchObject({ now: 0, undone: ["run 1", "run 2"] });
  });
});
