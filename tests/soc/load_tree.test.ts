import { symlinkSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { boot, loadTree } from "../../mod.ts";
import { differences } from "../formats/devicetree/compare.ts";
import { itWith, rejection, savedForms } from "../formats/devicetree/support.ts";
import { inFolder, socsh } from "../support/shell.ts";

const itWithCpp = itWith("cpp");
const V1 = "/dts-v1/;\n";

/** Loads the first of `files`. Paths in options and in an error are relative to their folder. */
const load = (files, { include = [], overlay = [] } = {}) =>
  inFolder(files, (folder) => {
    const inside = (path) => `${folder}/${path}`;
    const options = { include: include.map(inside), overlay: overlay.map(inside) };
    return loadTree(inside(Object.keys(files)[0]), options).catch((error) => {
      throw Object.assign(error, { message: error.message.replaceAll(`${folder}/`, "") });
    });
  });
const refusal = async (...args) => (await rejection(load(...args))).message;

describe("/include/ and /incbin/", () => {
  it("look beside the file that names them, then in the include folders", async () => {
    const { root } = await load({
      "a.dts": `${V1}/ { /include/ "sub/b.dtsi" d = /incbin/("data"), /incbin/("data", 1, 2); };`,
      "sub/b.dtsi": 'b = </include/ "c" /include/ "far">;',
      "sub/c": "1",
      "c": "9",
      "lib/far": "2",
      "lib/data": "wxyz",
    }, { include: ["lib"] });
    expect([root.cells("b"), root.strings("d")]).toEqual([[1, 2], ["wxyzxy"]]);
  });

  it("blame the right file, inside an include and after it", async () => {
    const main = (rest) => `${V1}/include/ "b.dtsi"\n${rest}`;
    expect(await refusal({ "a.dts": main(""), "b.dtsi": "/ {\n  p = <&l>; };" }))
      .toBe("b.dtsi:2:8: no node has the label l");
    expect(await refusal({ "a.dts": main("&l {};"), "b.dtsi": "/ {\n\n};" }))
      .toBe("a.dts:3:1: no node has the label l");
    expect(await refusal({ "a.dts": main("") })).toBe("a.dts:2:1: b.dtsi: no such file");
  });

  it("are refused in a loop, nested too deep, used too often or grown too large", async () => {
    const chain = (length, times) =>
      Object.fromEntries(Array.from(
        { length },
        (_, i) => [`f${i}`, V1 + `/include/ "f${i + 1}"\n`.repeat(i + 1 < length ? times : 0)],
      ));
    expect(await refusal({ a: `${V1}/include/ "b"`, b: '/include/ "./a"' }))
      .toBe("b:1:1: the includes form a loop: a -> b -> a");
    expect(await refusal(chain(66, 1))).toContain("includes nest deeper than the limit of 64");
    expect(await refusal(chain(40, 2))).toContain("at most 1024 files");
    const big = { a: `${V1}/ { p = ${'/incbin/("b"),'.repeat(20)}""; };`, b: new Uint8Array(1e6) };
    expect(await refusal(big)).toMatch(/^a:2:\d+: this makes the tree larger than .* 16 MiB/);
  });
});

describe("a DTS with #include", () => {
  const kernel = {
    "lïnux 6/arch/arm/dts/board.dts": `#include "soc.dtsi"\n&n { linux,b = <TWICE(IRQ)>; };\n`,
    "lïnux 6/arch/arm/dts/soc.dtsi": `${V1}#include <dt-bindings/irq.h>\n/* é */\n` +
      "/ {\n#address-cells = <1>;\n#ifdef __DTS__\n\tn: n { a = <IRQ>; };\n#endif\n};\n",
    "lïnux 6/include/dt-bindings/irq.h": "#define IRQ 21\n#define TWICE(x) ((x) * 2)\n",
  };
  const values = (tree) => ["a", "linux,b"].map((name) => tree.byPath("/n").cell(name));

  itWithCpp("finds the headers of the kernel that it lies in", async () => {
    expect(values(await load(kernel))).toEqual([21, 42]);
  });

  itWithCpp("finds them from outside, if -I names any folder of the kernel", async () => {
    const files = { "mine.dts": '#include "board.dts"', ...kernel };
    expect(values(await load(files, { include: ["lïnux 6/arch/arm/dts"] }))).toEqual([21, 42]);
  });

  itWithCpp("lends them to an overlay", async () => {
    const more = `${V1}/plugin/;\n#include <dt-bindings/irq.h>\n&n { a = <(IRQ + 1)>; };`;
    expect(values(await load({ ...kernel, more }, { overlay: ["more"] }))).toEqual([22, 42]);
  });

  itWithCpp("gives the same tree however all its files are saved", async () => {
    for (const form of Object.keys(savedForms(""))) {
      const files = Object.entries(kernel).map(([path, text]) => [path, savedForms(text)[form]]);
      expect([form, values(await load(Object.fromEntries(files)))]).toEqual([form, [21, 42]]);
    }
  });

  itWithCpp("has its errors in the original file, line and column", async () => {
    const files = (text) => ({ "a.dts": `${V1}#include "é/b.dtsi"\n`, "é/b.dtsi": text });
    expect(await refusal(files(`${"\n".repeat(30)}/ {\n\tp   =  /* c */ <1    &l>; };`)))
      .toBe("é/b.dtsi:32:23: no node has the label l");
    expect(await refusal(files("#define BAD (1 / 0)\n/ { p = <1  BAD>; };")))
      .toBe("é/b.dtsi:2:13: division by zero");
    expect(await refusal(files('\n#include "none.h"'))).toMatch(/^é\/b.dtsi:2:10: .*none.h/);
    expect(await refusal({ "a.dts": "\n#error wrong board" })).toMatch(/^a.dts:2:2: .*wrong board/);
  });

  itWithCpp("is refused in a loop, or if its macros make it too large", async () => {
    const loop = await rejection(load({ "a.dts": '#include "a.dts"\n#include "a.dts"\n' }));
    expect(loop.hint).toContain("loop");
    const macros = [..."ABCD"].map((name, i) => `#define ${name} ${`${"BCDE"[i]} `.repeat(16)}\n`);
    const bomb = `#define E ${"x".repeat(300)}\n${macros.join("")}A`;
    expect(await refusal({ "a.dts": bomb })).toContain("larger than the limit of 16 MiB");
  });

  it("says so if there is no cpp", async () => {
    await inFolder({ "a.dts": "#define A\n" }, (cwd) => {
      const { status, stderr } = socsh(["--board", "a.dts", "-c", "time"], {
        cwd,
        env: { PATH: cwd },
      });
      expect(stderr).toContain("a.dts: needs the C preprocessor, and there is no cpp on the PATH");
      expect(status).toBe(2);
    });
  });
});

describe("a copy of /proc/device-tree", () => {
  const filesOf = (tree) =>
    Object.fromEntries(
      tree.nodes().flatMap(({ path, baseName, properties }) =>
        [...properties, ["name", `${baseName}\0`]].map((
          [name, value],
        ) => [`${path}/${name}`, value])
      ),
    );

  it("gives the tree that it was made from, and that boots", async () => {
    const tree = await loadTree("tegra194");
    await inFolder({ ...filesOf(tree), ".DS_Store": "x" }, async (folder) => {
      const soc = await boot(`${folder}/`);
      expect(differences(soc.tree, tree)).toEqual([]);
      expect(soc.bpmp.ping(1)).toBe(2);
    });
  });

  it("is told from any other folder, and follows no link to a folder", async () => {
    await inFolder({ "dt/compatible": "a\0" }, async (folder) => {
      await expect(loadTree(folder)).rejects.toThrow("a folder, but no copy of /proc/device-tree");
      symlinkSync(".", `${folder}/dt/loop`);
      await expect(loadTree(`${folder}/dt`)).rejects.toThrow("dt/loop: not a plain file");
    });
  });
});

describe("the board's file", () => {
  it("may be a URL, and gives the board its name", async () => {
    await inFolder({ "mön 1.dts": `${V1}/ {};` }, async (folder) => {
      expect((await boot(pathToFileURL(`${folder}/mön 1.dts`))).board).toBe("mön 1");
    });
  });

  it("is refused clearly if it is missing, endless or no path at all", async () => {
    expect((await rejection(boot("tegra168"))).hint).toBe("did you mean tegra186?");
    await expect(boot("./none.dtb")).rejects.toThrow("./none.dtb: no such file");
    await expect(boot("/dev/zero")).rejects.toThrow("larger than the limit of 16 MiB");
    await expect(boot(7)).rejects.toThrow("a board is a name, a path, or the bytes");
    await expect(boot("lab", { include: "x" })).rejects.toThrow("lists of paths");
    await expect(boot("lab", { include: ["./none"] })).rejects.toThrow("./none: no such folder");
  });

  it("ends socsh with one line and status 2 if it is wrong", async () => {
    const files = { "a.dts": `${V1}/ {\n\ta = <1>\n};`, "b.dtb": new Uint8Array([0xd0, 0x0d]) };
    await inFolder(files, (cwd) => {
      expect(Object.keys(files).map((file) => socsh(["--board", file, "-c", "time"], { cwd })))
        .toEqual([
          'error: a.dts:3:9: expected ";", found "}"\n',
          "error: b.dtb: the DTB is truncated within its header\n",
        ].map((stderr) => ({ status: 2, stdout: "", stderr })));
    });
  });
});
