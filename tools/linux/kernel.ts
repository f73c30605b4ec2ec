// Debian's Linux 6.12 for one architecture: its image, headers and modules, and BusyBox.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { InputError, SocError } from "../../lib/engine/support/errors.ts";
import type { HostCpu } from "../../lib/platform/host_cpu.ts";
import { withArchive } from "./debian.ts";
import { cached, digest, need, run } from "./steps.ts";

const SERIES = "6.12";
const PORTS = {
  aarch64: { debian: "arm64", flavour: "arm64", triplet: "aarch64-linux-gnu" },
  armv7: { debian: "armhf", flavour: "armmp", triplet: "arm-linux-gnueabihf" },
};

export class Kernel {
  /** As `uname -r` prints it. */
  readonly release: string;
  readonly image: string;
  readonly busybox: string;
  /** The folder against which modules are built. */
  readonly headers: string;
  readonly #root: string;
  readonly #triplet: string;

  constructor(architecture: HostCpu["architecture"]) {
    const port = PORTS[architecture];
    const doing = `Fetching Debian's Linux ${SERIES} and BusyBox for ${port.debian}`;
    const root = cached(`debian-${port.debian}`, doing, (folder) => fetchKernel(port, folder));
    const image = readdirSync(join(root, "boot")).find((file) => file.startsWith("vmlinuz-"))!;
    this.release = image.slice("vmlinuz-".length);
    this.image = join(root, "boot", image);
    this.busybox = ["bin", "usr/bin"].map((at) => join(root, at, "busybox")).find(existsSync)!;
    this.headers = join(root, "usr/src", `linux-headers-${this.release}`);
    this.#root = root;
    this.#triplet = port.triplet;
  }

  needCompiler(): void {
    need("make", "make");
    need(`${this.#triplet}-gcc`, `gcc-${this.#triplet}`);
  }

  /** The bytes of one of Debian's own modules, or `undefined` if it is built into the kernel. */
  stockModule(name: string): Uint8Array | undefined {
    const folder = ["lib", "usr/lib"].map((at) => join(this.#root, at, "modules", this.release))
      .find(existsSync)!;
    const isIt = (path: string): boolean => moduleNameOf(path) === moduleNameOf(name);
    if (readFileSync(join(folder, "modules.builtin"), "utf8").split("\n").some(isIt)) return;
    const file = readdirSync(folder, { recursive: true, encoding: "utf8" })
      .find((path) => path.endsWith(".ko.xz") && isIt(path));
    if (!file) throw new InputError(`${name}: no such file, and no such module in Debian's kernel`);
    return run(["xz", "-dc", join(folder, file)]);
  }
}

/** As `lsmod` has it. */
export function moduleNameOf(path: string): string {
  return basename(path).replace(/\.(ko|ko\.xz|c)$/, "").replaceAll("-", "_");
}

/** A folder with some files of Linux's source. `LINUX_SRC` may name a folder or a tar archive. */
export function linuxSource(files: readonly string[]): string {
  const given = Deno.env.get("LINUX_SRC");
  if (given && !existsSync(given)) throw new InputError(`LINUX_SRC: ${given}: no such file`);
  if (given && existsSync(join(given, "Kbuild"))) return resolve(given);
  const extract = (archive: string, folder: string): void => {
    console.error("  unpacking the drivers");
    const members = ["--wildcards", "--no-wildcards-match-slash", ...files.map((it) => `*/${it}`)];
    run(["tar", "-xf", archive, "-C", folder, "--strip-components=1", ...members]);
  };
  const name = `source-${digest(given ?? "", ...files)}`;
  return cached(name, `Fetching the source of Linux ${SERIES}`, (folder) => {
    if (given) return extract(given, folder);
    const unpacked = join(folder, "package");
    withArchive([], (archive) => archive.unpack(`linux-source-${SERIES}`, unpacked));
    extract(join(unpacked, `usr/src/linux-source-${SERIES}.tar.xz`), folder);
    rmSync(unpacked, { recursive: true });
  });
}

function fetchKernel({ debian, flavour }: typeof PORTS.aarch64, folder: string): void {
  withArchive([debian], (archive) => {
    // The series has a package of its own in Debian 12, and is the usual kernel of Debian 13.
    const image = [`${SERIES}-${flavour}`, flavour]
      .map((name) => archive.firstDependency(`linux-image-${name}:${debian}`))
      .find((name) => name?.startsWith(`linux-image-${SERIES}.`));
    if (!image) throw new SocError(`this release of Debian has no Linux ${SERIES} for ${debian}`);
    const version = image.slice("linux-image-".length, -`-${flavour}`.length);
    const packages = [
      `${image}:${debian}`,
      `linux-headers-${version}-${flavour}:${debian}`,
      `linux-headers-${version}-common`,
      `linux-kbuild-${version}:${archive.native}`,
      `busybox-static:${debian}`,
    ];
    for (const name of packages) archive.unpack(name, folder);
    const headers = join(folder, `usr/src/linux-headers-${version}-${flavour}`);
    // Debian's Makefile looks in /usr/src, and with a vmlinux each module would need pahole.
    const common = `$(dir $(lastword $(MAKEFILE_LIST)))../linux-headers-${version}-common`;
    writeFileSync(join(headers, "Makefile"), `include $(abspath ${common})/Makefile\n`);
    rmSync(join(headers, "vmlinux"), { force: true });
  });
}
