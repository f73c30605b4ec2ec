// Debian's packages for other architectures, fetched with a private state: nothing is installed.
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SocError } from "../../lib/engine/support/errors.ts";
import { cacheRoot, MissingTool, need, run, textOf } from "./steps.ts";

const KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg";

/** Calls `use` with fresh lists of the packages that the system's own mirrors of Debian have. */
export function withArchive(
  architectures: readonly string[],
  use: (archive: Archive) => void,
): void {
  need("apt-get", "apt");
  const state = mkdtempSync(join(cacheRoot(), "apt-"));
  try {
    use(new Archive(state, architectures));
  } finally {
    rmSync(state, { recursive: true });
  }
}

export class Archive {
  /** This machine's architecture, as Debian calls it. */
  readonly native: string = textOf(["dpkg", "--print-architecture"]);
  readonly #state: string;
  readonly #options: string[];

  constructor(state: string, architectures: readonly string[]) {
    this.#state = state;
    mkdirSync(join(state, "lists/partial"), { recursive: true });
    writeFileSync(join(state, "status"), "");
    writeFileSync(join(state, "sources.list"), sourcesList());
    this.#options = [
      `Dir::State::Lists=${state}/lists`,
      `Dir::State::status=${state}/status`,
      `Dir::Cache=${state}`,
      `Dir::Etc::SourceList=${state}/sources.list`,
      "Dir::Etc::SourceParts=-",
      `APT::Architectures=${[...new Set([this.native, ...architectures])].join()}`,
      "Acquire::Languages=none",
      "APT::Sandbox::User=root",
    ].flatMap((option) => ["-o", option]);
    console.error("  reading Debian's lists of packages");
    run(["apt-get", ...this.#options, "update", "--error-on=any"]);
  }

  /** The first package that another depends on, or `undefined` if Debian has no such other. */
  firstDependency(name: string): string | undefined {
    try {
      const facts = textOf(["apt-cache", ...this.#options, "--no-all-versions", "show", name]);
      return /^Depends: ([^\s,]+)/m.exec(facts)?.[1];
    } catch (error) {
      if (error instanceof SocError) return undefined;
      throw error;
    }
  }

  /** Unpacks a package, given as `name` or `name:architecture`, into a folder. */
  unpack(name: string, into: string): void {
    const [file] = this.#fetch(name, ["download", name]);
    run(["dpkg", "-x", file, into]);
  }

  /** Unpacks a source package, with Debian's patches, as a new folder. */
  unpackSource(name: string, as: string): void {
    need("dpkg-source", "dpkg-dev");
    const files = this.#fetch(`the source of ${name}`, ["source", "--download-only", name]);
    run(["dpkg-source", "--no-copy", "-x", files.find((file) => file.endsWith(".dsc"))!, as]);
  }

  #fetch(what: string, words: readonly string[]): string[] {
    console.error(`  fetching ${what}`);
    const folder = mkdtempSync(join(this.#state, "download-"));
    run(["apt-get", ...this.#options, ...words], folder);
    return readdirSync(folder).map((file) => join(folder, file));
  }
}

function sourcesList(): string {
  const format = "$(REPO_URI) $(RELEASE) $(COMPONENT)";
  const targets = textOf(["apt-get", "indextargets", "--no-release-info", "--format", format]);
  const debians = new Set(targets.split("\n").filter((line) => /debian\S* \S+ main$/.test(line)));
  if (debians.size === 0) throw new MissingTool("apt knows no mirror of Debian on this machine");
  return [...debians].flatMap((source) =>
    ["deb", "deb-src"].map((kind) => `${kind} [signed-by=${KEYRING}] ${source}\n`)
  ).join("");
}
