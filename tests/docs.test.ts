import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { ROOT } from "./support/boards.ts";
import { generatedPages, rulesIn } from "./support/docs.ts";
import { inFolder, shell, socsh } from "./support/shell.ts";
import { exchangesIn, expectAsShown, SHELL_PROMPT } from "./support/transcript.ts";

const filesIn = (folder, extension) =>
  readdirSync(ROOT + folder, { recursive: true }).filter((path) => path.endsWith(extension))
    .sort().map((path) => join(folder, path));
const read = (file) => readFileSync(ROOT + file, "utf8");
const PAGES = ["README.md", ...filesIn("docs", ".md")];
/** Each example of these stands alone. Those of the tutorial build on each other. */
const LOOK_UP_PAGES = PAGES.filter((page) => page !== "docs/tutorial.md");

function blocksOf(files, language) {
  return files.flatMap((file) => {
    const text = file.endsWith(".ts") ? read(file).replace(/^ *\*( |$)/gm, "") : read(file);
    return [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map((
      match,
    ) => (
      { place: `${file}:${text.slice(0, match.index).split("\n").length}`, text: match[1] }
    ));
  });
}

/** A line `expression; // literal` becomes an assertion. A whole scenario stays one. */
function asScenario(text) {
  const checked = text.replace(
    /^(\s*)(?!const |let |yield |return )([\w[(].*); \/\/ ([-\d"[{].*|true|false|null|undefined)$/gm,
    "$1isShown($2, $3);",
  );
  const ending = /^export default/m.test(text)
    ? ""
    : "export const board = 'tegra186'; export default () => {};";
  return `import { deepEqual as isShown } from "node:assert/strict"; ${checked}\n${ending}`;
}

describe("the manual", () => {
  it("has generated pages that are not stale; `deno task docs` writes them", async () => {
    for (const [name, text] of Object.entries(await generatedPages())) {
      expect(read(`docs/reference/${name}`)).toBe(text);
    }
  });

  it("lists every rule of the library, each under an id of its own", async () => {
    const declared = filesIn("lib", ".ts").flatMap((
      file,
    ) => [...read(file).matchAll(/\bid: "([\w-]+\/[\w-]+)"/g)]);
    const listed = await rulesIn(/(\b(dump_)?rules|check[\w/]*)\.ts$/);
    expect(listed.map(({ id }) => id)).toEqual(
      expect.arrayContaining(declared.map(([, id]) => id)),
    );
    expect(listed.filter(({ id }, i) => id === listed[i - 1]?.id)).toEqual([]);
  });

  it("links only to files that exist, and the README to every page", () => {
    const links = PAGES.flatMap((page) =>
      [...read(page).matchAll(/\]\((?!\w+:|#)([^)#]+)/g)].map(([, to]) => ({
        page,
        to: join(dirname(page), to),
      }))
    );
    expect(links.filter(({ to }) => !existsSync(ROOT + to)).map(({ to }) => to)).toEqual([]);
    expect(links.filter(({ page }) => page === "README.md").map(({ to }) => to))
      .toEqual(expect.arrayContaining(PAGES.slice(1)));
  });

  it("links only to headings that exist", () => {
    const anchorsOf = (page) =>
      [...read(page).matchAll(/^#+ (.*)/gm)]
        .map(([, title]) => title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
    const broken = PAGES.flatMap((page) =>
      [...read(page).matchAll(/\]\((?!\w+:)([^)#]*)#([^)]+)\)/g)]
        .filter(([, to, anchor]) =>
          !anchorsOf(to ? join(dirname(page), to) : page).includes(anchor)
        )
        .map(([, to, anchor]) => `${page}: ${to}#${anchor}`)
    );
    expect(broken).toEqual([]);
  });

  it("has TypeScript examples that run, and give the values shown, as do those of the API", async () => {
    const blocks = blocksOf([...LOOK_UP_PAGES, "mod.ts", ...filesIn("lib", ".ts")], "ts");
    const files = Object.fromEntries(
      blocks.map(({ place, text }) => [`${place.replace(/\W/g, "_")}.ts`, asScenario(text)]),
    );
    expect(Object.values(files).join()).toContain("isShown(soc.bpmp.ping(0xdeadbeef), 0xbd5b7dde)");
    const { status, stderr } = await inFolder(
      files,
      (cwd) => socsh(["run", ...Object.keys(files)], { cwd }),
    );
    expect(stderr.match(/^error: .*(\n .*)*/gm)?.join("\n")).toBeUndefined();
    expect(status).toBe(0);
  });

  for (const { place, text } of blocksOf(LOOK_UP_PAGES, "console")) {
    it(`has a true transcript at ${place}`, () =>
      inFolder({}, async (folder) => {
        const [, board, bare] = /^([\w-]+)( \(bare\))?> /m.exec(text);
        const { transcribe } = await shell({ board, bare: Boolean(bare) });
        for (const { line, shown } of exchangesIn(text, SHELL_PROMPT)) {
          const printed = await transcribe(line.replaceAll(" /tmp/", ` ${folder}/`));
          expectAsShown(printed.replaceAll(folder, "/tmp"), shown);
        }
      }));
  }
});
