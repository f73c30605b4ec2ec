import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect } from "vitest";
import { guestOf, readTree } from "socsh";
import { itWithGdb, itWithQemu, program } from "../../bridge/qemu/support.ts";
import { inFolder, shell, SOCSH, socsh } from "../../support/shell.ts";

const PING = ["boot", "scripts/boot/ping.c", "--board", "tegra186"];
/** `b .+4; b .-4`: a loop that only a time-out ends. */
const ENDLESS = Uint8Array.of(1, 0, 0, 0x14, 0xff, 0xff, 0xff, 0x17);
const RAW = ["--board", "tegra186", "--at", "0x80000000"];

async function eventually(look) {
  for (let tries = 0; tries < 1500; tries++) {
    const found = look();
    if (found) return found;
    await sleep(20);
  }
  throw new Error(`it never came true: ${look}`);
}

/** Starts socsh on a guest that has printed, and never ends. `use` gets both processes' ids. */
function whileItRuns(use) {
  const busy = program(String.raw`void _start(void) { print("up\n"); while (!REG(0x90000000)); }`);
  return inFolder({ "busy.c": busy }, async (folder) => {
    const args = [...SOCSH.slice(1), "boot", `${folder}/busy.c`, "--board", "tegra186"];
    const child = spawn(SOCSH[0], args, { stdio: ["ignore", "pipe", "pipe"] });
    let messages = "";
    child.stderr.on("data", (chunk) => messages += chunk);
    const closed = once(child, "close").then(([status]) => ({ status, messages }));
    try {
      await once(child.stdout, "data");
      const qemu = Number(readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, "utf8"));
      expect(qemu).toBeGreaterThan(0);
      await use({ child, qemu, closed });
    } finally {
      child.kill("SIGKILL");
      await closed;
    }
  });
}

