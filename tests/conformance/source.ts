// Finds Linux 6.12, and unpacks what is needed of it outside the checkout.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { cacheFolder } from "../../lib/bridge/cache_folder.ts";
import { hasProgram } from "../support/programs.ts";

const DEBIAN = "/usr/src/linux-source-6.12.tar.xz";
const TOOLS = { cc: "gcc", cpp: "cpp", dtc: "device-tree-compiler" };
/** Where a real header is looked for. Only drivers for PowerPC need their architecture's. */
export const INCLUDE_FOLDERS = ["include", "include/uapi", "arch/powerpc/include"];
/** What is unpacked, besides the folders of the suites' sources. */
const NEEDED = [
  "Makefile",
  "include",
  "arch/powerpc/include",
  "scripts/dtc/include-prefixes",
  ...["arm", "arm64", "powerpc"].map((arch) => `arch/${arch}/boot/dts`),
];

/** Something that this machine lacks. */
export class Missing extends Error {}

export function checkTools(): void {
  for (const [tool, debian] of Object.entries(TOOLS)) {
    if (hasProgram(tool)) continue;
    throw new Missing(`there is no \`${tool}\` on the PATH; Debian has it in ${debian}`);
  }
}

/** `given` is a folder or a tar archive, and `sources` are the files that will be built. */
export function findLinux(
  given: string | undefined,
  sources: readonly string[],
): { linux: string; version: string } {
  const path = resolve(given || DEBIAN);
  if (!existsSync(path)) {
    throw new Missing(
      `there is no Linux source at ${path}; install Debian's linux-source-6.12, ` +
        "or set LINUX_SRC to a folder or an archive of Linux 6.12",
    );
  }
  const linux = statSync(path).isDirectory() ? path : unpack(path, foldersOf(sources));
  const makefile = join(linux, "Makefile");
  const text = existsSync(makefile) ? readFileSync(makefile, "utf8") : "";
  const version = [...text.matchAll(/^(?:VERSION|PATCHLEVEL|SUBLEVEL) = (\d+)/gm)]
    .map(([, number]) => number).join(".");
  if (version.startsWith("6.12.")) return { linux, version };
  throw new Missing(`${path} is ${version ? `Linux ${version}, ` : ""}not Linux 6.12`);
}

/** tar refuses a member that lies inside another. */
function foldersOf(sources: readonly string[]): string[] {
  const all = [...new Set([...NEEDED, ...sources.map((file) => dirname(file))])].sort();
  return all.filter((folder) => !all.some((outer) => folder.startsWith(`${outer}/`)));
}

function unpack(archive: string, folders: readonly string[]): string {
  const selection = createHash("sha1").update(folders.join()).digest("hex").slice(0, 8);
  const { size, mtimeMs } = statSync(archive);
  const cache = cacheFolder() || join(homedir(), ".cache", "socsh");
  const linux = join(cache, `linux-${size}-${Math.floor(mtimeMs)}-${selection}`);
  if (existsSync(linux)) return linux;
  console.error(`unpacking ${archive} into ${linux}`);
  mkdirSync(dirname(linux), { recursive: true });
  const partial = mkdtempSync(`${linux}-partial-`);
  const members = ["--wildcards", "--no-wildcards-match-slash", ...folders.map((at) => `*/${at}`)];
  try {
    execFileSync("tar", ["-xf", archive, "-C", partial, "--strip-components=1", ...members]);
  } catch {
    Deno.removeSync(partial, { recursive: true });
    throw new Missing(`tar cannot unpack Linux from ${archive}`);
  }
  renameSync(partial, linux);
  return linux;
}
