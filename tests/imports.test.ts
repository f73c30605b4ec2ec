import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path";
import { describe, expect, it } from "vitest";
import { ROOT } from "./support/boards.ts";

/** A folder of lib/ imports only from itself and from those before it. */
const LAYERS = ["engine", "formats", "platform", "interfaces", "chips", "soc", "bridge"];
const DOES_IO = /^lib\/(bridge\/|soc\/(files|dev_files|programs)\.ts$)/;
const FAMILY_LIST = "lib/soc/families.ts";

function sources(folder) {
  return readdirSync(ROOT + folder, { recursive: true }).filter((path) => path.endsWith(".ts"))
    .map((path) => {
      const file = join(folder, path);
      const code = readFileSync(ROOT + file, "utf8").replace(/\/\*[^]*?\*\/|^\s*\/\/.*/gm, "");
      const imports = [...code.matchAll(/(?:\bfrom |^import |\bimport\(\s*)"([^"]+)"/gm)]
        .map(([, to]) => to.startsWith(".") ? normalize(join(dirname(file), to)) : to);
      return { file, code, imports };
    });
}

/** A file at the top of lib/ belongs to the public API, which is above every layer. */
function rank(file) {
  const layer = LAYERS.indexOf(file.split("/")[1]);
  return layer === -1 ? LAYERS.length : layer;
}

const vendorOf = (file) => /^lib\/chips\/(\w+)/.exec(file)?.[1];

function mayImport(from, to) {
  if (!/^(lib|commands|mod\.ts)\b/.test(to)) {
    return DOES_IO.test(from) || /^node:(path|zlib|util)$/.test(to);
  }
  if (!to.startsWith("lib/") || rank(to) > rank(from)) return false;
  if (!vendorOf(to)) return true;
  // Every vendor licenses Arm's own blocks.
  if (vendorOf(from)) return [vendorOf(from), "arm"].includes(vendorOf(to));
  return from === FAMILY_LIST || rank(from) === LAYERS.length;
}

const breaches = (files, isBreach) =>
  files.flatMap(({ file, imports }) =>
    imports.filter((to) => isBreach(file, to)).map((to) => `${file} imports ${to}`)
  );

describe("imports", () => {
  const lib = sources("lib");
  const commands = sources("commands");

  it("point one way within the library, and never from one vendor to another", () => {
    expect(lib.flatMap(({ imports }) => imports)).toContain("lib/engine/bus/bus.ts");
    expect(breaches(lib, (from, to) => !mayImport(from, to))).toEqual([]);
  });

  it("are judged by a rule that refuses the wrong ones", () => {
    const hsp = "lib/chips/tegra/hsp/layout.ts";
    expect(mayImport("lib/engine/bus/bus.ts", hsp)).toBe(false);
    expect(mayImport("lib/chips/ti/omap/timer/model.ts", hsp)).toBe(false);
    expect(mayImport("lib/chips/arm/nvic.ts", hsp)).toBe(false);
    expect(mayImport("lib/soc/soc.ts", hsp)).toBe(false);
    expect(mayImport(hsp, "lib/soc/soc.ts")).toBe(false);
    expect(mayImport("lib/soc/soc.ts", "mod.ts")).toBe(false);
    expect(mayImport("lib/soc/soc.ts", "node:fs")).toBe(false);
  });

  it("leave every vendor's compatible string to its family", () => {
    const vendors = /"(nvidia|ti|fsl|mediatek|qcom|st|altr|sirf),/;
    const naming = lib.filter(({ code }) => vendors.test(code)).map(({ file }) => file);
    expect(naming).toContain("lib/chips/qoriq/family.ts");
    expect(naming.filter((file) => !vendorOf(file))).toEqual([]);
  });

  it("are all in plain sight", () => {
    const hidden = [...lib, ...commands].filter(({ code }) => /\.ts" as string/.test(code));
    expect(hidden.map(({ file }) => file)).toEqual([]);
  });

  it("never take the shell to mod.ts, which would load every family at its start", () => {
    const eager = commands.filter(({ code }) => /from "(\.\.\/)+mod\.ts"/.test(code));
    expect(eager.map(({ file }) => file)).toEqual([]);
  });

  it("never take the shell to an entry by its package name, which would load as much", () => {
    const naming = commands.filter(({ imports }) => imports.some((to) => /^socsh\b/.test(to)));
    // Its imports are in the texts that `socsh init` writes.
    expect(naming.map(({ file }) => file)).toEqual(["commands/modes/init/templates.ts"]);
  });

  it("take only types from a family's entry to the shell, since it loads every block", () => {
    const fromEntry = /^import (?!type )[^;]*lib\/(chips|interfaces)\/[\w/]+\/mod\.ts"/m;
    expect('import { Hsp } from "../lib/chips/tegra/mod.ts";').toMatch(fromEntry);
    expect(commands.filter(({ code }) => fromEntry.test(code)).map(({ file }) => file)).toEqual([]);
  });

  it("never take a driver to a model", () => {
    const isBreach = (from, to) => /\/driver\b/.test(from) && /\/(model|firmware)\b/.test(to);
    expect(breaches(lib, isBreach)).toEqual([]);
  });

  it("leave the library without I/O, the wall clock or chance of its own", () => {
    const forbidden = /\b(Deno\.|console\.|process\.|Date\b|performance\.|Math\.random|setTimeout)/;
    const offenders = lib.filter(({ file, code }) => !DOES_IO.test(file) && forbidden.test(code));
    expect(offenders.map(({ file }) => file)).toEqual([]);
  });
});

describe("the tests' folders", () => {
  it("each mirror a folder of the source", () => {
    const own = /^(support|fixtures|bench|conformance|install|compatibility)\b/;
    const folders = readdirSync(`${ROOT}tests`, { recursive: true })
      .filter((path) => path.endsWith(".test.ts") && !own.test(path)).map(dirname);
    const strays = folders.filter((folder) =>
      !existsSync(`${ROOT}lib/${folder}`) && !existsSync(ROOT + folder)
    );
    expect(strays).toEqual([]);
  });
});
