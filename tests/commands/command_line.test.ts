import { describe, expect, it } from "vitest";
import { itWithRealBoards, realBoard } from "../support/boards.ts";
import { inFolder, socsh } from "../support/shell.ts";

function expectPingAndTrace(board) {
  const { status, stdout, stderr } = socsh([
    "--board",
    board,
    "--strict",
    "-c",
    "mrq ping 0xdeadbeef; ring show bpmp 3; trace",
  ]);
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/^reply 0xbd5b7dde\nbpmp 3 \(ivc\): established\n/);
  const story = [
    /0\.000 µs +host +frame .*MRQ_PING challenge=0xdeadbeef/,
    /host +write .*db\.bpmp\.TRIGGER <- 0x00000001/,
    /0\.500 µs +bpmp +work .*MRQ_PING/,
    /2\.500 µs +bpmp +frame .*ok reply=0xbd5b7dde/,
  ];
  expect(stdout).toMatch(new RegExp(story.map(({ source }) => source).join("[^]*")));
}

describe("socsh -c", () => {
  it("pings the BPMP, and traces frame, doorbell, work and reply", () =>
    expectPingAndTrace("tegra186"));

  itWithRealBoards("does so on the real trees", () => {
    ["tegra186-p2771-0000", "tegra194-p2972-0000", "tegra234-p3737-0000+p3701-0000"]
      .map(realBoard).forEach(expectPingAndTrace);
  });

  it("prints a line of JSON for each command, and stops at a failure", () => {
    const { status, stdout } = socsh([
      "--json",
      "-c",
      "mrq ping 0xdeadbeef; read 0x30000000; bogus; time",
    ]);
    expect(stdout.trimEnd().split("\n").map((line) => JSON.parse(line)))
      .toMatchObject([{ reply: 3176889822 }, { value: 0 }, {
        error: 'there is no command "bogus"',
      }]);
    expect(status).toBe(1);
  });

  it("fails on a finding only with --strict, even one that was cleared", () => {
    const args = ["-c", "read 0x10; findings clear"];
    expect([socsh(args).status, socsh(["--strict", ...args]).status]).toEqual([0, 1]);
  });

  it("gives the same bytes for the same seed", () => {
    const run = (seed) => socsh(["--seed", seed, "-c", "mrq threaded-ping; trace"]).stdout;
    const first = run("1");
    expect([run("1") === first, run("2") === first]).toEqual([true, false]);
  });

  it("exits with 2 on wrong usage or an unreadable board", () => {
    for (
      const args of [["--bored", "x"], ["qtset"], ["--seed", "x"], ["--board", "tegra168"], [
        "--board",
        "deno.lock",
      ]]
    ) {
      const { status, stdout, stderr } = socsh(args);
      expect([status, stdout]).toEqual([2, ""]);
      expect(stderr).toMatch(/^error: .*\n( {2}hint: .*\n)?$/);
    }
  });
});

describe("commands on standard input", () => {
  it("go on after a failure, which names its line", () => {
    const { status, stdout, stderr } = socsh(["--bare"], { input: "# a comment\nmrq ping\ntime" });
    expect([status, stdout]).toEqual([1, "0 ns, idle\n"]);
    expect(stderr).toMatch(/^error: line 2: no host driver runs bpmp\n.*--bare/);
  });
});

describe("socsh run", () => {
  const run = (files, ...args) => inFolder(files, (cwd) => socsh(["run", ...args], { cwd }));

  it("runs a scenario from any folder, on its own board unless --board says otherwise", async () => {
    const files = {
      "my dir/é.ts": `import { hex, type Soc } from "socsh";
        export const board = "tegra194";
        export default async (soc: Soc) => console.log(await soc.board, hex(soc.bpmp.ping(8)));`,
    };
    expect((await run(files, "my dir/é.ts")).stdout).toBe("tegra194 0x10\n");
    expect((await run(files, "my dir/é.ts", "--board", "tegra234")).stdout).toBe("tegra234 0x10\n");
  });

  it("names the file and line of a failure, with no stack, and gives each file a fresh machine", async () => {
    const { status, stdout, stderr } = await run(
      {
        "a.ts":
          'export default (soc) => {\n  soc.advance(5);\n  soc.bpmp.clocks.enable("uartaa");\n};',
        "b.soc": "time\n\nclk enable 9999\n",
      },
      "a.ts",
      "b.soc",
    );
    expect([status, stdout]).toEqual([1, "0 ns, idle\n"]);
    expect(stderr).toMatch(
      /^error: a\.ts:3: .*\n.*did you mean uarta\?\nerror: b\.soc:3: .*EINVAL\)\n/,
    );
    expect(stderr).not.toContain("    at ");
  });

  it("reports a task that can never finish, and a promise that nothing settles", async () => {
    const task = await run({
      "a.ts":
        'export default (soc) => { soc.spawn(function* idler() { yield soc.until(() => 0, { what: "ever" }); }); };',
    }, "a.ts");
    expect([task.status, task.stderr]).toEqual([
      1,
      expect.stringContaining("task idler waits for ever"),
    ]);
    const promise = await run({ "a.ts": "export default () => new Promise(() => {});" }, "a.ts");
    expect([promise.status, promise.stderr]).toEqual([
      1,
      expect.stringContaining("nothing will settle"),
    ]);
  });

  it("exits with 2 for a file that is missing or does not parse", async () => {
    expect((await run({}, "gone.soc")).status).toBe(2);
    const { status, stderr } = await run({ "a.ts": "\nexport default (" }, "a.ts");
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: a\.ts:2: /)]);
  });
});

describe("a shell that has loaded only its board's family", () => {
  it("knows help, and the findings of other families", () => {
    const line = "mrq ping --help; run 1us --until finding:qman/*";
    const { stdout, stderr } = socsh(["--board", "tegra186", "-c", line]);
    expect(stdout).toContain("mrq ping [CHALLENGE]");
    expect(stderr).toContain("the host waits for a new finding qman/*");
  });
});
