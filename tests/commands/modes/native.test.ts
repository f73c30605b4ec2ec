import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect } from "vitest";
import { boot, loadDriver, nativeCflags } from "../../../mod.ts";
import { ROOT } from "../../support/boards.ts";
import { bytes } from "../../support/machine.ts";
import { inFolder, socsh } from "../../support/shell.ts";
import { itWithCc as it } from "../../bridge/native/support.ts";

const program = (body) => `#include <socsh.h>\n#include <stdio.h>\nint socsh_main(void) {${body}}`;
const native = (body, ...args) =>
  inFolder({ "x.c": program(body) }, (cwd) => socsh(["native", "x.c", ...args], { cwd }));

describe("socsh native", () => {
  it("runs the example, built strictly with the flags of socsh cflags", async () => {
    await inFolder({}, (cwd) => {
      const flags = [
        ...socsh(["cflags"]).stdout.trim().split(" "),
        "-std=c99",
        "-fvisibility=hidden",
        "-O2",
      ];
      const warnings = ["-Wall", "-Wextra", "-pedantic", "-Werror"];
      const source = `${ROOT}scripts/native/bpmp.c`;
      execFileSync("cc", ["-shared", "-fPIC", ...flags, ...warnings, source, "-o", "x.so"], {
        cwd,
      });
      expect(socsh(["native", "x.so", "--board", "tegra186", "--strict"], { cwd })).toEqual({
        status: 0,
        stdout: "firmware socsh-tegra186\nping 0xbd5b7dde\nuarta 102000000 Hz\n",
        stderr: "",
      });
    });
    expect(socsh(["run", "--strict", "scripts/native/bpmp.ts"]).status).toBe(0);
  });

  it("fails with the driver's result, and lets the shell look afterwards", async () => {
    const body = "socsh_write32(0x80000000, 77); socsh_read32(4); return 3;";
    const { status, stdout, stderr } = await native(body, "--after", "read 0x80000000");
    expect(stderr).toMatch(/\[bus\/unmapped\]\n.*\n {2}driver: socsh_main \(x\.c:3\)\n/);
    expect(stderr).toContain("error: socsh_main returned 3");
    expect([status, stdout]).toEqual([1, expect.stringContaining("0x0000004d")]);
  });

  it("runs the example of a remote core, on a stage that commands have set", () => {
    const args = ["--board", "dra7", "--as", "ipu1", "--before", "rproc boot ipu1"];
    const { status, stdout, stderr } = socsh(
      ["native", "scripts/native/ipu.c", ...args, "--before", "write 0x48840058 41"],
    );
    expect([status, stdout, stderr]).toEqual([0, expect.stringMatching(/got 41\n$/), ""]);
  });

  it("does not start the driver after a command before it has failed", async () => {
    const { status, stdout } = await native('puts("ran"); return 0;', "--before", "expect 1 == 2");
    expect([status, stdout]).toEqual([1, ""]);
  });

  it("gives the driver's variables pointers that are their addresses on the board", async () => {
    const body = "static int x = 5; return socsh_read32((uintptr_t)&x) != 5;";
    expect(await native(body, "--strict")).toEqual({ status: 0, stdout: "", stderr: "" });
  });

  it("keeps standard output for JSON", async () => {
    const { status, stdout, stderr } = await native('printf("hello"); return 0;', "--json");
    expect([status, stderr]).toEqual([0, "hello"]);
    expect(JSON.parse(stdout)).toEqual({ file: "x.c", now: 0, findings: [] });
  });

  it("stops a driver that polls for ever, and says why once", async () => {
    const body = "socsh_write32(0x3004e000, 1); while (!socsh_read32(0x3004f000)); return 0;";
    const { status, stderr } = await native(body, "--timeout", "1ms");
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: timed out after 1 ms/)]);
    expect(stderr.match(/ivc\/frame-without-doorbell/g)).toHaveLength(1);
  });
});

