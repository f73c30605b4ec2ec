// What happens before QEMU is needed: the image, its place in memory, and the guest's tree.
import { describe, expect, it } from "vitest";
import { boot, bootGuest, InputError, readTree, writeDtb } from "socsh";
import { hostCpuOf } from "../../../lib/bridge/qemu/boot.ts";
import { readImage } from "../../../lib/bridge/qemu/image.ts";
import { planLoad } from "../../../lib/bridge/qemu/loader.ts";
import { deriveTree } from "../../../lib/bridge/qemu/tree.ts";
import { boardSource, dts, itWithRealBoards, realBoard } from "../../support/boards.ts";

function bytesWith(words) {
  const bytes = new Uint8Array(0x100);
  for (const [at, word] of Object.entries(words)) {
    new DataView(bytes.buffer).setUint32(Number(at), word, true);
  }
  return bytes;
}

const arm64Image = (size = 0x1000) => bytesWith({ 8: 0x80000, 16: size, 56: 0x644d5241 });
const zImage = bytesWith({ 0x24: 0x016f2818 });

async function refusal(board, image, options) {
  const soc = await boot(board, { bare: true });
  const error = await bootGuest(soc, image, options).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).not.toContain("\n");
  return error.message;
}

async function treeOf(board, append) {
  const soc = await boot(board, { bare: true });
  const host = await hostCpuOf(soc.tree, soc.board);
  return { soc, host, tree: readTree(writeDtb(deriveTree(soc, host, append))) };
}

describe("booting is refused in one line", () => {
  const raw = new Uint8Array(8);
  const cases = [
    ["p4080", raw, {}, /cannot run a real binary; boards with Tegra186, .*LS1046A/],
    ["am335x", raw, {}, /cannot run a real binary/],
    ["tegra186", zImage, {}, /a zImage is for ARMv7, but the CPU of Tegra186 is AArch64/],
    ["dra7", arm64Image(), {}, /an arm64 Image is for AArch64/],
    ["tegra186", raw, {}, /give raw bytes their address with --at/],
    ["tegra186", new Uint8Array(), {}, /empty/],
    ["tegra186", Uint8Array.of(0x1f, 0x8b, 8), {}, /gunzip/],
    ["tegra186", Uint8Array.of(0x7f, 0x45, 0x4c, 0x46, 2, 1), {}, /cut short/],
    [
      "tegra186",
      raw,
      { at: 0x1000 },
      /0x1000, which is not RAM; the board's DRAM is at 0x80000000/,
    ],
    ["tegra186", raw, { at: 0x8000_0002 }, /not aligned/],
    ["tegra186", raw, { at: 0x3004_fffc }, /too large: .* sysram ends at 0x3004ffff/],
    ["ls1046a", arm64Image(0xf000_0000), {}, /too large/],
    ["tegra186", arm64Image(), { symbols: dts("hello") }, /no table of symbols/],
    ["tegra186", arm64Image(), { gdb: "tcp::1234" }, /Unix socket/],
    ["tegra186", arm64Image(), { gdb: "deno.json" }, /it exists, and is no socket/],
  ];
  for (const [board, image, options, message] of cases) {
    it(`on ${board}: ${message.source}`, async () => {
      expect(await refusal(board, image, options)).toMatch(message);
    });
  }

  it("on a machine whose own drivers run", async () => {
    await expect(bootGuest(await boot("tegra186"), arm64Image())).rejects.toThrow("a bare machine");
  });
});

describe("the loader", () => {
  it("puts an Image at its offset, and the rest clear of it and of reserved memory", async () => {
    const source = boardSource("tegra186").replace(
      "/dts-v1/;",
      "$&/memreserve/ 0x88000000 0x300000;",
    );
    const { soc, host, tree } = await treeOf(dts(source));
    const image = readImage(arm64Image(), "Image", { host, dram: 0x8000_0000 });
    const initrd = { bytes: new Uint8Array(5), file: "initrd" };
    const plan = planLoad(soc, { host, conduit: "smc", image, file: "Image", initrd, tree });
    const chosen = readTree(plan.dtb).byPath("/chosen");
    expect([image.entry, plan.bootPage]).toEqual([0x8008_0000, 0x8841_0000]);
    expect(chosen.cells("linux,initrd-start")).toEqual([0, 0x8860_0000]);
    expect(chosen.cells("linux,initrd-end")).toEqual([0, 0x8860_0005]);
  });
});

describe("the guest's tree", () => {
  it("disables what has no model, and adds what a boot loader would", async () => {
    const { tree } = await treeOf("tegra186", "quiet");
    const enabled = (path) => tree.byPath(path).enabled;
    expect(["/vic@15340000", "/hsp@3c00000", "/bpmp/i2c"].map(enabled)).toEqual([
      false,
      true,
      true,
    ]);
    expect(tree.byPath("/psci").strings("method")).toEqual(["smc"]);
    expect(tree.byPath("/arch-timer").cells("interrupts").slice(6, 9)).toEqual([1, 11, 4]);
    expect(tree.byPath("/chosen").strings("bootargs")).toEqual(["quiet"]);
  });

  it("drops a supplier that is disabled, and keeps one that works", async () => {
    const more = `/ { smmu: iommu@12000000 {
        compatible = "arm,mmu-500"; reg = <0 0x12000000 0 0x1000>; #iommu-cells = <1>;
      }; };
      &bpmp { iommus = <&smmu 50>; };
      &hsp { clocks = <&bpmp 1>; };`;
    const { tree } = await treeOf(dts(boardSource("tegra186") + more));
    expect([tree.byPath("/bpmp").has("iommus"), tree.byPath("/hsp@3c00000").has("clocks")]).toEqual(
      [false, true],
    );
  });

  it("gives a 32-bit CPU the low alias of Keystone's DRAM", async () => {
    const { tree } = await treeOf("k2g");
    expect(tree.byPath("/memory@80000000").cells("reg")).toEqual([0, 0x8000_0000, 0, 0x8000_0000]);
    expect(tree.byPath("/memory@800000000")).toBeUndefined();
  });

  itWithRealBoards(
    "of the TX2 keeps every node, one CPU and the board's command line",
    async () => {
      const { soc, tree } = await treeOf(realBoard("tegra186-p2771-0000"), "quiet");
      expect(soc.tree.nodes().filter(({ path }) => !tree.byPath(path))).toEqual([]);
      expect(tree.nodes().filter((node) => node.baseName === "cpu" && node.enabled)).toHaveLength(
        1,
      );
      expect(tree.byPath("/chosen").strings("bootargs")[0]).toMatch(/console=ttyS0.* quiet$/);
    },
  );
});
