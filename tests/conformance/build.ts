// Builds Linux's drivers, as they are, with the stand-in; and its boards' trees, as it does.
import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { nativeCflags } from "../../mod.ts";
import { INCLUDE_FOLDERS } from "./source.ts";
import type { Suite } from "./suite.ts";

const HERE = import.meta.dirname!;

/** The headers that are Linux's own in every suite: drivers' own, and a few that need no kernel. */
const REAL_FOLDERS = /^(soc|dt-bindings|linux\/soc|linux\/platform_data)\//;
const REAL = "dma-direction err list mailbox_client mailbox_controller poison sizes"
  .split(" ").map((name) => `linux/${name}.h`);
/** The C library includes these too, so they must stay the system's. */
const SYSTEM = /^(linux\/(errno|limits)|asm\/errno|[^/]*)\.h$/;

const OPTIONS = ["64BIT", "PM_SLEEP", "SMP"];

const FLAGS =
  "-shared -fPIC -g -std=gnu11 -D__KERNEL__ -fno-strict-aliasing -fno-strict-overflow " +
  "-Wno-address-of-packed-member " +
  "-Werror=implicit-function-declaration -Werror=incompatible-pointer-types -Werror=int-conversion";

/** Returns the path of a shared object with a suite's drivers, in a new folder below `parent`. */
export function buildKernel(suite: Suite, linux: string, parent: string): string {
  const folder = mkdtempSync(join(parent, "suite-"));
  const common = readdirSync(join(HERE, "kernel")).map((name) => `kernel/${name}`);
  const files = [
    ...[...common, ...suite.own].map((file) => join(HERE, file)),
    ...suite.sources.map((file) => join(linux, file)),
  ];
  const realHeaders = [...REAL, ...suite.realHeaders ?? []];
  for (const file of files) provideHeaders(file, { linux, folder, realHeaders });
  const forced = ["kernel/kernel.h", ...suite.own.filter((file) => file.endsWith(".h"))];
  const output = join(folder, "linux.so");
  execFileSync("cc", [
    ...FLAGS.split(" "),
    ...[...OPTIONS, ...suite.options ?? []].map((option) => `-DCONFIG_${option}`),
    // The stand-in is not written to be preempted between its calls of socsh.
    ...nativeCflags().filter((flag) => !flag.startsWith("-fsanitize-coverage")),
    ...forced.flatMap((file) => ["-include", join(HERE, file)]),
    ...["-I", folder, "-o", output],
    ...files.filter((file) => file.endsWith(".c")),
  ], { stdio: ["ignore", "inherit", "inherit"] });
  return output;
}

interface Headers {
  readonly linux: string;
  /** Where they are written. */
  readonly folder: string;
  readonly realHeaders: readonly string[];
}

/** Writes a header for each that `file` includes: an empty one, or one that leads to the real. */
function provideHeaders(file: string, headers: Headers, seen = new Set<string>()): void {
  if (seen.has(file)) return;
  seen.add(file);
  const includes = readFileSync(file, "utf8").matchAll(/^#\s*include\s*([<"])(.+?)[>"]/gm);
  for (const [, quote, name] of includes) {
    const beside = join(dirname(file), name);
    const header = join(headers.folder, name);
    if (quote === '"' && existsSync(beside)) provideHeaders(beside, headers, seen);
    if (quote === '"' || SYSTEM.test(name) || existsSync(header)) continue;
    const real = findRealHeader(name, headers);
    mkdirSync(dirname(header), { recursive: true });
    writeFileSync(header, real ? `#include "${real}"\n` : "");
    if (real) provideHeaders(real, headers, seen);
  }
}

function findRealHeader(name: string, { linux, realHeaders }: Headers): string | undefined {
  if (name.startsWith("drivers/")) return join(linux, name);
  if (!REAL_FOLDERS.test(name) && !realHeaders.includes(name)) return undefined;
  return INCLUDE_FOLDERS.map((folder) => join(linux, folder, name)).find(existsSync);
}

/** A board's DTB. `addition` is source to append. */
export function buildTree(linux: string, file: string, addition = ""): Uint8Array {
  const prefixes = join(linux, "scripts/dtc/include-prefixes");
  const path = join(linux, "arch", file);
  const maxBuffer = 1 << 26;
  const flags = ["-nostdinc", "-undef", "-D__DTS__", "-x", "assembler-with-cpp", "-I", prefixes];
  const input = execFileSync("cpp", [...flags, path], { encoding: "utf8", maxBuffer }) + addition;
  const args = ["-q", "-@", "-O", "dtb", "-i", dirname(path), "-"];
  return new Uint8Array(execFileSync("dtc", args, { input, maxBuffer }));
}
