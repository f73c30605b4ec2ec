// The system's C compiler and addr2line.
import { resolve } from "node:path";
import { InputError, SocError } from "../../engine/support/errors.ts";
import { hex } from "../../engine/support/format.ts";
import { realPath } from "../../soc/files.ts";
import { withTemporaryFolder } from "../../soc/programs.ts";
import { diagnosticsOf, runIfInstalled } from "../run_tool.ts";
import { nativeCflags } from "./api.ts";

/** Builds a shared object. */
export function compile(args: readonly string[], output: string): void {
  const result = runIfInstalled("cc", ["-shared", "-fPIC", ...args, "-o", output]);
  if (!result) {
    throw new SocError("native drivers need a C compiler, and there is no `cc` on the PATH", {
      hint: "install gcc or clang",
    });
  }
  if (!result.ok) throw new InputError(diagnosticsOf(result));
}

/** What was compiled from each source, with the files that went into it. */
const built = new Map<string, { image: Uint8Array; inputs: string[]; stamp: string }>();

function stampOf(files: readonly string[]): string {
  return files.map((file) => {
    try {
      const { mtime, size } = Deno.statSync(file);
      return `${mtime?.getTime()} ${size}`;
    } catch {
      // It is gone, or in /dev/shm, where Deno does not look. Either way it counts as changed.
      return crypto.randomUUID();
    }
  }).join();
}

/** A driver of one file, compiled again only if it or a header of its own has changed. */
export function imageOfSource(file: string): Uint8Array {
  const source = realPath(resolve(file));
  const earlier = built.get(source);
  if (earlier && earlier.stamp === stampOf(earlier.inputs)) return earlier.image;
  return withTemporaryFolder((folder) => {
    const output = `${folder}/driver.so`;
    const rule = `${folder}/driver.d`;
    compile(["-g", "-MMD", "-MF", rule, "-MT", "", ...nativeCflags(), source], output);
    const words = Deno.readTextFileSync(rule).slice(1).match(/(?:\\[ #]|[^\s\\])+/g) ?? [];
    const inputs = words.map((word) => word.replaceAll("\\", "").replaceAll("$$", "$"));
    const image = Deno.readFileSync(output);
    built.set(source, { image, inputs, stamp: stampOf(inputs) });
    return image;
  });
}

/** Offsets in a shared object as `function (file:line)`, as far as its symbols tell. */
export function placesOf(name: string, image: Uint8Array, offsets: readonly number[]): string[] {
  if (offsets.length === 0) return [];
  const result = withTemporaryFolder((folder) => {
    Deno.writeFileSync(`${folder}/driver.so`, image);
    const addresses = offsets.map((offset) => hex(offset));
    return runIfInstalled("addr2line", ["-aCfis", "-e", `${folder}/driver.so`, ...addresses]);
  });
  if (!result?.ok) return offsets.map((offset) => `${name}+${hex(offset)}`);
  // Each address is followed by two lines for each function inlined there.
  return result.text.split(/^0x.*\n/m).slice(1).flatMap((lines, i) =>
    [...lines.matchAll(/(.+)\n(\S+?):(\S+).*/g)].map(([, within, file, line]) => {
      const place = Number(line) > 0 ? `${file}:${line}` : `${name}+${hex(offsets[i])}`;
      return within === "??" ? place : `${within} (${place})`;
    })
  );
}
