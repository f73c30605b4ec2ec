import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { itWithRealBoards, realBoard } from "../../../support/boards.ts";
import { inFolder, shell } from "../../../support/shell.ts";

describe("the commands of the CPM and the QUICC Engine", () => {
  it("play both ends of a UART's line", async () => {
    const { run } = await shell({ board: "mpc885" });
    expect(await run("uart set scc2 9600 7E1")).toBe("9600 baud, 7E1\n");
    await run("uart send scc2 --bytes 0xe8 0x69; uart inject scc2 there");
    expect(await run("uart output scc2; uart recv scc2")).toBe('"hi"\n"there"\n');
    await expect(run("uart set scc2 --loopback on; uart inject scc2 x")).rejects.toThrow(
      "does not hear its line",
    );
  });

  it("draw the descriptors that a stopped transmitter holds", async () => {
    const { run, transcribe } = await shell({ board: "p1021" });
    await run("quicc command ucc7 stop-tx");
    expect(await transcribe("uart send ucc7 hi")).toContain(
      "UCC7 has data to send, but it was stopped",
    );
    expect(await run("ring show ucc7")).toMatch(/1 of 4 used[^]*length=2 .*ready.*\[68 69\]/);
  });

  it("reach the CPM's I2C bus", async () => {
    const { run, transcribe } = await shell({ board: "mpc885" });
    await run("i2c write 0x50 8 0xca 0xfe");
    expect(await run("i2c scan; i2c read 0x50 8 2")).toBe("0x50\nca fe\n");
    expect(await transcribe("i2c read 0x51 0")).toContain("I2C to 0x51 was not acknowledged");
  });

  it("upload an image, but not a damaged one", async () => {
    const { run, transcribe } = await shell({ board: "p1021" });
    await inFolder({}, async (folder) => {
      await run(`quicc sample ${folder}/good`);
      const good = readFileSync(`${folder}/good`);
      writeFileSync(`${folder}/bad`, good.with(250, good[250] ^ 1));
      expect(await transcribe(`quicc upload ${folder}/bad`)).toContain("its CRC is");
      expect(await run("quicc show")).not.toContain("8 words");
      expect(await run(`quicc upload ${folder}/good; quicc show`)).toContain("8 words, ready");
    });
  });

  it("answer bad input with what would do", async () => {
    const { transcribe, soc } = await shell({ board: "mpc885" });
    const before = soc.snapshot();
    for (
      const [line, words] of [
        ["uart set smc1 9600 9X1", "8N1"],
        ["uart send smc9 a", "smc1"],
        ["quicc command scc9 stop-tx", "scc1"],
        ["quicc brg 5 1MHz", "1 to 4"],
        ["muram alloc 1MiB", "131072"],
        ["gpio set porta 16 1", "0 to 15"],
        ["tsa loopback 1 on", "it has 0"],
        ["qmc send 7 a", "0, 1, 2"],
      ]
    ) expect(await transcribe(line)).toMatch(RegExp(`^error: [^]*${words}`));
    expect(soc.snapshot()).toEqual(before);
  });
});

describe("the commands of the configuration and power blocks", () => {
  it("disable a block, which a reset enables again", async () => {
    const { run } = await shell({ board: "ls1021a" });
    expect(await run("guts disable qe; guts show")).toMatch(/qe +disabled/);
    expect(await run("guts reset; guts show")).toMatch(/qe +enabled/);
  });

  it("show the chip and its blocks on a bare machine", async () => {
    const { run } = await shell({ board: "p4080", bare: true });
    await run("write 0xffe0e0074 0x08000000");
    expect(await run("guts")).toBe(
      "P4080, revision 1.0 (SVR 0x82000010)\n  qmbm  disabled\n",
    );
  });

  it("explain a sleep without end, and wake the chip from it", async () => {
    const { run, transcribe } = await shell({ board: "ls1021a" });
    expect(await transcribe("rcpm alarm 1s; rcpm sleep")).toContain("set 0x20000000 in IPPDEXPCR1");
    expect(await run("rcpm signal external; rcpm show")).toContain("awake, last woken by external");
    expect(await transcribe("run 2s; rcpm enable alarm; rcpm sleep")).toContain(
      "the chip sleeps until alarm interrupts, but no such interrupt is due",
    );
  });

  itWithRealBoards("know the alarm of a tree without labels by its kind", async () => {
    const { run } = await shell({ board: realBoard("fsl-ls1046a-rdb") });
    expect(await run("rcpm enable alarm; rcpm alarm 1s; rcpm sleep")).toContain("by rtc@29d0000");
  });
});
