// Compiles the C files in plugin/ on first use, and keeps the results in the user's cache.
import { createHash } from "node:crypto";
import { SocError } from "../../engine/support/errors.ts";
import { kindOf, pathOf } from "../../soc/files.ts";
import { withTemporaryFolder } from "../../soc/programs.ts";
import { cacheFolder } from "../cache_folder.ts";
import { runTool, type ToolResult } from "../run_tool.ts";

const SOURCES = pathOf(new URL("./plugin", import.meta.url));
const HEADERS = ["channel.h", "qemu.h"];

/** Calls `use` with the path of a shared object, which lasts at least until `use` returns. */
export function withSharedObject<T>(
  name: string,
  flags: readonly string[],
  use: (path: string) => T,
): T {
  const hash = createHash("sha256").update([Deno.build.target, ...flags].join(" "));
  for (const file of [`${name}.c`, ...HEADERS]) {
    hash.update(Deno.readFileSync(`${SOURCES}/${file}`));
  }
  const file = `qemu-${name}-${hash.digest("hex").slice(0, 16)}.so`;
  const cache = cacheFolder();
  if (cache && kindOf(`${cache}/${file}`) === "file") return use(`${cache}/${file}`);
  return withTemporaryFolder((folder) => {
    const built = `${folder}/${file}`;
    compile(name, flags, built);
    if (cache) keep(built, cache, file);
    return use(built);
  });
}

function compile(name: string, flags: readonly string[], output: string): void {
  const source = `${SOURCES}/${name}.c`;
  const args = ["-O2", "-shared", "-fPIC", "-pthread", ...flags, source, "-ldl", "-o", output];
  let result: ToolResult;
  try {
    result = runTool("cc", args);
  } catch (cause) {
    const message = "socsh needs `cc` to build its plugin for QEMU: install gcc or clang";
    throw new SocError(message, { cause });
  }
  if (result.ok) return;
  const lines = result.text.split("\n");
  const reason = lines.find((line) => line.includes("error")) ?? lines[0];
  throw new SocError(`cc cannot build socsh's plugin for QEMU: ${reason}`);
}

/** Another socsh may be doing the same, so the file appears whole. */
function keep(built: string, cache: string, file: string): void {
  const partial = `${cache}/${file}.${crypto.randomUUID()}`;
  try {
    Deno.mkdirSync(cache, { recursive: true });
    Deno.copyFileSync(built, partial);
    Deno.renameSync(partial, `${cache}/${file}`);
  } catch {
    // Without a cache that can be written, every start compiles.
  }
}
