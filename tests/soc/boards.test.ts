import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { describe, expect, it } from "vitest";
import { boards, boot } from "socsh";
import { ROOT } from "../support/boards.ts";

describe("the built-in boards", () => {
  it("are all listed", () => {
    const files = readdirSync(`${ROOT}lib`, { recursive: true }).filter((path) =>
      path.endsWith(".dts")
    ).map((path) => basename(path));
    expect(boards.map((name) => `${name}.dts`).sort()).toEqual(files.sort());
  });

  for (const board of boards) {
    it(`${board} starts idle, with nothing to report`, async () => {
      for (const bare of [false, true]) {
        const soc = await boot(board, { bare, seed: 1 });
        expect([soc.board, soc.now, soc.nextEvent, soc.why().causes, soc.findings]).toEqual([
          board,
          0,
          undefined,
          [],
          [],
        ]);
      }
    });
  }

  it("lab gives each interrupt a number of its own", async () => {
    const numbers = (await boot("lab")).interrupts.flatMap(({ number }) => number ?? []);
    expect(numbers.filter((number, i) => numbers.indexOf(number) !== i)).toEqual([]);
  });
});