describe("socsh boot", () => {
  itWithQemu("lets the commands of --before use undo", () => {
    const before = "write 0x90000000 1; undo; read 0x90000000; expect $_.value == 0";
    const { status, stdout } = socsh([...PING, "--before", before]);
    expect(stdout).toContain("pong 0xbd5b7dde");
    expect(status).toBe(0);
  });

  itWithQemu(
    "prints the console, saves the tree, and ends with 0 at power-off",
    () =>
      inFolder({}, (folder) => {
        const run = socsh([...PING, "--strict", "--save-tree", `${folder}/guest.dtb`]);
        expect(run).toEqual({
          status: 0,
          stdout: "ping 0xdeadbeef\npong 0xbd5b7dde\n",
          stderr: "",
        });
        expect(readTree(readFileSync(`${folder}/guest.dtb`)).byPath("/psci")).toBeDefined();
      }),
  );

  itWithQemu("feeds standard input to the console, and fails a strict run for a finding", () => {
    const shout = program(String.raw`void _start(void) {
      for (unsigned key = 0; key != '\n'; REG(UART) = key & ~0x20) {
        while (!(REG(UART + 0x14) & 1));
        key = REG(UART);
      }
      REG(0x1000) = 1;
      POWER_OFF();
    }`);
    return inFolder({ "shout.c": shout }, (cwd) => {
      const run = socsh(["boot", "shout.c", "--board", "tegra186", "--strict"], {
        cwd,
        input: "abc\n",
      });
      expect([run.status, run.stdout]).toEqual([1, "ABC\n"]);
      expect(run.stderr).toMatch(/\[bus\/unmapped\]\n {2}in _start \(shout\.c:/);
    });
  });

  itWithQemu(
    "ends a hang with 1 and why, names a place by a map, and runs --after",
    () =>
      inFolder(
        { "loop.bin": ENDLESS, "System.map": "80000000 T spin\n80001000 T other\n" },
        (cwd) => {
          const args = ["--symbols", "System.map", "--timeout", "2ms", "--after", "time"];
          const { status, stdout, stderr } = socsh(["boot", "loop.bin", ...RAW, ...args], { cwd });
          expect([status, stdout.split(",")[0]]).toEqual([1, "2 ms"]);
          expect(stderr).toMatch(/timed out after 2 ms.*\n {2}the guest is running, in spin/);
        },
      ),
  );

  itWithQemu(
    "says in one line that QEMU is missing, or unsuitable",
    () =>
      inFolder({ "loop.bin": ENDLESS, "bin/.keep": "" }, (cwd) => {
        // The plugin is built once with the usual PATH.
        socsh(["boot", "loop.bin", ...RAW, "--timeout", "1ns"], { cwd });
        const run = () => socsh(["boot", "loop.bin", ...RAW], { cwd, env: { PATH: `${cwd}/bin` } });
        expect(run()).toMatchObject({
          status: 1,
          stderr: expect.stringMatching(/^error: there is no qemu-system-aarch64 .*\n$/),
        });
        symlinkSync("/bin/false", `${cwd}/bin/qemu-system-aarch64`);
        expect(run().stderr).toMatch(/^error: .* cannot run socsh's plugin.*exit status 1\n$/);
      }),
  );

  itWithQemu(
    "leaves no QEMU behind when it is killed",
    () =>
      whileItRuns(async ({ child, qemu }) => {
        child.kill("SIGKILL");
        const stateOf = () => {
          try {
            return readFileSync(`/proc/${qemu}/stat`, "utf8").split(") ")[1][0];
          } catch {
            return "gone";
          }
        };
        expect(await eventually(() => ["gone", "Z"].includes(stateOf()))).toBe(true);
      }),
  );

  itWithQemu("says in one line that QEMU has died", () =>
    whileItRuns(async ({ qemu, closed }) => {
      Deno.kill(qemu, "SIGKILL");
      expect(await closed).toEqual({
        status: 1,
        messages: "error: qemu-system-aarch64 ended while it ran the guest: killed by SIGKILL\n",
      });
    }));

  itWithGdb(
    "lets GDB stop the guest and go on",
    () =>
      inFolder({ "loop.bin": ENDLESS }, async (cwd) => {
        const args = ["boot", "loop.bin", ...RAW, "--gdb", "gdb.sock", "--timeout", "1ms"];
        const child = spawn(SOCSH[0], [...SOCSH.slice(1), ...args], { cwd, stdio: "ignore" });
        const closed = once(child, "close");
        try {
          await eventually(() => existsSync(`${cwd}/gdb.sock`));
          const commands = [
            "target remote gdb.sock",
            "break *0x80000004",
            "continue",
            "p/x $pc",
            "delete",
            "detach",
          ];
          const gdbArgs = ["-nx", "-batch", ...commands.flatMap((it) => ["-ex", it])];
          const gdb = spawnSync("gdb-multiarch", gdbArgs, {
            cwd,
            encoding: "utf8",
            timeout: 60_000,
          });
          expect(gdb.stdout).toContain("$1 = 0x80000004");
          expect((await closed)[0]).toBe(1);
          expect(existsSync(`${cwd}/gdb.sock`)).toBe(false);
        } finally {
          child.kill("SIGKILL");
          await closed;
        }
      }),
  );
});

describe("the cpu and console commands", () => {
  itWithQemu("run a guest up to a breakpoint, and on to its end", async () => {
    const { run, json, transcribe, session } = await shell({ board: "tegra186" });
    expect(await run("cpu boot scripts/boot/ping.c")).toContain("reset to a bare one");
    expect(await run("break mrq ping; run")).toContain("stopped at");
    expect(await json("cpu show")).toMatchObject({ image: "ping.c", state: "asleep" });
    expect(await transcribe("undo")).toContain("cannot cover a guest");
    expect((await json(String.raw`console expect --regex 'pong (\w+)'`)).groups).toEqual([
      "0xbd5b7dde",
    ]);
    expect(await run("cpu wait")).toContain("powered off");
    expect(session.soc.findings).toEqual([]);
  });

  itWithQemu("keep the machine if the image is refused, and end the guest at a reset", async () => {
    const { run, transcribe, session } = await shell({ board: "tegra186" });
    const { soc } = session;
    expect(await transcribe("cpu boot deno.json")).toContain("not an ELF file");
    expect(session.soc).toBe(soc);
    await run("cpu boot scripts/boot/ping.c");
    const guest = guestOf(session.soc);
    await run("reset");
    expect(guest.state).toBe("stopped");
  });
});
