import { boards } from "socsh";
import { describe, expect, it } from "vitest";
import { greeting } from "../../../../commands/repl/greeting.ts";
import { shell, socsh } from "../../../support/shell.ts";

describe("help", () => {
  it("fits 48 lines on a one-chip board, whose greeting offers three commands that work", async () => {
    for (const board of boards.filter((name) => name !== "lab")) {
      const { run, session } = await shell({ board, columns: 80 });
      expect((await run("help")).trimEnd().split("\n").length, board).toBeLessThanOrEqual(48);
      const offered = [...greeting(session).matchAll(/`(.*?)`/g)].map(([, line]) => line);
      expect([greeting(session).includes(board), offered.length]).toEqual([true, 3]);
      for (const line of offered) await run(line);
    }
  });

  it("shows this board's groups after the everyday commands, and with `all` every board's", async () => {
    const { run } = await shell({ board: "tegra186" });
    expect(await run("help")).toMatch(/^ {2}read [^]*^ {2}doorbell .*ring/m);
    expect(await run("help")).not.toMatch(/qmss|timer|pmic/);
    expect(await run("help all")).toMatch(/doorbell[^]*qmss[^]*timer[^]*pmic/);
  });

  it("leaves out of the overview no command that the board has a device for", async () => {
    for (const board of boards) {
      const { json } = await shell({ board });
      const applying = (await json("help all")).commands.filter(({ applies }) => applies);
      expect((await json("help")).commands, board).toEqual(applying);
    }
  });

  it("explains a group, a command and a title, and searches for anything else", async () => {
    const { run, transcribe } = await shell({ board: "tegra186" });
    expect(await run("help qmss")).toMatch(/qmss pop QUEUE +Pop a descriptor/);
    expect(await run("help qmss pop")).toMatch(/--free[^]*Example: qmss push/);
    expect(await run("help Keystone")).toMatch(/^Keystone\n {2}qmss/);
    expect(await run("help semaphores")).toMatch(/hsp set[^]*hsp get/);
    expect(await run("help interrupt")).toMatch(/doorbell enable[^]*timer set/);
    expect(await transcribe("help devmem")).toMatch(/^error: .*\n.*`read ADDRESS`/);
  });

  it("is where a command for another board points", async () => {
    const { transcribe } = await shell({ board: "tegra186" });
    expect(await transcribe("pmic")).toMatch(/has no pwrap\n.*`reset --board mt8173`/);
    expect(await transcribe("timer set")).toMatch(/has no timer\n.*`reset --board lab`/);
    expect(await transcribe("doorbell ring")).toMatch(/OWNER[^]*for example: doorbell ring bpmp/);
  });
});

describe("the command line", () => {
  it("takes `help` for a mode or a command, and `boards`", () => {
    expect(socsh(["help", "run"]).stdout).toMatch(/^Usage: socsh run/);
    expect(socsh(["help", "mrq", "ping"]).stdout).toMatch(/^mrq ping \[CHALLENGE\]/);
    expect(JSON.parse(socsh(["boards", "--json"]).stdout).map(({ name }) => name)).toEqual(boards);
  });
});
