import { describe, expect, it } from "vitest";
import { boot, loadTree, readTree, writeDtb } from "../../../mod.ts";
import { dts } from "../../support/boards.ts";
import { inFolder } from "../../support/shell.ts";
import { differences } from "./compare.ts";
import { itWith, output, rejection } from "./support.ts";

const BASE = `/dts-v1/;
  / { p = <&a>; aliases { second = &b; }; a: a { x = <1>; y; }; b: b { }; };`;
const plugin = (text) => dts(`/dts-v1/;\n/plugin/;\n${text}`);
const applied = (...texts) => loadTree(dts(BASE), { overlay: texts.map(plugin) });
const targets = (node, property) => node.references(property).map(({ node }) => node.path);

describe("an overlay", () => {
  it("changes and extends nodes that it names by label or by path", async () => {
    const tree = await applied("&a { x = <2>; }; &{/b} { n { z; }; };");
    expect([tree.byPath("/a").cell("x"), tree.byPath("/a").has("y")]).toEqual([2, true]);
    expect(tree.nodes().map(({ path }) => path)).toEqual(["/", "/aliases", "/a", "/b", "/b/n"]);
  });

  it("refers to its own nodes and to the board's, with or without a phandle", async () => {
    const tree = await applied("&{/} { own: n { r = <&own &b &a>; }; };");
    expect(targets(tree.byPath("/n"), "r")).toEqual(["/n", "/b", "/a"]);
    expect(targets(tree.root, "p")).toEqual(["/a"]);
  });

  it("leaves a node's phandle alone when it labels that node anew", async () => {
    const tree = await applied("&{/} { q = <&mine>; mine: a { }; };");
    expect([...targets(tree.root, "p"), ...targets(tree.root, "q")]).toEqual(["/a", "/a"]);
    expect(tree.byPath("/a").labels).toEqual(["a", "mine"]);
  });

  it("can build on the labels of the one before", async () => {
    const tree = await applied("&b { first: n { }; };", "&first { r = <&first>; };");
    expect(targets(tree.byPath("/b/n"), "r")).toEqual(["/b/n"]);
  });

  it("may spell out its fragments, and name an alias", async () => {
    const tree = await applied('/ { f { target-path = "second"; __overlay__ { z; }; }; };');
    expect(tree.byPath("/b").has("z")).toBe(true);
  });

  it("works compiled, too", async () => {
    const overlay = [writeDtb(readTree(plugin("&b { own: n { r = <&own &a>; }; };")))];
    const tree = await loadTree(writeDtb(readTree(dts(BASE))), { overlay });
    expect(targets(tree.byPath("/b/n"), "r")).toEqual(["/b/n", "/a"]);
    expect(tree.byPath("/__symbols__").strings("own")).toEqual(["/b/n"]);
  });

  itWith("dtc", "fdtoverlay")("gives the tree that fdtoverlay gives", async () => {
    const compile = (text) => output(["dtc", "-q", "-@", "-O", "dtb"], text);
    const files = {
      base: compile(BASE),
      more: compile(
        plugin("&a { x = <7 &m &b>; m: m { k: k { }; }; }; &{/} { n { r = <&k>; }; };"),
      ),
    };
    const theirs = await inFolder(
      files,
      (folder) => output(["fdtoverlay", "-i", "base", "-o", "-", "more"], "", folder),
    );
    const ours = await loadTree(files.base, { overlay: [files.more] });
    expect(differences(ours, readTree(theirs))).toEqual([]);
  });

  const SOC = '/dts-v1/; / { aliases { bus = "/soc"; }; soc: soc { uart@100 { }; }; };';
  const SHORT_NAMES = [
    "&{/soc/uart} { z; };",
    '/ { f { target-path = "bus/uart@100"; __overlay__ { z; }; }; };',
    "&soc { uart { z; }; };",
  ];

  it("may leave a unit address out, and go on from an alias", async () => {
    for (const source of SHORT_NAMES) {
      const { children } = (await loadTree(dts(SOC), { overlay: [plugin(source)] })).byPath("/soc");
      expect([...children].map(([name, node]) => [name, node.has("z")])).toEqual([[
        "uart@100",
        true,
      ]]);
    }
  });

  itWith("dtc", "fdtoverlay")("finds those nodes as fdtoverlay does", async () => {
    const compile = (text) => output(["dtc", "-q", "-@", "-O", "dtb"], text);
    for (const source of SHORT_NAMES) {
      const files = {
        base: compile(SOC.replace("{ }; }", "{ }; uart@200 { }; }")),
        more: compile(plugin(source)),
      };
      const theirs = await inFolder(
        files,
        (folder) => output(["fdtoverlay", "-i", "base", "-o", "-", "more"], "", folder),
      );
      expect(differences(await loadTree(files.base, { overlay: [files.more] }), readTree(theirs)))
        .toEqual([]);
    }
  });

  itWith("cpp")("may use the preprocessor's own macros without any directive", async () => {
    const tree = await applied("&a { built = __TIMESTAMP__; };");
    expect(tree.byPath("/a").strings("built")).toEqual(["Thu Jan  1 00:00:00 1970"]);
  });

  it("reaches the machine", async () => {
    const soc = await boot("tegra186", { overlay: [plugin('&bpmp { status = "disabled"; };')] });
    expect(() => soc.bpmp).toThrow("no host driver runs bpmp");
  });

  it("is blamed, with its line, for a value of its own that a model refuses", async () => {
    await expect(boot("tegra186", { overlay: [plugin("&bpmp { mboxes = <&hsp 0 17>; };")] }))
      .rejects.toThrow(/^overlay:3:9: \/bpmp: mboxes/);
  });

  it("is refused if the board lacks what it names", async () => {
    const error = await rejection(applied("&a { };\n&bb { };"));
    expect(error.message).toBe("overlay:4:1: no node of device tree has the label bb");
    expect(error.hint).toBe("did you mean b?");
    await expect(applied("&{/c} { };")).rejects.toThrow("target-path is /c, which is not in");
    const bare = await rejection(loadTree(dts("/dts-v1/; / {};"), { overlay: [plugin("&a {};")] }));
    expect(bare.hint).toContain("dtc -@");
  });

  it("is not taken for a board, nor a board for an overlay", async () => {
    await expect(boot(plugin("&a { };"))).rejects.toThrow("an overlay, not a board");
    await expect(boot("lab", { overlay: [dts(BASE)] })).rejects.toThrow("not an overlay");
  });
});
