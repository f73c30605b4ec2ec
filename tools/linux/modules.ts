// Builds modules against Debian's headers, and puts them in the order in which they load.
import { Buffer } from "node:buffer";
import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "../../lib/engine/support/errors.ts";
import { type Kernel, linuxSource, moduleNameOf } from "./kernel.ts";
import type { ModuleRecipe, Recipe } from "./recipes.ts";
import { cached, digest, run } from "./steps.ts";

const GLUE = fileURLToPath(new URL("./glue", import.meta.url));
/** What a build of a user's folder depends on. */
const SOURCE_FILE = /(\.[chS]|(^|\/)(Kbuild|Makefile))$/;

export interface Module {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** The modules to load, each after those that it depends on. */
export class ModuleList {
  readonly all: Module[] = [];
  readonly #kernel: Kernel;
  readonly #flags: string;
  /** The folders of the builds so far, whose exports a later module may use. */
  readonly #builds: string[] = [];

  constructor(kernel: Kernel, { stock = [], modules = [], options = [] }: Recipe) {
    this.#kernel = kernel;
    this.#flags = options.map((option) => `-DCONFIG_${option}=1`).join(" ");
    for (const name of stock) this.#addStock(name);
    if (modules.length === 0) return;
    const folder = this.#buildRecipe(modules);
    this.#addFiles(modules.map(({ name }) => join(folder, `${name}.ko`)));
  }

  /** Adds a `.c` file, a folder with a Kbuild or a Makefile, a `.ko` file, or Debian's by name. */
  addOwn(source: string): void {
    if (!existsSync(source)) return this.#addStock(source);
    if (source.endsWith(".ko")) return this.#addFiles([source]);
    const folder = this.#buildOwn(source);
    const built = readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".ko")).sort();
    if (built.length === 0) throw new InputError(`${source}: its build made no module`);
    this.#addFiles(built.map((file) => join(folder, file)));
  }

  #addStock(name: string): void {
    if (this.#has(name)) return;
    const bytes = this.#kernel.stockModule(name);
    if (bytes) this.#add({ name: moduleNameOf(name), bytes }, []);
  }

  #addFiles(files: readonly string[]): void {
    const modules = files.map((file) => ({ name: moduleNameOf(file), bytes: readFileSync(file) }));
    for (const module of modules) this.#add(module, modules);
  }

  #add(module: Module, siblings: readonly Module[]): void {
    if (this.#has(module.name)) return;
    const text = Buffer.from(module.bytes).toString("latin1");
    const depends = /\0depends=([\w,-]+)\0/.exec(text)?.[1].split(",") ?? [];
    for (const name of depends.map(moduleNameOf)) {
      const sibling = siblings.find((other) => other.name === name);
      if (sibling) this.#add(sibling, siblings);
      else this.#addStock(name);
    }
    this.all.push(module);
  }

  #has(name: string): boolean {
    return this.all.some((module) => module.name === moduleNameOf(name));
  }

  #buildRecipe(modules: readonly ModuleRecipe[]): string {
    const sources = [...new Set(modules.flatMap((module) => module.sources))];
    const glue = modules.flatMap((module) => module.glue ?? []);
    const kbuild = modules.map(({ name, sources, glue = [] }) => {
      const objects = [...sources, ...glue.map((file) => `glue/${file}`)]
        .filter((file) => file.endsWith(".c")).map((file) => file.replace(/c$/, "o"));
      return `obj-m += ${name}.o\n${name}-y := ${objects.join(" ")}\n`;
    }).join("");
    const inputs = [kbuild, ...sources, ...glue.map((file) => readFileSync(join(GLUE, file)))];
    const names = modules.map(({ name }) => name).join(", ");
    return this.#build(names, [Deno.env.get("LINUX_SRC") ?? "", ...inputs], (folder) => {
      const linux = linuxSource(sources);
      for (const file of sources) cpSync(join(linux, file), join(folder, file));
      for (const file of glue) cpSync(join(GLUE, file), join(folder, "glue", file));
      writeFileSync(join(folder, "Kbuild"), kbuild);
    });
  }

  /** The build is of a copy, so it leaves nothing in the user's folder. */
  #buildOwn(source: string): string {
    const isFolder = statSync(source).isDirectory();
    if (!isFolder && !source.endsWith(".c")) {
      throw new InputError(`${source}: not a .c file, a .ko file or a folder`);
    }
    const from = isFolder ? source : dirname(source);
    const files = readdirSync(from, { recursive: isFolder, encoding: "utf8" }).filter((file) =>
      isFolder ? SOURCE_FILE.test(file) : file === basename(source) || file.endsWith(".h")
    ).sort();
    if (isFolder && !files.includes("Kbuild") && !files.includes("Makefile")) {
      throw new InputError(`${source}: the folder has neither a Kbuild nor a Makefile`);
    }
    const inputs = files.flatMap((file) => [file, readFileSync(join(from, file))]);
    return this.#build(source, inputs, (folder) => {
      for (const file of files) cpSync(join(from, file), join(folder, file), { dereference: true });
      if (!isFolder) {
        writeFileSync(join(folder, "Kbuild"), `obj-m += ${basename(source, ".c")}.o\n`);
      }
    });
  }

  #build(what: string, inputs: (string | Uint8Array)[], fill: (folder: string) => void): string {
    const { release, headers } = this.#kernel;
    const name = `modules-${digest(release, this.#flags, ...this.#builds, ...inputs)}`;
    const built = cached(name, `Building ${what}`, (folder) => {
      this.#kernel.needCompiler();
      fill(folder);
      const exports = this.#builds.map((earlier) => join(earlier, "Module.symvers"));
      const settings = [
        `M=${folder}`,
        `KCFLAGS=${this.#flags} -ffile-prefix-map=${folder}/=`,
        `KBUILD_EXTRA_SYMBOLS=${exports.join(" ")}`,
      ];
      run(["make", "-s", `-j${availableParallelism()}`, "-C", headers, ...settings, "modules"]);
    });
    this.#builds.push(built);
    return built;
  }
}
