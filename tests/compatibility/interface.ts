// What a checkout of socsh offers, in the parts that record/ has a file for.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { exampleOf, fieldsOf, MODE_EXAMPLES } from "./fields.ts";
import { libraryTypes } from "./types.ts";

const INPUTS = fileURLToPath(new URL("inputs/", import.meta.url));

export const recordFile = (part) => fileURLToPath(new URL(`record/${part}.txt`, import.meta.url));

export function recorded(part) {
  const file = recordFile(part);
  return existsSync(file) ? readFileSync(file, "utf8").split("\n").filter(Boolean) : [];
}

/** Every command's entry in the help. */
async function allCommands({ shell }) {
  const { json } = await shell();
  // Where plain `help` lists them all, there is no `help all`.
  return (await json("help all").catch(() => json("help"))).commands;
}

/** Arguments by position, so that one may become optional and a further one may follow. */
function argumentItems(words, usage) {
  return usage.flatMap((word, index) => {
    const item = `${words}: argument ${index + 1}`;
    return [
      `${item} is ${word.replace(/[[\]<>.]/g, "")}`,
      ...word.startsWith("[") ? [`${item} is optional`] : [],
      ...word.includes("...") ? [`${item} repeats`] : [],
    ];
  });
}

function commandItems({ command, usage, options }) {
  const args = usage.slice(command.length).split(" [--")[0].split(" ").filter(Boolean);
  return [
    command,
    ...argumentItems(command, args),
    ...options.map(({ usage }) => `${command}: ${usage.replace(/ .*/, " VALUE")}`),
  ];
}

function commandLineItems({ socsh }) {
  const optionsIn = (help) =>
    [...help.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( [<[])?/gm)].flatMap(([, short, long, value]) =>
      [short, long].filter(Boolean).map((flag) => value ? `${flag} VALUE` : flag)
    );
  const help = socsh(["--help"]).stdout;
  const shared = optionsIn(help);
  const list = help.split("\nCommands:\n")[1].split("\n\n")[0];
  const modes = [...list.matchAll(/^ {2}(\w+)((?: [<[]\S+)*)/gm)].flatMap(([, name, usage]) => {
    const mode = `socsh ${name}`;
    const args = usage.split(" ").filter((word) => word && word !== "[options]");
    const options = usage.includes("[options]") ? optionsIn(socsh([name, "--help"]).stdout) : [];
    return [
      mode,
      ...argumentItems(mode, args),
      ...options.filter((flag) => !shared.includes(flag)).map((flag) => `${mode}: ${flag}`),
    ];
  });
  return [...shared.map((flag) => `socsh: ${flag}`), ...modes];
}

/** From every file that exports `rules`, since a rule is declared only once its family is loaded. */
async function findingIds(root) {
  const ids = [];
  for (const path of readdirSync(`${root}lib`, { recursive: true })) {
    const file = `${root}lib/${path}`;
    if (!path.endsWith(".ts") || !/^export const rules\b/m.test(readFileSync(file, "utf8"))) {
      continue;
    }
    const { rules } = await import(pathToFileURL(file).href);
    ids.push(...Object.values(rules).map(({ id }) => id));
  }
  return ids;
}

/** A part whose items can all be listed. */
const listed = (items) => ({
  items,
  async missing(wanted) {
    const present = new Set(await items());
    return wanted.filter((item) => !present.has(item));
  },
});

/** Each part gives its `items()`, and which of some recorded ones are `missing(items)`. */
export async function interfaceOf(root) {
  const url = (path) => new URL(path, pathToFileURL(root)).href;
  const support = await import(url("tests/support/shell.ts"));
  const { imports } = JSON.parse(readFileSync(`${root}deno.json`, "utf8"));
  const entries = Object.fromEntries(
    Object.entries(imports).filter(([name]) => name.startsWith("socsh"))
      .map(([name, path]) => [name, url(path)]),
  );
  const types = libraryTypes(root, entries);

  return {
    exports: listed(async () => {
      const items = types.names.map((name) => `${name} (type)`);
      for (const [entry, file] of Object.entries(entries)) {
        items.push(...Object.keys(await import(file)).map((name) => `${entry} ${name} (value)`));
      }
      return items;
    }),
    members: {
      items: types.members,
      missing: (wanted) => wanted.filter((path) => !types.has(path)),
    },
    command_line: listed(() => commandLineItems(support)),
    commands: listed(async () => (await allCommands(support)).flatMap(commandItems)),
    fields: {
      async items() {
        const examples = (await allCommands(support))
          .map(({ board, example }) => `${board ?? "lab"}> ${example}`);
        const items = [];
        for (const example of [...examples, ...MODE_EXAMPLES]) {
          items.push(...await fieldsOf(example, support, INPUTS));
        }
        return items;
      },
      // The recorded lines are run, whatever the help's examples are today.
      async missing(wanted) {
        const gone = [];
        for (const [example, items] of Map.groupBy(wanted, exampleOf)) {
          try {
            const present = new Set(await fieldsOf(example, support, INPUTS));
            gone.push(...items.filter((item) => !present.has(item)));
          } catch (error) {
            gone.push(`${example} fails: ${error.message}`);
          }
        }
        return gone;
      },
    },
    boards: listed(async () => (await import(entries.socsh)).boards),
    findings: listed(() => findingIds(root)),
  };
}
