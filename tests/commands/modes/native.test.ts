import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect } from "vitest";
import { boot, loadDriver, nativeCflags } from "../../../mod.ts";
import { ROOT } from "../../support/boards.ts";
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
        export const [board, bare] = ["tegra186", true];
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
