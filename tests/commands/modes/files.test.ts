import { describe, expect, it } from "vitest";
import { decodedLines } from "../../../commands/modes/decode_lines.ts";
import { styleFor } from "../../../commands/shell/style.ts";
import { decodeDump } from "../../../mod.ts";
import { md, memory } from "../../support/dumps.ts";
import { ROOT } from "../../support/boards.ts";
import { inFolder, shell, socsh } from "../../support/shell.ts";

const STUCK = `${ROOT}scripts/stuck_handshake.txt`;

describe("socsh check", () => {
  const files = { "ö 1.dtso": "/dts-v1/; /plugin/;\n&to_bpmp { reg = <0x4e000 0x800>; };" };

  it("prints a line with the place, the path and a fix, and ends with status 1", async () => {
    await inFolder(files, (cwd) => {
      expect(socsh(["check", "tegra186", "--overlay", "ö 1.dtso"], { cwd })).toEqual({
        status: 1,
        stdout: "ö 1.dtso:2:12: /sram@30000000/sram@4e000: reg gives the BPMP's channels 2 KiB, " +
          "and they need 4 KiB [bpmp/shmem-too-small] fix: make the size in reg 0x1000\n",
        stderr: "tegra186: 1 finding\n",
      });
    });
  });

  it("gives a line of JSON for each tree, and status 2 if one cannot be read", () => {
    const { status, stdout } = socsh(["check", "--json", "none.dts", "tegra186"]);
    expect(stdout.trimEnd().split("\n").map((line) => JSON.parse(line)))
      .toEqual([{ error: "none.dts: no such file", hint: null }, []]);
    expect(status).toBe(2);
  });
});

describe("socsh decode", () => {
  it("draws what it finds as the shell does, and fails only a strict run for it", () => {
    const { status, stdout } = socsh(["decode", "bpmp", STUCK]);
    expect(stdout).toContain("bpmp 3 (ivc): handshaking\nhost → bpmp at 0x3004e300\n");
    expect(stdout).toContain("ivc/handshake-stuck\n  the handshake on bpmp channel 3 is stuck");
    expect(status).toBe(0);
    const strict = socsh(["decode", "bpmp", STUCK, "--strict", "--json"]);
    expect([strict.status, JSON.parse(strict.stdout).findings[0].id]).toEqual([
      1,
      "ivc/handshake-stuck",
    ]);
  });

  it("has words for every kind", async () => {
    const cases = [
      ["mrq", memory(12, { 0: [0, 1, 7] }), "request  MRQ_PING challenge=0x7 (ack)"],
      ["ivc", memory(256, { 0: 1, 0x80: 0xaa }), "  0  waiting  [aa]"],
      ["descriptor", memory(32, { 0: [8, 0, 0, 8] }), "0x00000000: host packet of 8 bytes"],
      ["accumulator", memory(16, { 0: [60, 0x8000_0043] }), "    0  0x80000040    64      60"],
      ["iommu", memory(0x4000, { 0: 0x9500_0002 }), "0x00000000  0x95000000  1 MiB  1 MiB"],
      ["fd", memory(16, { 4: [0x1000, 60] }, false), "0  60 bytes at 0x1000"],
      ["resources", memory(16, { 0: 1 }), "the table is empty"],
      ["bpmp", memory(0x2000), "bpmp 0, 1, 2, 3, 13: established, and no frame so far"],
    ];
    for (const [kind, bytes, line] of cases) {
      expect(decodedLines(await decodeDump(kind, bytes), styleFor(false))).toContain(line);
    }
  });

  it("reads standard input, and ends with status 2 if that is ambiguous", () => {
    const input = "00000000: 00000016 00000001  ........\n";
    const { status, stderr } = socsh(["decode", "mrq", "-"], { input });
    expect([status, stderr]).toEqual([2, expect.stringContaining("say --byte-order")]);
  });
});

describe("load", () => {
  it("puts a dump where it says, or where it is told to", async () => {
    await inFolder(
      { "é 1": md(0x8000_1000, [1, 2, 3, 4]), raw: new Uint8Array([7, 0]) },
      async (at) => {
        const { run, soc } = await shell();
        expect(
          await run(`load "${at}/é 1"; load "${at}/é 1" 0x80002000; load ${at}/raw 0x80003000`),
        )
          .toBe("16 bytes at 0x80001000\n16 bytes at 0x80002000\n2 bytes at 0x80003000\n");
        expect([0x8000_1004, 0x8000_200c, 0x8000_3000].map((it) => soc.bus.read32(it))).toEqual([
          2,
          4,
          7,
        ]);
        await expect(run(`load ${at}/raw`)).rejects.toThrow("does not say where it belongs");
      },
    );
  });

  it("lets why explain a board's hang, and blames nobody for the loading", async () => {
    const { run, soc } = await shell();
    await run(`load ${STUCK}`);
    expect([soc.findings, soc.now]).toEqual([[], 0]);
    expect(await run("why")).toContain("the handshake on bpmp channel 3 is stuck");
  });

  it("changes nothing if any of it is not RAM", async () => {
    await inFolder(
      { d: md(0x3000_0000, [1, 2, 3, 4]) + md(0x7000_0000, [1, 2, 3, 4]) },
      async (at) => {
        const { run, soc } = await shell({ board: "tegra186" });
        await expect(run(`load ${at}/d`)).rejects.toThrow(
          "not all of 0x70000000..0x7000000f is RAM",
        );
        expect(soc.bus.read32(0x3000_0000)).toBe(0);
      },
    );
  });
});