describe("the manual's recipes", () => {
  const manual = readFileSync(`${ROOT}docs/c-drivers.md`, "utf8");
  const recipe = (word) => manual.match(/(?<=```c\n)[^`]*/g).find((text) => text.includes(word));
  const flags = ["-fPIC", "-O2", ...nativeCflags()];

  it("build Arm's and PowerPC's barriers, and structures in big-endian order", async () => {
    const source = `${recipe(".macro")}${recipe("scalar_storage_order")}
      int fill(void) {
        *(struct descriptor *)0x100000 = (struct descriptor){ 0x8000, 5, 0x11223344 };
        __asm__ volatile("dmb ish; sync; eieio" ::: "memory");
        return 0;
      }`;
    await inFolder({ "x.c": source }, async (folder) => {
      const soc = await boot("p1021", { bare: true });
      (await loadDriver(soc, `${folder}/x.c`)).call("fill");
      expect(soc.bus.peek(0x10_0000, 8)).toEqual(bytes("8000 0005 11223344"));
    });
  });

  it("put off a constructor that reads a register", async () => {
    const early = `unsigned id;
      __attribute__((constructor)) void early(void) { id = *(volatile unsigned *)0x3c00380; }`;
    const main = `${recipe("__start_late_init")}
      extern unsigned id;
      int identify(void) { run_constructors(); return id; }`;
    await inFolder({ "early.c": early, "main.c": main }, async (cwd) => {
      execFileSync("cc", ["-c", ...flags, "early.c"], { cwd });
      execFileSync("objcopy", ["--rename-section", ".init_array=late_init", "early.o"], { cwd });
      execFileSync("cc", ["-shared", ...flags, "early.o", "main.c", "-o", "x.so"], { cwd });
      const driver = await loadDriver(await boot("tegra234"), `${cwd}/x.so`);
      expect(driver.call("identify")).toBe(0x8a228);
    });
  });
});

describe("socsh explore", () => {
  it("finds the seed under which a C driver loses its wake-up, and hides its output", async () => {
    const files = {
      "x.c": `#include <socsh.h>
        #include <stdio.h>
        static void acknowledge(void *unused) { socsh_write32(0x3c9010c, 1 << 19); }
        int socsh_main(void) {
          puts("starting");
          socsh_request_irq(176, acknowledge, 0);
          socsh_write32(0x3c90104, 1 << 19);
          socsh_write32(0x3004e004, 1);
          socsh_write32(0x3c90300, 1);
          socsh_delay_ns(800);
          return socsh_wait_for_irq(SOCSH_FOREVER);
        }`,
      "x.ts": `import { loadDriver } from "socsh";
        export const board = "tegra186";
        export const bare = true;
        export default async (soc) => (await loadDriver(soc, "x.c")).call("socsh_main");`,
    };
    await inFolder(files, (cwd) => {
      const { status, stdout, stderr } = socsh(["explore", "x.ts", "--seeds", "50"], { cwd });
      expect([status, stdout]).toEqual([1, expect.stringMatching(/sleeps .*\n.*\(x\.c:11\)/)]);
      expect(stdout + stderr).not.toContain("starting");
    });
  });
});

describe("a file that is no driver", () => {
  it("is refused with the reason", async () => {
    const files = {
      "text.so": "hello",
      "missing.c": "int absent(void); int socsh_main(void) { return absent(); }",
      "early.c": "#include <socsh.h>\n" +
        "__attribute__((constructor)) void early(void) { socsh_barrier(); }",
      "asan.c": "void __asan_init(void) {}",
      "good.c": program("return 0;"),
    };
    await inFolder(files, async (cwd) => {
      execFileSync("cc", ["-shared", "-fPIC", ...nativeCflags(), "good.c", "-o", "x.so"], { cwd });
      const image = readFileSync(`${cwd}/x.so`);
      writeFileSync(`${cwd}/short.so`, image.subarray(0, 2000));
      writeFileSync(`${cwd}/arm.so`, image.fill(40, 18, 19));
      const soc = await boot("tegra186");
      const reasons = {
        "none.so": "no such file",
        "text.so": "text.so: not a shared object",
        "short.so": "cut short",
        "arm.so": "built for another processor",
        "missing.c": "missing.c: undefined symbol: absent",
        "asan.c": "-fsanitize=address",
        "early.c": "calls socsh while it is being loaded",
      };
      for (const [file, reason] of Object.entries(reasons)) {
        await expect(loadDriver(soc, `${cwd}/${file}`)).rejects.toThrow(reason);
      }
    });
  });
});
