// Where "socsh" and the families' entries are, for the import map of a user's project.
import { relative, sep } from "node:path";
import { pathOf, readFile } from "../../library.ts";

/** The built package lists its entries beside its code, and a clone in its deno.json. */
const MAP = new URL(
  import.meta.url.endsWith(".js") ? "./imports.json" : "../../../deno.json",
  import.meta.url,
);
const MAX_MAP_BYTES = 2 ** 20;

/** The entries of the socsh that is running, as a deno.json in `folder` has to name them. */
export async function importsFrom(folder: string): Promise<Record<string, string>> {
  const text = new TextDecoder().decode(await readFile(MAP, MAX_MAP_BYTES));
  const imports: Record<string, string> = JSON.parse(text).imports;
  return Object.fromEntries(
    Object.entries(imports).filter(([name]) => /^socsh(\/|$)/.test(name))
      .map(([name, path]) => [name, addressOf(new URL(path, MAP), folder)]),
  );
}

/** A socsh in the project or beside it gets a relative path, so that both can move together. */
function addressOf(file: URL, folder: string): string {
  const steps = relative(folder, pathOf(file)).split(sep).map(encodeURIComponent);
  if (steps[0] !== "..") return `./${steps.join("/")}`;
  return steps[1] === ".." ? file.href : steps.join("/");
}
