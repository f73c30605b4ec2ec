import { describe, expect, it } from "vitest";
import { boot, findConsole } from "socsh";
import { boardSource, dts } from "../../../support/boards.ts";

/** Mailbox 1 of the always-on HSP, and mailbox 0 of the top one. */
const TX = 0xc168000;
const RX = 0x3c10000;

for (const board of ["tegra194", "tegra234"]) {
  describe(`the combined UART of ${board}`, () => {
    it("drains the CPU's mailbox to the console", async () => {
      const soc = await boot(board, { bare: true });
      for (const word of [0x836c6568, 0x82006f6c]) {
        soc.bus.write32(TX, word);
        soc.advance(1_000);
        expect(soc.bus.read32(TX)).toBe(0);
      }
      expect([findConsole(soc).output, soc.findings]).toEqual(["hello", []]);
    });

    it("delivers what is typed, three bytes whenever the mailbox is empty", async () => {
      const soc = await boot(board, { bare: true });
      findConsole(soc).send("date");
      soc.advance(10_000);
      expect(soc.bus.read32(RX)).toBe(0x83746164);
      soc.bus.write32(RX, 0);
      soc.advance(1_000);
      expect(soc.bus.read32(RX)).toBe(0x81000065);
    });

    it("loses a word that is sent before the last was taken", async () => {
      const soc = await boot(board, { bare: true });
      soc.bus.write32(TX, 0x81000061);
      soc.bus.write32(TX, 0x81000062);
      soc.advance(1_000);
      expect(findConsole(soc).output).toBe("b");
      expect(soc.findings.map(({ id }) => id)).toEqual(["hsp/mailbox-overwritten"]);
    });
  });
}

describe("a tree without stdout-path", () => {
  it("has the combined UART for its console if that is marked as JetPack does", async () => {
    const uart = `/ { aliases { serial0 = &uarta; }; uarta: serial@3100000 {
      compatible = "nvidia,tegra20-uart"; reg = <0 0x3100000 0 0x40>;
    }; };`;
    const source = boardSource("tegra194").replace(/\tchosen .*\n/, "") + uart;
    const nameIn = async (text) => findConsole(await boot(dts(text), { bare: true })).name;
    expect(await nameIn(source)).toBe("uarta");
    expect(await nameIn(`${source} &tcu { console-port; };`)).toBe("tcu");
  });
});
