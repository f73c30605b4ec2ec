import { execFileSync } from "node:child_process";
import { describe, expect } from "vitest";
import { EXAMPLE, example, itWithCompiler, itWithFirmware } from "../../../support/firmware.ts";
import { inFolder, shell, socsh } from "../../../support/shell.ts";

const SLOW = 120_000;

/** Runs `action` with a shell on dra7, and the command that boots the example there. */
const withExample = (action) =>
  inFolder({ "echo.elf": example() }, async (folder) => {
    const boot = `rproc boot ipu1 --firmware ${folder}/echo.elf`;
    await action(await shell({ board: "dra7" }), boot, folder);
  });

describe("rproc without --execute", () => {
  itWithCompiler(
    "makes plain that a real image did not run",
    () =>
      withExample(async ({ run, json }, boot) => {
        expect(await run(boot)).toMatch(/the image is loaded but does not run/);
        expect(await json("rproc log")).toEqual({
          text: "socsh: the image did not run; a stand-in serves rpmsg-echo at 30\n",
          executes: false,
        });
        await expect(run("rproc regs")).rejects.toThrow("ipu1 runs no instructions");
      }),
  );
});

describe("rproc with --execute", () => {
  itWithFirmware(
    "stops at a function, shows where it is, and goes back",
    () =>
      withExample(async ({ run, json, transcribe }, boot) => {
        expect(await run(`${boot} --execute`)).toBe("ipu1: running, with rpmsg-echo at 30\n");
        await expect(run("break rproc trase")).rejects.toThrow(/trase/);
        await run("break rproc trace; rpmsg send rpmsg-echo hello");
        expect(await transcribe("run")).toMatch(
          /breakpoint 1: ipu1 is at trace \(resources.c:\d+\)/,
        );
        const stopped = await json("rproc regs");
        expect(stopped.cpu.mode).toBe("the handler of IRQ 34");
        expect(stopped.registers.xpsr & 0x1ff).toBe(50);
        expect((await run("rproc backtrace")).replace(/ 0x\w+|:\d+/g, "")).toBe(
          "#0  trace (resources.c)\n#1  serve_rings (echo.c)\n#2  mailbox_interrupt (echo.c)\n" +
            "    <IRQ 34>\n#3  main (echo.c)\n#4  reset (startup.c)\n",
        );
        await run("run");
        expect(await run("rproc log")).toMatch(/echoed a message/);
        await run("undo");
        expect(await json("rproc regs")).toEqual(stopped);
        expect(await run("rproc log")).not.toMatch(/echoed a message/);
      }),
  );

  itWithFirmware(
    "resumes a snapshot from mid-message in a new process",
    () =>
      withExample(async ({ run, transcribe }, boot, cwd) => {
        await run(`${boot} --execute; break rproc send; rpmsg send rpmsg-echo "in flight"`);
        await transcribe("run");
        await run(`snapshot save ${cwd}/mid.snap`);
        const line = "snapshot load mid.snap; rproc backtrace; rpmsg recv";
        const { status, stdout } = socsh(["--strict", "-c", line], { cwd });
        expect(stdout).toMatch(/#0 .* send \(echo.c[^]*from 30: "in flight"\n$/);
        expect(status).toBe(0);
      }),
    SLOW,
  );

  itWithFirmware("has the twin's race found and replayed by explore", () =>
    inFolder({}, (cwd) => {
      execFileSync(`${EXAMPLE}/build.sh`, { cwd });
      const scenario = ["race.soc", "--board", "dra7"];
      expect(socsh(["run", ...scenario, "--strict"], { cwd }).status).toBe(0);
      const found = socsh(["explore", ...scenario], { cwd });
      const report = found.stdout + found.stderr;
      expect(report).toContain("[vring/used-without-kick]");
      const replay = /^replay: socsh (.*)/m.exec(report)[1].replaceAll("'", "").split(" ");
      const again = socsh(replay, { cwd });
      expect(again.stdout + again.stderr).toContain("[vring/used-without-kick]");
      expect(again.status).toBe(1);
    }), SLOW);
});
