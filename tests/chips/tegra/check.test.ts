import { describe, expect, it } from "vitest";
import { boot, checkTree, loadTree } from "../../../mod.ts";
import { changed, found } from "../../support/check.ts";
import { dts } from "../../support/boards.ts";

const HSP = "/hsp@3c00000";
const TX = "/sram@30000000/sram@4e000";
const SHARED =
  '&hsp { interrupts = <0 176 4>, <0 120 4>; interrupt-names = "doorbell", "shared0"; };';
const client = (cells) => `&{/} { client { mboxes = <${cells}>; }; };`;

describe("checking the SYSRAM", () => {
  it("wants no-memory-wc, on every chip", async () => {
    for (const [board, path] of [["tegra186", "30000000"], ["tegra234", "40000000"]]) {
      const tree = await loadTree(board);
      tree.byPath(`/sram@${path}`).properties.delete("no-memory-wc");
      expect(checkTree(tree)).toMatchObject([{
        id: "bpmp/sysram-speculation",
        path: `/sram@${path}`,
      }]);
    }
  });
});

describe("checking an HSP", () => {
  it("wants the properties of its binding", async () => {
    const changes = ["reg = <0 0x3c00000 0 0x90000>", 'interrupt-names = "doorbell", "shared8"'];
    for (const change of changes) {
      expect(await found(`&hsp { ${change}; };`)).toContain(`hsp/bad-property ${HSP}`);
    }
    expect(await found("&hsp { #mbox-cells = <3>; };")).toContain(`hsp/bad-property ${HSP}`);
  });

  it("accepts mailboxes in either direction, and semaphores", async () => {
    expect(await found(SHARED + client("&hsp 1 0 &hsp 1 0x80000007 &hsp 2 0"))).toEqual([]);
  });

  it("refuses what the HSP does not have", async () => {
    for (const cells of ["0 3", "1 8", "0x101 0", "19 0"]) {
      expect(await found(SHARED + client(`&hsp ${cells}`))).toEqual(["hsp/bad-specifier /client"]);
    }
    const wide = "&{/} { client { mboxes = <&hsp_top0 0x101 5>; }; };";
    expect(await found(wide, "tegra234")).toEqual([]);
  });

  it("finds a mailbox or a doorbell claimed twice", async () => {
    for (const cells of ["&hsp 1 2 &hsp 1 0x80000002", "&hsp 0 19"]) {
      expect(await found(SHARED + client(cells))).toEqual(["hsp/channel-claimed-twice /client"]);
    }
  });

  it("wants the interrupts that its clients need", async () => {
    expect(await found(client("&hsp 1 0"))).toEqual([`hsp/interrupt-missing ${HSP}`]);
    expect(await found('&hsp { interrupt-names = "shared0"; };')).toEqual([
      `hsp/interrupt-missing ${HSP}`,
    ]);
  });
});

describe("checking a BPMP", () => {
  it("wants its own doorbell, its cell counts and two areas", async () => {
    const changes = ["mboxes = <&hsp 0 17>", "mboxes", "#reset-cells = <0>", "shmem = <&to_bpmp>"];
    for (const change of changes) {
      expect(await found(`&bpmp { ${change}; };`)).toEqual(["bpmp/bad-property /bpmp"]);
    }
    expect(await found("&bpmp { shmem = <&to_bpmp &to_bpmp>; };")).toEqual([
      "bpmp/shmem-same-area /bpmp",
    ]);
  });

  it("wants shared memory that is large enough, aligned, reachable and a pool", async () => {
    const [small] = checkTree(await changed("&to_bpmp { reg = <0x4e000 0xe00>; };"));
    expect([small.path, small.message])
      .toEqual([TX, "reg gives the BPMP's channels 3584 B, and they need 4 KiB"]);
    expect(await found("&to_bpmp { reg = <0x4d020 0x1000>; };")).toEqual([
      `bpmp/shmem-misaligned ${TX}`,
    ]);
    expect(await found("&to_bpmp { reg = <0x50000 0x1000>; };")).toEqual([
      `bpmp/bad-property ${TX}`,
    ]);
    expect(
      await found(`&sysram { a: a { reg = <0 0x1000>; }; }; &bpmp { shmem = <&a &from_bpmp>; };`),
    )
      .toEqual(["bpmp/shmem-no-pool /sram@30000000/a"]);
  });

  it("wants 8 KiB in a region of DRAM", async () => {
    const region = (size) =>
      `&{/} { reserved-memory { ranges; r: r { reg = <0 0xf0000000 0 ${size}>; }; }; };
      &bpmp { memory-region = <&r>; };`;
    expect(await found(region(0x1000))).toEqual(["bpmp/shmem-too-small /reserved-memory/r"]);
    expect(await found(region(0x2000))).toEqual([]);
  });

  it("finds ids that the chip does not have", async () => {
    const findings = checkTree(
      await changed("&vic { clocks = <&bpmp 999>; power-domains = <&bpmp 40>; };"),
    );
    expect(findings.map(({ message }) => message)).toEqual([
      "clocks names 999, which is no clock of tegra186",
      "power-domains names 40, which is no power domain of tegra186",
    ]);
  });
});

describe("a tree in the spelling of the first bindings", () => {
  const old = dts(`/dts-v1/; / {
    #address-cells = <2>; #size-cells = <2>; interrupt-parent = <&gic>;
    gic: gic { interrupt-controller; #interrupt-cells = <3>; };
    hsp: hsp@03c00000 {
      compatible = "nvidia,tegra186-hsp"; reg = <0 0x03c00000 0 0xa0000>;
      interrupts = <0 176 4>; interrupt-names = "doorbell"; #mbox-cells = <1>;
    };
    sysram@30000000 {
      compatible = "nvidia,tegra186-sysram", "mmio-ram"; reg = <0 0x30000000 0 0x4ffff>;
      #address-cells = <2>; #size-cells = <2>; ranges = <0 0 0 0x30000000 0 0x4ffff>;
      tx: shmem@4e000 { compatible = "nvidia,tegra186-bpmp-shmem"; reg = <0 0x4e000 0 0x1000>; };
      rx: shmem@4f000 { compatible = "nvidia,tegra186-bpmp-shmem"; reg = <0 0x4f000 0 0x1000>; };
    };
    bpmp {
      compatible = "nvidia,tegra186-bpmp"; mboxes = <&hsp (0 << 16 | 19)>; shmem = <&tx &rx>;
      #clock-cells = <1>; #reset-cells = <1>;
    };
  };`);

  it("boots, answers a ping and passes the check", async () => {
    const soc = await boot(old);
    expect([soc.bpmp.ping(0xdeadbeef), soc.findings, checkTree(soc.tree)]).toEqual([
      0xbd5b7dde,
      [],
      [],
    ]);
  });

  it("has its one-cell specifiers judged too", async () => {
    const [finding] = checkTree(await changed(client("&hsp 0x10009"), old));
    expect(finding.message).toContain("asks for shared mailbox 9");
  });
});
