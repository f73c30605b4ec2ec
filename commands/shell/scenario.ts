import { resolve } from "node:path";
import { type Binding, InputError, readFile, type Soc, SocError } from "../library.ts";
import { inScript } from "./failure.ts";
import { noteScript } from "./stray.ts";

export const MAX_SCRIPT_BYTES = 16 * 2 ** 20;

/** What a `.ts` file of the user's may export. */
export interface Script {
  readonly default?: (soc: Soc) => unknown;
  readonly board?: string | URL | Uint8Array;
  readonly bare?: boolean;
  readonly devices?: readonly Binding[];
  readonly silence?: readonly string[];
}

let imports = 0;

export function isScript(file: string): boolean {
  return /\.m?[tj]s$/i.test(file);
}

/** Imports a file afresh, so that an edit takes effect. */
export async function loadScript(file: string): Promise<Script> {
  await readFile(file, MAX_SCRIPT_BYTES);
  const { pathToFileURL } = await import("node:url");
  noteScript();
  try {
    return await import(`${pathToFileURL(resolve(file))}?${++imports}`);
  } catch (error) {
    // What Deno cannot parse or find comes with an excerpt; the place is enough.
    const { stripVTControlCharacters } = await import("node:util");
    const text = stripVTControlCharacters(error instanceof Error ? error.message : "");
    if (!text.includes("file://")) throw inScript(error, file);
    const brief = text.split("\n")[0].replace(/ at file:\S+/, "").replace(/\?\d+\b/g, "");
    const place = Object.assign(new InputError(brief), { stack: text });
    throw inScript(place, file);
  }
}

export async function runScenario(script: Script, file: string, soc: Soc): Promise<void> {
  if (typeof script.default !== "function") {
    throw new InputError(`${file}: its default export is not a function`, {
      hint: "write: export default function (soc: Soc) { ... }",
    });
  }
  const { test } = Deno;
  // Outside `deno test` it does nothing, so the scenario would pass with its checks not run.
  Object.assign(Deno, { test: refuseTest });
  try {
    const result = await script.default(soc);
    // A generator function would otherwise pass without running a line.
    const type = Object.prototype.toString.call(result);
    if (type === "[object Generator]") {
      soc.wait(soc.spawn(() => result as Generator<number>, { name: file }));
    } else if (type === "[object AsyncGenerator]") {
      throw new InputError("a scenario may be async or a generator, but not both");
    }
  } catch (error) {
    throw inScript(error, file);
  } finally {
    Object.assign(Deno, { test });
  }
}

function refuseTest(): never {
  throw new SocError("a test that a scenario declares is never run", {
    hint: "make its checks in the scenario itself, or move it to a file for `deno test`",
  });
}
