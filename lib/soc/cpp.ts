// Runs a DTS through the C preprocessor, with the options of Linux's scripts/Makefile.dtbs.
import { dirname, isAbsolute, join, resolve } from "node:path";
import { unescape } from "../formats/devicetree/dts_expression.ts";
import { MAX_TREE_BYTES } from "../formats/devicetree/limits.ts";
import { InputError } from "../engine/support/errors.ts";
import { formatSize } from "../engine/support/format.ts";
import { asText, decodeText, wideEncodingOf } from "../engine/support/text.ts";
import { kindOf, readFileNow } from "./files.ts";
import { fillFolder, type Run, runProgram, withTemporaryFolder } from "./programs.ts";

const COMMAND = "cpp -nostdinc -undef -D__DTS__ -x assembler-with-cpp -Wfatal-errors".split(" ");
/** The same source must give the same tree at any time. */
const NO_CLOCK = [
  "-Wno-builtin-macro-redefined",
  '-D__TIMESTAMP__="Thu Jan  1 00:00:00 1970"',
  '-D__DATE__="Jan  1 1970"',
  '-D__TIME__="00:00:00"',
];
const MAX_SECONDS = 10;
const MARKER = /^(# \d+ )"(.*)"/gm;

/** The text, and the way from the names in it and in the messages to the user's own paths. */
interface Pass extends Run {
  readonly text: string;
  readonly originalOf: (name: string) => string;
}

/** `text` is that of `file`. The result has line markers that name the original files. */
export async function preprocess(
  text: string,
  file: string,
  folders: readonly string[],
): Promise<string> {
  const home = dirname(file);
  const run = async (copy: string, others: readonly string[] = []): Promise<Pass> => {
    const search = folders.map((folder) => resolve(folder))
      .flatMap((folder) => copy ? [copy + folder, folder] : folder);
    const options = [
      ...search.flatMap((it) => ["-I", it]),
      ...others.flatMap((it) => ["-iquote", it]),
    ];
    // The text goes in through a pipe, decoded. `cpp` then looks beside it in its working folder.
    const result = await runProgram([...COMMAND, ...NO_CLOCK, ...options, "-"], {
      input: text,
      folder: copy + resolve(home),
      maxBytes: MAX_TREE_BYTES,
      seconds: MAX_SECONDS,
    });
    const originalOf = (name: string): string => {
      if (name.startsWith("<")) return file;
      return isAbsolute(name)
        ? name.slice(name.startsWith(copy) ? copy.length : 0)
        : join(home, name);
    };
    return { ...result, originalOf, text: asText(result.output.filter(Boolean)) ?? "" };
  };

  // `cpp` cannot read UTF-16. If it meets any, it gets decoded copies of all that it has read.
  const copies = new Map<string, string>([[join(resolve(home), ".keep"), ""]]);
  let pass = await run("");
  while (pass.messages.includes("null character") && copyNewFiles(pass, file, copies)) {
    const originals = [...new Set([...copies.keys()].map(dirname))];
    pass = await withTemporaryFolder((copy) => {
      fillFolder(copy, copies);
      return run(copy, originals);
    });
  }
  if (pass.outcome !== "ok") throw failure(pass, file);
  const { originalOf } = pass;
  return pass.text.replace(MARKER, (_, start, name) => start + quote(originalOf(unquote(name))));
}

const unquote = (name: string): string => new TextDecoder().decode(unescape(name));
const quote = (path: string): string => `"${path.replace(/["\\]/g, "\\$&").replace(/\n/g, "\\n")}"`;

/** Tells whether one of the files that are new to `copies` is in UTF-16. */
function copyNewFiles(
  { text, originalOf }: Pass,
  file: string,
  copies: Map<string, string>,
): boolean {
  let wide = false;
  for (const [, , name] of text.matchAll(MARKER)) {
    const path = originalOf(unquote(name));
    if (path === file || copies.has(resolve(path)) || kindOf(path) !== "file") continue;
    const bytes = readFileNow(path, MAX_TREE_BYTES);
    wide ||= wideEncodingOf(bytes) !== undefined;
    copies.set(resolve(path), decodeText(bytes, path, "a DTS"));
  }
  return wide;
}

function failure({ outcome, messages, originalOf }: Pass, file: string): InputError {
  if (outcome === "missing") {
    return new InputError(`${file}: needs the C preprocessor, and there is no cpp on the PATH`, {
      hint: "install one (the package cpp or gcc), or give the compiled .dtb",
    });
  }
  if (outcome === "too-slow") return new InputError(`${file}: cpp took over ${MAX_SECONDS} s`);
  if (outcome === "too-much") {
    const limit = formatSize(MAX_TREE_BYTES);
    return new InputError(`${file}: cpp makes it larger than the limit of ${limit} for a tree`);
  }
  const [, name, place, problem] =
    /^(.+?)((?::\d+){1,2}): (?:fatal )?error: (.*)/m.exec(messages) ??
      [, "<stdin>", "", `cpp failed: ${messages.trim().split("\n")[0]}`];
  const hint = /No such file|file not found/.test(problem!)
    ? "name the folder that holds it, or the kernel's top folder, with -I"
    : /nested/.test(problem!)
    ? "the includes probably form a loop"
    : undefined;
  return new InputError(`${originalOf(name!)}${place}: ${problem}`, { hint });
}
