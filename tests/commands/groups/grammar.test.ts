// The one grammar. A new group passes if it declares `list` or `show`, if each of its commands has
// a `show` function, and if its entry in group.ts names the kinds of device that it `needs`.
import { boards } from "socsh";
import { describe, expect, it } from "vitest";
import { appliesTo, loadGroups } from "../../../commands/shell/command_table.ts";
import { inFolder, shell } from "../../support/shell.ts";

const commands = (await loadGroups()).flatMap(({ commands }) => commands);
const firstWordOf = ({ words }) => words.split(" ")[0];
const groups = [...Map.groupBy(commands, firstWordOf)].filter(([, members]) => members.length > 1);

/** Commands that change nothing themselves. */
const SILENT = ["exit", "quit", "try", "repeat", "expect"];

const looking = groups.map(([word]) => word);
const commandCalled = (words) => commands.find((command) => command.words === words);

describe("every group", () => {
  it("has `list`, and `show` with a name that may be left out", () => {
    expect(looking.filter((word) => !commandCalled(`${word} list`))).toEqual([]);
    const nameOf = (word) => Object.values(commandCalled(`${word} show`)?.args ?? {})[0];
    expect(looking.filter((word) => nameOf(word)?.takes !== "optional")).toEqual([]);
  });

  for (const board of boards) {
    it(`answers to its bare word, list and show on ${board}, unless help leaves it out`, async () => {
      const { soc, transcribe } = await shell({ board });
      const applies = appliesTo(soc);
      const failed = [];
      for (const word of looking.filter((word) => applies(commandCalled(`${word} list`) ?? {}))) {
        for (const line of [word, `${word} list`, `${word} show`]) {
          const shown = await transcribe(line);
          if (shown === "" || /^error:/m.test(shown)) failed.push(`${line} => ${shown}`);
        }
      }
      expect(failed).toEqual([]);
    });
  }
});

describe("every command", () => {
  it("confirms what it did", () => {
    const silent = commands.filter(({ words, show }) => !show && !SILENT.includes(words));
    expect(silent.map(({ words }) => words)).toEqual([]);
  });

  it("needs only what the board of its example has", async () => {
    const strays = [];
    for (const [board, some] of Map.groupBy(commands, ({ board = "lab" }) => board)) {
      const applies = appliesTo((await shell({ board })).soc);
      // The commands on files work without the device.
      const isStray = (command) => !applies(command) && !command.args?.file;
      strays.push(...some.filter(isStray).map(({ words }) => words));
    }
    expect(strays).toEqual([]);
  });
});

describe("show NAME", () => {
  const cases = [
    ["doorbell show bpmp", /^bpmp +0x03c90300/m, /^spe/m],
    ["power show vic", /vic +off/, /aud/],
    ["power show 0", /aud +off/, /vic/],
    ["thermal show GPU", /gpu +40/, /cpu/],
    ["resets show uarta", /uarta +released/, /uartb/],
    ["clk show uarta", /^uarta \(55\)/, /uartb/],
    ["mrq show clk", /22 +MRQ_CLK/, /PING/],
    ["hsp show 1", /mailbox 1/, /mailbox 0/],
    ["dma show dma_qm0", /^dma_qm0/, /error/],
    ["msgmgr show 57", /^ *57 /m, /^ *0 /m],
    ["sci show uart1", /uart1/, /uart0/],
    ["iommu show ipu1", /^mmu_ipu1/, /error/],
    ["bman show 3", /^ +3 +0 /m, /revision/],
    ["qman init 5 --parked; qman show 5", /^ +5 +parked/m, /revision/],
    ["lock show 3", /^ +3 +free/m, /^ +4 /m],
    ["mbox show mbox_test", /route/, /bpmp/],
    ["debugfs show clk/uarta/rate", /^\d+$/m, /error/],
    ["debugfs show clk/uarta", /^rate/m, /error/],
    ["ring show bpmp", /^bpmp 3 /m, /qman/],
    ["irq show 176", /doorbell/, /shared0/],
    ["devices show timer3", /timer3/, /timer4/],
    ["power show vik", /nothing called "vik"\n.*did you mean vic/, /aud/],
  ];
  it("keeps the one thing, whether its group declares that or the grammar derives it", async () => {
    const { transcribe } = await shell();
    for (const [line, kept, dropped] of cases) {
      const shown = await transcribe(line);
      expect(shown, line).toMatch(kept);
      expect(shown, line).not.toMatch(dropped);
    }
  });
});

describe("snapshot", () => {
  it("lists what the session has saved, and shows a file without loading it", async () => {
    await inFolder({ "bad.snap": "text" }, async (folder) => {
      const { soc, run, json } = await shell({ board: "tegra186", bare: true });
      await run(`run 2ms; snapshot save ${folder}/a; run 1ms`);
      const saved = { file: `${folder}/a`, board: "tegra186", now: 2_000_000, bare: true };
      expect(await json("snapshot")).toContainEqual(expect.objectContaining(saved));
      expect(await run(`snapshot show ${folder}/a`)).toMatch(/tegra186 +2 ms .* --bare/);
      expect(soc.now).toBe(3_000_000);
      await expect(run(`snapshot show ${folder}/bad.snap`)).rejects.toThrow("snapshot");
    });
  });
});
